"""The SVM's dual problem, by sequential minimal optimisation (SMO) on a working set at a time.

The choice of pairs and the stopping rule are libsvm's (Fan, Chen and Lin 2005). In their terms,
with labels y of -1 or 1, dual variables 0 <= alpha <= C and the dual objective f:

    coef[t]       y_t alpha_t. The coefficients sum to zero, and lie between `lower` and `upper`.
    residuals[t]  -y_t grad f(alpha)_t, which is y_t minus the decision value without the bias.
    I_up          The rows whose coefficient can rise: coef < upper.
    I_low         The rows whose coefficient can fall: coef > lower.
    m, M          The largest residual in I_up, and the smallest in I_low.

At the optimum, m <= M. So m - M is the violation of the optimality conditions.

Each round picks a working set of the rows that violate them most, and runs SMO inside that set.
"""

import warnings

import numpy as np

import bench
from bench_plugins.classifiers._svm_kernels import Kernel, KernelRows

TOLERANCE = 1e-3  # of m - M
_WORKING_SET_SIZE = 256
_NEAR_VIOLATION = 0.05
_BOUND_TOLERANCE = 1e-9  # as a share of a coefficient's range
_TAU = 1e-12  # the paper's stand-in for a curvature that is not positive
_MAX_ROUNDS = 20_000
_MAX_STEPS_PER_ROUND = 20_000
_INDEX_MASK = 1023  # enough bits for any index into a working set


def solve_dual(
    kernel: Kernel, x: bench.Floats, signs: bench.Floats, costs: bench.Floats, start: bench.Floats
) -> tuple[bench.Floats, float]:
    """Return the dual coefficients (y times alpha) and the bias.

    Args:
        kernel: The kernel function.
        x: The training rows.
        signs: Each row's label y, as -1 or 1.
        costs: Each row's C.
        start: The coefficients to search from. They need not be feasible.
    """
    lower = np.minimum(0, signs * costs)
    upper = np.maximum(0, signs * costs)
    coef = _make_feasible(start, lower, upper)
    cache = KernelRows(kernel, x, max_cost=costs.max(), min_capacity=_WORKING_SET_SIZE)
    residuals = _initial_residuals(kernel, cache, x, signs, coef)
    working_set = np.flatnonzero(coef)
    for _ in range(_MAX_ROUNDS):
        _snap_to_bounds(coef, lower, upper)
        up_residuals = np.where(coef < upper, residuals, -np.inf)
        low_residuals = np.where(coef > lower, residuals, np.inf)
        is_free = (lower < coef) & (coef < upper)
        violation = up_residuals.max() - low_residuals.min()
        if not np.isfinite(violation):
            raise bench.BenchError("the kernel's values overflow. Lower gamma or the degree.")
        if violation < TOLERANCE:
            break
        still_free = working_set[is_free[working_set]]
        working_set = _select_working_set(up_residuals, low_residuals, still_free)
        slots = cache.load(working_set)
        tolerance = max(TOLERANCE / 2, violation / 10)
        _solve_subproblem(
            cache.values, slots, working_set, coef, residuals, lower, upper, tolerance
        )
    else:
        warnings.warn("svm stopped short of its optimum. Lower C or gamma.", stacklevel=1)
    if is_free.any():
        return coef, float(residuals[is_free].mean())
    # Any bias between m and M is optimal.
    return coef, float((up_residuals.max() + low_residuals.min()) / 2)


def _make_feasible(start: bench.Floats, lower: bench.Floats, upper: bench.Floats) -> bench.Floats:
    """Return coefficients near `start` that lie within their bounds and sum to zero.

    Those with the sign of the sum shrink. Those on a bound stay there, if the free ones suffice.
    """
    coef = np.clip(start, lower, upper)
    excess = coef.sum()
    if abs(excess) > 1e-12 * np.abs(coef).sum():
        same_sign = coef * excess > 0
        free_same_sign = same_sign & (lower < coef) & (coef < upper)
        free_ones_suffice = abs(coef[free_same_sign].sum()) > abs(excess)
        to_shrink = free_same_sign if free_ones_suffice else same_sign
        coef[to_shrink] *= max(0.0, 1 - excess / coef[to_shrink].sum())
    return coef


def _initial_residuals(
    kernel: Kernel, cache: KernelRows, x: bench.Floats, signs: bench.Floats, coef: bench.Floats
) -> bench.Floats:
    """Return y - K @ coef."""
    residuals = signs.copy()
    if kernel.name == "linear":
        residuals -= kernel.weighted_sum(x, x, coef)
        return residuals
    support = np.flatnonzero(coef)
    for first in range(0, len(support), _WORKING_SET_SIZE):
        rows = support[first : first + _WORKING_SET_SIZE]
        _update_residuals(cache.values, cache.load(rows), coef[rows], residuals)
    return residuals


def _snap_to_bounds(coef: bench.Floats, lower: bench.Floats, upper: bench.Floats) -> None:
    """Put coefficients on a bound that they miss only by rounding.

    Such a coefficient would count as free, and the bias would come from its row alone.
    """
    tolerance = _BOUND_TOLERANCE * (upper - lower)
    for bound in (lower, upper):
        np.copyto(coef, bound, where=np.abs(coef - bound) < tolerance)


def _select_working_set(
    up_residuals: bench.Floats, low_residuals: bench.Floats, previous: bench.Array
) -> bench.Array:
    """Return the worst violators in I_up and in I_low, then some rows of the previous set.

    Keeping previous rows prevents zigzags.
    """
    n_rows = len(up_residuals)
    if n_rows <= _WORKING_SET_SIZE:
        return np.arange(n_rows)
    previous = previous[: _WORKING_SET_SIZE // 2]
    n_per_side = (_WORKING_SET_SIZE - len(previous)) // 2
    selected = np.zeros(n_rows, dtype=bool)
    selected[np.argpartition(-up_residuals, n_per_side)[:n_per_side]] = True
    selected[np.argpartition(low_residuals, n_per_side)[:n_per_side]] = True
    # A row that is far from violating is not worth the cost of its kernel row.
    near_in_up = up_residuals > low_residuals.min() - _NEAR_VIOLATION
    near_in_low = low_residuals < up_residuals.max() + _NEAR_VIOLATION
    selected &= near_in_up | near_in_low
    return np.concatenate((np.flatnonzero(selected), previous[~selected[previous]]))


@bench.kernel()
def _solve_subproblem(
    kernel_rows: bench.Array,
    slots: bench.Array,
    working_set: bench.Array,
    coef: bench.Floats,
    residuals: bench.Floats,
    lower: bench.Floats,
    upper: bench.Floats,
    tolerance: float,
) -> None:
    """Optimise the working set's coefficients in place, and update the residuals of all rows.

    The kernel row of `working_set[i]` is `kernel_rows[slots[i]]`.
    """
    size = len(working_set)
    gram = np.empty((size, size), dtype=np.float32)
    diagonal = np.empty(size)
    sub_coef = np.empty(size)
    sub_residuals = np.empty(size)
    sub_lower = np.empty(size)
    sub_upper = np.empty(size)
    for i in range(size):
        row = working_set[i]
        diagonal[i] = kernel_rows[slots[i], row]
        sub_coef[i] = coef[row]
        sub_residuals[i] = residuals[row]
        sub_lower[i] = lower[row]
        sub_upper[i] = upper[row]
        for j in range(size):
            # With an unsigned index, Numba leaves out its test for a negative one.
            gram[i, j] = kernel_rows[slots[i], np.uint64(working_set[j])]

    _smo(gram, diagonal, sub_coef, sub_residuals, sub_lower, sub_upper, tolerance)

    changes = np.empty(size)
    for i in range(size):
        changes[i] = sub_coef[i] - coef[working_set[i]]
        coef[working_set[i]] = sub_coef[i]
    _update_residuals(kernel_rows, slots, changes, residuals)


@bench.kernel()
def _update_residuals(
    kernel_rows: bench.Array, slots: bench.Array, changes: bench.Floats, residuals: bench.Floats
) -> None:
    """Subtract each change of a coefficient times its kernel row from the residuals."""
    for i in range(len(slots)):
        change = changes[i]
        kernel_row = kernel_rows[slots[i]]
        if change != 0:
            for j in range(len(residuals)):
                residuals[j] -= change * kernel_row[j]


@bench.kernel()
def _smo(
    gram: bench.Array,
    diagonal: bench.Floats,
    coef: bench.Floats,
    residuals: bench.Floats,
    lower: bench.Floats,
    upper: bench.Floats,
    tolerance: float,
) -> None:
    """Move one pair of coefficients at a time, in place, until m - M is below `tolerance`.

    The pair (i, j) comes from the paper's second-order selection. Row i has the residual m. Row j
    is the row t of I_low that lowers the objective most, which is by b² / 2a for the slope
    b = m - residuals[t] and the curvature a = K_ii + K_tt - 2 K_it.
    """
    size = len(coef)
    min_key = _argmax_key(-np.inf, 0)
    for _ in range(_MAX_STEPS_PER_ROUND):
        up_key = min_key
        low_key = min_key
        for t in range(size):
            residual = residuals[t]
            up_key = max(up_key, _argmax_key(residual if coef[t] < upper[t] else -np.inf, t))
            low_key = max(low_key, _argmax_key(-residual if coef[t] > lower[t] else -np.inf, t))
        i = up_key & _INDEX_MASK
        m = residuals[i]
        M = residuals[low_key & _INDEX_MASK]
        if not m - M >= tolerance:  # written with `not`, so that NaN stops it too
            return

        k_ii = diagonal[i]
        gain_key = min_key
        for t in range(size):
            slope = m - residuals[t]
            curvature = k_ii + diagonal[t] - 2.0 * gram[i, t]
            # Keeping the slope's sign ranks last the rows that do not violate together with i.
            gain = slope * abs(slope) / (curvature if curvature > _TAU else _TAU)
            gain_key = max(gain_key, _argmax_key(gain if coef[t] > lower[t] else -np.inf, t))
        j = gain_key & _INDEX_MASK

        # Newton's step for the pair, cut short at the first bound.
        max_rise = upper[i] - coef[i]
        max_fall = coef[j] - lower[j]
        curvature = max(k_ii + diagonal[j] - 2.0 * gram[i, j], _TAU)
        step = min((m - residuals[j]) / curvature, max_rise, max_fall)
        coef[i] = upper[i] if step == max_rise else coef[i] + step
        coef[j] = lower[j] if step == max_fall else coef[j] - step
        for t in range(size):
            residuals[t] -= step * (np.float64(gram[i, t]) - gram[j, t])


@bench.kernel(inline="always")
def _argmax_key(value: float, index: int) -> int:
    """Return an integer that sorts as `value` does, and has `index` in its lowest bits.

    The largest key gives the argmax, and a loop that takes the maximum of integers is vectorised.
    """
    bits = np.float64(value).view(np.int64)
    # The bits of negative floats sort backwards, so flip all but their sign.
    sortable = bits ^ ((bits >> 63) & 0x7FFF_FFFF_FFFF_FFFF)
    return (sortable & ~_INDEX_MASK) | index  # type: ignore[return-value]
