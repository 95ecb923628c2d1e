"""Logging stored results to MLflow. A failure here is a warning: the results are already safe."""

import logging
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from bench.errors import BenchError, describe
from bench.reporting import plain, plain_lines
from bench.results import Result, StoredResults
from bench.store import Workdir
from bench.tracking import contents
from bench.tracking.connection import (
    WRITER_TAG,
    Connection,
    connect,
    tracking_uri,
    without_password,
)

log = logging.getLogger("bench")
_BATCH = 1_000
_PARAMETER_BATCH = 100


@contextmanager
def tracking(workdir: Workdir) -> Iterator[Connection]:
    """Connect, and turn any failure inside into one plain error."""
    try:
        with connect(workdir) as connection:
            yield connection
    except Exception as error:
        uri = tracking_uri(workdir)
        message = f"could not log to MLflow at {uri} ({describe(error).splitlines()[0][:200]})"
        raise BenchError(without_password(message, uri)) from error


def try_tracking(workdir: Workdir, write: Callable[[Connection], object]) -> None:
    """Write to MLflow, and only warn if that fails."""
    try:
        with tracking(workdir) as connection:
            write(connection)
    except BenchError as error:
        log.warning("%s. The results are stored; `bench track` logs them later.", error)


def log_results(connection: Connection, workdir: Workdir, results: Sequence[Result]) -> int:
    """Log the results that MLflow lacks, and return how many those were."""
    new = 0
    for result in results:
        if not (runs := connection.find({"bench.result_id": result.id})):
            log_result(connection, workdir, result, contents.run_name(result), figures=True)
            new += 1
        for run in runs:
            _renew(connection, run, result)
    return new


def renew_earlier_runs(connection: Connection, workdir: Workdir) -> None:
    """Give the runs of an earlier release, and those with a new title, what the UI shows."""
    stored = set(workdir.ids())
    for run in connection.find({"mlflow.source.name": "bench"}):
        tags = run.data.tags
        if (result_id := tags.get("bench.result_id")) in stored and (
            tags.get("title") != (workdir.title(result_id) or "none")
        ):
            with suppress(BenchError):
                _renew(connection, run, StoredResults(workdir).load(result_id))


def _renew(connection: Connection, run: Any, result: Result) -> None:
    """An audit or a title can come later. The description only grows: a user may have edited it."""
    client, run_id, tags = connection.client, run.info.run_id, run.data.tags
    if all(tags.get(name) == text for name, text in contents.standing(result).items()):
        return
    note = tags.get(contents.NOTE_TAG, "")
    added = [text for text in contents.caution_lines(result) if text not in note]
    renewed = {contents.NOTE_TAG: "\n\n".join([note, *added])[: contents.LONGEST_NOTE]}
    if "audit" not in tags:  # an earlier release logged it
        log_values(connection, run_id, {}, contents.unseen_score(result))
        client.log_inputs(run_id, [contents.dataset_input(result)])
    if run.info.run_name.endswith(result.id[:6]):  # else it is a study's name, or the user's
        client.update_run(run_id, name=plain(contents.run_name(result)))
    with tempfile.TemporaryDirectory() as folder:
        contents.write_standing(result, Path(folder))
        client.log_artifacts(run_id, folder)
    for name, text in (renewed | contents.tables_tag(result) | contents.standing(result)).items():
        client.set_tag(run_id, name, plain_lines(text))


def log_result(
    connection: Connection,
    workdir: Workdir,
    result: Result,
    name: str,
    tags: Mapping[str, str] | None = None,
    figures: bool = False,
) -> None:
    """Log one result as one run. Figures are left off the many children of a study."""
    with open_run(connection, name, {**contents.tags(result), **(tags or {})}) as run_id:
        log_values(connection, run_id, contents.parameters(result), contents.metrics(result))
        connection.client.log_inputs(run_id, [contents.dataset_input(result)])
        with tempfile.TemporaryDirectory() as folder:
            contents.write_artifacts(result, workdir.folder(result.id), Path(folder))
            if figures:
                contents.write_figures(result, Path(folder))
            connection.client.log_artifacts(run_id, folder)


@contextmanager
def open_run(connection: Connection, name: str, tags: Mapping[str, str]) -> Iterator[str]:
    """Yield a new run's id. It counts as finished only once all of it is written."""
    client = connection.client
    all_tags = {key: plain_lines(text) for key, text in tags.items()} | {
        WRITER_TAG: connection.writer
    }
    run_id = client.create_run(
        connection.experiment_id, tags=all_tags, run_name=plain(name)[:250]
    ).info.run_id
    try:
        yield run_id
    except BaseException:
        with suppress(Exception):  # if this fails too, the next connection tidies up
            client.set_terminated(run_id, "KILLED")
            client.delete_run(run_id)
        raise
    client.set_terminated(run_id)


def log_values(
    connection: Connection,
    run_id: str,
    parameters: Mapping[str, str],
    metrics: Iterable[tuple[str, float, int]],
) -> None:
    """Log parameters and metrics in batches of the size that MLflow allows."""
    from mlflow.entities import Metric, Param

    now = int(time.time() * 1000)
    settings = [Param(key, plain(value)) for key, value in parameters.items()]
    values = [Metric(key, float(value), now, step) for key, value, step in metrics]
    for first in range(0, len(settings), _PARAMETER_BATCH):
        connection.client.log_batch(run_id, params=settings[first : first + _PARAMETER_BATCH])
    for first in range(0, len(values), _BATCH):
        connection.client.log_batch(run_id, metrics=values[first : first + _BATCH])
