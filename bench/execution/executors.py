"""What every executor does, and the parts that local workers and a cluster share."""

import logging
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from concurrent import futures
from functools import partial
from itertools import islice
from typing import Any, TypeVar

import numpy as np

from bench.execution import worker
from bench.execution.progress import log_progress

log = logging.getLogger("bench")
Tag = TypeVar("Tag")
Task = Callable[[], Any]
_SHARED_BYTES = 4_000_000
_RECOUNT_SECONDS = 2  # how often to count the workers, since a cluster gains and loses them


class Executor:
    """Runs tasks one after another, in this process."""

    def __init__(self) -> None:
        self._warned: set[str] = set()

    def completed(self, tasks: Iterable[tuple[Tag, Task]]) -> Iterator[tuple[Tag, Any]]:
        """Yield each task's tag and value as it finishes. Tasks are drawn only as needed."""
        for tag, task in tasks:
            yield tag, self.here(task)

    def completed_soon(
        self, tasks: Iterable[tuple[Tag, Task]], count: int
    ) -> Iterator[tuple[Tag, Any]]:
        """Do as `completed`, for about `count` tasks that may be too short to need workers."""
        return self.completed(tasks)

    def here(self, task: Task) -> Any:
        """Run one task in this process, as a worker would."""
        import sklearn  # noqa: F401  # its threads can be capped only once it is loaded

        return self._report(*worker.run_task(task))

    def map(
        self, function: Callable[[Any], Any], items: Iterable[Any], doing: str = "One step"
    ) -> list[Any]:
        """Return the function's value for each item, in order. `doing` names it in a log."""
        tasks = [(i, partial(function, item)) for i, item in enumerate(items)]
        advance = log_progress(doing, len(tasks))
        values = {}
        for number, value in self.completed(tasks):
            values[number] = value
            advance(1)
        return [values[i] for i in range(len(values))]

    def close(self, abandon: bool = False) -> None:
        """Let the workers go. With `abandon`, stop what they are doing."""

    def _report(self, value: Any, warnings: list[str]) -> Any:
        for message in warnings:
            self._warn(message)
        return value

    def _warn(self, message: str) -> None:
        if message not in self._warned:
            self._warned.add(message)
            log.warning("%s", message)


class InlineExecutor(Executor):
    """For work inside a task, which already caps the threads and gathers the warnings."""

    def here(self, task: Task) -> Any:
        return task()


class PoolExecutor(Executor, ABC):
    """Runs tasks elsewhere, a few more at a time than there are workers."""

    def completed(self, tasks: Iterable[tuple[Tag, Task]]) -> Iterator[tuple[Tag, Any]]:
        waiting = iter(tasks)
        running: dict[futures.Future[Any], tuple[Tag, Task]] = {}

        def submit(n_tasks: int) -> None:
            for tag, task in islice(waiting, max(0, n_tasks)):
                running[self._submit(task)] = tag, task  # holding the task keeps its arrays shared

        while True:
            if not running:
                submit(1)  # first, so that a cluster is not asked for its capacity without need
            if not running:
                return
            submit(self._capacity() - len(running))
            done, _ = futures.wait(running, _RECOUNT_SECONDS, futures.FIRST_COMPLETED)
            # Failures last, so that what finished beside them is kept.
            for future in sorted(done, key=_has_failed):
                tag = running.pop(future)[0]
                yield tag, self._report(*self._outcome(future))

    @abstractmethod
    def _capacity(self) -> int:
        """Return how many tasks may be submitted at one time."""

    @abstractmethod
    def _submit(self, task: Task) -> futures.Future[Any]:
        """Send a task to the workers."""

    @abstractmethod
    def _outcome(self, future: futures.Future[Any]) -> Any:
        """Return a finished task's value and warnings, or raise its error."""


def _has_failed(future: futures.Future[Any]) -> bool:
    return future.cancelled() or future.exception() is not None


def is_large_array(obj: Any) -> bool:
    """Whether it pays to send this once, rather than with each task that uses it."""
    return type(obj) is np.ndarray and obj.nbytes > _SHARED_BYTES and not obj.dtype.hasobject
