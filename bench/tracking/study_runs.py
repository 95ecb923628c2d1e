"""A study in MLflow: a parent run that holds its tables, and a child for each result."""

import tempfile
from collections.abc import Sequence
from pathlib import Path

from bench.execution import progress_bar
from bench.plugin import as_text
from bench.reporting import WIDTH, Table, render
from bench.results import Result
from bench.store import StudyRecord, Workdir
from bench.tracking.connection import Connection, safe_key
from bench.tracking.contents import DESCRIPTION_TAG, MAX_DESCRIPTION_LENGTH, RESULT_TAG, with_flags
from bench.tracking.run_metrics import MetricPoint
from bench.tracking.runs import (
    CHILD_TAG,
    STUDY_TAG,
    conclude_study,
    log_result,
    log_values,
    open_run,
)

_PARENT_TAG = "mlflow.parentRunId"
_STYLE = """<style>
body { font: 14px sans-serif } table { border-collapse: collapse; margin-top: 2em; min-width: 30em }
caption { font-weight: bold; text-align: left } .note { color: #555; margin: 0.3em 0 }
th, td { border-bottom: 1px solid #ddd; padding: 0.3em 0.8em; text-align: left }
</style>
"""
_FILES = {
    "table": "tables.txt",
    "markdown": "tables.md",
    "latex": "tables.tex",
    "html": "tables.html",
}


def log_study(
    connection: Connection, workdir: Workdir, study: StudyRecord, results: Sequence[Result]
) -> int:
    """Log a study unless MLflow has it, and return how many results were new.

    The child runs that an interrupted attempt left behind are moved to the new parent.
    """
    if connection.find({STUDY_TAG: study.id}):
        return 0
    tags = {
        STUDY_TAG: study.id,
        "mlflow.source.name": "bench",
        DESCRIPTION_TAG: "\n\n".join(study.notes)[:MAX_DESCRIPTION_LENGTH],
    }
    name = f"{study.name} on {study.dataset}"
    if study.quick:
        name += " (quick)"
    orphans = {
        run.data.tags[RESULT_TAG]: run.info.run_id for run in connection.find({CHILD_TAG: study.id})
    }
    child_names = _child_names(study)
    with open_run(connection, name, tags) as parent_id:
        n_results = MetricPoint("n_results", len(results))
        log_values(connection, parent_id, _parameters(study), [n_results])
        conclude_study(connection, parent_id, results)
        _log_tables(connection, parent_id, study)
        child_tags = {_PARENT_TAG: parent_id, CHILD_TAG: study.id}
        with progress_bar(f"Logging {len(results)} results to MLflow", len(results)) as advance:
            for result in results:
                if result.id in orphans:
                    connection.client.set_tag(orphans[result.id], _PARENT_TAG, parent_id)
                else:
                    child_name = with_flags(child_names[result.id], result)
                    log_result(connection, workdir, result, child_name, child_tags)
                advance(1)
    return len(results) - len(orphans)


def _child_names(study: StudyRecord) -> dict[str, str]:
    """Name each result, under its id, by its grid and its labels there."""
    return {
        point.id: ", ".join([grid, *point.labels.values()])
        for grid, points in study.grids.items()
        for point in points
    }


def _parameters(study: StudyRecord) -> dict[str, str]:
    settings = {
        "study": study.name,
        "dataset": study.dataset,
        "quick": as_text(study.quick),
        **study.variables,
    }
    return {safe_key(name): value for name, value in settings.items()}


def _log_tables(connection: Connection, run_id: str, study: StudyRecord) -> None:
    about = Table(study.title, ["About this run"], [[note] for note in study.notes])
    tables = [about, *map(Table.from_dict, study.tables)]
    with tempfile.TemporaryDirectory() as folder:
        for format, name in _FILES.items():
            text = render(tables, format, WIDTH)
            if format == "html":
                text = _STYLE + text
            Path(folder, name).write_text(text + "\n", encoding="utf-8")
        connection.client.log_artifacts(run_id, folder)
