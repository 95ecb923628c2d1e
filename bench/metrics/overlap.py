"""Weights for people under which covariates no longer predict the label. For two classes.

A person's overlap weight is their chance of having the other label, given their covariates (Li,
Morgan and Zaslavsky 2018). The two classes then have the same weighted mean of every covariate.
"""

from collections.abc import Iterable

import numpy as np

from bench.data import Array, Floats

_RIDGE = 1e-3  # only keeps the fit finite where the classes do not overlap
_MAX_ITERATIONS = 100
_MIN_STEP = 1e-10  # a step is not halved below this
_TOLERANCE = 1e-8  # the fit has converged when no coefficient moves this far


def overlap_weights(covariates: Iterable[Array], labels: Array) -> Floats:
    """Return a weight for each person. With no covariates, the classes just weigh the same."""
    design = design_matrix(covariates, len(labels))
    return np.asarray(np.abs(labels - propensity(design, labels)))


def effective_people(weights: Floats) -> float:
    """Return Kish's effective sample size, (Σw)² / Σw².

    So many people of equal weight would give a mean that is as precise.
    """
    return float(weights.sum() ** 2 / (weights**2).sum())


def design_matrix(covariates: Iterable[Array], people: int) -> Floats:
    """Return a row for each of so many people: an intercept, then each covariate's columns."""
    columns: list[Floats] = [np.ones(people)]
    for values in covariates:
        if values.dtype.kind == "f":
            columns += _number_columns(values)
        else:
            columns += _dummy_columns(values)
    return np.column_stack(columns)


def _dummy_columns(values: Array) -> list[Floats]:
    """Return an indicator of each category but the first, which the intercept stands for."""
    return [(values == category).astype(float) for category in np.unique(values)[1:]]


def _number_columns(values: Floats) -> list[Floats]:
    """Return the standardised values. An unknown one takes the mean, and gets an indicator."""
    is_known = ~np.isnan(values)
    if not is_known.any():
        return []
    columns = []
    sd = values[is_known].std()
    if sd > 0:
        standardised = (values - values[is_known].mean()) / sd
        columns.append(np.where(is_known, standardised, 0))
    if not is_known.all():
        columns.append((~is_known).astype(float))
    return columns


def propensity(design: Floats, labels: Array, ridge: float = _RIDGE) -> Floats:
    """Return each person's propensity score: their chance of the positive class.

    It comes from ridge logistic regression, fitted by Newton's method with step halving.
    """
    n_columns = design.shape[1]
    penalty = ridge * np.eye(n_columns)
    penalty[0, 0] = 0  # the intercept
    signs = 2 * labels - 1

    def loss(beta: Floats) -> float:
        margins = signs * (design @ beta)
        return float(np.logaddexp(0, -margins).sum() + beta @ penalty @ beta / 2)

    beta = np.zeros(n_columns)
    for _ in range(_MAX_ITERATIONS):
        probabilities = _logistic(design @ beta)
        variances = probabilities * (1 - probabilities)
        hessian = design.T @ (design * variances[:, None]) + penalty
        negative_gradient = design.T @ (labels - probabilities) - penalty @ beta
        step = np.linalg.lstsq(hessian, negative_gradient)[0]
        while loss(beta + step) > loss(beta) and np.abs(step).max() > _MIN_STEP:
            step /= 2
        beta += step
        if np.abs(step).max() < _TOLERANCE:
            break
    return _logistic(design @ beta)


def _logistic(log_odds: Floats) -> Floats:
    """Return 1 / (1 + exp(-log_odds)), in a form that cannot overflow."""
    return np.asarray((1 + np.tanh(log_odds / 2)) / 2)
