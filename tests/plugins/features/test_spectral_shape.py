"""Spectral entropy, centroids, peak, asymmetry, wavelet energy and the aperiodic fit."""

import numpy as np
import pytest
from scipy import stats

import bench
from bench_plugins.features.aperiodic import aperiodic
from bench_plugins.features.asymmetry import asymmetry
from bench_plugins.features.centroid import centroid
from bench_plugins.features.peak import peak
from bench_plugins.features.spectral_entropy import spectral_entropy
from bench_plugins.features.wavelet import wavelet

SFREQ = 256


def sine(frequency, seconds=8):
    return np.sin(2 * np.pi * frequency * np.arange(seconds * SFREQ) / SFREQ)[None, None]


def by_name(columns):
    return {getattr(key, "name", key): values.item() for key, values in columns.items()}


def test_spectral_entropy_of_a_sine_and_of_noise():
    hann_leakage = [1, 4, 1]
    assert spectral_entropy(sine(10) + 50, SFREQ) == pytest.approx(
        stats.entropy(hann_leakage) / np.log(257)
    )
    noise = np.random.default_rng(0).standard_normal((1, 1, 100 * SFREQ))
    assert spectral_entropy(noise, SFREQ) == pytest.approx(1, abs=0.005)


def test_centroids_weight_frequencies_by_power():
    x = sine(9) + 2 * sine(11) + sine(20) + 9 * sine(60)
    alpha, overall = (9 + 4 * 11) / 5, (9 + 4 * 11 + 20) / 6
    assert by_name(centroid(x, SFREQ, bench.bands("alpha+beta"))) == pytest.approx(
        {
            "absolute_centroid/alpha": alpha,
            "absolute_centroid/beta": 20,
            "relative_centroid/alpha": alpha / overall,
            "relative_centroid/beta": 20 / overall,
        }
    )


def test_peak_ignores_sign_and_offset():
    assert peak(np.array([[101.0, 102, 95, 102]])) == 5


@pytest.mark.parametrize(
    ("channels", "montage", "pairs"),
    [
        (["F3", "Fz", "F4", "T3", "T8"], "10-20", {"F3-F4": 3, "T3-T8": 5 / 4}),
        (["E1", "E2", "E9", "E22", "E11"], "hydrocel", {"E22-E9": 3 / 4}),
        (["P9", "P10", "FCC1h", "FCC2h", "O1"], "10-20", {"P9-P10": 2, "FCC1h-FCC2h": 4 / 3}),
    ],
)
def test_asymmetry_is_right_over_left_in_the_band(channels, montage, pairs):
    x = np.arange(1, 6)[:, None] * sine(10) + sine(20)
    assert by_name(asymmetry(x, SFREQ, channels, montage)) == pytest.approx(
        {f"asymmetry/alpha/{pair}": np.log(ratio**2) for pair, ratio in pairs.items()}
    )


@pytest.mark.filterwarnings("ignore:divide by zero")
def test_haar_energies_by_hand():
    x = np.array([[[4.0, 2, 9, 5]]])
    found = by_name(wavelet(x, SFREQ, "haar", 2, ("absolute",)))
    assert found == pytest.approx(
        {"absolute_energy_d1": (4 + 16) / 2, "absolute_energy_d2": 64 / 4, "absolute_energy_a2": 0}
    )


@pytest.mark.parametrize(("frequency", "level"), [(2, "a5"), (6, "d5"), (11, "d4"), (90, "d1")])
def test_wavelet_levels_are_octaves_that_share_all_the_energy(frequency, level):
    found = by_name(wavelet(sine(frequency) + 7, SFREQ, kind=("absolute", "relative", "log")))
    assert found[f"relative_energy_{level}"] > 0.75
    assert sum(v for k, v in found.items() if "absolute" in k) == pytest.approx(4 * SFREQ)
    assert 10 ** found[f"log_energy_{level}"] == pytest.approx(found[f"absolute_energy_{level}"])


@pytest.mark.parametrize("slope", [0, -1, -2])
def test_the_aperiodic_fit_finds_a_planted_line_under_an_alpha_peak(slope):
    n = 400 * SFREQ
    density = 100 * np.maximum(np.fft.rfftfreq(n, 1 / SFREQ), 1) ** slope
    white = np.fft.rfft(np.random.default_rng(0).standard_normal(n))
    x = np.fft.irfft(white * np.sqrt(density * SFREQ / 2)) + 200 * sine(10, 400)
    line = pytest.approx({"aperiodic_slope": slope, "aperiodic_offset": 2}, abs=0.04)
    assert by_name(aperiodic(x, SFREQ)) == line
    assert by_name(aperiodic(x, SFREQ, exclude=())) != line
