"""A study in MLflow: a parent run that holds its tables, and a child for each result."""

import tempfile
from collections.abc import Sequence
from pathlib import Path

from bench.execution import progress_bar
from bench.plugin import as_text
from bench.reporting import WIDTH, Table, render
from bench.results import Result
from bench.store import StudyRecord, Workdir
from bench.tracking.connection import Connection
from bench.tracking.contents import flagged, safe_key
from bench.tracking.runs import log_result, log_values, open_run

_STUDY_TAG = "bench.study_id"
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

    Children that an interruption left are adopted.
    """
    if connection.find({_STUDY_TAG: study.id}):
        return 0
    tags = {
        _STUDY_TAG: study.id,
        "mlflow.source.name": "bench",
        "mlflow.note.content": "\n\n".join(study.notes)[:5000],
    }
    name = f"{study.name} on {study.dataset}{' (quick)' * study.quick}"
    left = {
        run.data.tags["bench.result_id"]: run
        for run in connection.find({"bench.child_of": study.id})
    }
    names = {
        each.id: ", ".join([grid, *each.labels.values()])
        for grid, own in study.grids.items()
        for each in own
    }
    with open_run(connection, name, tags) as parent:
        settings = {
            "study": study.name,
            "dataset": study.dataset,
            "quick": as_text(study.quick),
            **study.variables,
        }
        log_values(
            connection,
            parent,
            {safe_key(k): v for k, v in settings.items()},
            [("n_results", len(results), 0)],
        )
        _log_tables(connection, parent, study)
        with progress_bar(f"Logging {len(results)} results to MLflow", len(results)) as advance:
            for result in results:
                if result.id in left:
                    connection.client.set_tag(
                        left[result.id].info.run_id, "mlflow.parentRunId", parent
                    )
                else:
                    family = {"mlflow.parentRunId": parent, "bench.child_of": study.id}
                    child = flagged(names[result.id], result)
                    log_result(connection, workdir, result, child, family)
                advance(1)
    return len(results) - len(left)


def _log_tables(connection: Connection, run_id: str, study: StudyRecord) -> None:
    about = Table(study.title, ["About this run"], [[note] for note in study.notes])
    tables = [about, *map(Table.from_dict, study.tables)]
    with tempfile.TemporaryDirectory() as folder:
        for format, name in _FILES.items():
            text = _STYLE * (format == "html") + render(tables, format, WIDTH)
            Path(folder, name).write_text(text + "\n", encoding="utf-8")
        connection.client.log_artifacts(run_id, folder)
