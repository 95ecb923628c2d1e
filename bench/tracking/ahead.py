"""Loading MLflow on another core during a run, since that takes as long as a small run does."""

import logging
import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from importlib import import_module
from logging.handlers import BufferingHandler

from joblib import cpu_count

from bench.execution import standing_by

log = logging.getLogger("bench")
_SLOW_TO_LOAD = (
    "mlflow.store.tracking.sqlalchemy_store",
    "bench.tracking.runs",
    "pyarrow.parquet",
    "matplotlib.figure",
    "matplotlib.backends.backend_agg",
)
Log = Callable[[str, Sequence[str]], bool]


@contextmanager
def logging_ahead() -> Iterator[Log]:
    """Yield a function that logs stored results by their ids, and says whether it could try.

    If it could not, the caller logs them itself.
    """
    if cpu_count() < 2 or os.environ.get("MLFLOW_TRACKING_URI"):  # a server's waits are shown live
        yield lambda workdir, ids: False
        return
    settings = _mlflow_settings()
    with standing_by(_load) as run:

        def log_stored(workdir: str, ids: Sequence[str]) -> bool:
            if _mlflow_settings() != settings:  # a plugin's file may set them
                return False
            with suppress(Exception):
                for level, message in run(partial(_log_stored, workdir, ids)):
                    log.log(level, "%s", message)
                return True
            return False

        yield log_stored


def _mlflow_settings() -> dict[str, str]:
    return {name: value for name, value in os.environ.items() if name.startswith("MLFLOW_")}


def _load() -> None:
    from bench.tracking.connection import configure_mlflow

    configure_mlflow()
    for module in _SLOW_TO_LOAD:
        import_module(module)


def _log_stored(path: str, ids: Sequence[str]) -> list[tuple[int, str]]:
    """Return what was said meanwhile, for the main process to show."""
    from bench.store import Workdir
    from bench.tracking.runs import log_results, try_tracking

    log.addHandler(said := BufferingHandler(capacity=10_000))
    workdir = Workdir.locate(path)
    results = workdir.open(ids)
    try_tracking(workdir, lambda mlflow: log_results(mlflow, workdir, results))
    return [(record.levelno, record.getMessage()) for record in said.buffer]
