"""What is left of a score among people who are alike in some covariates. For two classes."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from bench.data import SCORE_DECIMALS, Array, Floats, predict_binary, stratified_folds
from bench.metrics.binary import auc, balanced_accuracy, smaller_class_size
from bench.metrics.intervals import auc_interval, newcombe_mean, wilson
from bench.metrics.overlap import design_matrix, effective_people, propensity
from bench.metrics.scored import Scored

_MIN_EFFECTIVE_SIZE = 5.0  # people of each class
_MIN_CLASS_WEIGHT = 2.0  # the sum of a class's overlap weights, in people
_MIN_PEOPLE_PER_TERM = 10  # of the smaller class, for a model with squares
_N_FOLDS = 5
_N_REPEATS = 5


class _WeightedRepeat(NamedTuple):
    """The people who were tested in one repeat."""

    labels: Array
    scores: Floats
    weights: Floats


class _WeightedMetrics(NamedTuple):
    auc: float
    specificity: float
    sensitivity: float


def controlled(scored: Scored, covariates: Sequence[Array]) -> dict[str, Any]:
    """Return the metrics under overlap weights (Li, Morgan and Zaslavsky 2018).

    They are `None` where the classes overlap too little. The intervals take Kish's effective size
    of each class, and `p` is one-sided, from Rao's score test.

    Args:
        scored: Predictions per person.
        covariates: Each has a value for each distinct person of `scored`, in order.
    """
    people = scored.across_repeats()
    design = _design_with_squares(covariates, people.labels)
    propensities = propensity(design, people.labels)
    weights = np.abs(people.labels - propensities)
    # Under overlap weights, each class has half of the total.
    if weights.sum() / 2 < _MIN_CLASS_WEIGHT:
        return _undefined(n_effective=0.0)

    n_effective = effective_people(weights)
    repeats = _weighted_repeats(scored, people.people, weights)
    if not repeats:
        return _undefined(n_effective)
    n_negative, n_positive = _effective_class_sizes(repeats)
    if min(n_negative, n_positive) < _MIN_EFFECTIVE_SIZE:
        return _undefined(n_effective)

    metrics = [_weighted_metrics(repeat) for repeat in repeats]
    mean_auc, specificity, sensitivity = np.mean(metrics, axis=0).clip(0, 1).tolist()
    accuracy = (specificity + sensitivity) / 2
    effect = scored.variance_factor(accuracy)
    auc_ci = auc_interval(mean_auc, n_positive, n_negative, effect)
    accuracy_ci = newcombe_mean(
        specificity,
        wilson(specificity, n_negative / effect),
        sensitivity,
        wilson(sensitivity, n_positive / effect),
    )

    null_effect = scored.variance_factor(scored.target.chance)
    z = score_test(people.scores, people.labels, design, propensities) / math.sqrt(null_effect)
    return {
        "auc": mean_auc,
        "balanced_accuracy": accuracy,
        "p": math.erfc(z / math.sqrt(2)) / 2,  # the upper tail of the normal distribution
        "ci": {"auc": list(auc_ci), "balanced_accuracy": list(accuracy_ci)},
        "effective_people": n_effective,
    }


def score_test(scores: Floats, labels: Array, design: Floats, propensities: Floats) -> float:
    """Return z of Rao's score test for adding the scores' ranks to the propensity model.

    With p the propensities, w = p(1 - p), and r the residuals of the ranks after a regression on
    the design with weights w, z = Σ (y - p) r / sqrt(Σ w r²).
    """
    ranks = _relative_midranks(scores)
    root_weights = np.sqrt(propensities * (1 - propensities))
    coefficients = np.linalg.lstsq(design * root_weights[:, None], ranks * root_weights)[0]
    residuals = ranks - design @ coefficients
    standard_error = np.linalg.norm(residuals * root_weights)
    if standard_error > 1e-6:
        return float((labels - propensities) @ residuals / standard_error)
    return 0.0  # the covariates explain the ranks in full


def covariates_alone(covariates: Sequence[Array], labels: Array) -> dict[str, float | None]:
    """Return the cross-validated metrics of logistic regression on the covariates, with no EEG."""
    n_folds = min(_N_FOLDS, smaller_class_size(labels))
    if n_folds < 2:
        return {"auc": None, "balanced_accuracy": None}
    design = _design_with_squares(covariates, labels)
    metrics = []
    for repeat in range(_N_REPEATS):
        scores = _out_of_fold_scores(design, labels, n_folds, np.random.default_rng(repeat))
        metrics.append([auc(labels, scores) or 0.0, balanced_accuracy(labels, scores)])
    mean_auc, mean_accuracy = np.mean(metrics, axis=0).tolist()
    return {"auc": mean_auc, "balanced_accuracy": mean_accuracy}


def _out_of_fold_scores(
    design: Floats, labels: Array, n_folds: int, rng: np.random.Generator
) -> Floats:
    from sklearn.linear_model import LogisticRegression

    people = np.arange(len(labels))
    scores = np.empty(len(labels))
    for train, test in stratified_folds(labels, people, n_folds, rng):
        model = LogisticRegression(class_weight="balanced").fit(design[train], labels[train])
        scores[test] = model.predict_proba(design[test])[:, 1]
    return scores


def _undefined(n_effective: float) -> dict[str, Any]:
    return {
        "auc": None,
        "balanced_accuracy": None,
        "p": None,
        "ci": {"auc": None, "balanced_accuracy": None},
        "effective_people": n_effective,
    }


def _design_with_squares(covariates: Sequence[Array], labels: Array) -> Floats:
    """Return the design matrix, with the square of each amount if there are enough people.

    Squares also give the classes the same spread, as when patients are both younger and older.
    """
    squares = [(values - np.nanmean(values)) ** 2 for values in covariates if _is_amount(values)]
    n_terms = 2 * len(squares)  # each amount and its square
    if smaller_class_size(labels) >= _MIN_PEOPLE_PER_TERM * n_terms:
        covariates = [*covariates, *squares]
    return design_matrix(covariates, len(labels))


def _is_amount(values: Array) -> bool:
    """Whether a covariate is a number with over two values. With two, a square adds nothing."""
    return values.dtype.kind == "f" and len(np.unique(values[~np.isnan(values)])) > 2


def _weighted_repeats(scored: Scored, people: Array, weights: Floats) -> list[_WeightedRepeat]:
    """Return the repeats that tested both classes. `weights` are those of the sorted `people`."""
    repeats = []
    for repeat in scored.by_repeat():
        if len(np.unique(repeat.labels)) == 2:
            positions = np.searchsorted(people, repeat.people)
            repeats.append(_WeightedRepeat(repeat.labels, repeat.scores, weights[positions]))
    return repeats


def _effective_class_sizes(repeats: Sequence[_WeightedRepeat]) -> tuple[float, float]:
    """Return Kish's effective number of negatives and of positives in a mean repeat."""
    sizes = [
        (effective_people(weights[labels == 0]), effective_people(weights[labels == 1]))
        for labels, _, weights in repeats
    ]
    n_negative, n_positive = np.mean(sizes, axis=0).tolist()
    return n_negative, n_positive


def _weighted_metrics(repeat: _WeightedRepeat) -> _WeightedMetrics:
    labels, scores, weights = repeat
    is_correct = predict_binary(scores) == labels
    is_negative = labels == 0
    is_positive = labels == 1
    return _WeightedMetrics(
        auc=weighted_auc(labels, scores, weights),
        specificity=float(np.average(is_correct[is_negative], weights=weights[is_negative])),
        sensitivity=float(np.average(is_correct[is_positive], weights=weights[is_positive])),
    )


def weighted_auc(labels: Array, scores: Floats, weights: Floats) -> float:
    """Return the AUC in which a pair counts as the product of its weights. A tie counts half."""
    _, score_levels = np.unique(np.round(scores, SCORE_DECIMALS), return_inverse=True)
    negative_weights = np.bincount(score_levels, weights=weights * (labels == 0))
    positive_weights = np.bincount(score_levels, weights=weights * (labels == 1))
    negative_weight_below = np.cumsum(negative_weights) - negative_weights / 2
    weight_of_pairs = negative_weights.sum() * positive_weights.sum()
    return float(positive_weights @ negative_weight_below / weight_of_pairs)


def _relative_midranks(scores: Floats) -> Floats:
    """Return the share of the scores that is below each one. A tie counts half."""
    rounded = np.round(scores, SCORE_DECIMALS)
    _, score_levels, counts = np.unique(rounded, return_inverse=True, return_counts=True)
    n_below = np.cumsum(counts) - counts / 2
    return np.asarray(n_below[score_levels] / len(scores))
