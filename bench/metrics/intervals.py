"""95% intervals that count people, and that keep their width at a score of 100%."""

import math

import numpy as np

from bench.data import Array, Floats

Z = 1.959963984540054  # the 97.5% quantile of the standard normal distribution
Interval = tuple[float, float]

_BISECTION_STEPS = 50


def wilson(share: float, n: float) -> Interval:
    """Return Wilson's score interval for a proportion p of n trials.

    (p + z²/2n ± z sqrt(p(1 - p)/n + z²/4n²)) / (1 + z²/n)
    """
    centre = share + Z**2 / (2 * n)
    half_width = Z * math.sqrt(share * (1 - share) / n + Z**2 / (4 * n**2))
    denominator = 1 + Z**2 / n
    low = (centre - half_width) / denominator
    high = (centre + half_width) / denominator
    # At a share of 0 or 1, rounding may put a limit on the wrong side of it.
    return max(0.0, min(share, low)), min(1.0, max(share, high))


def clopper_pearson(share: float, n: float) -> Interval:
    """Return Clopper and Pearson's exact interval for a proportion, from beta quantiles.

    Wilson's interval is too narrow for a handful of people.
    """
    from scipy.special import betaincinv

    hits = share * n
    misses = (1 - share) * n
    low = float(betaincinv(hits, misses + 1, 0.025)) if hits else 0.0
    high = float(betaincinv(hits + 1, misses, 0.975)) if misses else 1.0
    return low, high


def effective_size(hits: Floats, trials: Floats, n_repeats: int) -> float:
    """Return how many independent trials a proportion p is worth, from each person's totals.

    One person's epochs tend to be right or wrong together, so people are clusters. The size is
    p(1 - p) over the variance of a ratio estimator in cluster sampling. It is kept between the
    number of people and the number of trials in one repeat, because repeats add no people.
    """
    has_trials = trials > 0
    hits = hits[has_trials]
    trials = trials[has_trials]
    n_people = len(trials)
    max_size = float(trials.sum() / n_repeats)
    min_size = min(float(n_people), max_size)

    share = hits.sum() / trials.sum()
    if n_people < 2 or share in (0, 1):
        return min_size
    residuals = hits - share * trials
    variance = np.sum(residuals**2) / trials.sum() ** 2 * n_people / (n_people - 1)
    if variance > 0:
        return float(np.clip(share * (1 - share) / variance, min_size, max_size))
    return max_size


def design_effect(score: float, share: float = 1.0) -> float:
    """Return how many times cross-validation multiplies the variance of a metric.

    Any two people train each other's models, so their errors are correlated. That at most doubles
    the variance, as it does near chance. It needs both predictions to be uncertain, so it fades
    near a perfect score. The formula is bench's own approximation: see docs/calibration.md.

    Args:
        score: The balanced accuracy.
        share: The share of the training people that the metric counts.
    """
    return 1 + share * 4 * score * (1 - score)


def newcombe_mean(first: float, first_ci: Interval, second: float, second_ci: Interval) -> Interval:
    """Return an interval for the mean of two independent proportions, from their own intervals.

    This is Newcombe's square-and-add method: on each side, the two distances from a proportion to
    its limit are added in quadrature.
    """
    mean = (first + second) / 2
    below = math.hypot(first - first_ci[0], second - second_ci[0]) / 2
    above = math.hypot(first_ci[1] - first, second_ci[1] - second) / 2
    return mean - below, mean + above


def mean_interval(sums: Array, counts: Array, effect: float) -> Interval:
    """Return a normal interval for a mean of values from 0 to 1, with people as clusters.

    It adds one person whose values are all 0 and one whose values are all 1. So it keeps its
    width when everyone's values are alike.

    Args:
        sums: The sum of each person's values.
        counts: How many values each person has.
        effect: The design effect, which multiplies the variance.
    """
    mean = float(sums.sum() / counts.sum())
    mean_count = counts.mean()
    padded_sums = np.append(sums, [0, mean_count])
    padded_counts = np.append(counts, [mean_count, mean_count])
    residuals = padded_sums - mean * padded_counts
    half_width = Z * math.sqrt(effect * np.sum(residuals**2)) / padded_counts.sum()
    return max(0.0, mean - half_width), min(1.0, mean + half_width)


def auc_variance(auc: float, n_positive: float, n_negative: float, effect: float = 1.0) -> float:
    """Return Hanley and McNeil's variance of an AUC A, times the design effect.

    In Newcombe's (2006) symmetric form, with N the mean of the class sizes m and n, it is
    A(1 - A) (1 + (N - 1) ((1 - A)/(2 - A) + A/(1 + A))) / mn.
    """
    mean_size = (n_positive + n_negative) / 2
    factor = 1 + (mean_size - 1) * ((1 - auc) / (2 - auc) + auc / (1 + auc))
    return effect * auc * (1 - auc) * factor / (n_positive * n_negative)


def auc_interval(auc: float, n_positive: float, n_negative: float, effect: float = 1.0) -> Interval:
    """Return the score interval of an AUC: the true values within z standard errors of it."""

    def is_inside(true_auc: float) -> bool:
        variance = auc_variance(true_auc, n_positive, n_negative, effect)
        return (auc - true_auc) ** 2 <= Z**2 * variance

    def bisect_towards(outside: float) -> float:
        inside = auc
        for _ in range(_BISECTION_STEPS):
            middle = (inside + outside) / 2
            if is_inside(middle):
                inside = middle
            else:
                outside = middle
        return inside

    return bisect_towards(0.0), bisect_towards(1.0)
