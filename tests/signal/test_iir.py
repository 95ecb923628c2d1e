"""Our Butterworth design and zero-phase filter against SciPy's."""

import numpy as np
import pytest
from scipy import signal

from bench.signal.butterworth_design import butterworth_sections
from bench.signal.iir import filter_both_ways


def signals(channels, length):
    rng = np.random.default_rng(0)
    return 10 * rng.standard_normal((channels, length)) + rng.uniform(-1e4, 1e4, (channels, 1))


@pytest.mark.parametrize("order", [1, 2, 3, 4, 5, 8, 16])
@pytest.mark.parametrize(
    ("low", "high", "sfreq"),
    [(1, 45, 250), (8, 10, 128), (0.5, 4, 1000), (0.1, 120, 250), (30, None, 128), (0, 4, 256)],
)
def test_butterworth_is_scipys(order, low, high, sfreq):
    kind = "bandpass" if low and high else "highpass" if low else "lowpass"
    edges = [low, high] if low and high else low or high
    x = signals(2, 3000)
    expected = signal.sosfiltfilt(signal.butter(order, edges, kind, fs=sfreq, output="sos"), x)
    filtered = filter_both_ways(butterworth_sections(order, low, high, sfreq), x)
    np.testing.assert_allclose(filtered, expected, rtol=0, atol=1e-5)  # 1e-9 of the offset


@pytest.mark.parametrize("channels", [1, 7, 8, 32, 33, 70])
@pytest.mark.parametrize("length", [22, 512, 513, 1100])
def test_any_shape_and_any_sections(channels, length):
    sections = signal.ellip(5, 1, 40, 0.3, output="sos")
    x = signals(channels, length)
    filtered = filter_both_ways(sections, x)
    np.testing.assert_allclose(filtered, signal.sosfiltfilt(sections, x), rtol=1e-12, atol=1e-9)
    assert np.array_equal(x, signals(channels, length))


def test_a_channel_does_not_depend_on_its_neighbours():
    sections, x = butterworth_sections(4, 1, 45, 250), signals(40, 700)
    assert np.array_equal(
        filter_both_ways(sections, x)[37], filter_both_ways(sections, x[37:38])[0]
    )


def test_a_last_channel_of_zeros_stays_zero_and_changes_no_other():
    data = np.random.default_rng(0).standard_normal((33, 200))
    data[32] = 0
    sections = signal.butter(4, [1, 45], "bandpass", fs=250, output="sos")
    expected = signal.sosfiltfilt(sections, data)
    np.testing.assert_allclose(filter_both_ways(sections, data), expected, atol=1e-9)
