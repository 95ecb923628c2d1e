"""What a score would mean in a clinic: calibration, and metrics at a stated operating point.

These are for two classes, and take predictions per person.
"""

from typing import Any, NamedTuple

import numpy as np

from bench.data import SCORE_DECIMALS, Floats
from bench.errors import BenchError
from bench.metrics.intervals import wilson
from bench.metrics.scored import Scored
from bench.metrics.summary import summarise

_N_BINS = 5  # few, because cohorts are small
_N_DRAWS = 4000
_QUANTILES = (0.025, 0.975)


class _Rate(NamedTuple):
    """How many people of one class got a prediction, and how many got the other prediction."""

    n_with: float
    n_without: float

    @property
    def total(self) -> float:
        return self.n_with + self.n_without


def check_share(name: str, value: float) -> float:
    """Refuse a prevalence or specificity that is not a fraction."""
    is_number = isinstance(value, int | float) and not isinstance(value, bool)
    if not is_number or not 0 < value < 1:
        raise BenchError(f"--{name} {value}: give a fraction above 0 and below 1, as 0.9 for 90%")
    return float(value)


def calibration_curve(people: Scored) -> list[dict[str, Any]]:
    """Return the share of positives in each bin of scores that is not empty (Wilson's interval)."""
    _, positive_key = people.target.class_keys
    scores = np.round(people.scores, SCORE_DECIMALS)
    bins = np.minimum(scores * _N_BINS, _N_BINS - 1).astype(int)
    curve = []
    for number in np.unique(bins):
        in_bin = people.take(bins == number)
        positive_share = float(in_bin.labels.mean())
        n_people = len(in_bin.labels) / people.n_repeats
        curve.append(
            {
                "score": float(in_bin.scores.mean()),
                positive_key: positive_share,
                "people": n_people,
                "ci": list(wilson(positive_share, n_people)),
            }
        )
    return curve


def at_prevalence(people: Scored, prevalence: float) -> dict[str, Any]:
    """Return the positive and negative predictive values where this share of people is positive."""
    prevalence = check_share("prevalence", prevalence)
    metrics = summarise(people)
    ppv = npv = ppv_ci = npv_ci = None
    if metrics["balanced_accuracy"] is not None:
        tn, fp, fn, tp = (metrics["confusion"][cell] for cell in ("tn", "fp", "fn", "tp"))
        effect = people.variance_factor(metrics["balanced_accuracy"])
        odds = prevalence / (1 - prevalence)
        rng = np.random.default_rng(0)
        ppv, ppv_ci = _predictive_value(odds, _Rate(tp, fn), _Rate(fp, tn), effect, rng)
        npv, npv_ci = _predictive_value(1 / odds, _Rate(tn, fp), _Rate(fn, tp), effect, rng)
    return {"prevalence": prevalence, "ppv": ppv, "npv": npv, "ci": {"ppv": ppv_ci, "npv": npv_ci}}


def _predictive_value(
    prior_odds: float, true_rate: _Rate, false_rate: _Rate, effect: float, rng: np.random.Generator
) -> tuple[float | None, list[float] | None]:
    """Return the chance that a prediction of one class is right (Bayes' rule), and its interval.

    The value is odds * true rate / (odds * true rate + false rate). The interval comes from
    drawing both rates from their Jeffreys posteriors.

    Args:
        prior_odds: The odds of the predicted class in the population.
        true_rate: Of the people of that class.
        false_rate: Of the people of the other class.
        effect: The design effect, which divides the counts.
        rng: For the draws.
    """
    true_weight = prior_odds * true_rate.n_with / true_rate.total
    false_weight = false_rate.n_with / false_rate.total
    if true_weight + false_weight == 0:  # nobody got this prediction
        return None, None
    value = true_weight / (true_weight + false_weight)

    true_draws = prior_odds * _draw_rates(true_rate, effect, rng)
    false_draws = _draw_rates(false_rate, effect, rng)
    low, high = np.quantile(true_draws / (true_draws + false_draws), _QUANTILES).tolist()
    return value, [min(low, value), max(high, value)]


def _draw_rates(rate: _Rate, effect: float, rng: np.random.Generator) -> Floats:
    """Draw from the Jeffreys posterior of a proportion: Beta(hits + 1/2, misses + 1/2)."""
    return rng.beta(rate.n_with / effect + 0.5, rate.n_without / effect + 0.5, _N_DRAWS)


def at_specificity(people: Scored, specificity: float) -> dict[str, Any]:
    """Return the highest sensitivity of any threshold that keeps this specificity.

    The interval allows for the threshold being taken from the same few negatives.
    """
    specificity = check_share("specificity", specificity)
    repeats = [repeat for repeat in people.by_repeat() if len(np.unique(repeat.labels)) == 2]
    if not repeats:
        return {"specificity": specificity, "sensitivity": None, "threshold": None, "ci": None}

    rng = np.random.default_rng(0)
    thresholds = []
    sensitivities = []
    limits = []
    for repeat in repeats:
        scores = np.round(repeat.scores, SCORE_DECIMALS)
        negatives = np.sort(scores[repeat.labels == 0])
        positives = np.sort(scores[repeat.labels == 1])
        threshold = _lowest_threshold(negatives, specificity)
        thresholds.append(threshold)
        sensitivities.append(np.mean(positives > threshold))
        draws = _draw_sensitivities(negatives, positives, specificity, rng)
        limits.append(np.quantile(draws, _QUANTILES))

    sensitivity = float(np.mean(sensitivities))
    effect = people.variance_factor((sensitivity + specificity) / 2)
    margins = (np.mean(limits, axis=0) - sensitivity) * np.sqrt(effect)
    low, high = np.clip(sensitivity + margins, 0, 1).tolist()
    return {
        "specificity": specificity,
        "sensitivity": sensitivity,
        "threshold": float(np.mean(thresholds)),
        "ci": [min(low, sensitivity), max(high, sensitivity)],
    }


def _lowest_threshold(negatives: Floats, specificity: float) -> float:
    """Return the lowest of the sorted scores that has this share of them at or below it."""
    # The tolerance keeps a product such as 0.28 * 25 from being rounded up to 8.
    n_needed = int(np.ceil(specificity * len(negatives) - 1e-9))
    return float(negatives[n_needed - 1])


def _draw_sensitivities(
    negatives: Floats, positives: Floats, specificity: float, rng: np.random.Generator
) -> Floats:
    """Draw the sensitivity at the true threshold, given each class's sorted scores.

    The number of negatives below the true threshold is binomial. The threshold is drawn uniformly
    between its two neighbours, and the share of positives above it from the Jeffreys posterior.
    """
    n_below = rng.binomial(len(negatives), specificity, _N_DRAWS)
    edges = np.concatenate([[0.0], negatives, [1.0]])
    lower = edges[n_below]
    upper = edges[n_below + 1]
    thresholds = lower + rng.random(_N_DRAWS) * (upper - lower)
    n_missed = np.searchsorted(positives, thresholds, side="right")
    n_detected = len(positives) - n_missed
    return np.asarray(rng.beta(n_detected + 0.5, n_missed + 0.5))
