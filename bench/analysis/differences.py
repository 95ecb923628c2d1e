"""How each feature differs between the depressed and the healthy."""

import warnings
from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy import stats

from bench.data import (
    DEPRESSION,
    Array,
    FeatureTable,
    Floats,
    Target,
    check_covariate,
    describe_rows,
    is_known,
)
from bench.errors import BenchError, blame
from bench.metrics import design_matrix

_FEWEST = 2  # in each group


def table_differences(table: FeatureTable, level: str = "subject") -> pd.DataFrame:
    """Return `group_differences` of a feature table, in the order of its columns."""
    names = [column.name for column in table.columns]
    return group_differences(
        table.matrix, names, table.labels, table.people, level, target=table.target
    )


def person_means(values: Floats, labels: Array, people: Array) -> tuple[Floats, Array]:
    """Return each person's mean row, and their labels."""
    means = pd.DataFrame(values).groupby(people).mean().to_numpy()
    return means, labels[np.unique(people, return_index=True)[1]]


def group_differences(
    values: Floats,
    names: Sequence[str],
    labels: Array,
    people: Array,
    level: str = "subject",
    *,
    target: Target = DEPRESSION,
) -> pd.DataFrame:
    """Compare the groups in each column, over people's means (`subject`) or rows (`epoch`).

    Returns a row a column: the groups' means; Hedges' `g`, positive where the depressed are
    higher, with its 95% interval; the rank-sum test's `p` and its `auc`; Benjamini and Hochberg's
    `q` over all the columns; and each group's Shapiro-Wilk p. What is undefined is NaN.
    """
    if level == "subject":
        values, labels = person_means(values, labels, people)
    if (gaps := np.isnan(values).any(axis=0)).any():
        return _with_gaps(values, names, labels, np.asarray(gaps))
    healthy, depressed = values[labels == 0], values[labels == 1]
    if min(len(healthy), len(depressed)) < _FEWEST:
        raise BenchError(
            f"comparing groups needs {_FEWEST} or more in each; there are "
            f"{len(healthy)} {target.classes[0]} and {len(depressed)} {target.classes[1]}"
        )
    varies = np.ptp(values, axis=0) > 0
    ranks = stats.mannwhitneyu(depressed, healthy)
    p = np.where(varies, ranks.pvalue, np.nan)
    g, error = _hedges_g(healthy, depressed)
    return pd.DataFrame(
        {
            "feature": names,
            "n_healthy": len(healthy),
            "n_depressed": len(depressed),
            "mean_healthy": healthy.mean(axis=0),
            "mean_depressed": depressed.mean(axis=0),
            "g": g,
            "g_low": g - stats.norm.ppf(0.975) * error,
            "g_high": g + stats.norm.ppf(0.975) * error,
            "auc": ranks.statistic / (len(healthy) * len(depressed)),
            "p": p,
            "q": false_discovery(p),
            "shapiro_healthy": _shapiro(healthy),
            "shapiro_depressed": _shapiro(depressed),
        }
    )


def _with_gaps(values: Floats, names: Sequence[str], labels: Array, gaps: Array) -> pd.DataFrame:
    """Compare each column among those who have a value in it."""
    parts = []
    for columns in [np.flatnonzero(~gaps), *np.flatnonzero(gaps)[:, None]]:
        known = ~np.isnan(values[:, columns]).any(axis=1)
        if len(columns) and np.bincount(labels[known], minlength=2).min() >= _FEWEST:
            own = values[known][:, columns], [""] * len(columns), labels[known]
            parts.append(group_differences(*own, np.flatnonzero(known), "epoch").set_axis(columns))
    if not parts:
        raise BenchError(f"no column has values for {_FEWEST} or more in each group")
    found = pd.concat(parts).reindex(range(len(names)))
    return found.assign(feature=names, q=false_discovery(found["p"].to_numpy()))


def adjusted_differences(table: FeatureTable, control: Sequence[str]) -> pd.DataFrame:
    """Return `table_differences`, with `g`, `p` and `q` from a linear model with the covariates.

    People who lack a covariate are left out: its effect on them would pass for the label's.
    """
    rows = describe_rows(table.rows["person"], table.attributes)
    with blame("--control"):
        for name in control:
            check_covariate(name, rows.covariates)
    first = np.unique(table.people, return_index=True)[1]
    covariates = [rows.covariates[name][first] for name in control]
    known = np.all(list(map(is_known, covariates)), axis=0)
    means, labels = (own[known] for own in person_means(table.matrix, table.labels, table.people))
    if np.bincount(labels, minlength=2).min() < _FEWEST:
        raise BenchError(f"--control: {'+'.join(control)} is known for too few people of one class")
    design = design_matrix((values[known] for values in covariates), len(labels))
    found = np.array([_adjusted(column, labels, design) for column in means.T])
    if np.isnan(found).all():
        raise BenchError(f"--control: the classes and {'+'.join(control)} cannot be told apart")
    g, low, high, p = found.T
    names = [column.name for column in table.columns]
    plain = group_differences(means, names, labels, np.arange(len(labels)))
    return plain.assign(
        g=g, g_low=low, g_high=high, p=p, q=false_discovery(p), n_unknown=int((~known).sum())
    )


def _adjusted(values: Floats, labels: Array, design: Floats) -> tuple[float, float, float, float]:
    """Return the label's coefficient in residual SDs, its interval, and its t-test's p."""
    known = ~np.isnan(values)
    both = np.column_stack([values, labels])[known]
    fit, _, rank, _ = np.linalg.lstsq(design[known], both)
    rest, label = (both - design[known] @ fit).T
    if (
        (freedom := known.sum() - rank - 1) < _FEWEST
        or label @ label < 1e-6
        or not np.ptp(both[:, 0])
    ):
        return np.nan, np.nan, np.nan, np.nan
    gap = rest @ label / (label @ label)
    d = gap / np.sqrt(np.sum((rest - gap * label) ** 2) / freedom)
    g = d * (1 - 3 / (4 * freedom - 1))
    half = stats.norm.ppf(0.975) * np.sqrt(1 / (label @ label) + g**2 / (2 * freedom))
    return g, g - half, g + half, 2 * stats.t.sf(abs(d) * np.sqrt(label @ label), freedom)


def false_discovery(p: Floats) -> Floats:
    """Benjamini and Hochberg's adjustment, over the p-values that are defined."""
    q = np.full(len(p), np.nan)
    if (defined := ~np.isnan(p)).any():
        q[defined] = stats.false_discovery_control(p[defined])
    return q


def _hedges_g(healthy: Floats, depressed: Floats) -> tuple[Floats, Floats]:
    """Return g and its standard error."""
    n, m = len(healthy), len(depressed)
    pooled = np.sqrt((n * healthy.var(axis=0) + m * depressed.var(axis=0)) / (n + m - 2))
    varies = (np.ptp(healthy, axis=0) > 0) | (np.ptp(depressed, axis=0) > 0)
    gap = depressed.mean(axis=0) - healthy.mean(axis=0)
    g = (1 - 3 / (4 * (n + m) - 9)) * gap / np.where(varies, pooled, np.nan)
    return g, np.sqrt((n + m) / (n * m) + g**2 / (2 * (n + m)))


def _shapiro(values: Floats) -> Floats:
    p = np.full(values.shape[1], np.nan)
    if len(values) >= 3 and (varies := np.ptp(values, axis=0) > 0).any():
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # past 5,000 rows, SciPy says that p is approximate
            p[varies] = stats.shapiro(values[:, varies], axis=0).pvalue
    return p
