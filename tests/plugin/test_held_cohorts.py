import numpy as np
import pytest

import bench
from bench.plugin import Role, catalogue, held_cohorts


def dataset(seed):
    signals = np.random.default_rng(seed).normal(0, 20, (4, 1, 1280))
    return bench.from_arrays(signals, [0, 1] * 2, sfreq=128, channels=["Cz"], subjects=range(4))


def features(name):
    return bench.features(dataset=name, features="hjorth", jobs=1)


def test_data_outlives_its_spec_while_there_is_room():
    name = dataset(0).name
    dataset(1)
    assert len(features(name)) == 8


def test_spare_data_is_freed_oldest_first_and_kept_data_never(monkeypatch):
    one_cohort = 4 * 1280 * 8
    monkeypatch.setattr(held_cohorts, "MAX_SPARE_BYTES", one_cohort)
    kept = dataset(0)
    oldest, newer, newest = (dataset(seed).name for seed in (1, 2, 3))
    for name in (kept, newer, newest):
        assert len(features(name)) == 8
    with pytest.raises(bench.BenchError, match=r"was freed.*from_arrays"):
        features(oldest)
    dataset(1)
    assert len(features(oldest)) == 8


@pytest.mark.parametrize("role", Role)
def test_each_role_is_filled_by_a_built_in(role):
    assert len(catalogue().named(role.spec().name)) == 1
