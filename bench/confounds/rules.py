"""How well one simple rule predicts which of two classes a person is in.

A rule is a threshold on one column of numbers (a decision stump), or a set of categories. The best
rule has the largest Youden's J, which is sensitivity + specificity - 1.
"""

from dataclasses import dataclass

import numpy as np

from bench.data import Array, Floats, stratified_folds
from bench.metrics import balanced_accuracy

_N_FOLDS = 5
_N_REPEATS = 10
_TOLERANCE = 1e-9  # sums of weights that differ by less than this are equal


@dataclass(frozen=True, eq=False)
class Predictor:
    """People x columns. If `categorical`, there is one column, of whole numbers from 0."""

    values: Floats
    categorical: bool = False


def rule_score(predictor: Predictor, labels: Array, rng: np.random.Generator) -> float:
    """Return the cross-validated balanced accuracy of the best rule."""
    fit_and_predict = _predict_by_category if predictor.categorical else _predict_by_threshold
    people = np.arange(len(labels))
    n_folds = min(_N_FOLDS, len(labels))
    accuracies = []
    for _ in range(_N_REPEATS):
        predicted = np.empty(len(labels))
        for train, test in stratified_folds(labels, people, n_folds, rng):
            weights = _signed_weights(labels[train])
            predicted[test] = fit_and_predict(predictor.values, weights, train, test)
        accuracies.append(balanced_accuracy(labels, predicted))
    return float(np.mean(accuracies))


def _signed_weights(labels: Array) -> Floats:
    """Return weights that sum to 1 in the positive class, and to -1 in the negative class.

    Their sum over some people is Youden's J of the rule that calls those people positive.
    """
    signs = 2 * labels - 1
    class_sizes = np.bincount(labels)
    return np.asarray(signs / class_sizes[labels])


def _thresholds(column: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """Return each threshold midway between two values, and the sum of the weights below it."""
    order = np.argsort(column)
    ascending = column[order]
    before_step = np.flatnonzero(np.diff(ascending))
    thresholds = (ascending[before_step] + ascending[before_step + 1]) / 2
    cumulative_weights = weights[order].cumsum()
    return thresholds, cumulative_weights[before_step]


def _predict_by_threshold(values: Floats, weights: Floats, train: Array, test: Array) -> Array:
    """Apply the best threshold of any column. `weights` are those of the training people."""
    best_j = 0.0
    predicted = np.zeros(len(test), dtype=bool)
    for column in values.T:
        thresholds, weights_below = _thresholds(column[train], weights)
        if len(thresholds) == 0:
            continue
        best = np.abs(weights_below).argmax()
        j = abs(weights_below[best])
        if j > best_j + _TOLERANCE:
            best_j = j
            is_positive_below = weights_below[best] > 0
            predicted = (column[test] < thresholds[best]) == is_positive_below
    return predicted


def _predict_by_category(values: Floats, weights: Floats, train: Array, test: Array) -> Array:
    """Give each category the class that weighs more in it. A tie is the negative class."""
    codes = values[:, 0].astype(np.int64)
    category_weights = np.bincount(codes[train], weights=weights, minlength=codes.max() + 1)
    return np.asarray(category_weights[codes[test]] > _TOLERANCE)
