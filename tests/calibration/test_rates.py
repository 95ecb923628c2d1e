"""`make calibration` in small. The bounds allow for the sampling error of so few cohorts."""

import numpy as np

from tests.calibration import rates
from tests.calibration.simulation import linear

NO_EFFECT = rates.Scenario(linear, 20, 0)


def test_intervals_cover_under_cross_validation_where_the_textbook_ones_do_not():
    covered = rates.coverage(NO_EFFECT, 250, np.random.default_rng(0))
    assert 0.92 < covered["balanced_accuracy"] < 0.995
    assert min(covered["auc"], covered["epoch"]) > 0.88
    assert covered["textbook"] < 0.92


def test_equal_methods_are_seldom_told_apart():
    alarms = rates.paired_alarms(rates.Scenario(linear, 40, 0), 250, np.random.default_rng(0))
    assert max(alarms["mcnemar"], alarms["delong"]) < 0.1
    assert alarms["delong"] < alarms["textbook delong"]
    assert alarms["interval covers"] > 0.92


def test_the_permutation_test_finds_an_effect_and_seldom_invents_one():
    rng = np.random.default_rng(0)
    assert rates.permutation_alarms(NO_EFFECT, 40, rng) <= 0.15
    assert rates.permutation_alarms(rates.Scenario(linear, 20, 4), 5, rng) == 1


def test_many_innocent_facts_seldom_raise_a_warning():
    assert rates.confound_alarms(20, 0, 25, np.random.default_rng(0)) <= 0.16
