import numpy as np
import pandas as pd
import pytest
from scipy import stats

from bench.analysis.audit.candidates import candidate_confounds
from bench.analysis.audit.confounds import confound_checks
from bench.analysis.audit.rules import Predictor, rule_p, rule_score

LABELS = np.arange(30) % 2


@pytest.mark.parametrize("gap", [0, 0.5, 1])
def test_a_thresholds_p_is_that_of_the_exact_kolmogorov_smirnov_test(gap):
    rng = np.random.default_rng(0)
    values = rng.normal(size=30) + gap * LABELS
    exact = stats.ks_2samp(values[LABELS == 0], values[LABELS == 1], method="exact").pvalue
    assert rule_p(Predictor(values[:, None]), LABELS, rng) == pytest.approx(exact, abs=0.035)


def test_two_categories_have_fishers_p_and_the_obvious_score():
    labels, sex = np.repeat([0, 0, 1, 1], [11, 4, 5, 10]), np.repeat([0, 1, 0, 1], [11, 4, 5, 10])
    predictor, rng = Predictor(sex[:, None], categorical=True), np.random.default_rng(0)
    exact = stats.fisher_exact([[11, 4], [5, 10]]).pvalue
    assert rule_p(predictor, labels, rng) == pytest.approx(exact, abs=0.02)
    assert rule_score(predictor, labels, rng) == pytest.approx(0.7)


def test_a_rule_is_scored_on_people_that_it_was_not_chosen_on():
    rng = np.random.default_rng(0)
    noise = Predictor(rng.normal(size=(30, 100)))
    assert rule_score(noise, LABELS, rng) < 0.7
    assert rule_p(noise, LABELS, rng) > 0.05


def test_facts_may_be_missing_untidy_or_constant():
    people = [f"p{i}" for i in range(30)]
    recordings = pd.DataFrame(
        {
            "person": people,
            "file_channels": 20,
            "sfreq": np.where(LABELS, 256, np.tile([250, 250, 500, 500], 8)[:30]),
            "duration": 60.0,
            "date": np.where(LABELS, "2020-02-01", None),
        }
    )
    attributes = {
        person: {"Age": 20.0 + 30 * label + i, "gender": ["M", " m", "F", "f"][i % 4]}
        for i, (person, label) in enumerate(zip(people, LABELS, strict=True))
    }
    attributes["p0"], attributes["p1"] = {"Age": "unknown"}, {"Age": None}
    facts = candidate_confounds(recordings, attributes, {"mains": pd.DataFrame()})
    checks = {c.name: c for c in confound_checks(facts, pd.Series(LABELS, people), 0)}
    assert {name: check.verdict for name, check in checks.items()} == {
        "age": "warning", "sex": "ok", "channel_count": "ok", "rate": "warning", "duration": "ok",
        "date": "unchecked", "mains": "unchecked",
    }  # fmt: skip
    assert "28 people" in checks["age"].reason
    assert checks["rate"].value == 1
    assert facts["sex"].nunique().item() == 2
