"""Local worker processes. An idle pool serves the next run, and its workers leave by themselves.

It is apart from loky's reusable pool, which joblib takes for its own and would then fail on.
"""

import os
import signal
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from multiprocessing import resource_tracker
from typing import Any

from joblib.externals import loky

from bench.errors import WorkerError
from bench.execution import worker

PURPOSE = "BENCH_WORKER"  # in a worker's environment: `run`, `check` or `standby`
_IDLE_SECONDS = 120
_idle: dict[str, "Pool"] = {}  # by purpose


class Pool:
    """Workers that run pickled tasks."""

    def __init__(self, jobs: int, environment: Mapping[str, str]) -> None:
        self.settings = jobs, environment
        self._purpose = environment[PURPOSE]
        # loky replaces a worker that has grown, as by importing PyTorch. No task is lost.
        warnings.filterwarnings("ignore", "A worker stopped while some jobs")
        self._workers = loky.ProcessPoolExecutor(
            jobs, timeout=_IDLE_SECONDS, env=environment,
            initializer=worker.start_local_worker, initargs=(os.getpid(),),
        )  # fmt: skip

    def submit(self, *call: Any) -> Any:
        with deaths_explained(), _interruption_deferred():
            return self._workers.submit(*call)

    def release(self) -> None:
        dismiss_idle_pool(self._purpose)
        _idle[self._purpose] = self

    def kill(self) -> None:
        self._workers.shutdown(kill_workers=True)


def has_idle_pool(purpose: str) -> bool:
    return purpose in _idle


def dismiss_idle_pool(purpose: str) -> None:
    if pool := _idle.pop(purpose, None):
        pool.kill()


def take_pool(jobs: int, environment: Mapping[str, str]) -> Pool:
    """Return the idle pool if it has these settings and still answers, or else a new one."""
    if pool := _idle.pop(environment[PURPOSE], None):
        if pool.settings == (jobs, environment):
            with suppress(WorkerError), deaths_explained():
                pool.submit(int).result()
                return pool
        pool.kill()
    return Pool(jobs, environment)


@contextmanager
def deaths_explained() -> Iterator[None]:
    try:
        yield
    except loky.BrokenProcessPool as error:
        raise WorkerError(
            "a worker process died, most often for lack of memory. Finished work is kept: "
            "run the command again, perhaps with fewer --jobs."
        ) from error


@contextmanager
def _interruption_deferred() -> Iterator[None]:
    """Workers started inside inherit this, so Ctrl-C cannot catch them while they import."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    resource_tracker.ensure_running()  # its start would lift the block
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)
