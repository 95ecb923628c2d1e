"""Keeping the columns whose mean differs between the classes."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field
from scipy import stats

import bench

Threshold = Annotated[float, Field(gt=0, le=1)]
Unit = Literal["epochs", "people"]


def observations(
    x: bench.Floats, y: bench.Array, groups: bench.Array | None, unit: Unit
) -> tuple[bench.Floats, bench.Array]:
    """Return the rows that a test counts, and their labels: the epochs, or each person's mean."""
    if unit == "epochs" or groups is None:
        return x, y
    _, first_rows, person_of_row = np.unique(groups, return_index=True, return_inverse=True)
    shifted = x - x[0]  # so that a constant column's means are exactly equal
    sums = np.zeros((len(first_rows), x.shape[1]))
    np.add.at(sums, person_of_row, shifted)
    means = sums / np.bincount(person_of_row)[:, None]
    return means, y[first_rows]


def select_by_t_test(
    x: bench.Floats, y: bench.Array, p: float, k: int | None, *, equal_variances: bool
) -> bench.Selection:
    """Return the `k` best columns. With no `k`, return those under `p`, and at least the best one.

    The test is Student's with `equal_variances`, and Welch's without.
    """
    negative = x[y == 0]
    positive = x[y == 1]
    if len(negative) < 2 or len(positive) < 2:
        raise bench.BenchError("it needs two or more training rows of each class")
    with np.errstate(divide="ignore", invalid="ignore"):
        t, p_values = stats.ttest_ind_from_stats(
            mean1=negative.mean(axis=0),
            std1=negative.std(axis=0, ddof=1),
            nobs1=len(negative),
            mean2=positive.mean(axis=0),
            std2=positive.std(axis=0, ddof=1),
            nobs2=len(positive),
            equal_var=equal_variances,
        )
    is_constant = np.ptp(x, axis=0) == 0
    t[is_constant] = 0
    p_values[is_constant] = 1
    order = np.lexsort((-np.abs(t), p_values))  # |t| settles ties: strong columns all have p = 0
    n_passed = int(np.count_nonzero(p_values < p))
    n_kept = k or max(n_passed, 1)
    return bench.Selection(order[:n_kept], details={"passed": n_passed})


def filter_prose(test: str, values: Mapping[str, Any]) -> str:
    kept = "p < {p}" if values["k"] is None else "the {k} columns with the smallest p"
    return f"{test} over {{unit}}, keeping {kept}"
