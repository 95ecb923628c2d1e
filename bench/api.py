"""Running experiments and opening their results from Python."""

import logging
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from bench.data.cohort import Exclusion
from bench.experiment import Experiment, as_experiment
from bench.runner.engine import Runner
from bench.store.result import Result, Results
from bench.store.workdir import Workdir
from bench.tracking.connection import slow_imports
from bench.tracking.runs import log_results, try_tracking

log = logging.getLogger("bench")
_MOST_WARNINGS = 12


def run(
    experiment: Experiment | str | Path | None = None,
    /,
    *,
    workdir: str | Path | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    track: bool = True,
    **settings: Any,
) -> Results:
    """Run an experiment, store its results and log them to MLflow.

    Args:
        experiment: An `Experiment`, or the path of a YAML file.
        workdir: Where results, the cache and `mlflow.db` go.
        jobs: How many processes; all cores by default.
        scheduler: The address of a Dask scheduler.
        track: Whether to log to MLflow.
        settings: Fields of `Experiment`, such as `dataset="simulated"`. They override `experiment`.
    """
    asked = as_experiment(experiment, settings)
    with Runner(workdir, jobs, scheduler) as runner:
        if track:
            runner.executor.chores += slow_imports()
        (results,) = runner.run([asked])
    report_changes(
        (exclusion for result in results for exclusion in result.exclusions),
        (note for result in results for note in result.record.notes),
    )
    for name in dict.fromkeys(
        r.classifier for r in results if asked.tune and not r.experiment.tune
    ):
        log.warning("--tune: %s has no parameter left to tune, so it ran as it is.", name)
    if track:
        try_tracking(runner.workdir, lambda mlflow: log_results(mlflow, runner.workdir, results))
    return results


def features(
    experiment: Experiment | str | Path | None = None,
    /,
    *,
    workdir: str | Path | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    **settings: Any,
) -> pd.DataFrame:
    """Return `subject`, `recording`, `epoch`, `label` and the features. See `run`."""
    with Runner(workdir, jobs, scheduler) as runner:
        table = runner.table(as_experiment(experiment, settings))
        report_changes(table.exclusions, table.notes)
        return table.to_frame()


def load_result(result_id: str, workdir: str | Path | None = None) -> Result:
    """Open a stored result by its id, or by a unique start of it."""
    return Workdir.locate(workdir).load(result_id)


def load_results(workdir: str | Path | None = None) -> Results:
    """Open every stored result, oldest first."""
    return Workdir.locate(workdir).load_all()


def report_changes(exclusions: Iterable[Exclusion], notes: Iterable[str]) -> None:
    """Warn of what was left out or changed. A long list is cut; the result holds all of it."""
    for prefix, items in (("Left out ", exclusions), ("", _one_of_each_kind(notes))):
        lines = [f"{prefix}{item}" for item in dict.fromkeys(items)]
        for line in lines[:_MOST_WARNINGS]:
            log.warning("%s", line)
        if len(lines) > _MOST_WARNINGS:
            log.warning("%d more like these; --format json lists all", len(lines) - _MOST_WARNINGS)


def _one_of_each_kind(notes: Iterable[str]) -> Iterator[str]:
    """Notes on recordings that agree up to their first figure, as ICA's do, take one line."""
    kinds = defaultdict(list)
    for note in dict.fromkeys(notes):
        kinds[re.split(r"\d", note.partition(": ")[2])[0] or note].append(note)
    for alike in kinds.values():
        if len(alike) > 2:
            shortest = min(alike, key=len)
            yield f"{shortest}. {len(alike) - 1} more notes like this; --format json lists all"
        else:
            yield from alike
