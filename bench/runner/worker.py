"""What runs in a worker process."""

import os
import pickle
import signal
import socket
import threading
import time
import warnings
from collections.abc import Callable
from typing import Any

from threadpoolctl import threadpool_limits

from bench.errors import BenchError, describe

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
    with threadpool_limits(1), warnings.catch_warnings(record=True) as caught:
        value = task()
    lines = (str(w.message).strip() for w in caught if not issubclass(w.category, _FOR_DEVELOPERS))
    return value, list(dict.fromkeys(line.split("\n")[0] for line in lines))


def run_pickled(payload: bytes) -> tuple[Any, list[str]]:
    """Unpack a task here, where a missing plugin can be named."""
    try:
        task = pickle.loads(payload)
    except (ImportError, AttributeError) as error:
        raise BenchError(
            f"the worker on {socket.gethostname()} lacks a plugin ({describe(error)}). "
            "Install the same packages on every worker."
        ) from error
    return run_task(task)


def start_local_worker(parent: int) -> None:
    """Leave Ctrl-C to the parent, and do not outlive a parent that was killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def follow_parent() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    if os.name == "posix":
        threading.Thread(target=follow_parent, daemon=True).start()
