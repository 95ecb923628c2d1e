"""Running tasks on a Dask cluster, whose workers are other machines with installs of their own."""

import io
import logging
import socket
import warnings
import weakref
from collections.abc import Callable
from concurrent import futures
from contextlib import suppress
from typing import Any

import cloudpickle

from bench.errors import BenchError, WorkerError, blame, describe
from bench.execution.executors import PoolExecutor, Task, is_large_array
from bench.execution.worker_check import Requirements

log = logging.getLogger("bench")
_CONNECT_SECONDS = 10
_EXTRA_TASKS = 8  # are queued, so that an adaptive cluster sees work to grow for
_RUN_AGAIN = "Finished work is kept: run the command again."


class ClusterExecutor(PoolExecutor):
    """Runs tasks on the workers of a Dask scheduler."""

    def __init__(self, address: str) -> None:
        super().__init__()
        try:
            import distributed
        except ImportError:
            raise BenchError("--scheduler needs Dask: pip install distributed") from None
        logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
        for name in ("tornado.application", "asyncio"):
            logging.getLogger(name).addFilter(_is_not_dask_error)
        self._address = address
        try:
            with warnings.catch_warnings(action="ignore"):  # about versions, which tasks check
                self._client = distributed.Client(
                    address, timeout=_CONNECT_SECONDS, set_as_default=False
                )
        except Exception as error:
            raise BenchError(
                f"--scheduler {address}: no Dask scheduler answers there ({describe(error)}). "
                "Give the address that `dask scheduler` printed, such as tcp://HOST:8786."
            ) from error
        self._pool = self._client.get_executor(pure=False)
        self._killed_worker_error = distributed.KilledWorker
        self._shared: dict[int, Any] = {}

    def close(self, abandon: bool = False) -> None:
        with suppress(OSError):  # the scheduler may be gone
            self._client.close(timeout=_CONNECT_SECONDS)

    def _capacity(self) -> int:
        try:
            threads = list(self._client.nthreads().values())
        except Exception as error:
            raise self._scheduler_lost() from error
        if not threads:
            self._warn(f"the scheduler at {self._address} has no workers. Waiting for some.")
        if max(threads, default=1) > 1:
            self._warn(
                "a worker process runs one task at a time. To use every core, start workers "
                "with `--nthreads 1 --nworkers N`."
            )
        return 2 * len(threads) + _EXTRA_TASKS

    def _submit(self, task: Task) -> futures.Future[Any]:
        payload = io.BytesIO()
        pickler = _ClusterPickler(payload)
        with blame("cannot send the work to the cluster"):
            pickler.dump(task)
            requirements = cloudpickle.dumps(pickler.requirements)
        try:
            with warnings.catch_warnings(action="ignore"):  # that a table is large
                arrays = [self._share(array) for array in pickler.arrays]
                future: futures.Future[Any] = self._pool.submit(
                    _entry_function(), requirements, payload.getvalue(), *arrays
                )
        except Exception as error:
            raise self._scheduler_lost() from error
        return future

    def _outcome(self, future: futures.Future[Any]) -> Any:
        try:
            outcome = future.result()
        except self._killed_worker_error as error:
            raise WorkerError(
                f"one task killed several workers, most often for lack of memory. {_RUN_AGAIN}"
            ) from error
        except futures.CancelledError as error:
            raise self._scheduler_lost() from error
        if isinstance(outcome, str):  # from a worker that cannot import bench
            raise WorkerError(outcome)
        return outcome

    def _share(self, array: Any) -> Any:
        """Send a large array once. It goes as a task, since scattered data dies with its worker."""
        if id(array) not in self._shared:
            self._shared[id(array)] = self._client.submit(lambda sent: sent, array, pure=False)
            weakref.finalize(array, self._shared.pop, id(array))
        return self._shared[id(array)]

    def _scheduler_lost(self) -> WorkerError:
        return WorkerError(f"the scheduler at {self._address} was lost. {_RUN_AGAIN}")


def _is_not_dask_error(record: logging.LogRecord) -> bool:
    """Closing can cut Dask's background calls short, and it would log each with a traceback."""
    error = record.exc_info[1] if record.exc_info else None
    return not type(error).__module__.startswith(("distributed.", "tornado."))


def _entry_function() -> Callable[..., Any]:
    """Return a function that is pickled by value, so that a worker without bench can say so."""

    def bench_task(*arguments: Any) -> Any:
        try:
            from bench.execution.worker_check import run_remotely
        except ImportError as error:
            return (
                f"the worker on {socket.gethostname()} cannot import bench ({error}). "
                "Install the same packages on every worker."
            )
        return run_remotely(*arguments)

    return bench_task


class _ClusterPickler(cloudpickle.Pickler):  # type: ignore[misc]
    """Sets large arrays aside, and collects the code and files that the task needs."""

    def __init__(self, file: io.BytesIO) -> None:
        super().__init__(file)
        self.arrays: list[Any] = []
        self.requirements = Requirements()

    def persistent_id(self, obj: Any) -> int | None:
        if not is_large_array(obj):
            self.requirements.add(obj)
            return None
        self.arrays.append(obj)
        return len(self.arrays) - 1
