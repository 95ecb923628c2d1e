"""Support vector machines."""

from typing import Any, Literal

from pydantic import PositiveFloat, PositiveInt
from sklearn.svm import SVC

import bench
from bench_plugins import citations

_MATLAB = {"C": 1.0, "gamma": "auto"}
PRESETS = {
    "linear": {**_MATLAB, "kernel": "linear"},
    "quadratic": {**_MATLAB, "kernel": "poly", "degree": 2},
    "cubic": {**_MATLAB, "kernel": "poly", "degree": 3},
    "gaussian": {**_MATLAB, "kernel": "rbf"},
}


def svm(
    kernel: Literal["rbf", "linear", "poly"] = "rbf",
    C: PositiveFloat = 1.0,
    gamma: PositiveFloat | Literal["auto"] = "auto",
    degree: PositiveInt = 3,
    balanced: bool = False,
) -> Any:
    """Support vector machine. The presets follow MATLAB's.

    Its score is the logistic function of the margin. Calibrated probabilities would need a hidden
    cross-validation that mixes people.

    Args:
        kernel: `rbf` is exp(-gamma |x - z|²) and `poly` is (1 + gamma x·z)^degree.
        C: The cost of an error.
        gamma: The kernel's scale; `auto` is one over the number of columns.
        degree: The polynomial's degree.
        balanced: Weight the classes equally, whatever their sizes.
    """
    weights = "balanced" if balanced else None
    return SVC(kernel=kernel, C=C, gamma=gamma, degree=degree, coef0=1.0, class_weight=weights)


@bench.hookimpl
def register_classifiers(register: bench.Register) -> None:
    space = {"C": bench.Range(0.01, 100.0, log=True), "gamma": bench.Range(1e-4, 1.0, log=True)}
    register("svm", svm, space=space, presets=PRESETS, references=[citations.SAKIB_2023])
