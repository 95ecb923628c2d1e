import numpy as np
import pytest
from statsmodels.stats.proportion import proportion_confint

from bench.data import DEPRESSION
from bench.metrics import Scored, summarise
from bench.metrics.intervals import Z, auc_interval, effective_size, wilson
from bench.results.result import as_scored
from tests.support.cohorts import run

LABELS = np.repeat([1, 0], [20, 30])
SCORES = np.repeat([1.0, 0, 0, 1], [16, 4, 21, 9])


def intervals(scores=SCORES, copies=1, as_repeats=False, crossed=False):
    repeats = np.repeat(np.arange(copies), len(LABELS)) * as_repeats
    columns = (np.tile(each, copies) for each in (LABELS, scores, np.arange(len(LABELS))))
    return summarise(Scored(*columns, repeats, crossed, target=DEPRESSION))["ci"]


@pytest.mark.parametrize(("hits", "n"), [(0, 10), (7, 10), (10, 10), (81, 263)])
def test_wilson_matches_statsmodels(hits, n):
    assert wilson(hits / n, n) == pytest.approx(proportion_confint(hits, n, method="wilson"))


def test_a_hold_out_has_the_textbook_intervals():
    found = intervals()
    assert found["accuracy"] == pytest.approx(proportion_confint(37, 50, method="wilson"))
    # Balanced accuracy joins two exact intervals by Newcombe's square-and-add.
    exact = np.array([proportion_confint(*own, method="beta") for own in ((16, 20), (21, 30))])
    below, above = np.hypot(*(exact - [[0.8], [0.7]])) / 2
    assert found["balanced_accuracy"] == pytest.approx([0.75 - below, 0.75 + above])


def test_cross_validation_shrinks_the_sample_by_the_design_effect():
    found, doubt = intervals(crossed=True), 4 * 0.75 * 0.25
    assert found["accuracy"] == pytest.approx(wilson(37 / 50, 50 / (1 + doubt)))
    assert found["sensitivity"] == pytest.approx(wilson(0.8, 20 / (1 + doubt * 20 / 50)))
    assert all(np.ptp(found[name]) > np.ptp(intervals()[name]) for name in DEPRESSION.metrics)


def test_a_result_knows_whether_it_was_cross_validated():
    folded, held = run(protocol="subject-kfold,subject-holdout:folds=2:repeats=2")
    assert as_scored(folded, "subject").cross_validated
    assert as_scored(held, "subject", "validation").cross_validated
    assert not as_scored(held, "subject").cross_validated


@pytest.mark.parametrize("as_repeats", [False, True])
def test_copies_of_a_person_add_nothing(as_repeats):
    once, often = intervals(), intervals(copies=40, as_repeats=as_repeats)
    for name in DEPRESSION.metrics:
        assert often[name] == pytest.approx(once[name])


def test_independent_epochs_count_in_full():
    trials = np.full(400, 20.0)
    hits = np.random.default_rng(0).binomial(20, 0.7, 400)
    assert effective_size(hits, trials, 1) == pytest.approx(8000, rel=0.15)


def test_no_interval_collapses_at_a_perfect_score():
    found = intervals(1.0 * LABELS, copies=40, crossed=True)
    assert found.pop("brier")[1] > 0.03
    for low, high in found.values():
        assert low < 0.95
        assert high == pytest.approx(1)


def test_the_auc_intervals_edges_lie_on_hanley_and_mcneils_variance():
    n = 25
    for edge in auc_interval(0.8, n, n):
        q1, q2 = edge / (2 - edge), 2 * edge**2 / (1 + edge)
        variance = (edge * (1 - edge) + (n - 1) * (q1 + q2 - 2 * edge**2)) / n**2
        assert abs(0.8 - edge) == pytest.approx(Z * variance**0.5)
