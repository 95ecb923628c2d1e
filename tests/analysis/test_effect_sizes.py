"""The differences between classes, with covariates and with gaps, against statsmodels."""

import numpy as np
import pytest
import statsmodels.api as sm
from scipy import stats
from statsmodels.stats.meta_analysis import effectsize_smd

from bench.analysis.differences import _adjusted_effect, group_differences
from bench.data import DEPRESSION

LABELS = np.repeat([0, 1], [7, 5])
AGE, NOISE = np.random.default_rng(0).normal(size=(2, 12))
DESIGN = sm.add_constant(AGE + LABELS)
VALUES = AGE - 2 * LABELS + NOISE
Z = stats.norm.ppf(0.975)


def compare(*columns):
    names = [f"column{number}" for number in range(len(columns))]
    values = np.column_stack(columns)
    return group_differences(values, names, LABELS, np.arange(12), target=DEPRESSION)


def with_gaps(rows):
    values = VALUES.copy()
    values[rows] = np.nan
    return values


@pytest.mark.parametrize("gaps", [[], [0, 8], [7, 8, 9, 10]])
def test_an_adjusted_effect_is_the_labels_coefficient_in_residual_sds(gaps):
    values = with_gaps(gaps)
    fit = sm.OLS(values, np.column_stack([DESIGN, LABELS]), missing="drop").fit()
    g = fit.params[-1] / np.sqrt(fit.scale) * (1 - 3 / (4 * fit.df_resid - 1))
    half_width = Z * np.sqrt(fit.bse[-1] ** 2 / fit.scale + g**2 / (2 * fit.df_resid))
    expected = (g, g - half_width, g + half_width, fit.pvalues[-1])
    assert _adjusted_effect(values, LABELS, DESIGN) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("values", "design"),
    [
        (np.full(12, 0.3), DESIGN),
        (VALUES, sm.add_constant(3.0 * LABELS)),
        (with_gaps(slice(2, 10)), DESIGN),
    ],
    ids=["constant", "the covariate is the label", "one degree of freedom"],
)
def test_an_effect_that_cannot_be_estimated_is_undefined(values, design):
    assert np.isnan(_adjusted_effect(values, LABELS, design)).all()


def test_an_unadjusted_effect_has_hedges_and_olkins_interval():
    healthy, depressed = VALUES[:7], VALUES[7:]
    g, _ = effectsize_smd(
        depressed.mean(), depressed.std(ddof=1), 5, healthy.mean(), healthy.std(ddof=1), 7
    )
    half_width = Z * np.sqrt(1 / 5 + 1 / 7 + g**2 / 24)
    frame = compare(VALUES)
    assert list(frame)[:5] == [
        "feature", "n_healthy", "n_depressed", "mean_healthy", "mean_depressed",
    ]  # fmt: skip
    expected = [7, 5, healthy.mean(), depressed.mean(), g, g - half_width, g + half_width]
    assert frame.iloc[0, 1:8].tolist() == pytest.approx(expected)


def test_a_column_with_gaps_needs_two_values_in_each_class():
    frame = compare(with_gaps([7, 8, 9]), VALUES, with_gaps([7, 8, 9, 10]))
    np.testing.assert_array_equal(frame["n_depressed"], [2, 5, np.nan])
    expected = [stats.mannwhitneyu(VALUES[first:], VALUES[:7]).pvalue for first in (10, 7)]
    np.testing.assert_allclose(frame["p"], [*expected, np.nan])
    np.testing.assert_allclose(frame["q"], [*stats.false_discovery_control(expected), np.nan])
