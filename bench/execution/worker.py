"""What runs in a worker process."""

import gc
import os
import pickle
import signal
import socket
import sys
import threading
import time
import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache, partial
from typing import Any

from threadpoolctl import ThreadpoolController

from bench.allocator import release_memory, reuse_memory
from bench.errors import WorkerError, describe

ONE_THREAD = {
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
    "MKL_NUM_THREADS": "1",
    "NUMBA_NUM_THREADS": "1",
    "VECLIB_MAXIMUM_THREADS": "1",
}
_FOR_DEVELOPERS = (DeprecationWarning, PendingDeprecationWarning, FutureWarning, ResourceWarning)


def run_task(task: Callable[[], Any]) -> tuple[Any, list[str]]:
    """Return the task's value and its warnings.

    Always on one thread: sums then round the same way for any `--jobs`.
    """
    pools = _thread_pools(len(sys.modules))
    with pools.limit(limits=1), warnings.catch_warnings(record=True) as caught:
        value = task()
    first_lines = [
        str(warning.message).strip().partition("\n")[0]
        for warning in caught
        if not issubclass(warning.category, _FOR_DEVELOPERS)
    ]
    return value, list(dict.fromkeys(first_lines))


@lru_cache(maxsize=1)
def _thread_pools(n_modules: int) -> ThreadpoolController:
    """Searching the loaded libraries takes milliseconds, so do it again only after an import."""
    return ThreadpoolController()


@lru_cache(maxsize=1)
def _release_memory_once(batch: int) -> None:
    """A new batch may have no use for the memory that the last left. The cache skips repeats."""
    release_memory()


def run_pickled(payload: bytes, batch: int = 0) -> tuple[Any, list[str]]:
    """Run a pickled task as `run_task` does. Tasks of one stream share a `batch` number."""
    _release_memory_once(batch)
    task = unpickle(partial(pickle.loads, payload))
    return run_task(task)


def unpickle(load: Callable[[], Any]) -> Any:
    """Unpickle here, where a missing plugin can be named."""
    try:
        return load()
    except (ImportError, AttributeError) as error:
        raise WorkerError(
            f"the worker on {socket.gethostname()} lacks a plugin ({describe(error)}). "
            "Install the same packages on every worker."
        ) from error


def start_local_worker(parent: int) -> None:
    """Leave Ctrl-C to the parent, and do not outlive a parent that was killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    gc.set_threshold(20_000)  # the default spends a fifth of import time collecting
    reuse_memory()

    def exit_with_parent() -> None:
        if os.name == "posix":
            while os.getppid() == parent:
                time.sleep(0.5)
        else:  # on Windows, `getppid` still gives the id of a dead parent
            import psutil

            with suppress(psutil.Error):
                psutil.Process(parent).wait()
        os._exit(1)

    threading.Thread(target=exit_with_parent, daemon=True).start()
