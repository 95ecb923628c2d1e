"""The input checks and tags that scikit-learn expects of our own classifiers."""

from typing import Any

import numpy as np
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, validate_data

import bench


class TrainingSetError(bench.BenchError, ValueError):
    """The training rows cannot be fitted. scikit-learn expects a `ValueError`."""


class BinaryClassifier(ClassifierMixin, BaseEstimator):  # type: ignore[misc]
    """An estimator for two classes. The second of `classes_` is the positive one."""

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.classifier_tags.multi_class = False
        return tags

    def _training_set(
        self, X: Any, y: Any, sample_weight: Any
    ) -> tuple[bench.Floats, bench.Array, bench.Floats]:
        """Return the checked values, labels as 0 and 1, and a weight for each row."""
        x, y = validate_data(self, X, y, dtype=np.float64, order="C")
        if y.dtype.kind not in "iub":  # the check is slow, and whole numbers always pass
            check_classification_targets(y)
        self.classes_, labels = np.unique(y, return_inverse=True)
        if len(self.classes_) > 2:
            raise TrainingSetError("Only binary classification is supported.")
        weights = _checked_weights(sample_weight, len(x))
        class_totals = np.bincount(labels, weights, minlength=2)
        if not class_totals.all():
            raise TrainingSetError("it needs training rows of both classes, and has one class")
        return x, labels, weights

    def _test_set(self, X: Any) -> bench.Floats:
        check_is_fitted(self)
        return np.asarray(validate_data(self, X, dtype=np.float64, order="C", reset=False))


def _checked_weights(sample_weight: Any, n_rows: int) -> bench.Floats:
    """Return a weight for each row, in a new array that the caller may change."""
    if sample_weight is None:
        return np.ones(n_rows)
    weights = np.array(sample_weight, dtype=float)
    is_valid = np.isfinite(weights) & (weights >= 0)
    if weights.shape != (n_rows,) or not is_valid.all():
        raise TrainingSetError("sample_weight needs a number of 0 or more for each row")
    if not weights.any():
        raise TrainingSetError("every sample weight is zero")
    return weights
