import numpy as np
import pytest
from scipy import signal

from bench.signal import iir
from bench.signal.butterworth_design import butterworth_sections
from bench.signal.lanes import LANES


@pytest.mark.parametrize("channels", [1, 3, 6, 8])
@pytest.mark.parametrize("level", [0.0, 4200.0])
@pytest.mark.parametrize("band", [(1, 45), (30, 45), (8, None), (None, 30)])
def test_no_state_turns_subnormal_on_flat_channels_or_after_the_signal_ends(channels, level, band):
    x = np.full((channels, 60_000), level)
    x[::2, :500] += np.random.default_rng(0).normal(size=500)
    sections = butterworth_sections(4, *band, 256)
    lanes = x[0] if channels == 1 else np.empty((x.shape[1], LANES))
    if channels > 1:
        iir._to_lanes(x, lanes)
    past = iir._steady_state(sections, lanes[0])
    for part in np.array_split(lanes, 200):
        iir._sweep(sections, past, part, 1)
        for values in (np.abs(past), np.abs(part)):
            assert not ((values > 0) & (values < np.finfo(float).tiny)).any()


@pytest.mark.parametrize("channels", [1, 2, 3, 4, 9, 14, 19, 33, 36])
def test_every_width_gives_scipys_values_and_silence_stays_zero(channels):
    x = np.random.default_rng(0).normal(100, 10, (channels, 1500))
    x[1:2] = 0
    sections = signal.butter(4, (1, 45), "bandpass", fs=256, output="sos")
    out = iir.filter_both_ways(sections, x)
    np.testing.assert_allclose(out, signal.sosfiltfilt(sections, x), atol=1e-9)
    assert not out[1:2].any()
