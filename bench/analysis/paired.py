"""Tests of two methods on the same people. Repeats add no people, so a test is of a mean repeat."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special  # scipy.stats takes a second and 60 MB to load

from bench.data import Array, Floats
from bench.metrics import Interval, Scored, Z, balanced_accuracy, design_effect, predict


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
        return np.asarray(1.0 * right[1] - right[0], dtype=np.float64)

    @property
    def design_effect(self) -> float:
        """How many times cross-validation multiplies the variance of a difference."""
        if not self.baseline.cross_validated:
            return 1.0
        both = (self.baseline, self.other)
        return sum(design_effect(balanced_accuracy(s.labels, s.scores)) for s in both) / 2


def balanced_difference(pair: Pair) -> tuple[float, Interval]:
    """Return the gain in balanced accuracy, with Bonett and Price's (2012) interval by class.

    Each class gets one more person who favours each method, so that the interval keeps its width
    when the two methods always agree.
    """
    terms = []
    for classes in _by_repeat_and_class(pair.baseline, pair.gains):
        for gains in classes:
            padded = np.append(gains, [1, -1])
            terms.append((gains.mean(), padded.mean(), padded.var() / len(padded) / 2))
    gain, centre, variance = np.mean(terms, axis=0).tolist()
    half = Z * math.sqrt(variance * pair.design_effect)
    return gain, (max(-1.0, min(gain, centre - half)), min(1.0, max(gain, centre + half)))


def mcnemar(pair: Pair) -> float:
    """Return the exact two-sided p-value, from the people that only one method gets right."""
    repeats = len(np.unique(pair.baseline.repeats))
    fewer, more = sorted(np.sum(pair.gains == side) / repeats for side in (1, -1))
    # The binomial tail, in a form that takes the fractional counts of a mean repeat.
    return float(min(1.0, 2 * special.betainc(more, fewer + 1, 0.5))) if more else 1.0


def delong(pair: Pair) -> tuple[float, float | None]:
    """Return the gain in AUC and DeLong's p-value; `None` where its variance is undefined."""
    shifts = _placements(pair.other) - _placements(pair.baseline)
    repeats = _by_repeat_and_class(pair.baseline, shifts)
    gain = float(np.mean([healthy.mean() for healthy, _ in repeats]))
    if min(len(own) for classes in repeats for own in classes) < 2:
        return gain, None
    variance = np.mean([sum(own.var(ddof=1) / len(own) for own in classes) for classes in repeats])
    if variance < 1e-20:
        return gain, 1.0 if abs(gain) < 1e-12 else None
    return gain, float(2 * special.ndtr(-abs(gain) / math.sqrt(variance)))


def allow_for_folds(p: float | None, pair: Pair) -> float | None:
    """Weaken a p-value that took people as independent, by dividing its z-score."""
    if p is None:
        return None
    return float(2 * special.ndtr(special.ndtri(p / 2) / math.sqrt(pair.design_effect)))


def corrected_t(differences: Floats, test_per_train: float) -> float | None:
    """Return Nadeau and Bengio's (2003) p-value for a difference in each of many folds.

    Training sets overlap, so the variance of the mean is 1/k + test/train of the folds' variance.
    """
    mean, k = float(np.mean(differences)), len(differences)
    variance = float(np.var(differences, ddof=1)) * (1 / k + test_per_train)
    if variance < 1e-20:
        return 1.0 if abs(mean) < 1e-12 else None
    return float(2 * special.stdtr(k - 1, -abs(mean) / math.sqrt(variance)))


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


def _by_repeat_and_class(scored: Scored, values: Floats) -> list[list[Floats]]:
    return [
        [values[(scored.repeats == repeat) & (scored.labels == label)] for label in (0, 1)]
        for repeat in np.unique(scored.repeats)
    ]
