"""Weights for people under which covariates no longer predict the label. For two classes.

A person's overlap weight is their chance of having the other label, given their covariates (Li,
Morgan and Zaslavsky 2018). The two classes then have the same weighted mean of every term.
"""

import numpy as np

from bench.data import Array, Floats

_RIDGE = 1e-3  # only keeps the fit finite where the classes do not overlap
_MAX_ITERATIONS = 100
_MIN_STEP = 1e-10  # a step is not halved below this
_TOLERANCE = 1e-8  # the fit has converged when no coefficient moves this far


def overlap_weights(design: Floats, labels: Array) -> Floats:
    """Return a weight for each person. With only an intercept, the classes weigh the same."""
    return np.asarray(np.abs(labels - propensity(design, labels)))


def effective_people(weights: Floats) -> float:
    """Return Kish's effective sample size, (Σw)² / Σw².

    So many people of equal weight would give a mean that is as precise.
    """
    return float(weights.sum() ** 2 / (weights**2).sum())


def column_basis(design: Floats) -> Floats:
    """Return orthonormal columns that span the design's, of which some may be redundant."""
    vectors, singular_values, _ = np.linalg.svd(design, full_matrices=False)
    return np.asarray(vectors[:, singular_values > 1e-8 * singular_values[0]])


def deviance(labels: Array, propensities: Floats) -> float:
    """Return -2 times the log likelihood of the labels."""
    likelihoods = np.where(labels == 1, propensities, 1 - propensities)
    return float(-2 * np.log(likelihoods.clip(min=1e-300)).sum())


def propensity(design: Floats, labels: Array, ridge: float = _RIDGE) -> Floats:
    """Return each person's propensity score: their chance of the positive class."""
    return logistic(design @ logistic_fit(design, labels, ridge))


def logistic_fit(design: Floats, labels: Array, ridge: float) -> Floats:
    """Return ridge logistic regression's coefficients, by Newton's method with step halving."""
    n_columns = design.shape[1]
    penalty = ridge * np.eye(n_columns)
    penalty[0, 0] = 0  # the intercept
    signs = 2 * labels - 1

    def loss(beta: Floats) -> float:
        margins = signs * (design @ beta)
        return float(np.logaddexp(0, -margins).sum() + beta @ penalty @ beta / 2)

    beta = np.zeros(n_columns)
    for _ in range(_MAX_ITERATIONS):
        probabilities = logistic(design @ beta)
        variances = probabilities * (1 - probabilities)
        hessian = design.T @ (design * variances[:, None]) + penalty
        negative_gradient = design.T @ (labels - probabilities) - penalty @ beta
        step = np.linalg.lstsq(hessian, negative_gradient)[0]
        current_loss = loss(beta)
        while loss(beta + step) > current_loss + 1e-12 and np.abs(step).max() > _MIN_STEP:
            step /= 2
        beta += step
        if np.abs(step).max() < _TOLERANCE:
            break
    return beta


def logistic(log_odds: Floats) -> Floats:
    """Return 1 / (1 + exp(-log_odds)), in a form that cannot overflow."""
    return np.asarray((1 + np.tanh(log_odds / 2)) / 2)
