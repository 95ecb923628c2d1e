"""Support vector machines."""

from collections.abc import Mapping
from typing import Any, Literal, Self

import numpy as np
from pydantic import PositiveFloat, PositiveInt

import bench
from bench_plugins import _citations
from bench_plugins.classifiers._binary import BinaryClassifier
from bench_plugins.classifiers._svm_dual import solve_dual
from bench_plugins.classifiers._svm_kernels import Kernel
from bench_plugins.classifiers._svm_linear import interior_point_start

_MATLAB_DEFAULTS = {"C": 1.0, "gamma": "auto"}
PRESETS = {
    "linear": {**_MATLAB_DEFAULTS, "kernel": "linear"},
    "quadratic": {**_MATLAB_DEFAULTS, "kernel": "poly", "degree": 2},
    "cubic": {**_MATLAB_DEFAULTS, "kernel": "poly", "degree": 3},
    "gaussian": {**_MATLAB_DEFAULTS, "kernel": "rbf"},
}


def svm(
    kernel: Literal["rbf", "linear", "poly"] = "rbf",
    C: PositiveFloat = 1.0,
    gamma: PositiveFloat | Literal["auto"] = "auto",
    degree: PositiveInt = 3,
    balanced: bool = False,
) -> "SupportVectors":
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
    return SupportVectors(kernel, C, gamma, degree, balanced)


class SupportVectors(BinaryClassifier):
    """Solves libsvm's problem to libsvm's tolerance. See `svm` for the parameters."""

    def __init__(
        self,
        kernel: str = "rbf",
        C: float = 1.0,
        gamma: float | str = "auto",
        degree: int = 3,
        balanced: bool = False,
    ) -> None:
        self.kernel = kernel
        self.C = C
        self.gamma = gamma
        self.degree = degree
        self.balanced = balanced

    def fit(
        self, X: Any, y: Any, start: bench.Floats | None = None, sample_weight: Any = None
    ) -> Self:
        """A row's weight multiplies its cost. `start`, a guess at `solution_`, only saves time."""
        x, labels, weights = self._training_set(X, y, sample_weight)
        if self.kernel not in ("rbf", "linear", "poly"):
            raise ValueError(f"unknown kernel='{self.kernel}'")
        if self.balanced:
            class_totals = np.bincount(labels, weights)
            weights *= weights.sum() / (2 * class_totals[labels])
        used = slice(None) if weights.all() else weights > 0  # a slice does not copy `x`
        x = x[used]
        signs = 2.0 * labels[used] - 1
        costs = self.C * weights[used]
        n_rows, n_columns = x.shape
        gamma = 1 / n_columns if self.gamma == "auto" else float(self.gamma)
        self.kernel_ = Kernel(self.kernel, gamma, self.degree)

        if self.kernel == "linear" and n_rows > 2 * n_columns:
            initial_coef = interior_point_start(x, signs, costs)
        elif start is None:
            initial_coef = np.zeros(n_rows)
        else:
            initial_coef = start[used]
        coef, self.intercept_ = solve_dual(self.kernel_, x, signs, costs, initial_coef)

        is_support = coef != 0
        self.support_vectors_ = x[is_support]
        self.dual_coef_ = coef[is_support]
        self.solution_ = np.zeros(len(labels))
        self.solution_[used] = coef
        return self

    def decision_function(self, X: Any) -> bench.Floats:
        x = self._test_set(X)
        sums = self.kernel_.weighted_sum(x, self.support_vectors_, self.dual_coef_)
        return sums + self.intercept_

    def predict(self, X: Any) -> bench.Array:
        positive = self.decision_function(X) > 0
        return np.asarray(self.classes_[positive.astype(int)])


def _prose(values: Mapping[str, Any]) -> str:
    scale = "one over the number of features" if values["gamma"] == "auto" else "{gamma}"
    kernel_prose = {
        "linear": "a linear kernel",
        "rbf": f"an RBF kernel (gamma = {scale})",
        "poly": f"a polynomial kernel of degree {{degree}} (gamma = {scale})",
    }
    kernel = kernel_prose.get(values["kernel"], "a tuned kernel")
    return f"a support vector machine with {kernel} and C = {{C}}"


@bench.hookimpl
def register_classifiers(register: bench.Register) -> None:
    space = {"C": bench.Range(0.01, 100.0, log=True), "gamma": bench.Range(1e-4, 1.0, log=True)}
    register(
        "svm",
        svm,
        title="SVM",
        prose=_prose,
        references=[_citations.CORTES_1995],
        space=space,
        presets=PRESETS,
        resampled=True,
    )
