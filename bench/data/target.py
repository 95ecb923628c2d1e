"""What is predicted. Only this file knows what the classes are called, and who carries a label.

A dataset's listing gets its `Target`, and hands it on to the feature table, each training set, the
fitted model and every stored record. Other code asks that value. `DEPRESSION` is only the default.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd

from bench.data.arrays import Array, Floats

THRESHOLD = 0.5  # a score above it predicts the positive class
SCORE_DECIMALS = 12  # scores are rounded to these, so that means of equal scores still tie

_BINARY_METRICS = (
    "accuracy", "balanced_accuracy", "sensitivity", "specificity", "precision", "npv", "f1", "auc",
    "brier",
)  # fmt: skip
# Released keys of JSON, CSV and stored records. They stay, whatever the classes are called.
_BINARY_KEYS = ("healthy", "depressed")


@dataclass(frozen=True)
class Target:
    """What a method predicts.

    Attributes:
        name: What is predicted, as a noun.
        kind: `binary`, for two classes. The second is the positive class.
        classes: The classes' names. A label is a position in them.
        unit: What carries one label: `person`.

    Example:
        >>> (result,) = bench.run(dataset="simulated", features="bandpower", clf="lda")
        >>> result.target.classes
        ('healthy', 'depressed')
    """

    name: str
    kind: Literal["binary"]
    classes: tuple[str, ...]
    unit: Literal["person"] = "person"

    @property
    def positive_class(self) -> str:
        """The name of the class that a high score predicts."""
        return self.classes[1]

    @property
    def class_keys(self) -> tuple[str, ...]:
        """The key of each class in JSON, CSV and stored records."""
        return _BINARY_KEYS

    @property
    def metrics(self) -> tuple[str, ...]:
        """The names of the metrics that a result has."""
        return _BINARY_METRICS

    @property
    def headline_metric(self) -> str:
        """The metric by which methods are tuned and ranked."""
        return "balanced_accuracy"

    @property
    def chance(self) -> float:
        """The headline metric of a method that guesses."""
        return 1 / len(self.classes)

    def unit_labels(self, rows: pd.DataFrame) -> pd.Series:
        """Return the label of each unit, indexed by its sorted names, from a frame of rows."""
        return rows.groupby(self.unit)["label"].first()

    def class_counts(self, labels: Iterable[int]) -> list[int]:
        """Return how many of the labels are of each class."""
        codes = labels if isinstance(labels, np.ndarray) else list(labels)
        counts = np.bincount(np.asarray(codes, dtype=np.int64), minlength=len(self.classes))
        return [int(count) for count in counts]

    def split_by_class(self, values: Array, labels: Array) -> list[Array]:
        """Return the values of each class."""
        return [values[labels == label] for label in range(len(self.classes))]

    def describe_counts(self, counts: Iterable[int], separator: str = " and ") -> str:
        """Return a count for each class in words, as in `25 healthy and 29 depressed`."""
        pairs = zip(counts, self.classes, strict=True)
        return separator.join(f"{count:,} {name}" for count, name in pairs)

    def strata(self, labels: Array) -> Array:
        """Return a whole number for each label. Folds get equal shares of each number."""
        return labels

    def balancing_weights(self, labels: Array) -> Floats:
        """Return a weight for each label, so that the weights of each stratum sum to 1."""
        strata = self.strata(labels)
        return np.asarray(1 / np.bincount(strata)[strata])

    def read_scores(self, estimator: Any, call: Callable[[Callable[..., Any]], Any]) -> Floats:
        """Return an estimator's scores from 0 to 1. `call` gives one of its methods the rows."""
        if hasattr(estimator, "predict_proba"):
            probabilities = np.asarray(call(estimator.predict_proba), np.float64)
            return probabilities[:, 1]
        if hasattr(estimator, "decision_function"):
            from scipy.special import expit

            # One scale for all classifiers. It keeps order and sign, but is not calibrated.
            margins = np.asarray(call(estimator.decision_function), np.float64)
            return np.asarray(expit(margins))
        return np.asarray(call(estimator.predict), np.float64)

    def predict(self, scores: Floats) -> Array:
        """Return the label that each score predicts. A tie is the negative class."""
        return predict_binary(scores)


DEPRESSION = Target("depression", "binary", ("healthy", "depressed"))


def predict_binary(scores: Floats) -> Array:
    """Return 1 for a score above the threshold, and 0 for any other."""
    return (np.round(scores, SCORE_DECIMALS) > THRESHOLD).astype(np.int64)
