import numpy as np
import pandas as pd
import pytest
from scipy import stats

import bench
from bench.confounds.association import Reading, association_p
from bench.confounds.checks import confound_checks
from bench.confounds.order import drifts_with_label
from bench.confounds.rules import Predictor, rule_score

RUN = {"clf": "lda", "jobs": 1, "track": False}
LABELS = np.arange(30) % 2


def rule_p(predictor, labels, rng):
    return association_p([Reading(predictor, np.arange(len(labels)))], labels, rng)[0]


def verdicts(labels, pairs=False, **candidates):
    frames = {name: pd.DataFrame(values) for name, values in candidates.items()}
    checks = confound_checks(frames, pd.Series(labels), 0, pairs=pairs)
    return {check.name: check.verdict for check in checks}


@pytest.mark.parametrize(("sign", "gap"), [(1, 0.3), (-1, 0.3), (1, 0)])
def test_a_threshold_scores_what_it_should(sign, gap):
    rng = np.random.default_rng(0)
    labels = np.arange(2000) % 2
    values = sign * (rng.random(2000) + gap * labels)
    assert rule_score(Predictor(values[:, None]), labels, rng) == pytest.approx(
        0.5 + gap / 2, abs=0.03
    )


def test_p_values_allow_for_the_number_of_candidates():
    rng = np.random.default_rng(0)
    smallest = []
    for _ in range(300):
        readings = [Reading(Predictor(rng.normal(size=(n, 1))), np.arange(n)) for n in (30, 20, 25)]
        smallest.append(association_p(readings, LABELS, rng).min())
    assert np.mean(np.array(smallest) <= 0.2) == pytest.approx(0.2, abs=0.06)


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


def test_shapes_codes_and_pairs_are_found():
    rng = np.random.default_rng(0)
    labels = np.arange(120) % 2
    noise = rng.normal(size=120)
    u_shaped = noise + 2 * labels * rng.choice([-1, 1], 120)
    codes = 2 * rng.integers(8, size=120) + (labels ^ (rng.random(120) < 0.15))
    found = verdicts(labels, pairs=True, age=u_shaped, room=codes, iq=noise[::-1])
    assert found == {"age": "warning", "room": "warning", "iq": "ok"}
    site = rng.choice([-1, 1], 120)
    found = verdicts(labels, pairs=True, age=noise + site * (2 * labels - 1), site=site)
    assert found == {"age": "ok", "site": "ok", "age+site": "warning"}


def test_facts_may_be_missing_or_constant():
    found = verdicts(
        LABELS,
        age=np.where(np.arange(30) < 2, np.nan, 30 * LABELS + np.arange(30)),
        rate=np.full(30, 256),
        date=np.where(LABELS, 5.0, np.nan),
        name=[f"person {number}" for number in range(30)],
    )
    assert found == {"age": "warning", "rate": "ok", "date": "unchecked", "name": "unchecked"}


def test_drift_needs_both_a_course_and_classes_that_lie_apart():
    rng = np.random.default_rng(0)
    noise = rng.normal(size=(120, 60))
    drifting = noise + np.linspace(-1, 1, 120)[:, None]
    in_blocks = np.arange(120) // 20 % 2
    sorted_by_class = np.arange(120) // 60
    assert drifts_with_label([drifting], in_blocks, [])
    assert drifts_with_label([drifting], sorted_by_class, [])
    assert not drifts_with_label([drifting], rng.permutation(in_blocks), [])
    assert not drifts_with_label([noise + 3 * sorted_by_class[:, None]], sorted_by_class, [])
    age = np.tile(np.linspace(-1, 1, 60), 2)
    assert not drifts_with_label([noise + age[:, None]], sorted_by_class, [age])


def test_a_run_stores_its_checks_and_drift_over_dates_is_found():
    rng = np.random.default_rng(0)
    day = rng.permutation(120)
    table = pd.DataFrame(rng.normal(size=(120, 10)) + day[:, None] / 30).add_prefix("alpha_")
    table = table.assign(
        subject=range(120),
        label=day // 20 % 2,
        date=(pd.Timestamp("2020-01-01") + pd.to_timedelta(day, "D")).astype(str),
        site=np.where((day // 20 % 2 == 1) ^ (rng.random(120) < 0.1), "a", "b"),
    )
    (result,) = bench.run(dataset=bench.from_frame(table, covariates="date"), **RUN)
    stored = {check.name: check.verdict for check in bench.load_result(result.id).record.confounds}
    assert (stored["site"], stored["order"], stored["order_by_date"]) == (
        "warning",
        "ok",
        "warning",
    )
    assert {"site", "order"} <= {caution.name for caution in result.cautions}
    assert {"site", "date"} <= set(result.conclusion.adjusted_for)


@pytest.mark.parametrize("features", [(), "alpha"])
def test_parks_features_drift(real_data, features):
    settings = RUN | {"clf": "logreg", "features": features}
    (result,) = bench.run(dataset="park", data=real_data / "park", **settings)
    assert "order" in [caution.name for caution in result.cautions]
    assert result.conclusion.verdict != "supported"
