"""Filters that are not sections, and channels that are not signals."""

import numpy as np
import pytest
from scipy import signal

import bench

NOISE = np.random.default_rng(0).normal(0, 20, (3, 640))
SITES = ["Fp1", "Fp2", "O1"]


@pytest.mark.parametrize("design", [signal.butter(5, 0.2), signal.butter(2, 0.2), np.ones((0, 6))])
def test_a_filter_in_another_form_is_refused(design):
    with pytest.raises(bench.BenchError, match='output="sos"'):
        bench.zero_phase(bench.Recording(NOISE, 128, SITES), design)


@pytest.mark.parametrize("edges", [(1, 4), (None, 30), (8, None)])
def test_a_stuck_channel_comes_out_exactly_flat(edges):
    x = np.vstack([np.full(640, 37.3), NOISE[1:]])
    stuck = bench.butterworth(bench.Recording(x, 128, SITES), *edges).data[0]
    assert np.ptp(stuck) == 0
    assert stuck[0] == pytest.approx(0 if edges[0] else 37.3)


def test_a_stuck_channel_has_no_phase_lag_in_any_band():
    x = np.vstack([np.full(640, 37.3), NOISE[1:]])[None]
    values = bench.FeatureTransformer("wpli", sfreq=128, channels=SITES).fit_transform(x)
    assert np.isnan(np.asarray(values)).sum() == 2 * 5
