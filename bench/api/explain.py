"""Explaining a result from Python."""

from pathlib import Path
from typing import Any

from bench.analysis import by_person, explain_design
from bench.api.keywords import for_programs
from bench.api.sources import results_of
from bench.errors import BenchError
from bench.experiment import Experiment
from bench.results import Result
from bench.runner import Runner, reopen_design
from bench.store import Explanation

_MOST_PERMUTATIONS = 10_000


@for_programs
def explain(
    source: Result | Experiment | str | Path | None = None,
    /,
    *,
    permutations: int = 20,
    workdir: str | Path | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    track: bool = True,
    **settings: Any,
) -> Explanation:
    """Measure which bands, channels and measures a method relies on, on people it has not seen.

    Args:
        source: A result or its id; or what `run` takes, which is then run first.
        permutations: How many times to swap each group of features between people.
        workdir: Where results, explanations, the cache and `mlflow.db` go.
        jobs: How many processes; all cores by default.
        scheduler: The address of a Dask scheduler.
        track: Whether to log a new result to MLflow.
        settings: Fields of `Experiment`. A stored result takes only `data`, if its files moved.

    Returns:
        The explanation. It is also stored, so that reports show it.

    Example:
        >>> found = bench.explain(dataset="simulated:effect=2", features="bandpower", clf="logreg")
        >>> found.importance[0].by
        'band'
    """
    if not isinstance(permutations, int) or not 1 <= permutations <= _MOST_PERMUTATIONS:
        raise BenchError(
            f"--permutations {permutations}: give a whole number from 1 to {_MOST_PERMUTATIONS:,}"
        )
    running = {"workdir": workdir, "jobs": jobs, "scheduler": scheduler, "track": track}
    (result, experiment, fresh), *others = results_of(source, settings, running, _check_one)
    if others:
        ids = ", ".join(each.id for each in (result, *(other for other, *_ in others)))
        raise BenchError(f"an explanation is of one result. Give one of these ids: {ids}")
    with Runner(workdir, jobs, scheduler) as runner:
        design, _ = reopen_design(runner, result, experiment, fresh=fresh)
        honest = by_person(design)
        found = explain_design(result, honest, permutations, runner.executor)
    if honest is not design:
        note = "The result does not apply to new people, so this is for folds of people."
        found = found.model_copy(update={"notes": [note, *found.notes]})
    runner.workdir.save_explanation(found)
    return found


def _check_one(experiment: Experiment) -> None:
    for field in ("clf", "protocol"):
        if len(getattr(experiment, field)) > 1:
            raise BenchError(f"--{field}: an explanation is of one result; give just one")
