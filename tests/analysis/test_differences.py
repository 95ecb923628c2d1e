import numpy as np
import pytest
from scipy import stats
from statsmodels.stats.meta_analysis import effectsize_smd
from statsmodels.stats.multitest import multipletests

from bench.analysis.differences import group_differences
from bench.data import DEPRESSION
from bench.errors import BenchError

PEOPLE = np.repeat(np.arange(25), 6)
LABELS = (PEOPLE < 11).astype(int)


def table(effect):
    rng = np.random.default_rng(0)
    return (
        rng.normal(size=(25, 30))[PEOPLE]
        + 0.2 * rng.normal(size=(150, 30))
        + effect * LABELS[:, None]
    )


def test_per_person_figures_match_statsmodels():
    values = table(0.8)
    found = group_differences(values, list(map(str, range(30))), LABELS, PEOPLE, target=DEPRESSION)
    means = values.reshape(25, 6, 30).mean(axis=1)
    ill, well = means[:11], means[11:]
    g, _ = effectsize_smd(
        ill.mean(0), ill.std(0, ddof=1), 11, well.mean(0), well.std(0, ddof=1), 14
    )
    np.testing.assert_allclose(found.g, g)
    wins = (ill[:, None] > well).sum(axis=(0, 1))
    np.testing.assert_allclose(found.auc, wins / 154)
    z = (np.abs(wins - 77) - 0.5) / np.sqrt(154 * 26 / 12)
    np.testing.assert_allclose(found.p, np.minimum(1, 2 * stats.norm.sf(z)))
    np.testing.assert_allclose(found.q, multipletests(found.p, method="fdr_bh")[1])
    assert found.shapiro_healthy[3] == pytest.approx(stats.shapiro(well[:, 3]).pvalue)


def test_counting_epochs_finds_effects_that_are_not_there():
    arguments = (table(0), list(map(str, range(30))), LABELS, PEOPLE)
    assert (group_differences(*arguments, target=DEPRESSION).q < 0.05).sum() == 0
    assert (group_differences(*arguments, "epoch", target=DEPRESSION).q < 0.05).sum() > 5


def test_a_constant_column_is_undefined_and_spoils_no_other():
    values = np.column_stack([np.full(150, 0.5), table(2)[:, 0]])
    found = group_differences(values, ["constant", "real"], LABELS, PEOPLE, target=DEPRESSION)
    assert found.loc[0, ["g", "p", "q", "shapiro_healthy"]].isna().all()
    assert found.q[1] == found.p[1]


def test_one_person_in_a_group_is_refused():
    with pytest.raises(BenchError, match="24 healthy and 1 depressed"):
        group_differences(
            table(0)[:, :1], ["x"], (PEOPLE == 0).astype(int), PEOPLE, target=DEPRESSION
        )
