"""The conclusion of many methods on the same people: the winner's, corrected for the choice."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from bench.analysis.ranking import comparable_groups
from bench.data import Array, Floats
from bench.metrics import Interval, control_weights, optimism_of_best
from bench.results import Result, as_scored, conclusion_of, evidence_of, figure, listed
from bench.store import Conclusion, ConclusionVerdict

_CHANCE = 0.5
_RANKS = {"leaky": 0, "inconclusive": 1, "confounded": 2, "supported": 3}


@dataclass(frozen=True)
class Winner:
    """The best of some comparable results, with its conclusion corrected for having been chosen.

    Attributes:
        id: The best result.
        methods: How many results it was chosen from.
        verdict: As in a `Conclusion`.
        metric: The name of the figure.
        value: The figure to publish, or `None` if there is none.
        ci: Its 95% interval.
        text: The reason for the verdict.

    Example:
        >>> results = bench.run(dataset="simulated", features="bandpower", clf="lda,knn")
        >>> bench.compare(results).winners[0].methods
        2
    """

    id: str
    methods: int
    verdict: ConclusionVerdict
    metric: str
    value: float | None
    ci: tuple[float, float] | None
    text: str

    def to_dict(self) -> dict[str, Any]:
        """Return what `--format json` prints."""
        return {**vars(self), "ci": list(self.ci) if self.ci else None}


def winners_of(results: Iterable[Result], control: Sequence[str] = ()) -> list[Winner]:
    """Return the winner of each group of comparable results. `control` is as in `--control`."""
    distinct = {result.id: result for result in results}
    return [_winner(group, control) for group in comparable_groups(distinct.values())]


def conclusion_merit(result: Result, control: Sequence[str] = ()) -> tuple[int, float, float]:
    """Return a key by which a result with a better conclusion is larger."""
    conclusion = conclusion_of(result, control)
    return _RANKS[conclusion.verdict], conclusion.value or 0.0, result.subject["auc"] or 0.0


def _winner(group: Sequence[Result], control: Sequence[str]) -> Winner:
    best = max(group, key=lambda result: conclusion_merit(result, control))
    conclusion = conclusion_of(best, control)
    verdict, value, ci, text = conclusion.verdict, conclusion.value, conclusion.ci, conclusion.text
    if len(group) > 1 and verdict != "leaky" and best.subject["auc"] is not None:
        verdict, value, ci, text = _corrected(group, best, conclusion)
    return Winner(best.id, len(group), verdict, conclusion.metric, value, ci, text)


def _corrected(
    group: Sequence[Result], best: Result, conclusion: Conclusion
) -> tuple[ConclusionVerdict, float | None, Interval | None, str]:
    """Take the optimism off the plain score, and then off the adjusted one, and judge both."""
    scores, labels = _scores_of_winners_people(group, best)
    optimism = optimism_of_best(scores, labels, np.ones(len(labels)))
    plain, plain_ci = _lowered(best.subject["auc"], best.subject["ci"]["auc"], optimism)
    start = f"Corrected for choosing the best of {len(group)} methods"
    if plain_ci[0] <= _CHANCE:
        text = (
            f"{start}, the AUC is {figure(plain, plain_ci)}, which does not beat chance. "
            f"Uncorrected, it is {best.subject['auc']:.2f}."
        )
        return "inconclusive", plain, plain_ci, text
    if conclusion.value is None or conclusion.ci is None:
        return conclusion.verdict, None, None, conclusion.text

    if conclusion.adjusted_for:
        people = as_scored(best, "subject").across_repeats()
        covariates = evidence_of(best).values_of(conclusion.adjusted_for)
        optimism = optimism_of_best(scores, labels, control_weights(people, covariates))
    value, ci = _lowered(conclusion.value, conclusion.ci, optimism)
    if conclusion.verdict == "supported" and ci[0] <= _CHANCE:
        text = (
            f"{start}, and adjusted for {listed(conclusion.adjusted_for)}, the AUC is "
            f"{figure(value, ci)}, which does not beat chance. The plain AUC is "
            f"{best.subject['auc']:.2f}."
        )
        return "confounded", value, ci, text
    text = conclusion.text.replace(figure(conclusion.value, conclusion.ci), figure(value, ci))
    return conclusion.verdict, value, ci, f"{text} {start}."


def _lowered(value: float, ci: Sequence[float], optimism: float) -> tuple[float, Interval]:
    """The correction is itself uncertain, so the upper limit stays where it is."""
    low, high = ci
    return max(0.0, value - optimism), (max(0.0, low - optimism), high)


def _scores_of_winners_people(group: Sequence[Result], best: Result) -> tuple[Floats, Array]:
    """Return methods x people of mean scores, and the labels, for those whom the best tested."""
    by_person = _mean_scores(best)
    scores = [_mean_scores(result)["score"].reindex(by_person.index) for result in group]
    return np.array(scores), by_person["label"].to_numpy()


def _mean_scores(result: Result) -> pd.DataFrame:
    people = as_scored(result, "subject").across_repeats()
    names = np.sort(result.rows["person"].unique().astype(str))[people.people]
    return pd.DataFrame({"score": people.scores, "label": people.labels}, index=names)
