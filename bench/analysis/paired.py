"""Tests of two methods on the same people. Repeats add no people, so each person counts once."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import stats

from bench.data.arrays import Array, Floats
from bench.metrics.intervals import Interval, Z
from bench.metrics.scores import Scored, predict


@dataclass(frozen=True)
class Pair:
    """Two methods' scores for the same people in the same order, an item a person and repeat."""

    baseline: Scored
    other: Scored

    @property
    def gains(self) -> Floats:
        """1 where only the other method is right, -1 where only the baseline is, else 0."""
        labels = self.baseline.labels
        right = [predict(each.scores) == labels for each in (self.baseline, self.other)]
        return np.asarray(right[1], dtype=np.float64) - right[0]


def balanced_difference(pair: Pair) -> tuple[float, Interval]:
    """Return the gain in balanced accuracy, with Bonett and Price's (2012) interval by class.

    Each class gets one more person who favours each method, so that the interval keeps its width
    when the two methods always agree.
    """
    gain = centre = variance = 0.0
    for mean, shares, deviations in _by_class(pair.baseline, pair.gains):
        n = 1 / np.sum(shares**2)  # the people, or fewer if some were tested more often
        shrunk = mean * n / (n + 2)
        squares = (n * (n * np.sum(deviations**2) + mean**2) + 2) / (n + 2)
        gain, centre = gain + mean / 2, centre + shrunk / 2
        variance += (squares - shrunk**2) / (n + 2) / 4
    half = Z * math.sqrt(variance)
    return gain, (max(-1.0, min(gain, centre - half)), min(1.0, max(gain, centre + half)))


def mcnemar(pair: Pair) -> float:
    """Return the exact two-sided p-value. A person favours the method that is right more often."""
    totals = np.bincount(pair.baseline.people, pair.gains)
    wins, losses = int((totals > 0).sum()), int((totals < 0).sum())
    return float(min(1.0, 2 * stats.binom.cdf(min(wins, losses), wins + losses, 0.5)))


def delong(pair: Pair) -> tuple[float, float | None]:
    """Return the gain in AUC and DeLong's p-value; `None` where its variance is undefined."""
    classes = _by_class(pair.baseline, _placements(pair.other) - _placements(pair.baseline))
    gain = classes[0][0]
    if min(len(shares) for _, shares, _ in classes) < 2:
        return gain, None
    variance = sum(np.sum(d**2) * len(d) / (len(d) - 1) for _, _, d in classes)
    if variance < 1e-20:
        return gain, 1.0 if abs(gain) < 1e-12 else None
    return gain, float(2 * stats.norm.sf(abs(gain) / math.sqrt(variance)))


def corrected_t(differences: Floats, test_per_train: float) -> float | None:
    """Return Nadeau and Bengio's (2003) p-value for a difference in each of many folds.

    Training sets overlap, so the variance of the mean is 1/k + test/train of the folds' variance.
    """
    mean, k = float(np.mean(differences)), len(differences)
    variance = float(np.var(differences, ddof=1)) * (1 / k + test_per_train)
    if variance < 1e-20:
        return 1.0 if abs(mean) < 1e-12 else None
    return float(2 * stats.t.sf(abs(mean) / math.sqrt(variance), k - 1))


def fold_gains(pair: Pair, folds: Array) -> Floats:
    """Return each fold's gain in balanced accuracy, over the classes that it holds."""
    labels, gains = pair.baseline.labels, pair.gains
    return np.array(
        [
            np.mean([gains[own & (labels == label)].mean() for label in np.unique(labels[own])])
            for own in (folds == fold for fold in np.unique(folds))
        ]
    )


def holm(p_values: Sequence[float | None]) -> list[float | None]:
    """Adjust a family of p-values by Holm's method. Undefined ones are no part of the family."""
    ranked = sorted((p, i) for i, p in enumerate(p_values) if p is not None)
    adjusted: list[float | None] = [None] * len(p_values)
    floor = 0.0
    for rank, (p, i) in enumerate(ranked):
        adjusted[i] = floor = min(1.0, max(floor, p * (len(ranked) - rank)))
    return adjusted


def _placements(scored: Scored) -> Floats:
    """Return the share of the other class that each person is rightly ranked against."""
    placed = np.empty(len(scored.scores))
    signed = np.round(scored.scores, 12)
    for repeat in np.unique(scored.repeats):
        for label, sign in ((0, -1), (1, 1)):
            own = (scored.repeats == repeat) & (scored.labels == label)
            rivals = np.sort(sign * signed[(scored.repeats == repeat) & (scored.labels != label)])
            below = [np.searchsorted(rivals, sign * signed[own], s) for s in ("left", "right")]
            placed[own] = (below[0] + below[1]) / (2 * len(rivals))
    return placed


def _by_class(scored: Scored, values: Floats) -> list[tuple[float, Floats, Floats]]:
    """Return each class's mean over repeats, and each person's weight and pull on that mean."""
    classes = []
    for label in (0, 1):
        own = scored.labels == label
        _, repeats, sizes = np.unique(scored.repeats[own], return_inverse=True, return_counts=True)
        _, people = np.unique(scored.people[own], return_inverse=True)
        weights = 1 / (len(sizes) * sizes[repeats])
        mean = float(weights @ values[own])
        pulls = np.bincount(people, weights * (values[own] - mean))
        classes.append((mean, np.bincount(people, weights), pulls))
    return classes
