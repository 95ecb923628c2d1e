"""Where tasks run: in this process, or in worker processes."""

import io
import logging
import os
import weakref
from collections.abc import Callable, Iterable, Iterator
from concurrent import futures
from functools import partial
from itertools import chain, islice
from pathlib import Path
from typing import Any, TypeVar

import cloudpickle
import numpy as np
from joblib import cpu_count
from joblib.externals import loky

from bench.errors import BenchError, blame
from bench.runner import worker
from bench.runner.scratch import Scratch

log = logging.getLogger("bench")
Tag = TypeVar("Tag")
Task = Callable[[], Any]
_SHARED_BYTES = 4_000_000
_IDLE_SECONDS = 120


class Executor:
    """Runs tasks one after another, in this process."""

    def __init__(self) -> None:
        self._warned: set[str] = set()

    def completed(self, tasks: Iterable[tuple[Tag, Task]]) -> Iterator[tuple[Tag, Any]]:
        """Yield each task's tag and value as it finishes. Tasks are drawn only as needed."""
        for tag, task in tasks:
            yield tag, self.here(task)

    def here(self, task: Task) -> Any:
        """Run one task in this process, as a worker would."""
        return self._report(*worker.run_task(task))

    def map(self, function: Callable[[Any], Any], items: Iterable[Any]) -> list[Any]:
        """Return the function's value for each item, in order."""
        values = dict(self.completed((i, partial(function, item)) for i, item in enumerate(items)))
        return [values[i] for i in range(len(values))]

    def close(self, abandon: bool = False) -> None:
        """Let the workers go. With `abandon`, stop what they are doing."""

    def _report(self, value: Any, warnings: list[str]) -> Any:
        for message in warnings:
            if message not in self._warned:
                self._warned.add(message)
                log.warning("%s", message)
        return value


class ProcessExecutor(Executor):
    """Runs tasks in local worker processes."""

    def __init__(self, jobs: int, scratch: Scratch) -> None:
        super().__init__()
        self._jobs = jobs
        self._scratch = scratch
        self._pool: Any = None
        self._shared: dict[int, Path] = {}

    def completed(self, tasks: Iterable[tuple[Tag, Task]]) -> Iterator[tuple[Tag, Any]]:
        waiting = iter(tasks)
        first = list(islice(waiting, 2))
        if len(first) < 2:  # not worth starting a worker
            yield from super().completed(first)
            return
        waiting = chain(first, waiting)
        running: dict[futures.Future[Any], tuple[Tag, Task]] = {}
        try:
            while True:
                for tag, task in islice(waiting, 2 * self._jobs - len(running)):
                    running[self._submit(task)] = tag, task  # the task keeps its arrays shared
                if not running:
                    return
                done, _ = futures.wait(running, return_when=futures.FIRST_COMPLETED)
                for future in sorted(done, key=lambda f: f.exception() is not None):
                    yield running.pop(future)[0], self._report(*future.result())
        except loky.BrokenProcessPool as error:
            raise BenchError(
                "a worker process died, most often for lack of memory. Finished work is kept: "
                "run the command again, perhaps with fewer --jobs."
            ) from error

    def close(self, abandon: bool = False) -> None:
        if self._pool is not None and abandon:
            self._pool.shutdown(kill_workers=True)
        self._pool = None  # an idle pool serves the next run, and leaves by itself

    def _submit(self, task: Task) -> Any:
        if self._pool is None:
            self._pool = loky.get_reusable_executor(
                self._jobs, timeout=_IDLE_SECONDS, env=worker.ONE_THREAD,
                initializer=worker.start_local_worker, initargs=(os.getpid(),),
            )  # fmt: skip
        payload = io.BytesIO()
        with blame("cannot send the work to a worker process (--jobs 1 needs none)"):
            _SharingPickler(payload, self._share).dump(task)
        return self._pool.submit(worker.run_pickled, payload.getvalue())

    def _share(self, array: Any) -> Path:
        """Write a large array once, for all the tasks that use it."""
        if id(array) not in self._shared:
            path = self._scratch.new_file()
            np.save(path, array)
            self._shared[id(array)] = path
            weakref.finalize(array, _forget, self._shared, id(array))
        return self._shared[id(array)]


def _forget(shared: dict[int, Path], key: int) -> None:
    shared.pop(key).unlink(missing_ok=True)


def _open_shared(path: Path) -> Any:
    return np.asarray(np.load(path, mmap_mode="c"))


class _SharingPickler(cloudpickle.Pickler):  # type: ignore[misc]
    def __init__(self, file: io.BytesIO, share: Callable[[Any], Path]) -> None:
        super().__init__(file)
        self._share = share

    def reducer_override(self, obj: Any) -> Any:
        if type(obj) is np.ndarray and obj.nbytes > _SHARED_BYTES and not obj.dtype.hasobject:
            return _open_shared, (self._share(obj),)
        return super().reducer_override(obj)


def local_executor(jobs: int | None, scratch: Scratch) -> Executor:
    """Return an executor for `--jobs`. `None` and -1 mean all cores."""
    if jobs is None or jobs == -1:
        jobs = int(cpu_count())
    if jobs < 1:
        raise BenchError(f"--jobs {jobs}: give 1 or more, or leave it out to use all cores")
    return Executor() if jobs == 1 else ProcessExecutor(jobs, scratch)
