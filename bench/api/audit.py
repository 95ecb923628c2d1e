"""Auditing results from Python."""

import logging
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from bench.analysis import FOLDS, examine
from bench.api.keywords import for_programs
from bench.api.sources import results_of
from bench.errors import BenchError
from bench.experiment import Experiment
from bench.results import Result
from bench.runner import Runner
from bench.store import Audit, Audits, CurvePoint
from bench.tracking import log_results, try_tracking

log = logging.getLogger("bench")
MOST_PERMUTATIONS = 100_000
_CURVE_PROTOCOL = "learning-curve:people={}:repeats=5"
_CURVE_SHARES = (1 / 8, 1 / 4, 1 / 2, 3 / 4, 1)
_FEWEST_TRAINED = 4


@for_programs
def audit(
    source: Result | Experiment | str | Path | None = None,
    /,
    *,
    permutations: int = 99,
    curve: bool = False,
    workdir: str | Path | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    track: bool = True,
    **settings: Any,
) -> list[Audit]:
    """Check whether scores can be believed. Each result gets an audit, which is stored beside it.

    Args:
        source: A result or its id; or what `run` takes, which is then run first.
        permutations: How many times to refit with the labels shuffled between people.
        curve: Also train on several numbers of people, and store each as a result.
        workdir: Where results, audits, the cache and `mlflow.db` go.
        jobs: How many processes; all cores by default.
        scheduler: The address of a Dask scheduler.
        track: Whether to log the audits and any new results to MLflow.
        settings: Fields of `Experiment`. A stored result takes only `data`, if its files moved.

    Returns:
        An audit for each result.

    Example:
        >>> (audit,) = bench.audit(
        ...     dataset="simulated", features="bandpower", clf="lda", channels="Cz"
        ... )
        >>> audit["duplicates"].verdict
        'ok'
    """
    if not isinstance(permutations, int) or not 0 <= permutations <= MOST_PERMUTATIONS:
        raise BenchError(
            f"--permutations {permutations}: give a whole number from 0 to {MOST_PERMUTATIONS:,}"
        )
    running = {"workdir": workdir, "jobs": jobs, "scheduler": scheduler, "track": track}
    wanted = results_of(source, settings, running)
    audits = Audits()
    with Runner(workdir, jobs, scheduler) as runner:
        for result, experiment, fresh in wanted:
            found = examine(runner, result, experiment, permutations, fresh=fresh)
            runner.workdir.save_audit(found)
            points = list(_curve(runner, result, experiment, track)) if curve else []
            audits.append(found.model_copy(update={"curve": points}))
            if points:
                runner.workdir.save_audit(audits[-1])
    if track:
        audited = [replace(r, audit=found) for (r, *_), found in zip(wanted, audits, strict=True)]
        try_tracking(runner.workdir, partial(log_results, workdir=runner.workdir, results=audited))
    return audits


def _curve(
    runner: Runner, result: Result, experiment: Experiment, track: bool
) -> Iterator[CurvePoint]:
    (tested,) = (spec for spec in experiment.dataset if str(spec) == result.dataset)
    folders = {name: path for name, path in experiment.data.items() if name in ("", tested.name)}
    honest = experiment.replace(dataset=[tested], data=folders, select_on="fold", tune_on="fold")
    most = result.n_subjects * (FOLDS - 1) // FOLDS
    for people in sorted({max(_FEWEST_TRAINED, round(share * most)) for share in _CURVE_SHARES}):
        try:
            (results,) = runner.run([honest.replace(protocol=_CURVE_PROTOCOL.format(people))])
        except BenchError as error:  # a method may need more people than the smallest sizes
            log.warning("The curve has no point at %d people: %s", people, error)
            continue
        if track:
            try_tracking(
                runner.workdir, partial(log_results, workdir=runner.workdir, results=results)
            )
        metrics = results[0].subject
        yield CurvePoint(
            people=people,
            id=results[0].id,
            balanced_accuracy=metrics["balanced_accuracy"],
            ci=metrics["ci"]["balanced_accuracy"],
            auc=metrics["auc"],
        )
