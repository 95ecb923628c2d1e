"""Nearest neighbours."""

from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field, PositiveInt
from sklearn.neighbors import KNeighborsClassifier

import bench
from bench_plugins import citations

_PLAIN = {"weights": "uniform", "metric": "minkowski", "p": 2.0}
PRESETS = {
    "fine": {**_PLAIN, "k": 1},
    "medium": {**_PLAIN, "k": 10},
    "coarse": {**_PLAIN, "k": 100},
    "cosine": {**_PLAIN, "k": 10, "metric": "cosine"},
    "cubic": {**_PLAIN, "k": 10, "p": 3.0},
    "weighted": {**_PLAIN, "k": 10, "weights": "squared-inverse"},
}


def knn(
    k: PositiveInt = 5,
    weights: Literal["uniform", "distance", "squared-inverse"] = "uniform",
    metric: Literal["minkowski", "cosine"] = "minkowski",
    p: Annotated[float, Field(ge=1)] = 2.0,
) -> Any:
    """K nearest neighbours. The presets are MATLAB's.

    Args:
        k: How many neighbours vote.
        weights: Each vote counts the same, 1/d or 1/d².
        metric: The distance.
        p: Minkowski's power: 1 is Manhattan and 2 is Euclidean.
    """
    rule = _squared_inverse if weights == "squared-inverse" else weights
    return KNeighborsClassifier(k, weights=rule, metric=metric, p=p)


def _squared_inverse(distances: bench.Floats) -> bench.Floats:
    exact = distances == 0
    with np.errstate(divide="ignore"):
        return np.where(exact.any(axis=1, keepdims=True), exact, distances**-2.0)


@bench.hookimpl
def register_classifiers(register: bench.Register) -> None:
    space = {
        "k": bench.Range(1, 200, log=True),
        "weights": ["uniform", "distance"],
        "p": [2.0, 1.0],
    }
    register("knn", knn, space=space, presets=PRESETS, references=[citations.SAKIB_2023])
