"""Short work starts no worker, and long work says how far it is."""

import logging
import os
from types import SimpleNamespace

import numpy as np
import pytest

import bench
from bench.execution import ProcessExecutor, Scratch, local, processes, progress, standing_by
from bench.results import packed
from bench_plugins.features import _spectrum
from tests.support.cohorts import features, run
from tests.support.processes import wait_until


def test_workers_start_only_when_the_rest_is_worth_them(tmp_path, monkeypatch):
    monkeypatch.setattr(processes, "_idle", {})
    clock = SimpleNamespace(now=0.0, step=0.01)

    def tick():
        clock.now += clock.step
        return clock.now

    monkeypatch.setattr(local, "time", SimpleNamespace(perf_counter=tick))
    monkeypatch.setattr(local, "_start_seconds", lambda: 2)
    executor = ProcessExecutor(2, Scratch(tmp_path), frugal=True)

    def places():
        return [pid for _, pid in executor.completed_soon(enumerate([os.getpid] * 30), 30)]

    with standing_by(int) as run_there:
        assert set(places()) == {os.getpid()}
        assert run_there(os.getpid) != os.getpid()
        clock.step = 0.5
        assert places().count(os.getpid()) == 2
        with pytest.raises(bench.BenchError, match="dismissed"):
            run_there(os.getpid)
    executor.close(abandon=True)


def test_a_log_gets_a_line_now_and_then(monkeypatch, caplog):
    clock = iter(range(0, 10_000, 10))
    monkeypatch.setattr(progress, "time", SimpleNamespace(monotonic=lambda: next(clock)))
    with caplog.at_level(logging.INFO, "bench"), progress.progress_bar("Fitting", 100) as advance:
        for _ in range(100):
            advance(1)
    assert caplog.messages[:2] == ["Fitting", "Fitting: 3% after 30 s"]
    assert len(caplog.messages) < 25


def test_a_log_gets_a_line_during_one_long_step(monkeypatch, caplog):
    monkeypatch.setattr(progress, "_LOG_SECONDS", 0.01)
    with caplog.at_level(logging.INFO, "bench"), progress.progress_bar("Fitting", 5):
        wait_until(lambda: len(caplog.messages) > 1)
    assert caplog.messages[1].startswith("Fitting: 0% after")


def test_features_share_one_spectrum_and_one_filtering_for_each_band(monkeypatch, tmp_path):
    from bench.extraction.recording import features as measuring

    calls = []
    for module, name in ((_spectrum, "welch"), (measuring, "butterworth")):
        own = getattr(module, name)
        monkeypatch.setattr(module, name, lambda *a, f=own, n=name: calls.append(n) or f(*a))
    spectral = "bandpower,centroid,spectral-entropy,aperiodic,asymmetry"
    together = features(features=f"{spectral},hjorth:bands=alpha+beta,peak:bands=beta+alpha")
    assert calls.count("welch") in (11, 12)  # an earlier test may have left the first spectrum
    assert calls.count("butterworth") == 24
    alone = features(features="peak:bands=beta+alpha", workdir=tmp_path / "apart")
    np.testing.assert_array_equal(alone, together[alone.columns])


def test_compare_reads_no_scores_of_results_that_it_filters_out(workdir):
    _, lda = run(clf="knn,lda")
    (workdir / "results" / lda.id / "scores.parquet").write_bytes(b"never read")
    packed.unpack.cache_clear()
    assert [result.classifier for result in bench.compare(clf="knn").results] == ["knn"]
    assert packed.unpack.cache_info().misses == 1


def test_a_filter_matches_a_number_however_it_is_written():
    run(clf="svm:C=2,svm:C=3")
    assert [r.classifier for r in bench.compare(clf="svm:C=2.0").results] == ["svm:C=2"]
