"""Where tasks run: in this process, or in worker processes."""

import io
import logging
import time
import weakref
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from concurrent import futures
from contextlib import contextmanager
from functools import cache, partial
from itertools import chain, islice
from pathlib import Path
from typing import Any, TypeVar

import cloudpickle
import numpy as np
from joblib import cpu_count

from bench.allocator import release_memory
from bench.digests import import_conditions
from bench.errors import BenchError, WorkerError, blame
from bench.execution import worker
from bench.execution.processes import (
    PURPOSE,
    Pool,
    deaths_explained,
    dismiss_idle_pool,
    has_idle_pool,
    take_pool,
)
from bench.execution.progress import log_progress
from bench.execution.scratch import Scratch
from bench.files import remove_if_free

log = logging.getLogger("bench")
Tag = TypeVar("Tag")
Task = Callable[[], Any]
_SHARED_BYTES = 4_000_000
_START_SECONDS = 1.5, 6.0  # the least and the most that a worker takes to import the libraries
_LONG_WORK = 2  # times that
_RECOUNT_SECONDS = 2  # a cluster gains and loses workers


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
        values, advance = {}, log_progress(doing, len(tasks))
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
        while True:
            for tag, task in islice(waiting, 0 if running else 1):
                running[self._submit(task)] = tag, task  # the task keeps its arrays shared
            if not running:
                return
            for tag, task in islice(waiting, max(0, self._capacity() - len(running))):
                running[self._submit(task)] = tag, task
            done, _ = futures.wait(running, _RECOUNT_SECONDS, futures.FIRST_COMPLETED)
            # Failures last, so that what finished beside them is kept.
            for future in sorted(done, key=lambda f: f.cancelled() or f.exception() is not None):
                yield running.pop(future)[0], self._report(*self._outcome(future))

    @abstractmethod
    def _capacity(self) -> int: ...

    @abstractmethod
    def _submit(self, task: Task) -> futures.Future[Any]: ...

    @abstractmethod
    def _outcome(self, future: futures.Future[Any]) -> Any: ...


class ProcessExecutor(PoolExecutor):
    """Runs tasks in local worker processes. A `frugal` one starts them only where they pay."""

    def __init__(self, jobs: int, scratch: Scratch, frugal: bool = False) -> None:
        super().__init__()
        self._batch = 0
        self._frugal = frugal
        self._jobs = jobs
        self._scratch = scratch
        self._pool: Pool | None = None
        self._shared: dict[int, Path] = {}

    def completed(self, tasks: Iterable[tuple[Tag, Task]]) -> Iterator[tuple[Tag, Any]]:
        waiting = iter(tasks)
        first = list(islice(waiting, 2))
        if len(first) < 2:  # not worth starting a worker
            yield from Executor.completed(self, first)
        else:
            self._batch += 1
            yield from super().completed(chain(first, waiting))

    def completed_soon(
        self, tasks: Iterable[tuple[Tag, Task]], count: int
    ) -> Iterator[tuple[Tag, Any]]:
        waiting = iter(tasks)
        if self._frugal and self._pool is None and not has_idle_pool("run"):
            seconds: list[float] = []
            for tag, task in waiting:
                start = time.perf_counter()
                value = self.here(task)
                seconds.append(time.perf_counter() - start)
                yield tag, value
                # The first task also imports libraries and loads kernels.
                left = max(count - len(seconds), len(seconds) * (len(seconds) > count))
                saving = min(seconds) * left * (1 - 1 / self._jobs) if len(seconds) > 1 else 0
                if saving > _LONG_WORK * _start_seconds():
                    dismiss_idle_pool("standby")  # its memory is now worth more than its time
                if max(saving, min(seconds)) > _start_seconds():
                    break
        yield from self.completed(waiting)

    def close(self, abandon: bool = False) -> None:
        if self._pool is not None and abandon:
            self._pool.kill()
        elif self._pool is not None:
            self._pool.release()
        self._pool = None

    def _capacity(self) -> int:
        return 2 * self._jobs

    def _submit(self, task: Task) -> Any:
        if self._pool is None:
            release_memory()  # from here on, the workers hold the recordings
            self._pool = _take_pool(self._jobs, "run")
        payload = io.BytesIO()
        with blame("cannot send the work to a worker process (--jobs 1 needs none)"):
            _SharingPickler(payload, self._share).dump(task)
        return self._pool.submit(worker.run_pickled, payload.getvalue(), self._batch)

    def _outcome(self, future: futures.Future[Any]) -> Any:
        with deaths_explained():
            return future.result()

    def _share(self, array: Any) -> Path:
        """Write a large array once, for all the tasks that use it."""
        if id(array) not in self._shared:
            path = self._scratch.new_file()
            np.save(path, array)
            self._shared[id(array)] = path
            weakref.finalize(array, _forget, self._shared, id(array))
        return self._shared[id(array)]


@cache
def _start_seconds() -> float:
    """A worker needs about as long as this process did to finish its first task."""
    return float(np.clip(time.process_time(), *_START_SECONDS))


def _take_pool(jobs: int, purpose: str) -> Pool:
    # Another environment replaces idle workers, which hold the code that they imported.
    environment = {"BENCH_IMPORTS": import_conditions(), PURPOSE: purpose}
    return take_pool(jobs, environment | worker.ONE_THREAD)


def run_apart(task: Task) -> Any:
    """Return a task's value from a process that no run uses, and drop its warnings."""
    with blame("it cannot be sent to another process"):
        payload = cloudpickle.dumps(task)
    pool = _take_pool(1, "check")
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
    pool = _take_pool(1, "standby")

    def run(task: Task) -> Any:
        if not has_idle_pool("standby"):
            raise WorkerError("the process that stood by was dismissed")
        with deaths_explained():
            return pool.submit(task).result()

    pool.release()
    try:
        pool.submit(prepare)
        yield run
    finally:
        dismiss_idle_pool("standby")


def is_large_array(obj: Any) -> bool:
    """Whether it pays to send this once, rather than with each task that uses it."""
    return type(obj) is np.ndarray and obj.nbytes > _SHARED_BYTES and not obj.dtype.hasobject


def _forget(shared: dict[int, Path], key: int) -> None:
    remove_if_free(shared.pop(key))


def _open_shared(path: Path) -> Any:
    return np.asarray(np.load(path, mmap_mode="c"))


class _SharingPickler(cloudpickle.Pickler):  # type: ignore[misc]
    def __init__(self, file: io.BytesIO, share: Callable[[Any], Path]) -> None:
        super().__init__(file)
        self._share = share

    def reducer_override(self, obj: Any) -> Any:
        if is_large_array(obj):
            return _open_shared, (self._share(obj),)
        return super().reducer_override(obj)


def local_executor(jobs: int | None, scratch: Scratch) -> Executor:
    """Return an executor for `--jobs`. -1 means all cores, and `None` too unless work is short."""
    frugal = jobs is None
    if jobs is None or jobs == -1:
        jobs = int(cpu_count())
    if jobs < 1:
        raise BenchError(f"--jobs {jobs}: give 1 or more, or leave it out to use all cores")
    return Executor() if jobs == 1 else ProcessExecutor(jobs, scratch, frugal)
