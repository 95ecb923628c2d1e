"""The suite of traps in small. The bounds allow for the sampling error of so few cohorts."""

from functools import partial

import numpy as np
import pytest

import bench
from tests.calibration import traps, verdicts
from tests.calibration.quick_run import quick_run

BY_NAME = {scenario.name: scenario for scenario in verdicts.SCENARIOS}


@pytest.mark.parametrize("name", ["age within site", "residualize on a grid"])
def test_the_quick_run_concludes_as_a_real_one(name):
    table, _, settings = BY_NAME[name].cohort(0, traps.TRUE_EFFECT)
    (quick,) = quick_run(table, **settings)
    (real,) = bench.run(dataset=table, jobs=1, track=False, **settings)
    assert quick.conclusion.text == real.conclusion.text
    assert quick.cautions == real.cautions


@pytest.mark.slow
def test_traps_fool_the_plain_score_but_seldom_the_verdict():
    rates = [verdicts.rates(partial(verdicts.judge, one, 0), 4) for one in verdicts.SCENARIOS]
    assert np.mean([rate["plain"] for rate in rates]) > 0.4
    assert np.nanmean([rate["control"] for rate in rates]) <= 0.07
    assert np.mean([rate["verdict"] for rate in rates]) <= 0.07


@pytest.mark.slow
def test_a_true_effect_is_found_under_the_traps():
    rates = [
        verdicts.rates(partial(verdicts.judge, scenario, traps.TRUE_EFFECT), 2)
        for scenario in verdicts.SCENARIOS
        if scenario.has_overlap
    ]
    assert np.mean([rate["control"] for rate in rates]) >= 0.8
    assert np.mean([rate["verdict"] for rate in rates]) >= 0.8


@pytest.mark.slow
def test_sound_cohorts_seldom_get_a_caution():
    rate = verdicts.rates(partial(verdicts.judge_clean, verdicts.SOUND_TABLE), 8)
    assert rate["caution"] <= 1 / 8
    assert rate["verdict"] >= 0.5


@pytest.mark.parametrize(
    ("change", "fact"), [("twice the gain", "gain"), ("the average reference", "reference")]
)
def test_other_equipment_for_one_class_is_no_evidence(real_data, change, fact):
    rate = verdicts.rates(partial(verdicts.judge_equipment, change, fact, 0), 5)
    assert (rate["plain"], rate["control"], rate["verdict"]) == (1, 0, 0)
