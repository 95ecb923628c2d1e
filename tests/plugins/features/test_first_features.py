"""`hjorth`, `entropy`, `moments` and `bandpower` against independent oracles."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import bench

X = np.random.default_rng(0).standard_normal((3, 4, 640)).cumsum(axis=-1)


def measure(spec, x, sfreq=128.0):
    return bench.configure("feature", spec).call(x, sfreq=sfreq)


@given(st.integers(4, 300), st.floats(-1e4, 1e4), st.integers(0, 99))
def test_hjorth_follows_its_definition_whatever_the_offset(length, offset, seed):
    x = np.random.default_rng(seed).standard_normal((2, 2, length))
    v0, v1, v2 = (np.diff(x, order).var(axis=-1) for order in range(3))
    found = measure("hjorth", x + offset)
    np.testing.assert_allclose(
        list(found.values()), [v0, np.sqrt(v1 / v0), np.sqrt(v2 * v0) / v1], rtol=1e-7
    )


def test_hjorth_of_a_sine_is_known():
    found = measure("hjorth", 3 * np.sin(2 * np.pi * 10 * np.arange(25_600) / 256)[None, None])
    np.testing.assert_allclose(
        np.ravel(list(found.values())), [4.5, 2 * np.sin(np.pi * 10 / 256), 1], rtol=1e-3
    )


def test_entropies_match_scipy_and_leave_zeros_out():
    x = X.copy()
    x[..., ::7] = 0
    energy = np.delete(x, np.s_[::7], axis=-1) ** 2
    np.testing.assert_allclose(measure("entropy", x)["shannon"], stats.entropy(x**2, axis=-1))
    np.testing.assert_allclose(measure("entropy", x)["log_energy"], np.log(energy).sum(axis=-1))
    np.testing.assert_allclose(
        measure("entropy:shannon=matlab", x)["shannon"], -(energy * np.log(energy)).sum(axis=-1)
    )


def test_moments_match_scipy():
    expected = [stats.moment(X, 2, axis=-1), stats.skew(X, axis=-1), stats.kurtosis(X, axis=-1)]
    np.testing.assert_allclose(list(measure("moments", X + 5000).values()), expected, rtol=1e-7)


def test_band_power_of_known_tones():
    time = np.arange(640) / 128
    x = (4 * np.sin(2 * np.pi * 10 * time) + 2 * np.sin(2 * np.pi * 20 * time) + 100)[None, None]
    found = {
        column.name: value.item()
        for column, value in measure("bandpower:kind=absolute+relative+log", x).items()
    }
    assert found["absolute_power/alpha"] == pytest.approx(8)
    assert found["relative_power/beta"] == pytest.approx(0.2)
    assert found["log_power/alpha"] == pytest.approx(np.log10(8))


def test_band_power_matches_mne_and_counts_an_edge_bin_once():
    from mne.time_frequency import psd_array_welch

    density, frequencies = psd_array_welch(
        X, 128, n_fft=256, n_overlap=128, window="hann", verbose="error"
    )
    low, high, whole = measure("bandpower:kind=absolute:bands=8-10+10-13+8-13", X).values()
    np.testing.assert_allclose(
        whole, density[..., (frequencies >= 8) & (frequencies < 13)].sum(axis=-1) / 2
    )
    np.testing.assert_allclose(low + high, whole)
