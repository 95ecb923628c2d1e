"""The two ways in which `Model.predict` finds people to score."""

import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from bench.api.run import track_results
from bench.errors import BenchError
from bench.experiment import Experiment
from bench.extraction import as_cohort, unlabelled_cohort, unlabelled_table
from bench.models import Bundle, Scoring, external_result, score_cohort
from bench.results import Result
from bench.runner import Runner, make_plan


def score_unlabelled(
    bundle: Bundle,
    recordings: Sequence[Any],
    reading: Mapping[str, Any],
    *,
    skip_bad: bool,
    jobs: int | None,
) -> Scoring:
    """Score recordings, or the rows of a ready table, and store nothing."""
    if bundle.card.input:
        ready_table = None
        cohort = unlabelled_cohort(recordings, **reading)
    else:
        ready_table = unlabelled_table(recordings, **reading)
        cohort = as_cohort(ready_table)
    with tempfile.TemporaryDirectory() as folder, Runner(folder, jobs) as runner:
        return score_cohort(bundle, cohort, ready_table, runner.executor, skip_bad)


def validate_externally(
    bundle: Bundle,
    experiment: Experiment,
    *,
    skip_bad: bool,
    jobs: int | None,
    workdir: str | Path | None,
    track: bool,
) -> tuple[Scoring, Result]:
    """Score the experiment's labelled dataset, and store that test as a result."""
    plan = make_plan(experiment, needs=("dataset",))
    if len(plan.datasets) > 1:
        raise BenchError("--dataset: test on one dataset at a time")
    with Runner(workdir, jobs) as runner:
        (listing,) = runner.listings(plan)
        scoring = score_cohort(bundle, listing.cohort, listing.features, runner.executor, skip_bad)
    result, scoring = external_result(bundle.card, listing, scoring)
    stored_result = runner.stored.reuse(result.id)
    if stored_result:
        result = stored_result
    else:
        runner.stored.save(result)
    if track:
        track_results(runner.workdir, [result])
    return scoring, result
