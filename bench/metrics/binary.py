"""The metrics of two classes. Label 0 is negative and 1 is positive. Undefined is `None`."""

from typing import NamedTuple

import numpy as np

from bench.data import SCORE_DECIMALS, Array, Floats, predict_binary
from bench.metrics.scored import Scored

CELLS = ("tn", "fp", "fn", "tp")  # of the confusion matrix, row by row


class Proportion(NamedTuple):
    """A metric that is hits / (hits + misses), where both are sums of `CELLS`."""

    hits: tuple[str, ...]
    misses: tuple[str, ...]


PROPORTIONS = {
    "accuracy": Proportion(hits=("tp", "tn"), misses=("fp", "fn")),
    "sensitivity": Proportion(hits=("tp",), misses=("fn",)),
    "specificity": Proportion(hits=("tn",), misses=("fp",)),
    "precision": Proportion(hits=("tp",), misses=("fp",)),
    "npv": Proportion(hits=("tn",), misses=("fn",)),
    # F1 is no proportion, so its value and its interval come from the Jaccard index.
    "jaccard": Proportion(hits=("tp",), misses=("fp", "fn")),
}


def binary_metrics(labels: Array, scores: Floats) -> dict[str, float | None]:
    """Return every metric of the predictions of one repeat."""
    counts = confusion_counts(labels, scores)
    values = {name: _share(proportion, counts) for name, proportion in PROPORTIONS.items()}
    jaccard = values.pop("jaccard")
    sensitivity = values["sensitivity"]
    specificity = values["specificity"]
    if sensitivity is None or specificity is None or jaccard is None:
        # With one class, these would follow from the cohort and not from the model.
        values |= dict.fromkeys(("balanced_accuracy", "precision", "npv", "f1"))
    else:
        values["balanced_accuracy"] = (sensitivity + specificity) / 2
        values["f1"] = f1_from_jaccard(jaccard)
    values["auc"] = auc(labels, scores)
    values["brier"] = float(np.mean(squared_errors(labels, scores)))
    return values


def balanced_accuracy(labels: Array, scores: Floats) -> float:
    """Return the mean of sensitivity and specificity. Both classes must be present."""
    is_correct = predict_binary(scores) == labels
    sensitivity = is_correct[labels == 1].mean()
    specificity = is_correct[labels == 0].mean()
    return float((sensitivity + specificity) / 2)


def auc(labels: Array, scores: Floats) -> float | None:
    """Return the area under the ROC curve, as Mann and Whitney's U over the number of pairs.

    It is the chance that a positive scores higher than a negative. A tie counts half.
    """
    scores = np.round(scores, SCORE_DECIMALS)
    negatives = np.sort(scores[labels == 0])
    positives = scores[labels == 1]
    n_pairs = len(negatives) * len(positives)
    if n_pairs == 0:
        return None
    n_below = np.searchsorted(negatives, positives, side="left")
    n_below_or_tied = np.searchsorted(negatives, positives, side="right")
    return float((n_below + n_below_or_tied).sum() / (2 * n_pairs))


def smaller_class_size(labels: Array) -> int:
    return min(int(np.sum(labels == 0)), int(np.sum(labels == 1)))


def squared_errors(labels: Array, scores: Floats) -> Floats:
    """Return the terms whose mean is the Brier score."""
    return np.asarray((scores - labels) ** 2)


def f1_from_jaccard(jaccard: float) -> float:
    return 2 * jaccard / (1 + jaccard)


def jaccard_from_f1(f1: float) -> float:
    return f1 / (2 - f1)


def confusion_cells(labels: Array, scores: Floats) -> Array:
    """Return the position in `CELLS` of each prediction."""
    return np.asarray(2 * labels + predict_binary(scores))


def confusion_counts(labels: Array, scores: Floats) -> dict[str, int]:
    """Return how many predictions are in each of the `CELLS`."""
    counts = np.bincount(confusion_cells(labels, scores), minlength=len(CELLS))
    return dict(zip(CELLS, counts.tolist(), strict=True))


def mean_confusion(scored: Scored) -> dict[str, float]:
    """Return the confusion matrix of a mean repeat. A whole count is an `int`."""
    n_repeats = scored.n_repeats
    confusion: dict[str, float] = {}
    for cell, total in confusion_counts(scored.labels, scored.scores).items():
        mean = total / n_repeats
        confusion[cell] = int(mean) if mean.is_integer() else mean
    return confusion


def _share(proportion: Proportion, counts: dict[str, int]) -> float | None:
    hits = sum(counts[cell] for cell in proportion.hits)
    trials = hits + sum(counts[cell] for cell in proportion.misses)
    return hits / trials if trials else None
