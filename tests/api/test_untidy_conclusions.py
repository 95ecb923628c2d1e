"""The verdict on tables as people really have them."""

import numpy as np
import pandas as pd
import pytest

import bench

N = 120
LABELS = np.arange(N) // 60  # sorted by class


def conclusion(shift, settings=None, **columns):
    values = np.random.default_rng(0).normal(size=(N, 20))
    values[:, :10] += np.asarray(shift)[:, None]
    table = pd.DataFrame(values).add_prefix("feature_")
    table = table.assign(subject=[f"s{i}" for i in range(N)], label=LABELS, **columns)
    dataset = bench.from_frame(table, covariates=list(columns)) if columns else table
    (result,) = bench.run(dataset=dataset, clf="lda", jobs=1, track=False, **settings or {})
    return result.conclusion


def test_a_blank_that_means_no_drug_is_a_confound_only_if_the_eeg_follows_it():
    is_medicated = (LABELS == 1) & (np.arange(N) % 4 > 0)
    medication = np.where(is_medicated, "SSRI", None)
    of_drug = conclusion(1.5 * is_medicated, medication=medication)
    assert (of_drug.verdict, of_drug.adjusted_for) == ("confounded", ["medication left blank"])
    assert conclusion(0.8 * LABELS, medication=medication).verdict == "supported"


@pytest.mark.parametrize(
    "column",
    [
        {"row": np.arange(N)},
        {"no": 100 * LABELS + np.arange(N) + 0.0, "age": np.arange(N) % 30 + 20},
        {"MMSE": 30 - LABELS * (5 + np.arange(N) % 9)},
        {"n_episodes": LABELS * (1 + np.arange(N) % 9)},
    ],
)
def test_what_only_counts_people_or_restates_the_illness_is_no_confound(column):
    found = conclusion(0.8 * LABELS, **column)
    assert (found.verdict, found.adjusted_for) == ("supported", [])


def test_ages_that_look_like_a_counter_are_still_a_confound():
    age = np.arange(N)
    assert "age" in conclusion(0.8 * LABELS, age=age).adjusted_for


def test_a_small_test_set_does_not_make_noise_a_confound():
    rng = np.random.default_rng(1)
    for seed in range(4):
        columns = {name: rng.normal(40, 10, N) for name in ("age", "education", "iq", "bmi")}
        settings = {"protocol": "subject-holdout:test=0.15", "seed": seed}
        assert conclusion(1.5 * LABELS, settings, **columns).verdict == "supported"


def test_whole_sites_as_test_sets_are_no_leak():
    site = np.where((np.arange(N) % 4 > 0) == (LABELS == 1), "north", "south")
    found = conclusion(LABELS, {"protocol": "leave-group-out"}, site=site)
    assert (found.verdict, found.adjusted_for) == ("supported", ["site"])
    assert found.advice == "bench.audit(result)"
