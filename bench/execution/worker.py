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

ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS",
     "VECLIB_MAXIMUM_THREADS"),
    "1",
)  # fmt: skip
_FOR_DEVELOPERS = (DeprecationWarning, PendingDeprecationWarning, FutureWarning, ResourceWarning)


def run_task(task: Callable[[], Any]) -> tuple[Any, list[str]]:
    """Return the task's value and its warnings.

    Always on one thread: sums then round the same way for any `--jobs`.
    """
    pools = _thread_pools(len(sys.modules))
    with pools.limit(limits=1), warnings.catch_warnings(record=True) as caught:
        value = task()
    lines = (str(w.message).strip() for w in caught if not issubclass(w.category, _FOR_DEVELOPERS))
    return value, list(dict.fromkeys(line.split("\n")[0] for line in lines))


@lru_cache(maxsize=1)
def _thread_pools(modules: int) -> ThreadpoolController:
    """Search the loaded libraries again only after an import, since that takes milliseconds."""
    return ThreadpoolController()


@lru_cache(maxsize=1)
def _begin(batch: int) -> None:
    """Other work follows, which may have no use for the memory that the last batch left."""
    release_memory()


def run_pickled(payload: bytes, batch: int = 0) -> tuple[Any, list[str]]:
    _begin(batch)
    return run_task(unpack(partial(pickle.loads, payload)))


def unpack(load: Callable[[], Any]) -> Any:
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

    def follow_parent() -> None:
        if os.name == "posix":
            while os.getppid() == parent:
                time.sleep(0.5)
        else:  # there, a process keeps its dead parent's number
            import psutil

            with suppress(psutil.Error):
                psutil.Process(parent).wait()
        os._exit(1)

    threading.Thread(target=follow_parent, daemon=True).start()
