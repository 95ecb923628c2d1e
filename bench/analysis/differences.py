"""How each feature differs between two classes."""

import warnings
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

from bench.data import (
    Array,
    FeatureTable,
    Floats,
    Target,
    check_covariate,
    describe_rows,
    is_known,
    with_facts,
)
from bench.errors import BenchError, blame
from bench.metrics import linear_terms

_MIN_GROUP_SIZE = 2
_MIN_DEGREES_OF_FREEDOM = 2
_MIN_SHAPIRO_SIZE = 3
_Z = stats.norm.ppf(0.975)


class _AdjustedEffect(NamedTuple):
    """Hedges' g with its 95% interval, and the p-value."""

    g: float
    low: float
    high: float
    p: float


def table_differences(table: FeatureTable, level: str = "subject") -> pd.DataFrame:
    """Return `group_differences` of a feature table, in the order of its columns."""
    names = [column.name for column in table.columns]
    return group_differences(
        table.matrix, names, table.labels, table.units, level, target=table.target
    )


def person_means(
    values: Floats, labels: Array, people: Array, *, target: Target
) -> tuple[Floats, Array]:
    """Return each person's mean row, and their labels."""
    means = pd.DataFrame(values).groupby(people).mean().to_numpy()
    rows = pd.DataFrame({target.unit: people, "label": labels})
    return means, target.unit_labels(rows).to_numpy()


def group_differences(
    values: Floats,
    names: Sequence[str],
    labels: Array,
    people: Array,
    level: str = "subject",
    *,
    target: Target,
) -> pd.DataFrame:
    """Compare the classes in each column, over people's means (`subject`) or rows (`epoch`).

    Returns:
        A row for each column. It has each class's size and mean; Hedges' `g` with its 95% interval,
        above 0 where the positive class is higher; the Mann-Whitney test's `p` and its `auc`;
        Benjamini and Hochberg's `q` over all the columns; and each class's Shapiro-Wilk p. What is
        undefined is NaN.
    """
    if level == "subject":
        values, labels = person_means(values, labels, people, target=target)
    return _compare(values, labels, names, target)


def adjusted_differences(table: FeatureTable, control: Sequence[str]) -> pd.DataFrame:
    """Return `table_differences`, with `g`, `p` and `q` from a linear model with the covariates.

    People who lack a covariate are left out, because its effect on them would look like the
    label's.
    """
    covariates = _covariates_by_unit(table, control)
    is_complete = np.all([is_known(values) for values in covariates], axis=0)
    means, labels = person_means(table.matrix, table.labels, table.units, target=table.target)
    means = means[is_complete]
    labels = labels[is_complete]
    control_text = "+".join(control)
    if min(table.target.class_counts(labels)) < _MIN_GROUP_SIZE:
        raise BenchError(f"--control: {control_text} is known for too few people of one class")

    design = linear_terms([values[is_complete] for values in covariates], len(labels))
    effects = np.array([_adjusted_effect(column, labels, design) for column in means.T])
    if np.isnan(effects).all():
        raise BenchError(f"--control: the classes and {control_text} cannot be told apart")
    g, low, high, p = effects.T

    names = [column.name for column in table.columns]
    unadjusted = _compare(means, labels, names, table.target)
    n_unknown = int((~is_complete).sum())
    return unadjusted.assign(
        g=g, g_low=low, g_high=high, p=p, q=benjamini_hochberg(p), n_unknown=n_unknown
    )


def benjamini_hochberg(p: Floats) -> Floats:
    """Return Benjamini and Hochberg's adjusted p-values, over those that are defined."""
    q = np.full(len(p), np.nan)
    is_defined = ~np.isnan(p)
    if is_defined.any():
        q[is_defined] = stats.false_discovery_control(p[is_defined])
    return q


def hedges_g(negatives: Floats, positives: Floats) -> tuple[Floats, Floats]:
    """Return Hedges' g of each column, and its large-sample standard error.

    For groups of n and m, g = J * (difference of the means) / (pooled SD), with the small-sample
    correction J = 1 - 3 / (4(n + m) - 9). Its variance is (n + m)/nm + g² / 2(n + m).
    """
    n = len(negatives)
    m = len(positives)
    sum_of_squares = n * negatives.var(axis=0) + m * positives.var(axis=0)
    pooled_sd = np.sqrt(sum_of_squares / (n + m - 2))
    varies = _varies(negatives) | _varies(positives)
    difference = positives.mean(axis=0) - negatives.mean(axis=0)
    correction = 1 - 3 / (4 * (n + m) - 9)
    g = correction * difference / np.where(varies, pooled_sd, np.nan)
    variance = (n + m) / (n * m) + g**2 / (2 * (n + m))
    return g, np.sqrt(variance)


def _compare(values: Floats, labels: Array, names: Sequence[str], target: Target) -> pd.DataFrame:
    """Return the frame of `group_differences`, taking each row as one observation."""
    if np.isnan(values).any():
        frame = _compare_with_gaps(values, labels, target)
    else:
        frame = _compare_complete(values, labels, target)
    frame.insert(0, "feature", names)
    q = benjamini_hochberg(frame["p"].to_numpy())
    frame.insert(frame.columns.get_loc("p") + 1, "q", q)
    return frame


def _compare_complete(values: Floats, labels: Array, target: Target) -> pd.DataFrame:
    """Return the figures that each column has by itself. No value may be missing."""
    negatives, positives = target.split_by_class(values, labels)
    sizes = [len(negatives), len(positives)]
    if min(sizes) < _MIN_GROUP_SIZE:
        counts = target.describe_counts(sizes)
        raise BenchError(
            f"comparing groups needs {_MIN_GROUP_SIZE} or more in each; there are {counts}"
        )
    mann_whitney = stats.mannwhitneyu(positives, negatives)
    g, standard_error = hedges_g(negatives, positives)
    negative_key, positive_key = target.class_keys
    return pd.DataFrame(
        {
            f"n_{negative_key}": len(negatives),
            f"n_{positive_key}": len(positives),
            f"mean_{negative_key}": negatives.mean(axis=0),
            f"mean_{positive_key}": positives.mean(axis=0),
            "g": g,
            "g_low": g - _Z * standard_error,
            "g_high": g + _Z * standard_error,
            "auc": mann_whitney.statistic / (len(negatives) * len(positives)),
            "p": np.where(_varies(values), mann_whitney.pvalue, np.nan),
            f"shapiro_{negative_key}": _shapiro_wilk_p(negatives),
            f"shapiro_{positive_key}": _shapiro_wilk_p(positives),
        }
    )


def _compare_with_gaps(values: Floats, labels: Array, target: Target) -> pd.DataFrame:
    """Compare each column among the rows that have a value in it."""
    has_gaps = np.isnan(values).any(axis=0)
    # The complete columns share their rows, so they are compared at once.
    batches = [np.array([column]) for column in np.flatnonzero(has_gaps)]
    if not has_gaps.all():
        batches.insert(0, np.flatnonzero(~has_gaps))

    frames = []
    for columns in batches:
        has_value = ~np.isnan(values[:, columns]).any(axis=1)
        if min(target.class_counts(labels[has_value])) >= _MIN_GROUP_SIZE:
            frame = _compare_complete(values[has_value][:, columns], labels[has_value], target)
            frames.append(frame.set_axis(columns))
    if not frames:
        raise BenchError(f"no column has values for {_MIN_GROUP_SIZE} or more in each group")
    return pd.concat(frames).reindex(range(values.shape[1]))


def _covariates_by_unit(table: FeatureTable, names: Sequence[str]) -> list[Array]:
    """Return the named covariates, with a value for each of the table's units."""
    rows = describe_rows(table.rows["person"], with_facts(table.attributes, table.recordings))
    with blame("--control"):
        for name in names:
            check_covariate(name, rows.covariates)
    _, first_rows = np.unique(table.units, return_index=True)
    return [rows.covariates[name][first_rows] for name in names]


def _adjusted_effect(values: Floats, labels: Array, design: Floats) -> _AdjustedEffect:
    """Return the label's least-squares coefficient in residual SDs, and its t-test's p.

    The covariates are first regressed out of both the values and the labels, which gives the same
    coefficient as the full model (the Frisch-Waugh-Lovell theorem).
    """
    has_value = ~np.isnan(values)
    values_and_labels = np.column_stack([values, labels])[has_value]
    coefficients, _, rank, _ = np.linalg.lstsq(design[has_value], values_and_labels)
    value_residuals, label_residuals = (values_and_labels - design[has_value] @ coefficients).T

    degrees_of_freedom = has_value.sum() - rank - 1
    label_sum_of_squares = label_residuals @ label_residuals
    if (
        degrees_of_freedom < _MIN_DEGREES_OF_FREEDOM
        or label_sum_of_squares < 1e-6  # the covariates give the label away
        or np.ptp(values[has_value]) == 0
    ):
        return _AdjustedEffect(np.nan, np.nan, np.nan, np.nan)

    difference = value_residuals @ label_residuals / label_sum_of_squares
    residuals = value_residuals - difference * label_residuals
    cohens_d = difference / np.sqrt(np.sum(residuals**2) / degrees_of_freedom)
    g = cohens_d * (1 - 3 / (4 * degrees_of_freedom - 1))
    half_width = _Z * np.sqrt(1 / label_sum_of_squares + g**2 / (2 * degrees_of_freedom))
    t = abs(cohens_d) * np.sqrt(label_sum_of_squares)
    p = 2 * stats.t.sf(t, degrees_of_freedom)
    return _AdjustedEffect(g, g - half_width, g + half_width, p)


def _shapiro_wilk_p(values: Floats) -> Floats:
    p = np.full(values.shape[1], np.nan)
    varies = _varies(values)
    if len(values) >= _MIN_SHAPIRO_SIZE and varies.any():
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # past 5,000 rows, SciPy says that p is approximate
            p[varies] = stats.shapiro(values[:, varies], axis=0).pvalue
    return p


def _varies(values: Floats) -> Array:
    """Return whether each column has more than one value."""
    return np.asarray(np.ptp(values, axis=0) > 0)
