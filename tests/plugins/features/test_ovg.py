import itertools
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from ts2vg import HorizontalVG, NaturalVG

from bench_plugins.features.ovg import degrees, ovg
from tests.support import cohorts


def exact_degrees(levels):
    """Both graphs straight from their definitions, in rational arithmetic."""
    found = [0] * len(levels)
    for i, j in itertools.combinations(range(len(levels)), 2):
        slope = Fraction(levels[j] - levels[i], j - i)
        natural = all(levels[k] < levels[i] + slope * (k - i) for k in range(i + 1, j))
        horizontal = all(levels[k] < min(levels[i], levels[j]) for k in range(i + 1, j))
        if natural and not horizontal:
            found[i] += 1
            found[j] += 1
    return found


TIES = st.lists(st.integers(-3, 3), min_size=3, max_size=40)
RAMPS_AND_PLATEAUS = st.lists(
    st.tuples(st.integers(-3, 3), st.integers(1, 6)), min_size=3, max_size=12
).map(lambda runs: np.repeat(*zip(*runs, strict=True)).cumsum().tolist())
FULL_SCALE = st.lists(st.sampled_from([-32768, -1, 0, 1, 32766, 32767]), min_size=3, max_size=40)
CONVERTERS = [(1.0, 0.0), (0.1, 0.05), (6553.5 / 65535, -3276.8), (0.51282, 4200.3), (1e-7, 1e-2)]


@pytest.mark.parametrize("signals", [TIES, RAMPS_AND_PLATEAUS, FULL_SCALE])
@given(data=st.data())
def test_degrees_equal_exact_arithmetic_for_any_gain_and_offset(signals, data):
    levels = data.draw(signals)
    expected = exact_degrees(levels)
    for gain, offset in CONVERTERS:
        for zero in (0, 32768):  # an unsigned converter's rounding error dwarfs a small signal's
            x = ((np.array(levels) + zero) * gain + (offset - zero * gain)) * 1e-6 * 1e6
            assert degrees(x).tolist() == expected


@pytest.mark.parametrize("drift", [0, 0.5, -5])
def test_long_signals_match_ts2vg(drift):
    rng = np.random.default_rng(0)
    x = rng.standard_normal(2560).cumsum() + rng.standard_normal(2560) + drift * np.arange(2560)
    natural, horizontal = (g().build(x, only_degrees=True) for g in (NaturalVG, HorizontalVG))
    assert np.array_equal(degrees(x), natural.degrees - horizontal.degrees)


def test_measures_describe_the_degree_distribution():
    levels = np.random.default_rng(1).integers(-9, 9, 80)
    expected = np.array(exact_degrees(levels.tolist()))
    assert {name: value.item() for name, value in ovg(levels[None, None] * 0.1).items()} == (
        pytest.approx(
            {
                "mean_degree": expected.mean(),
                "graph_entropy": stats.entropy(np.bincount(expected)),
                "degree2": np.mean(expected == 2),
                "degree3": np.mean(expected == 3),
            }
        )
    )


@pytest.mark.parametrize("signal", [[1.0], [1.0, 2.0], [3.0] * 50])
def test_flat_or_short_signals_are_undefined(signal):
    assert np.isnan(list(ovg(np.array([[signal]])).values())).all()


def test_columns():
    table = cohorts.features(features="ovg", channels="T8")
    assert list(table)[4:] == ["mean_degree/T8", "graph_entropy/T8", "degree2/T8", "degree3/T8"]
