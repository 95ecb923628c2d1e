"""Sample entropy, Kolmogorov entropy and correlation dimension."""

import numpy as np
import pytest
from EntropyHub import K2En, SampEn
from numpy.lib.stride_tricks import sliding_window_view
from scipy import signal, special, stats
from scipy.spatial.distance import pdist

import bench
from bench_plugins.features.correlation_dimension import correlation_dimension
from bench_plugins.features.kolmogorov_entropy import kolmogorov_entropy
from bench_plugins.features.sample_entropy import sample_entropy

# Around the kernels' stride, where a slip at the padding would show.
LENGTHS = [63, 64, 65, 66, 67, 130, 400]


def smooth(n, rows=3):
    noise = np.random.default_rng(n).standard_normal((rows, n))
    return np.round(signal.lfilter([1], [1, -0.9], noise), 1) + 4000


def vectors(x, m, delay=1):
    return sliding_window_view(x / x.std(), (m - 1) * delay + 1)[:, ::delay]


def plain_sample_entropy(x, m, r):
    shorter, longer = (pdist(v, "chebyshev") < r for v in (vectors(x, m)[:-1], vectors(x, m + 1)))
    return np.log(shorter.sum() / longer.sum())


def plain_kolmogorov_entropy(x, m, r, delay):
    shorter, longer = (np.mean(pdist(vectors(x, size, delay)) < r) for size in (m, m + 1))
    return np.log(shorter / longer) / delay


def plain_correlation_dimension(x, m, delay):
    points = vectors(x, m, delay)
    first, second = np.triu_indices(len(points), 1)
    distances = pdist(points)[second - first > (m - 1) * delay]
    radii = np.geomspace(0.5, 1, 4) * np.sqrt(m)
    return stats.linregress(np.log(radii), np.log([np.sum(distances < r) for r in radii])).slope


@pytest.mark.parametrize("n", LENGTHS)
@pytest.mark.parametrize(("m", "delay"), [(2, 1), (2, 3), (3, 2)])
def test_kernels_equal_their_plain_forms(n, m, delay):
    x = smooth(n)
    assert sample_entropy(x, m, 0.5) == pytest.approx([plain_sample_entropy(s, m, 0.5) for s in x])
    assert kolmogorov_entropy(x, m, 0.7, delay) == pytest.approx(
        [plain_kolmogorov_entropy(s, m, 0.7, delay) for s in x]
    )
    assert correlation_dimension(x, m, delay) == pytest.approx(
        [plain_correlation_dimension(s, m, delay) for s in x]
    )


def test_entropies_match_entropyhub(monkeypatch):
    monkeypatch.setattr(np, "NaN", np.nan, raising=False)  # K2En predates NumPy 2
    x = smooth(600, rows=1)
    assert sample_entropy(x) == pytest.approx(SampEn(x[0], m=2)[0][2])
    assert kolmogorov_entropy(x) == pytest.approx(K2En(x[0], m=2)[0][1])
    assert kolmogorov_entropy(x, delay=2) == pytest.approx(K2En(x[0], m=2, tau=2)[0][1])


def test_sample_entropy_of_white_noise():
    noise = np.random.default_rng(0).standard_normal((1, 8000))
    assert sample_entropy(noise) == pytest.approx(-np.log(special.erf(0.1)), abs=0.02)


def test_the_henon_map_has_its_known_dimension_and_entropy():
    x = [0.0, 0.0]
    for _ in range(6000):
        x.append(1 - 1.4 * x[-1] ** 2 + 0.3 * x[-2])
    orbit = np.array([x[100:]])
    assert correlation_dimension(orbit, 3, 1, 0.01, 0.1) == pytest.approx(1.22, abs=0.05)
    assert kolmogorov_entropy(orbit, m=10, r=0.1) == pytest.approx(0.32, abs=0.05)


def test_a_cycle_has_one_dimension_and_noise_fills_them_all():
    assert correlation_dimension(np.sin(0.2371 * np.arange(2000))[None]) == pytest.approx(1, 0.05)
    noise = np.random.default_rng(0).standard_normal((1, 3000))
    assert correlation_dimension(noise, smallest=0.15, largest=0.3) == pytest.approx(5, 0.1)


def test_the_default_delay_is_where_autocorrelation_falls_below_one_over_e():
    x = smooth(1000)
    for one, found in zip(x - x.mean(axis=1, keepdims=True), correlation_dimension(x), strict=True):
        autocorrelation = np.correlate(one, one, "full")[999:] / (one @ one)
        delay = np.argmax(autocorrelation < 1 / np.e)
        assert found == pytest.approx(plain_correlation_dimension(one, 5, delay))


def test_no_close_pair_is_undefined():
    x = np.random.default_rng(0).standard_normal((1, 60))
    with np.errstate(all="ignore"):
        assert np.isnan(sample_entropy(x, r=1e-4))
        assert np.isnan(kolmogorov_entropy(x, r=1e-4))
        assert np.isnan(correlation_dimension(x, smallest=1e-4))


def test_radii_must_be_in_order():
    with pytest.raises(bench.BenchError, match="smallest radius"):
        correlation_dimension(smooth(100), smallest=2)
