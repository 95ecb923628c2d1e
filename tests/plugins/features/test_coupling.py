"""Coherence, the weighted phase lag index and covariance."""

import itertools

import numpy as np
import pytest
from scipy import signal

import bench
from bench_plugins.features.coherence import coherence
from bench_plugins.features.wpli import wpli
from tests.support import cohorts

RNG = np.random.default_rng(0)
MIXED = RNG.standard_normal((4, 4)) @ RNG.standard_normal((2, 4, 625)) + 30


@pytest.mark.parametrize("sfreq", [100, 125])
def test_coherence_matches_scipy(sfreq):
    (found,) = coherence(MIXED, sfreq, bench.bands("alpha")).values()
    for a, b in itertools.combinations(range(4), 2):
        _, expected = signal.coherence(MIXED[:, a], MIXED[:, b], sfreq, nperseg=sfreq)
        assert found[:, a, b] == pytest.approx(expected[:, 8:13].mean(axis=1))


def test_wpli_equals_its_plain_form():
    analytic = signal.hilbert(signal.detrend(MIXED, type="constant"))
    found = wpli(MIXED)
    for a, b in itertools.combinations(range(4), 2):
        cross = (analytic[:, a] * analytic[:, b].conj()).imag
        assert found[:, a, b] == pytest.approx(abs(cross.sum(axis=1)) / abs(cross).sum(axis=1))


def test_wpli_of_known_lags():
    phase = 2 * np.pi * np.arange(500) / 25
    waves = [np.sin(phase + lag) * 3 + 9 for lag in (0, 0.01, -2, 0, np.pi)]
    x = np.array([[np.sin(phase), *waves[1:], np.sin(1.2 * phase)]])
    assert wpli(x)[0, 0, 1:] == pytest.approx([1, 1, 0, 0, 0], abs=1e-9)


@pytest.mark.parametrize("channels", [["Fp1", "Fp2", "C3"], ["C3"]])
def test_covariance_has_each_entry_once(channels):
    recordings = [cohorts.noise(seed) for seed in range(2)]
    dataset = cohorts.register_cohort(recordings)
    table = cohorts.features(
        dataset=dataset, features="covariance", preprocess="none", channels=channels
    )
    matrix = np.cov(recordings[0].data[:, :500], bias=True)
    row = cohorts.CHANNELS.index
    expected = {
        f"covariance/{a}" + f"-{b}" * (a != b): matrix[row(a), row(b)]
        for a, b in itertools.combinations_with_replacement(channels, 2)
    }
    assert table.iloc[0, 4:].to_dict() == pytest.approx(expected)
