"""A near-optimal start for the linear SVM, by Mehrotra's predictor-corrector interior-point method.

With many more rows than columns, sequential minimal optimisation takes millions of steps. This
takes a few dozen, each solving a system only as large as the number of columns (Ferris and Munson
2002).

Let row i of Z be y_i (x_i, 1), let `coef` be the primal solution (w, b), and let `penalty` be 1 for
each entry of w and 0 for b. With the dual variables 0 <= alpha <= C, the Karush-Kuhn-Tucker (KKT)
conditions of the optimum are:

    penalty * coef = alpha @ Z
    Z @ coef - 1 = multipliers[0] - multipliers[1]
    slacks * multipliers = 0, where slacks = (alpha, C - alpha) and both factors are >= 0

The method keeps both factors positive, and drives the mean of their products, mu, towards zero.
"""

from typing import NamedTuple

import numpy as np

import bench

_MAX_ITERATIONS = 80
_MU_TOLERANCE = 1e-10
_FRACTION_TO_BOUNDARY = 0.99  # a full step to the boundary would leave the interior


class _Variables(NamedTuple):
    """An iterate of the method, or a direction in which to move one.

    `slacks` and `multipliers` have a row for alpha's lower bound, then one for its upper bound.
    """

    coef: bench.Floats
    slacks: bench.Floats
    multipliers: bench.Floats


def interior_point_start(x: bench.Floats, signs: bench.Floats, costs: bench.Floats) -> bench.Floats:
    """Return dual coefficients (y times alpha) at or near the optimum.

    Args:
        x: The training rows.
        signs: Each row's label y, as -1 or 1.
        costs: Each row's C.
    """
    Z = signs[:, None] * np.column_stack([x, np.ones(len(x))])
    penalty = np.append(np.ones(x.shape[1]), 0.0)  # the bias is not penalised
    point = _Variables(
        coef=np.zeros(Z.shape[1]),
        slacks=np.stack([costs, costs]) / 2,
        multipliers=np.ones((2, len(x))),
    )
    for _ in range(_MAX_ITERATIONS):
        mu = _duality_measure(point)
        if mu < _MU_TOLERANCE * min(1.0, costs.max()):
            break
        try:
            direction = _predictor_corrector(Z, penalty, point, mu)
        except np.linalg.LinAlgError:  # as near as rounding allows
            break
        step_length = min(1.0, _FRACTION_TO_BOUNDARY * _max_step_length(point, direction))
        point = _take_step(point, direction, step_length)
    return signs * _alpha_on_active_bounds(point, costs)


def _predictor_corrector(
    Z: bench.Floats, penalty: bench.Floats, point: _Variables, mu: float
) -> _Variables:
    """Return Mehrotra's search direction: an affine-scaling predictor, then its corrector."""
    coef, slacks, multipliers = point
    alpha = slacks[0]

    # Eliminating every variable but `coef` from Newton's equations leaves the normal equations.
    d_inv = 1 / (multipliers / slacks).sum(axis=0)
    scaled_Z = Z * np.sqrt(d_inv)[:, None]
    normal_matrix = scaled_Z.T @ scaled_Z + np.diag(penalty)
    margin_residual = 1 - Z @ coef
    coef_residual = alpha @ Z - penalty * coef

    def newton_direction(target_products: bench.Floats) -> _Variables:
        """Solve the linearised KKT conditions, with slacks * multipliers = `target_products`."""
        target_multipliers = target_products / slacks
        residual = margin_residual + target_multipliers[0] - target_multipliers[1]
        delta_coef = np.linalg.solve(normal_matrix, coef_residual + (d_inv * residual) @ Z)
        delta_alpha = d_inv * (residual - Z @ delta_coef)
        delta_slacks = np.stack([delta_alpha, -delta_alpha])
        delta_multipliers = target_multipliers - multipliers - multipliers / slacks * delta_slacks
        return _Variables(delta_coef, delta_slacks, delta_multipliers)

    affine = newton_direction(np.zeros_like(slacks))
    affine_step_length = min(1.0, _max_step_length(point, affine))
    affine_mu = _duality_measure(_take_step(point, affine, affine_step_length))
    sigma = (affine_mu / mu) ** 3  # the centring parameter
    return newton_direction(sigma * mu - affine.slacks * affine.multipliers)


def _duality_measure(point: _Variables) -> np.float64:
    """Return mu, the mean of the complementarity products."""
    return np.float64(np.mean(point.slacks * point.multipliers))


def _max_step_length(point: _Variables, direction: _Variables) -> float:
    """Return the longest step that keeps all slacks and multipliers positive (the ratio test)."""
    slack_ratio = float(np.max(-direction.slacks / point.slacks))
    multiplier_ratio = float(np.max(-direction.multipliers / point.multipliers))
    return min(1 / max(slack_ratio, 1e-12), 1 / max(multiplier_ratio, 1e-12))


def _take_step(point: _Variables, direction: _Variables, length: float) -> _Variables:
    return _Variables(
        coef=point.coef + length * direction.coef,
        slacks=point.slacks + length * direction.slacks,
        multipliers=point.multipliers + length * direction.multipliers,
    )


def _alpha_on_active_bounds(point: _Variables, costs: bench.Floats) -> bench.Floats:
    """Return alpha, set exactly to a bound wherever the slack is tiny beside its multiplier."""
    at_lower, at_upper = point.slacks < 1e-3 * point.multipliers * np.minimum(1.0, costs)
    alpha = np.where(at_upper, costs, point.slacks[0])
    return np.where(at_lower, 0.0, alpha)
