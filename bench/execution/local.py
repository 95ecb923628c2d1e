"""Running tasks in worker processes on this machine."""

import io
import time
import weakref
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent import futures
from functools import cache
from itertools import chain, islice
from pathlib import Path
from typing import Any

import cloudpickle
import numpy as np
from joblib import cpu_count

from bench.allocator import release_memory
from bench.errors import BenchError, blame
from bench.execution import worker
from bench.execution.executors import Executor, PoolExecutor, Tag, Task, is_large_array
from bench.execution.processes import (
    Pool,
    deaths_explained,
    dismiss_spare_pools,
    has_idle_pool,
    take_pool,
)
from bench.execution.scratch import Scratch
from bench.files import remove_if_free

_PURPOSE = "run"
# How long a worker takes to import the libraries.
_MIN_START_SECONDS = 1.5
_MAX_START_SECONDS = 6.0
_LONG_WORK_FACTOR = 2  # work is long if workers save this many times their start


class ProcessExecutor(PoolExecutor):
    """Runs tasks in local worker processes. A `frugal` one starts them only if they save time."""

    def __init__(self, jobs: int, scratch: Scratch, frugal: bool = False) -> None:
        super().__init__()
        self._batch = 0
        self._frugal = frugal
        self._jobs = jobs
        self._scratch = scratch
        self._pool: Pool | None = None
        self._shared: dict[int, Path] = {}  # by the id of the array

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
        if self._frugal and self._pool is None and not has_idle_pool(_PURPOSE):
            yield from self._run_here_while_quicker(waiting, count)
        yield from self.completed(waiting)

    def _run_here_while_quicker(
        self, waiting: Iterator[tuple[Tag, Task]], count: int
    ) -> Iterator[tuple[Tag, Any]]:
        """Run and time tasks in this process, until workers would finish the rest sooner."""
        durations = []
        for tag, task in waiting:
            start = time.perf_counter()
            value = self.here(task)
            durations.append(time.perf_counter() - start)
            yield tag, value
            saving = self._seconds_saved_by_workers(durations, count)
            if saving > _LONG_WORK_FACTOR * _start_seconds():
                dismiss_spare_pools()  # long work has more use for their memory
            if saving > _start_seconds() or min(durations) > _start_seconds():
                return

    def _seconds_saved_by_workers(self, durations: Sequence[float], count: int) -> float:
        n_done = len(durations)
        if n_done < 2:  # the first task also imports libraries and loads kernels
            return 0.0
        # If there are more tasks than was said, expect as many again.
        n_left = count - n_done if n_done <= count else n_done
        return min(durations) * n_left * (1 - 1 / self._jobs)

    def close(self, abandon: bool = False) -> None:
        if self._pool is None:
            return
        if abandon:
            self._pool.kill()
        else:
            self._pool.release()
        self._pool = None

    def _capacity(self) -> int:
        return 2 * self._jobs

    def _submit(self, task: Task) -> Any:
        if self._pool is None:
            release_memory()  # from here on, the workers hold the recordings
            self._pool = take_pool(self._jobs, _PURPOSE)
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
            weakref.finalize(array, _remove_shared, self._shared, id(array))
        return self._shared[id(array)]


@cache  # later, this process's time would include its work too
def _start_seconds() -> float:
    """A worker needs about as long as this process did to finish its first task."""
    return float(np.clip(time.process_time(), _MIN_START_SECONDS, _MAX_START_SECONDS))


def _remove_shared(shared: dict[int, Path], key: int) -> None:
    remove_if_free(shared.pop(key))


def _open_shared(path: Path) -> Any:
    return np.asarray(np.load(path, mmap_mode="c"))


class _SharingPickler(cloudpickle.Pickler):  # type: ignore[misc]
    """Replaces each large array by a file, which the worker maps into its memory."""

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
