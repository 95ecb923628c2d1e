"""How often the audit traces an epoch to its person."""

import dataclasses

import numpy as np
import pytest
from sklearn.neighbors import KNeighborsClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from bench.analysis.audit import verdicts
from bench.analysis.audit.identity import _log_spectrum, identification
from tests.support.tables import made_up_table


def test_the_rate_is_a_nearest_neighbours_recall_averaged_over_people():
    table = made_up_table(0, people=(4, 4), epochs=(6, 80), columns=4)
    table = dataclasses.replace(table, values=table.values * [1, 10, 100, 1000])
    by_person = table.rows.groupby("person")
    n_taken = np.minimum(by_person["label"].transform("size") // 2, 30)
    is_early = by_person.cumcount() < n_taken
    is_late = by_person.cumcount(ascending=False) < n_taken
    oracle = make_pipeline(StandardScaler(), KNeighborsClassifier(1))
    oracle.fit(table.values[is_early], table.people[is_early])
    people = table.people[is_late]
    is_correct = oracle.predict(table.values[is_late]) == people
    expected = np.mean([is_correct[people == person].mean() for person in range(8)])
    assert identification(table, "") == pytest.approx((expected, 8))


def test_only_people_of_the_dataset_with_several_epochs_count():
    table = made_up_table(0, people=(2, 3), epochs=(2, 1))
    assert identification(table, "").n_people == 2
    assert identification(table, "another") is None
    assert identification(made_up_table(0, people=(1, 3), epochs=(2, 1)), "") is None


def test_raw_epochs_are_told_apart_by_their_spectra_whatever_their_phase():
    table = made_up_table(0, people=(2, 2))
    rng = np.random.default_rng(0)
    cycles = np.array([5, 10, 20, 40])[table.people, None, None]
    phases = rng.uniform(0, 2 * np.pi, (16, 2, 1))
    epochs = np.sin(2 * np.pi * cycles * np.arange(128) / 128 + phases)
    assert identification(dataclasses.replace(table, values=epochs), "") == (1, 4)


def test_the_bands_share_all_the_power_above_zero_hertz():
    epoch = np.random.default_rng(0).normal(size=(3, 64))
    samples = np.arange(64)
    hann = np.sin(np.pi * samples / 63) ** 2
    waves = np.exp(-2j * np.pi * np.outer(samples, np.arange(1, 33)) / 64)
    power = np.abs((epoch * hann) @ waves) ** 2
    bands = np.exp(_log_spectrum(epoch)).reshape(3, -1)
    np.testing.assert_allclose(bands.sum(axis=1), power.sum(axis=1))
    np.testing.assert_allclose(bands[:, 0], power[:, 0])


@pytest.mark.parametrize(
    ("rate", "applies", "verdict"),
    [(0.9, True, "warning"), (0.9, False, "note"), (0.1, True, "ok")],
)
def test_a_clear_rate_is_a_warning_only_if_the_split_mixes_people(rate, applies, verdict):
    assert verdicts.identity(rate, 20, applies=applies).verdict == verdict
