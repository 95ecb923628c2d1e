"""Logging stored results to MLflow. A failure here is a warning: the results are already safe."""

import logging
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from bench.errors import BenchError, describe
from bench.reporting import PluginTitles, plain, plain_lines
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
from bench.tracking.run_metrics import MetricPoint, metric_points, unseen_score_points

log = logging.getLogger("bench")
_METRIC_BATCH = 1_000
_PARAMETER_BATCH = 100


@contextmanager
def tracking(workdir: Workdir) -> Iterator[Connection]:
    """Connect, and turn any failure inside into one plain error."""
    try:
        with connect(workdir) as connection:
            yield connection
    except Exception as error:
        uri = tracking_uri(workdir)
        reason = describe(error).splitlines()[0][:200]
        message = f"could not log to MLflow at {uri} ({reason})"
        raise BenchError(without_password(message, uri)) from error


def try_tracking(workdir: Workdir, write: Callable[[Connection], object]) -> None:
    """Write to MLflow, and only warn if that fails."""
    try:
        with tracking(workdir) as connection:
            write(connection)
    except BenchError as error:
        log.warning("%s. The results are stored; `bench track` logs them later.", error)


def log_results(
    connection: Connection,
    workdir: Workdir,
    results: Sequence[Result],
    titles: PluginTitles | None = None,
) -> int:
    """Log the results that MLflow lacks, and return how many those were.

    With the `titles` of the results' plugins, no plugin is loaded.
    """
    n_new = 0
    for result in results:
        runs = connection.find({contents.RESULT_TAG: result.id})
        for run in runs:
            _renew(connection, run, result, titles)
        if not runs:
            name = contents.run_name(result, titles)
            log_result(connection, workdir, result, name, figures=True, titles=titles)
            n_new += 1
    return n_new


def renew_earlier_runs(connection: Connection, workdir: Workdir) -> None:
    """Give the runs of an earlier release, and those with a new title, what the UI shows."""
    stored_ids = set(workdir.ids())
    for run in connection.find({"mlflow.source.name": "bench"}):
        result_id = run.data.tags.get(contents.RESULT_TAG)
        if result_id not in stored_ids:
            continue
        if run.data.tags.get("title") != (workdir.title(result_id) or "none"):
            with suppress(BenchError):
                _renew(connection, run, StoredResults(workdir).load(result_id))


def _renew(
    connection: Connection, run: Any, result: Result, titles: PluginTitles | None = None
) -> None:
    """Update a run whose result was audited or given a title after it was logged."""
    client = connection.client
    run_id = run.info.run_id
    old_tags = run.data.tags
    changeable_tags = contents.changeable_tags(result)
    if all(old_tags.get(name) == text for name, text in changeable_tags.items()):
        return
    if "audit" not in old_tags:  # an earlier release logged it
        log_values(connection, run_id, {}, unseen_score_points(result))
        client.log_inputs(run_id, [contents.dataset_input(result)])
    if run.info.run_name.endswith(result.id[:6]):  # else it is a study's name, or the user's
        client.update_run(run_id, name=plain(contents.run_name(result, titles)))
    with tempfile.TemporaryDirectory() as folder:
        contents.write_changeable_files(result, Path(folder))
        client.log_artifacts(run_id, folder)
    description = contents.with_new_cautions(old_tags.get(contents.DESCRIPTION_TAG, ""), result)
    # The changeable tags go last: once they are set, the run counts as up to date.
    new_tags = {contents.DESCRIPTION_TAG: description, **contents.tables_tag(result)}
    for name, text in (new_tags | changeable_tags).items():
        client.set_tag(run_id, name, plain_lines(text))


def log_result(
    connection: Connection,
    workdir: Workdir,
    result: Result,
    name: str,
    tags: Mapping[str, str] | None = None,
    figures: bool = False,
    titles: PluginTitles | None = None,
) -> None:
    """Log one result as one run. Figures are left off the many children of a study."""
    with open_run(connection, name, {**contents.tags(result), **(tags or {})}) as run_id:
        log_values(connection, run_id, contents.parameters(result), metric_points(result))
        connection.client.log_inputs(run_id, [contents.dataset_input(result)])
        with tempfile.TemporaryDirectory() as folder:
            contents.write_artifacts(result, workdir.folder(result.id), Path(folder))
            if figures:
                contents.write_figures(result, Path(folder), titles)
            connection.client.log_artifacts(run_id, folder)


@contextmanager
def open_run(connection: Connection, name: str, tags: Mapping[str, str]) -> Iterator[str]:
    """Yield a new run's id. It counts as finished only once all of it is written."""
    client = connection.client
    all_tags = {key: plain_lines(text) for key, text in tags.items()}
    all_tags[WRITER_TAG] = connection.writer
    run = client.create_run(connection.experiment_id, tags=all_tags, run_name=plain(name)[:250])
    run_id = run.info.run_id
    try:
        yield run_id
    except BaseException:
        with suppress(Exception):  # if this fails too, the next connection tidies up
            connection.discard(run_id)
        raise
    client.set_terminated(run_id)


def log_values(
    connection: Connection,
    run_id: str,
    parameters: Mapping[str, str],
    points: Iterable[MetricPoint],
) -> None:
    """Log parameters and metrics in batches of the size that MLflow allows."""
    from mlflow.entities import Metric, Param

    now = int(time.time() * 1000)
    params = [Param(key, plain(value)) for key, value in parameters.items()]
    metrics = [Metric(point.key, float(point.value), now, point.step) for point in points]
    for start in range(0, len(params), _PARAMETER_BATCH):
        connection.client.log_batch(run_id, params=params[start : start + _PARAMETER_BATCH])
    for start in range(0, len(metrics), _METRIC_BATCH):
        connection.client.log_batch(run_id, metrics=metrics[start : start + _METRIC_BATCH])
