import numpy as np
import pytest
from scipy import signal

import bench
from bench_plugins.features.psd import psd
from tests.support.cohorts import features

EDGES = {"theta": (4, 8), "alpha1": (8, 10), "alpha2": (10, 13), "beta": (13, 30)}


@pytest.mark.parametrize(
    ("samples", "sfreq", "window", "nfft"), [(500, 125, 111, 256), (1280, 256, 284, 512)]
)
def test_it_matches_scipy_under_matlabs_defaults(samples, sfreq, window, nfft):
    x = 3 + np.random.default_rng(0).standard_normal((2, 3, samples))
    f, density = signal.welch(
        x, sfreq, np.hamming(window), noverlap=window // 2, nfft=nfft, detrend=False
    )
    found = psd(x, sfreq)
    for name, (low, high) in EDGES.items():
        expected = density[..., (f >= low) & (f < high)].mean(axis=-1)
        np.testing.assert_allclose(found[bench.Column("psd", name)], expected)


def test_white_noise_has_its_variance_spread_up_to_nyquist():
    x = 5 * np.random.default_rng(0).standard_normal((400, 1, 500))
    for values in psd(x, 125).values():
        assert values.mean() == pytest.approx(25 / 62.5, rel=0.06)


def test_too_short_an_epoch_is_refused():
    with pytest.raises(bench.BenchError, match="Lengthen --epoch"):
        psd(np.ones((1, 1, 8)), 125)


def test_sixteen_channels_give_the_papers_608_columns():
    table = features(
        dataset="simulated:subjects=2:duration=8:sfreq=125",
        features="psd,fuzzy-entropy,pli",
        channels="Fp1,Fp2,F7,F3,F4,F8,T7,C3,C4,T8,P7,P3,P4,P8,O1,O2",
        epoch=4,
    ).iloc[:, 4:]
    families = table.columns.str.split("/").str[0].value_counts().to_dict()
    assert families == {"psd": 64, "fuzzy_entropy": 64, "pli": 480}
    assert {"psd/theta/O1", "fuzzy_entropy/alpha2/T8", "pli/beta/Fp1-Fp2"} <= set(table.columns)
    assert np.isfinite(table.to_numpy()).all()
