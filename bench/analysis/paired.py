"""Tests of two methods on the same people, for two classes.

Repeats add no people, so each test is of a mean repeat.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special  # scipy.stats takes a second and 60 MB to load

from bench.data import SCORE_DECIMALS, Array, Floats
from bench.metrics import Interval, Scored, Z, balanced_accuracy, design_effect

# Smaller values than these are rounding errors.
_MIN_VARIANCE = 1e-20
_MIN_DIFFERENCE = 1e-12


@dataclass(frozen=True)
class Pair:
    """Two methods' scores for the same people in the same order, per person and repeat."""

    baseline: Scored
    other: Scored

    @property
    def gains(self) -> Floats:
        """1 where only the other method is right, -1 where only the baseline is, else 0."""
        labels = self.baseline.labels
        predict = self.baseline.target.predict
        baseline_is_right = predict(self.baseline.scores) == labels
        other_is_right = predict(self.other.scores) == labels
        return np.asarray(other_is_right.astype(np.float64) - baseline_is_right)

    @property
    def design_effect(self) -> float:
        """How many times cross-validation multiplies the variance of a difference."""
        if not self.baseline.cross_validated:
            return 1.0
        baseline_accuracy = balanced_accuracy(self.baseline.labels, self.baseline.scores)
        other_accuracy = balanced_accuracy(self.other.labels, self.other.scores)
        return (design_effect(baseline_accuracy) + design_effect(other_accuracy)) / 2


def balanced_difference(pair: Pair) -> tuple[float, Interval]:
    """Return the gain in balanced accuracy, with Bonett and Price's (2012) interval by class.

    Each class gets one more person who favours each method, so that the interval keeps its width
    when the two methods always agree.
    """
    terms = []
    for classes in _by_repeat_and_class(pair.baseline, pair.gains):
        for gains in classes:
            adjusted = np.append(gains, [1, -1])
            # The mean of two classes has half of their mean variance.
            half_variance = adjusted.var() / len(adjusted) / 2
            terms.append((gains.mean(), adjusted.mean(), half_variance))
    gain, centre, variance = np.mean(terms, axis=0).tolist()
    half_width = Z * math.sqrt(variance * pair.design_effect)
    low = min(gain, centre - half_width)
    high = max(gain, centre + half_width)
    return gain, (max(-1.0, low), min(1.0, high))


def mcnemar(pair: Pair) -> float:
    """Return the two-sided p-value of McNemar's exact test.

    It is a binomial test on the discordant pairs: the people whom only one method gets right.
    """
    gains = pair.gains
    n_gained = np.sum(gains == 1) / pair.baseline.n_repeats
    n_lost = np.sum(gains == -1) / pair.baseline.n_repeats
    smaller, larger = sorted([n_gained, n_lost])
    if larger == 0:
        return 1.0
    # The binomial tail as an incomplete beta function, which takes a mean repeat's fractions.
    tail = special.betainc(larger, smaller + 1, 0.5)
    return float(min(1.0, 2 * tail))


def delong(pair: Pair) -> tuple[float, float | None]:
    """Return the gain in AUC, and the p-value of DeLong's test; `None` if it is undefined.

    An AUC is the mean placement value of either class. The variance of the gain is the sum, over
    the two classes, of the variance of the mean difference in placement values.
    """
    differences = placement_values(pair.other) - placement_values(pair.baseline)
    repeats = _by_repeat_and_class(pair.baseline, differences)
    gain = float(np.mean([negatives.mean() for negatives, _ in repeats]))

    variances = []
    for negatives, positives in repeats:
        if min(len(negatives), len(positives)) < 2:
            return gain, None
        variances.append(_variance_of_mean(negatives) + _variance_of_mean(positives))
    variance = np.mean(variances)
    if variance < _MIN_VARIANCE:
        return gain, _p_without_variance(gain)
    z = abs(gain) / math.sqrt(variance)
    return gain, float(2 * special.ndtr(-z))


def placement_values(scored: Scored) -> Floats:
    """Return, for each person, the share of the other class that they are rightly ranked against.

    These are the structural components of DeLong's test. A tie counts half.
    """
    scores = np.round(scored.scores, SCORE_DECIMALS)
    placements = np.empty(len(scores))
    for repeat in np.unique(scored.repeats):
        is_negative = (scored.repeats == repeat) & (scored.labels == 0)
        is_positive = (scored.repeats == repeat) & (scored.labels == 1)
        negatives = scores[is_negative]
        positives = scores[is_positive]
        placements[is_positive] = _share_below(positives, negatives)
        placements[is_negative] = _share_below(-negatives, -positives)  # so, the share above
    return placements


def allow_for_folds(p: float | None, pair: Pair) -> float | None:
    """Correct a two-sided p-value that took people as independent.

    Its z-score is divided by the square root of the design effect.
    """
    if p is None:
        return None
    z = special.ndtri(p / 2) / math.sqrt(pair.design_effect)
    return float(2 * special.ndtr(z))


def corrected_t(differences: Floats, test_per_train: float) -> float | None:
    """Return Nadeau and Bengio's (2003) p-value for a difference in each of many folds.

    Training sets overlap, so the variance of the mean is 1/k + test/train of the folds' variance.
    """
    k = len(differences)
    mean = float(np.mean(differences))
    variance = float(np.var(differences, ddof=1)) * (1 / k + test_per_train)
    if variance < _MIN_VARIANCE:
        return _p_without_variance(mean)
    t = abs(mean) / math.sqrt(variance)
    return float(2 * special.stdtr(k - 1, -t))


def fold_gains(pair: Pair, folds: Array) -> Floats:
    """Return each fold's gain in balanced accuracy, over the classes that it holds."""
    gains = pair.gains
    by_fold = []
    for fold in np.unique(folds):
        in_fold = folds == fold
        classes = pair.baseline.target.split_by_class(gains[in_fold], pair.baseline.labels[in_fold])
        by_fold.append(np.mean([class_gains.mean() for class_gains in classes if len(class_gains)]))
    return np.array(by_fold)


def holm(p_values: Sequence[float | None]) -> list[float | None]:
    """Adjust a family of m p-values by Holm's step-down method. `None` is no part of the family.

    The smallest is multiplied by m, the next by m - 1, and so on, with a running maximum.
    """
    ascending = sorted((p, position) for position, p in enumerate(p_values) if p is not None)
    adjusted: list[float | None] = [None] * len(p_values)
    running_max = 0.0
    for rank, (p, position) in enumerate(ascending):
        running_max = max(running_max, p * (len(ascending) - rank))
        adjusted[position] = min(1.0, running_max)
    return adjusted


def _share_below(scores: Floats, others: Floats) -> Floats:
    """Return the share of the others that is below each score. A tie counts half."""
    others = np.sort(others)
    n_below = np.searchsorted(others, scores, side="left")
    n_below_or_tied = np.searchsorted(others, scores, side="right")
    return np.asarray((n_below + n_below_or_tied) / (2 * len(others)))


def _variance_of_mean(values: Floats) -> float:
    return float(values.var(ddof=1) / len(values))


def _p_without_variance(difference: float) -> float | None:
    """No difference at all gives p = 1. A difference that never varies cannot be tested."""
    return 1.0 if abs(difference) < _MIN_DIFFERENCE else None


def _by_repeat_and_class(scored: Scored, values: Floats) -> list[list[Floats]]:
    """Split one value for each prediction by repeat, and then by class."""
    repeats = []
    for repeat in np.unique(scored.repeats):
        in_repeat = scored.repeats == repeat
        repeats.append(scored.target.split_by_class(values[in_repeat], scored.labels[in_repeat]))
    return repeats
