import numpy as np
import pytest
from EntropyHub import FuzzEn
from numpy.lib.stride_tricks import sliding_window_view
from scipy import signal

import bench
from bench_plugins.features.fuzzy_entropy import fuzzy_entropy

NOISE = np.random.default_rng(0).standard_normal(500)
SIGNALS = {
    "noise": NOISE,
    "alpha": signal.sosfiltfilt(signal.butter(4, (8, 10), "band", fs=125, output="sos"), NOISE),
    "walk with an offset": 1e7 + NOISE.cumsum(),
    "volts": 1e-6 * NOISE,
    "quantised": NOISE.round(),
    "spike": NOISE + 1e3 * (np.arange(500) == 250),
}


def measure(x, **settings):
    return fuzzy_entropy(x[None, None], **settings)["fuzzy_entropy"].item()


def plain(x, r):
    def similarity(length):
        vectors = sliding_window_view(x, length)[: len(x) - 2]
        vectors = vectors - vectors.mean(axis=1, keepdims=True)
        distances = np.abs(vectors[:, None] - vectors).max(axis=-1)
        return np.triu(0.5 ** ((distances / (r * x.std())) ** 2), 1).sum()

    return np.log(similarity(2) / similarity(3))


@pytest.mark.parametrize("name", SIGNALS)
def test_it_matches_entropyhub(name):
    x = SIGNALS[name]
    expected = FuzzEn(x, m=2, r=((0.2 * x.std()) ** 2 / np.log(2), 2))[0][-1]
    assert measure(x) == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("length", [4, 5, 33, 34, 35, 36, 67, 200])
def test_it_matches_the_plain_version_at_any_length(length):
    assert measure(NOISE[:length], r=0.7) == pytest.approx(plain(NOISE[:length], 0.7), abs=1e-5)


def test_it_is_undefined_when_flat_or_when_nothing_is_similar_and_spares_other_rows():
    flat, live = fuzzy_entropy(np.array([[np.zeros(500), NOISE]]))["fuzzy_entropy"][0]
    assert np.isnan(flat)
    assert live == measure(NOISE)
    assert np.isnan(measure(NOISE[:20], r=1e-6))


def test_too_short_an_epoch_is_refused():
    with pytest.raises(bench.BenchError, match="Lengthen --epoch"):
        measure(NOISE[:3])
