"""How much cross-validation widens an interval, measured by nested cross-validation.

After Bates, Hastie and Tibshirani (2024). One fold is held out, and the others are cross-validated
without it. The distance from that inner estimate to the held-out fold's own error shows how wrong
such estimates are. The error here is the balanced error of two classes, per person.
"""

from typing import NamedTuple

import numpy as np

from bench.data import Array, Floats, predict_binary
from bench.metrics.scored import Scored


class _Losses(NamedTuple):
    """The 0-1 losses of one repeat.

    Attributes:
        labels: Each person's label.
        folds: Each person's outer fold, counted from 0.
        by_held_out: People x folds. A person's loss when the model saw neither their own fold nor
            that one. So the column of their own fold has their ordinary out-of-fold loss.
    """

    labels: Array
    folds: Array
    by_held_out: Floats


def nested_design_effect(
    outer: Scored, outer_folds: Array, nested: Scored, nested_splits: Array
) -> float:
    """Return the variance of the balanced accuracy, over its variance for independent people.

    The first is the paper's estimate of the mean squared error, times (K - 1) / K for K folds.
    The second is its naive variance. The ratio is kept from 1 to K.

    Args:
        outer: The ordinary out-of-fold predictions.
        outer_folds: The fold of each.
        nested: The predictions of the nested splits. Each split tests two outer folds.
        nested_splits: The split of each.
    """
    naive_variances = []
    squared_errors = []
    for repeat in np.unique(outer.repeats):
        in_outer = outer.repeats == repeat
        in_nested = nested.repeats == repeat
        losses = _losses(
            outer.take(in_outer),
            outer_folds[in_outer],
            nested.take(in_nested),
            nested_splits[in_nested],
        )
        n_people, n_folds = losses.by_held_out.shape
        out_of_fold = losses.by_held_out[np.arange(n_people), losses.folds]
        naive_variances.append(_error_variance(losses.labels, out_of_fold, ddof=0))
        squared_errors += [_squared_error(losses, fold) for fold in range(n_folds)]

    naive_variance = np.mean(naive_variances)
    if naive_variance == 0:
        return 1.0
    mean_squared_error = np.mean(squared_errors) * (n_folds - 1) / n_folds
    return float(np.clip(mean_squared_error / naive_variance, 1, n_folds))


def _losses(outer: Scored, outer_folds: Array, nested: Scored, nested_splits: Array) -> _Losses:
    """Gather each person's losses from the predictions of one repeat."""
    people = outer.per_person()
    _, first_rows = np.unique(outer.people, return_index=True)
    _, folds = np.unique(outer_folds[first_rows], return_inverse=True)

    by_held_out = np.empty((len(folds), folds.max() + 1))
    by_held_out[np.arange(len(folds)), folds] = _is_wrong(people)
    for split in np.unique(nested_splits):
        tested = nested.take(nested_splits == split).per_person()
        positions = np.searchsorted(people.people, tested.people)
        tested_folds = folds[positions]
        # The split tests two folds, so their sum less one of them is the other.
        other_folds = np.unique(tested_folds).sum() - tested_folds
        by_held_out[positions, other_folds] = _is_wrong(tested)
    return _Losses(people.labels, folds, by_held_out)


def _squared_error(losses: _Losses, held_out: int) -> float:
    """Return (inner error - held-out error)², less the sampling variance of the held-out error."""
    is_held_out = losses.folds == held_out
    fold_losses = losses.by_held_out[:, held_out]
    inner_error = _balanced_error(losses.labels[~is_held_out], fold_losses[~is_held_out])
    held_out_labels = losses.labels[is_held_out]
    held_out_losses = fold_losses[is_held_out]
    held_out_error = _balanced_error(held_out_labels, held_out_losses)
    held_out_variance = _error_variance(held_out_labels, held_out_losses, ddof=1)
    return (inner_error - held_out_error) ** 2 - held_out_variance


def _is_wrong(scored: Scored) -> Array:
    return np.asarray(predict_binary(scored.scores) != scored.labels)


def _balanced_error(labels: Array, losses: Floats) -> float:
    return float((losses[labels == 0].mean() + losses[labels == 1].mean()) / 2)


def _error_variance(labels: Array, losses: Floats, ddof: int) -> float:
    """Return the variance of the balanced error, if people were independent."""
    negatives = losses[labels == 0]
    positives = losses[labels == 1]
    negative_variance = negatives.var(ddof=ddof) / len(negatives)
    positive_variance = positives.var(ddof=ddof) / len(positives)
    return float((negative_variance + positive_variance) / 4)
