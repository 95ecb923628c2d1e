"""`bench run` logs from a second process, and MLflow gets the same run as without it."""

import subprocess
from contextlib import contextmanager

import pytest

import bench
from bench.errors import WorkerError
from bench.plugin import catalogue
from bench.reporting import plugin_titles
from bench.store import Workdir
from bench.tracking import ahead
from bench.tracking.connection import tracking_uri
from tests.support.cohorts import SMALL, run
from tests.support.command import BENCH
from tests.tracking.test_mlflow import logged

pytestmark = pytest.mark.slow
PLUGIN = """
import atexit, os, sys
import bench

def height(x):
    return x.max(axis=-1)

@bench.hookimpl
def register_features(register):
    register("height", height, title="tallest peak")

if "BENCH_WORKER" not in os.environ:
    atexit.register(lambda: print("MLflow here:", "mlflow" in sys.modules))
"""


def command(tmp_path, workdir, *more_flags, more=""):
    (tmp_path / "height.py").write_text(PLUGIN + more)
    flags = f"--dataset={SMALL}", "--features=height", "--clf=lda", *more_flags
    line = [*BENCH, "run", *flags, "--plugin", tmp_path / "height.py", "--workdir", workdir]
    return subprocess.run(line, capture_output=True, text=True, check=True)


@pytest.mark.skipif(ahead.cpu_count() < 2, reason="one core has no second process")
def test_the_run_is_the_same_from_either_process(tmp_path):
    found = []
    for flags in (["--jobs=1"], []):
        done = command(tmp_path, workdir := tmp_path / str(len(flags)), *flags)
        assert f"MLflow here: {bool(flags)}" in done.stdout
        client, (entry,) = logged(tracking_uri(Workdir(workdir)))
        files = {file.path: file.file_size for file in client.list_artifacts(entry.info.run_id)}
        tags = entry.data.tags | {"bench.writer": ""}
        found.append((entry.info.run_name, entry.data.metrics, entry.data.params, tags, files))
    assert found[0] == found[1]
    assert found[1][0].startswith("Tallest peak")


def test_with_the_titles_logging_loads_no_plugin(workdir):
    bench.register("feature", "height", lambda x: x.max(axis=-1), title="tallest peak")
    (result,) = run(features="height")
    titles = plugin_titles(result.record.plugins)
    catalogue.cache_clear()
    ahead._log_here(Workdir(workdir), bench.load_results(workdir), titles)
    assert catalogue.cache_info().currsize == 0
    (entry,) = logged(tracking_uri(Workdir(workdir)))[1]
    assert entry.info.run_name.startswith("Tallest peak")


def test_its_warning_reaches_the_user(tmp_path, workdir):
    workdir.mkdir(exist_ok=True)
    (workdir / "mlflow.db").write_text("not a database" * 100)
    assert command(tmp_path, workdir).stderr.count("warning: could not log to MLflow") == 1


def test_a_plugin_file_can_still_choose_the_server(tmp_path, workdir):
    uri = f"sqlite:///{(tmp_path / 'own.db').as_posix()}"
    command(tmp_path, workdir, more=f"os.environ['MLFLOW_TRACKING_URI'] = {uri!r}")
    assert len(logged(uri)[1]) == 1
    assert not (workdir / "mlflow.db").exists()


def test_if_the_second_process_dies_the_first_one_logs(workdir, monkeypatch):
    def dead(task):
        raise WorkerError("a worker process died")

    monkeypatch.setattr(ahead, "standing_by", contextmanager(lambda prepare: iter([dead])))
    with ahead.result_logger(ahead=True) as log_results:
        log_results(Workdir(workdir), run())
    assert len(logged(tracking_uri(Workdir(workdir)))[1]) == 1
