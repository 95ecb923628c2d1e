"""Pools of worker processes. An idle pool serves the next run, or its workers time out.

These are not loky's reusable pool, since joblib would take that for its own and then fail on it.
"""

import os
import signal
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from multiprocessing import resource_tracker
from typing import Any

from joblib.externals import loky

from bench.digests import import_conditions
from bench.errors import WorkerError
from bench.execution import worker

_PURPOSE_VARIABLE = "BENCH_WORKER"  # in a worker's environment: `run`, `check` or `standby`
_IDLE_SECONDS = 120
# By purpose. Workers take seconds to start, so a pool outlives the call that needed it.
_idle: dict[str, "Pool"] = {}


class Pool:
    """Workers that run pickled tasks."""

    def __init__(self, jobs: int, environment: Mapping[str, str]) -> None:
        self.jobs = jobs
        self.environment = environment
        self.is_spare = False
        # loky replaces a worker that has grown, as by importing PyTorch. No task is lost.
        warnings.filterwarnings("ignore", "A worker stopped while some jobs")
        self._workers = loky.ProcessPoolExecutor(
            jobs,
            timeout=_IDLE_SECONDS,
            env=environment,
            initializer=worker.start_local_worker,
            initargs=(os.getpid(),),
        )

    def submit(self, *call: Any) -> Any:
        with deaths_explained(), _interruption_deferred():
            return self._workers.submit(*call)

    def answers(self) -> bool:
        """Whether the workers can still run a task."""
        try:
            with deaths_explained():
                self.submit(int).result()
        except WorkerError:
            return False
        return True

    def release(self, is_spare: bool = False) -> None:
        """Keep the workers for later. A spare pool is dismissed when memory is needed."""
        purpose = self.environment[_PURPOSE_VARIABLE]
        dismiss_idle_pool(purpose)
        self.is_spare = is_spare
        _idle[purpose] = self

    def kill(self) -> None:
        self._workers.shutdown(kill_workers=True)


def take_pool(jobs: int, purpose: str) -> Pool:
    """Return the idle pool for this purpose if it still fits and answers, or else a new one."""
    # Idle workers hold the code that they imported, so other import conditions need a new pool.
    environment = {
        "BENCH_IMPORTS": import_conditions(),
        _PURPOSE_VARIABLE: purpose,
        **worker.ONE_THREAD,
    }
    pool = _idle.pop(purpose, None)
    if pool is not None:
        if pool.jobs == jobs and pool.environment == environment and pool.answers():
            return pool
        pool.kill()
    return Pool(jobs, environment)


def has_idle_pool(purpose: str) -> bool:
    return purpose in _idle


def dismiss_idle_pool(purpose: str) -> None:
    pool = _idle.pop(purpose, None)
    if pool is not None:
        pool.kill()


def dismiss_spare_pools() -> None:
    for purpose, pool in list(_idle.items()):
        if pool.is_spare:
            dismiss_idle_pool(purpose)


@contextmanager
def deaths_explained() -> Iterator[None]:
    """Turn a worker's death into an error that says what to do."""
    try:
        yield
    except loky.BrokenProcessPool as error:
        raise WorkerError(
            "a worker process died, most often for lack of memory. Finished work is kept: "
            "run the command again, perhaps with fewer --jobs."
        ) from error


@contextmanager
def _interruption_deferred() -> Iterator[None]:
    """Hold Ctrl-C back. Workers that start meanwhile inherit that, and so import undisturbed."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    resource_tracker.ensure_running()  # its start would lift the block
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)
