"""Nearest neighbours."""

import warnings
from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, PositiveInt

import bench
from bench_plugins import _citations
from bench_plugins.classifiers._binary import BinaryClassifier, TrainingSetError
from bench_plugins.classifiers._neighbours import nearest

# A vote counts 1 / distance to this power.
_DISTANCE_POWERS = {"uniform": 0, "distance": 1, "squared-inverse": 2}
_PRESET_DEFAULTS = {"weights": "uniform", "metric": "minkowski", "p": 2.0, "cap": True}
PRESETS = {
    "fine": {**_PRESET_DEFAULTS, "k": 1},
    "medium": {**_PRESET_DEFAULTS, "k": 10},
    "coarse": {**_PRESET_DEFAULTS, "k": 100},
    "cosine": {**_PRESET_DEFAULTS, "k": 10, "metric": "cosine"},
    "cubic": {**_PRESET_DEFAULTS, "k": 10, "p": 3.0},
    "weighted": {**_PRESET_DEFAULTS, "k": 10, "weights": "squared-inverse"},
}


def knn(
    k: PositiveInt = 5,
    weights: Literal["uniform", "distance", "squared-inverse"] = "uniform",
    metric: Literal["minkowski", "cosine"] = "minkowski",
    p: Annotated[float, Field(ge=1)] = 2.0,
    cap: bool = False,
) -> "Neighbours":
    """K nearest neighbours. The presets are MATLAB's.

    Args:
        k: How many neighbours vote.
        weights: Each vote counts the same, 1/d or 1/d².
        metric: The distance.
        p: Minkowski's power: 1 is Manhattan and 2 is Euclidean.
        cap: With fewer than k training rows, let all vote, as MATLAB does, and do not stop.
    """
    return Neighbours(k, weights, metric, p, cap)


class Neighbours(BinaryClassifier):
    """Scores a row by the votes of its nearest training rows. See `knn` for the parameters."""

    def __init__(
        self,
        k: int = 5,
        weights: str = "uniform",
        metric: str = "minkowski",
        p: float = 2.0,
        cap: bool = False,
    ) -> None:
        self.k = k
        self.weights = weights
        self.metric = metric
        self.p = p
        self.cap = cap

    def fit(self, X: Any, y: Any, sample_weight: Any = None) -> Self:
        """A row's weight multiplies its vote. A row of weight 0 is never a neighbour."""
        x, labels, row_weights = self._training_set(X, y, sample_weight)
        if self.weights not in _DISTANCE_POWERS or self.metric not in ("minkowski", "cosine"):
            raise ValueError(f"unknown weights='{self.weights}' or metric='{self.metric}'")
        used = row_weights > 0
        if not used.all():
            x = x[used]
            labels = labels[used]
            row_weights = row_weights[used]
        self.k_ = min(self.k, len(x))
        self.details_ = {}
        if self.k_ < self.k:
            self.details_["k"] = self.k_
            if not self.cap:
                raise TrainingSetError(
                    f"k={self.k} is more than the {len(x)} training rows. Choose a smaller k."
                )
            warnings.warn(f"knn has fewer than k={self.k} training rows, so all vote", stacklevel=2)
        self.rows_ = x
        self.labels_ = labels
        self.row_weights_ = row_weights
        return self

    def predict_proba(self, X: Any) -> bench.Floats:
        test = self._test_set(X)
        if self.metric == "cosine":
            neighbours, distances = _nearest_by_cosine(self.rows_, test, self.k_)
        else:
            neighbours, distances = nearest(self.rows_, test, self.k_, float(self.p))
        # Relative to the nearest, so that rows at zero distance share the whole vote.
        min_distances = distances.min(axis=1, keepdims=True)
        closeness = np.ones(distances.shape)
        np.divide(min_distances, distances, out=closeness, where=distances > 0)
        votes = closeness ** _DISTANCE_POWERS[self.weights] * self.row_weights_[neighbours]
        positive_share = (votes * self.labels_[neighbours]).sum(axis=1) / votes.sum(axis=1)
        return np.column_stack([1 - positive_share, positive_share])

    def predict(self, X: Any) -> bench.Array:
        positive = self.predict_proba(X)[:, 1] > 0.5
        return np.asarray(self.classes_[positive.astype(int)])


def _nearest_by_cosine(
    train: bench.Floats, test: bench.Floats, k: int
) -> tuple[bench.Array, bench.Floats]:
    """Between unit vectors, the cosine distance is half the squared Euclidean distance."""
    unit_train = _unit_vectors(train, spare_axis=0)
    unit_test = _unit_vectors(test, spare_axis=1)
    neighbours, euclidean = nearest(unit_train, unit_test, k, 2.0)
    return neighbours, euclidean**2 / 2


def _unit_vectors(x: bench.Floats, spare_axis: int) -> bench.Floats:
    """Scale rows to unit length, and add two spare axes.

    A row of zeros has no direction, so it points along `spare_axis`. Training and test rows use
    different ones, which puts such a row at right angles to every row that it is compared with.
    """
    lengths = np.linalg.norm(x, axis=1, keepdims=True)
    is_zero = lengths == 0
    spare = np.zeros((len(x), 2))
    spare[is_zero[:, 0], spare_axis] = 1
    return np.hstack([x / np.where(is_zero, 1, lengths), spare])


def _prose(values: Mapping[str, Any]) -> str:
    distance = "cosine distance" if values["metric"] == "cosine" else "Minkowski distance, p = {p}"
    return f"k nearest neighbours (k = {{k}}, {distance}, vote weights {{weights}})"


@bench.hookimpl
def register_classifiers(register: bench.Register) -> None:
    space = {
        "k": bench.Range(1, 200, log=True),
        "weights": ["uniform", "distance"],
        "p": [2.0, 1.0],
    }
    register(
        "knn",
        knn,
        title="KNN",
        prose=_prose,
        references=[_citations.COVER_1967],
        space=space,
        presets=PRESETS,
        resampled=True,
    )
