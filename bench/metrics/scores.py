"""Metrics from out-of-fold scores. Depressed is the positive class; undefined is `None`."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from bench.data import DEPRESSION, Array, Floats, Target
from bench.metrics.intervals import (
    Interval,
    auc_interval,
    clopper_pearson,
    design_effect,
    effective_size,
    mean_interval,
    mean_of_two,
    wilson,
)

METRICS = (
    "accuracy", "balanced_accuracy", "sensitivity", "specificity", "precision", "npv", "f1", "auc",
    "brier",
)  # fmt: skip
CELLS = ("tn", "fp", "fn", "tp")
# Each is a proportion: the cells that count as hits, and those that count as misses.
_PROPORTIONS = {
    "accuracy": (["tp", "tn"], ["fp", "fn"]),
    "sensitivity": (["tp"], ["fn"]),
    "specificity": (["tn"], ["fp"]),
    "precision": (["tp"], ["fp"]),
    "npv": (["tn"], ["fn"]),
    "jaccard": (["tp"], ["fp", "fn"]),  # F1 is 2J / (1 + J)
}


def predict(scores: Floats) -> Array:
    """A score above one half means depressed; a tie means healthy."""
    return (np.round(scores, 12) > 0.5).astype(np.int64)


@dataclass(frozen=True, eq=False)
class Scored:
    """Parallel arrays, an item a prediction. `people` and `repeats` are whole numbers.

    It is `cross_validated` if the people tested in one fold were trained on in another.
    `design_effect` is how much that multiplies the variance, where it was measured.
    """

    labels: Array
    scores: Floats
    people: Array
    repeats: Array
    cross_validated: bool = True
    design_effect: float | None = None
    target: Target = DEPRESSION

    def take(self, items: Array) -> Self:
        """Return some of the predictions."""
        arrays = ("labels", "scores", "people", "repeats")
        return replace(self, **{name: getattr(self, name)[items] for name in arrays})

    def by_repeat(self) -> list[Self]:
        return [self.take(self.repeats == repeat) for repeat in np.unique(self.repeats)]

    def variance_factor(self, score: float, share: float = 1.0) -> float:
        """How much the splits multiply a metric's variance. See `design_effect` for the terms."""
        if self.design_effect is not None:
            return 1 + share * (self.design_effect - 1)
        return design_effect(score, share) if self.cross_validated else 1.0

    def per_person(self) -> Self:
        """Return each person's mean score in each repeat."""
        keys = self.repeats.astype(np.int64) * (int(self.people.max()) + 1) + self.people
        _, first, group = np.unique(keys, return_index=True, return_inverse=True)
        means = np.bincount(group, self.scores) / np.bincount(group)
        return replace(self.take(first), scores=means)


def balanced_accuracy(labels: Array, scores: Floats) -> float:
    """Mean of sensitivity and specificity, where both classes are present."""
    right = predict(scores) == labels
    return float((right[labels == 1].mean() + right[labels == 0].mean()) / 2)


def headline_score(target: Target, labels: Array, scores: Floats) -> float:
    """Return the target's `headline_metric`, where every class is present."""
    return balanced_accuracy(labels, scores)


def auc(labels: Array, scores: Floats) -> float | None:
    """The chance that a depressed row outscores a healthy one; a tie counts half."""
    scores = np.round(scores, 12)  # means of equal scores must still tie
    healthy, depressed = np.sort(scores[labels == 0]), scores[labels == 1]
    if not len(healthy) or not len(depressed):
        return None
    below = np.searchsorted(healthy, depressed) + np.searchsorted(healthy, depressed, "right")
    return float(below.sum() / (2 * len(healthy) * len(depressed)))


def summarise(scored: Scored) -> dict[str, Any]:
    """Return each metric's mean over repeats, with `sd`, `ci` and the `confusion` of one repeat."""
    _, repeats = np.unique(scored.repeats, return_inverse=True)
    cells = 2 * scored.labels + predict(scored.scores)
    by_repeat = [
        _metrics(np.bincount(cells[mask], minlength=4), scored.labels[mask], scored.scores[mask])
        for mask in (repeats == repeat for repeat in range(repeats.max() + 1))
    ]
    defined = {name: [m[name] for m in by_repeat if m[name] is not None] for name in METRICS}
    means = {name: float(np.mean(values)) if values else None for name, values in defined.items()}
    counts = np.bincount(cells, minlength=4) / len(by_repeat)
    return {
        **means,
        "sd": {n: float(np.std(v, ddof=1)) if len(v) > 1 else None for n, v in defined.items()},
        "ci": _intervals(means, scored, cells, repeats),
        "confusion": {
            c: int(n) if n.is_integer() else float(n) for c, n in zip(CELLS, counts, strict=True)
        },
    }


def _metrics(counts: Array, labels: Array, scores: Floats) -> dict[str, Any]:
    count = dict(zip(CELLS, counts.tolist(), strict=True))
    values: dict[str, Any] = {}
    for name, (hit_cells, miss_cells) in _PROPORTIONS.items():
        hits, misses = sum(count[c] for c in hit_cells), sum(count[c] for c in miss_cells)
        values[name] = hits / (hits + misses) if hits + misses else None
    both = [values["sensitivity"], values["specificity"]]
    values["balanced_accuracy"] = None if None in both else sum(both) / 2
    if None in both:  # with one class, these follow from the cohort and not from the model
        values |= dict.fromkeys(("precision", "npv", "jaccard"))
    values["f1"] = None if values["jaccard"] is None else _f1(values["jaccard"])
    values["auc"] = auc(labels, scores)
    values["brier"] = float(np.mean((scores - labels) ** 2))
    return values


def _f1(jaccard: float) -> float:
    return 2 * jaccard / (1 + jaccard)


def _intervals(
    means: dict[str, Any], scored: Scored, cells: Array, repeats: Array
) -> dict[str, list[float] | None]:
    size = int(scored.people.max()) + 1
    n_repeats = int(repeats.max()) + 1
    totals = {c: np.bincount(scored.people, cells == i, size) for i, c in enumerate(CELLS)}
    f1 = means["f1"]
    shares = {**means, "jaccard": None if f1 is None else f1 / (2 - f1)}
    sizes = {}
    for name, (hit_cells, miss_cells) in _PROPORTIONS.items():
        if shares[name] is not None:
            hits = np.sum([totals[cell] for cell in hit_cells], axis=0)
            trials = hits + np.sum([totals[cell] for cell in miss_cells], axis=0)
            sizes[name] = effective_size(hits, trials, n_repeats)
    centre = means["balanced_accuracy"]
    healthy, depressed = np.bincount(scored.per_person().labels, minlength=2) / n_repeats
    counted = {"sensitivity": depressed, "specificity": healthy}

    def effect(name: str) -> float:
        share = counted.get(name, depressed + healthy) / (depressed + healthy)
        score = means["accuracy"] if centre is None else centre
        return scored.variance_factor(score, share)

    found: dict[str, Interval] = {n: wilson(shares[n], sizes[n] / effect(n)) for n in sizes}
    squares = np.bincount(scored.people, (scored.scores - scored.labels) ** 2, size)
    counts = np.bincount(scored.people, minlength=size)
    found["brier"] = mean_interval(squares[counts > 0], counts[counts > 0], effect("brier"))
    if "jaccard" in found:
        found["f1"] = _f1(found["jaccard"][0]), _f1(found["jaccard"][1])
    if centre is not None:
        around = wilson if scored.cross_validated else clopper_pearson  # a hold-out is small
        first, second = (
            (means[name], around(means[name], sizes[name] / effect("balanced_accuracy")))
            for name in counted
        )
        low, high = mean_of_two(*first, *second)
        found["balanced_accuracy"] = min(low, centre), max(high, centre)
        found["auc"] = auc_interval(means["auc"], depressed, healthy, effect("auc"))
    return {
        name: [float(edge) for edge in found[name]] if name in found else None for name in METRICS
    }
