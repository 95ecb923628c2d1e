"""A dead worker, a full disk, damaged files and a second run: nothing finished is lost."""

import errno
import os
import resource
import signal
from pathlib import Path

import joblib
import numpy as np
import psutil
import pytest
from joblib.externals.loky import get_reusable_executor

import bench
from bench.errors import WorkerError
from bench.execution.cache import Cache
from bench.execution.executors import Executor
from bench.runner.engine import Runner
from tests.support.processes import wait_until

pytestmark = pytest.mark.slow


def test_a_killed_worker(gated):
    gated.hold("fit", after=3)
    process = gated.start("--no-track --jobs 2")
    gated.wait_for_kept(process, "fit", 3)
    os.kill(gated.held()[0], signal.SIGKILL)
    assert process.status() == 2
    assert "a worker process died" in process.said()
    assert "Traceback" not in process.said()
    assert gated.run().status == 0
    assert (gated.steps("read"), gated.steps("fit")) == (0, 3)
    gated.assert_as_undisturbed()


def test_idle_workers_are_reused_apart_from_joblibs_and_replaced_if_dead(tmp_path):
    def worker_ids():
        with Runner(tmp_path, jobs=2) as runner:
            return set(runner.executor.map(lambda _: os.getpid(), range(4)))

    def theirs():
        return set(joblib.Parallel(2)(joblib.delayed(os.getpid)() for _ in range(4)))

    try:
        before, ours, after = theirs(), worker_ids() | worker_ids(), theirs()
    finally:
        get_reusable_executor(reuse=True).shutdown(kill_workers=True)
    assert len(ours) <= 2
    assert ours.isdisjoint(before | after)
    victim = psutil.Process(min(ours))
    victim.kill()
    wait_until(lambda: not victim.is_running())
    assert worker_ids().isdisjoint(ours)


def test_a_dead_worker_is_no_failed_tuning_trial(gated, monkeypatch):
    deaths, working = [WorkerError("a worker process died")], Executor.map

    def dies_once(executor, function, items, doing):
        if deaths:
            raise deaths.pop()
        return working(executor, function, items, doing)

    monkeypatch.setattr(Executor, "map", dies_once)
    outcome = gated.run("--no-track --tune 3 --tune-on all")
    assert (outcome.status, len(bench.load_results())) == (2, 0)
    assert "a worker process died" in outcome.err


def test_a_disk_that_refuses_the_result(gated):
    def limit_files():  # cache entries fit, and the result does not
        resource.setrlimit(resource.RLIMIT_FSIZE, (2500, 2500))

    environment = {"PYTHONDONTWRITEBYTECODE": "1"}
    process = gated.start("--no-track --jobs 1", preexec_fn=limit_files, env=environment)
    assert process.status() == 2
    assert "Make room" in process.said()
    assert not list((gated.workdir / "results").iterdir())
    assert gated.run().status == 0
    assert (gated.steps("read"), gated.steps("fit")) == (0, 0)
    gated.assert_as_undisturbed()


@pytest.mark.parametrize(("room", "left"), [(9, (3, 6)), (16, (0, 4))])
def test_a_disk_that_fills_in_the_middle_of_an_entry(gated, monkeypatch, room, left):
    save, written = np.savez, []

    def fill(file, **arrays):
        written.append(file)
        if len(written) > room:
            file.write(b"PK")
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        save(file, **arrays)

    with monkeypatch.context() as patch:
        patch.setattr(np, "savez", fill)
        outcome = gated.run()
    assert outcome.status == 2
    assert "No space left on device. Make room" in outcome.err
    assert not list(gated.workdir.rglob("*.partial"))
    gated.run()
    assert (gated.steps("read"), gated.steps("fit")) == left
    gated.assert_as_undisturbed()


def flip_a_byte(content):
    place = content.index(b"\n", content.index(b"NUMPY")) + 1  # just past an array's header
    return content[:place] + bytes([content[place] ^ 1]) + content[place + 1 :]


@pytest.mark.parametrize("damage", [flip_a_byte, lambda b: b[: len(b) // 2], lambda b: b""])
def test_damaged_cache_entries_are_computed_again(gated, monkeypatch, damage):
    with monkeypatch.context() as patch:
        patch.setattr(Cache, "discard", lambda *_: None)
        gated.run()
    (gated.workdir / "results").rename(gated.workdir / "lost")
    first, second, *_ = sorted(gated.workdir.glob("cache/features/*"))
    block = next(path for path in second.iterdir() if path.stem != "survey")
    for path in (first / "survey.npz", block, next(gated.workdir.glob("cache/folds/*/0.npz"))):
        path.write_bytes(damage(path.read_bytes()))
    assert "damaged and is computed again" in gated.run().err
    assert (gated.steps("read"), gated.steps("fit")) == (2, 1)
    gated.assert_as_undisturbed()


@pytest.mark.parametrize("name", ["result.json", "scores.parquet"])
def test_a_damaged_result_is_set_aside_and_computed_again(gated, name):
    gated.run()
    path = next(gated.workdir.glob(f"results/*/{name}"))
    path.write_bytes(path.read_bytes()[:100])
    assert "is damaged" in gated.run().err
    assert len(list(gated.workdir.glob("results/.*damaged*"))) == 1
    gated.assert_as_undisturbed()


def test_two_runs_at_once_in_a_new_workdir(gated, mlflow_runs):
    gated.hold("read", after=0)
    both = [gated.start("--jobs 1"), gated.start("--jobs 1")]
    wait_until(lambda: len(gated.held()) == 2, *both)
    gated.release()
    for process in both:
        assert process.status() == 0, process.said()
        assert "warning" not in process.said()
    assert [run.info.status for run in mlflow_runs()] == ["FINISHED"]
    gated.assert_as_undisturbed()


def test_the_cache_is_cleared_under_every_write(gated, monkeypatch):
    replace = Path.replace

    def clear_first(draft, target):
        Cache(gated.workdir / "cache").clear()
        return replace(draft, target)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", clear_first)
        assert gated.run().status == 0
    gated.assert_as_undisturbed()
