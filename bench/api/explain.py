"""Explaining a result from Python."""

from pathlib import Path
from typing import Any

from bench.analysis import by_person, explain_design
from bench.api.keywords import for_programs
from bench.api.sources import load_or_run
from bench.errors import BenchError
from bench.experiment import Experiment
from bench.results import Result
from bench.runner import Runner, reopen_design
from bench.store import Explanation

_MAX_PERMUTATIONS = 10_000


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
    if not isinstance(permutations, int) or not 1 <= permutations <= _MAX_PERMUTATIONS:
        raise BenchError(
            f"--permutations {permutations}: give a whole number from 1 to {_MAX_PERMUTATIONS:,}"
        )
    run_options = {"workdir": workdir, "jobs": jobs, "scheduler": scheduler, "track": track}
    opened = load_or_run(source, settings, run_options, _check_one_method)
    if len(opened) > 1:
        ids = ", ".join(candidate.result.id for candidate in opened)
        raise BenchError(f"an explanation is of one result. Give one of these ids: {ids}")
    result, experiment, is_fresh = opened[0]
    with Runner(workdir, jobs, scheduler) as runner:
        design, _ = reopen_design(runner, result, experiment, fresh=is_fresh)
        person_wise = by_person(design)
        explanation = explain_design(result, person_wise, permutations, runner.executor)
    if person_wise is not design:
        note = "The result does not apply to new people, so this is for folds of people."
        explanation = explanation.model_copy(update={"notes": [note, *explanation.notes]})
    runner.workdir.save_explanation(explanation)
    return explanation


def _check_one_method(experiment: Experiment) -> None:
    for field in ("clf", "protocol"):
        if len(getattr(experiment, field)) > 1:
            raise BenchError(f"--{field}: an explanation is of one result; give just one")
