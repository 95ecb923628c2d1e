"""Single tasks in a process of their own, apart from a run's workers."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import cloudpickle

from bench.errors import WorkerError, blame
from bench.execution import worker
from bench.execution.executors import Task
from bench.execution.processes import deaths_explained, dismiss_idle_pool, has_idle_pool, take_pool

_STANDBY = "standby"


def run_apart(task: Task) -> Any:
    """Return a task's value from a process that no run uses, and drop its warnings."""
    with blame("it cannot be sent to another process"):
        payload = cloudpickle.dumps(task)
    pool = take_pool(1, "check")
    try:
        with deaths_explained():
            value, _ = pool.submit(worker.run_pickled, payload).result()
    except BaseException:
        pool.kill()
        raise
    pool.release()
    return value


@contextmanager
def standing_by(prepare: Task) -> Iterator[Callable[[Task], Any]]:
    """Start a process on `prepare`, and yield a function that later runs a task in it.

    Long work dismisses the process. The function then raises a `WorkerError`, as if it had died.
    """
    pool = take_pool(1, _STANDBY)

    def run(task: Task) -> Any:
        if not has_idle_pool(_STANDBY):
            raise WorkerError("the process that stood by was dismissed")
        with deaths_explained():
            return pool.submit(task).result()

    pool.release(is_spare=True)
    try:
        pool.submit(prepare)
        yield run
    finally:
        dismiss_idle_pool(_STANDBY)
