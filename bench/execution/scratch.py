"""Files that live only as long as a run: memory maps and arrays that workers share."""

import shutil
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import filelock
import numpy as np

from bench.data import Array
from bench.errors import BenchError, blame


class Scratch:
    """A folder in the cache, made at first use. A lock tells other runs that it is in use."""

    def __init__(self, cache_folder: Path) -> None:
        self._folder = cache_folder / "scratch" / uuid.uuid4().hex
        self._lock = filelock.FileLock(self._folder.with_suffix(".lock"), thread_local=False)

    def new_file(self) -> Path:
        """Return an unused `.npy` path."""
        if not self._lock.is_locked:
            sweep_scratch(self._folder.parents[1])
            with blame(f"cannot write to {self._folder.parent}"):
                self._lock.acquire()
                self._folder.mkdir()
        return self._folder / f"{uuid.uuid4().hex}.npy"

    def close(self) -> None:
        if self._lock.is_locked:
            _remove(self._folder, self._lock)


def sweep_scratch(cache_folder: Path) -> None:
    """Remove what killed runs left behind."""
    for folder in (cache_folder / "scratch").glob("*/"):
        lock = filelock.FileLock(folder.with_suffix(".lock"))
        with suppress(filelock.Timeout):
            lock.acquire(blocking=False)
            _remove(folder, lock)


def _remove(folder: Path, lock: filelock.BaseFileLock) -> None:
    shutil.rmtree(folder, ignore_errors=True)
    lock.release()
    with suppress(OSError):
        Path(lock.lock_file).unlink()


@contextmanager
def allocate(
    path: Path, shape: tuple[int, ...]
) -> Iterator[Callable[[tuple[int, ...], Array], None]]:
    """Make a float32 `.npy` file, and yield a function that writes values from an index onward.

    Plain writes, because a memory map would hold the file in memory and crash on a full disk.
    """
    dtype = np.dtype(np.float32)
    header = {"descr": dtype.str, "fortran_order": False, "shape": shape}
    try:
        with path.open("wb") as file:
            np.lib.format.write_array_header_1_0(file, header)
            start = file.tell()

            def write(index: tuple[int, ...], values: Array) -> None:
                n_values_before = int(np.ravel_multi_index(index, shape))
                file.seek(start + dtype.itemsize * n_values_before)
                file.write(np.ascontiguousarray(values, dtype=dtype).data)

            yield write
    except OSError as error:
        raise BenchError(
            f"cannot write {path}: {error.strerror}. Make room and run again."
        ) from error
