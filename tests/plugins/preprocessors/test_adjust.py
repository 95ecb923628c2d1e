import numpy as np
import pytest

import bench
from bench_plugins.preprocessors._adjust import find_artefacts, is_high, scalp_areas

SITES = np.array("Fp1 Fp2 F7 F3 Fz F4 F8 T7 C3 Cz C4 T8 P7 P3 Pz P4 P8 O1 O2".split())  # noqa: SIM905


def test_the_areas_of_the_ten_twenty_system():
    areas = scalp_areas(bench.positions(SITES))
    assert set(SITES[areas.frontal]) == {"Fp1", "Fp2", "F7", "F8"}
    assert set(SITES[areas.posterior]) == {"P7", "P3", "Pz", "P4", "P8", "O1", "O2"}
    assert set(SITES[areas.left_eye]) == {"F7", "F3"}
    assert set(SITES[areas.right_eye]) == {"F8", "F4"}


@pytest.mark.parametrize(
    ("low", "upper"),
    [([1, 2, 3, 2.5], [40]), ([-2, 0, 0.01, -0.01, 0.02, 0.005], [7, 9, 14]), ([3, 3, 3, 3], [])],
)
def test_high_values_are_the_upper_cluster(low, upper):
    values = np.array([*low, *upper], dtype=float)
    assert values[is_high(values)].tolist() == upper


@pytest.mark.parametrize("sign", [1, -1])
def test_each_kind_needs_both_its_map_and_its_time_course(sign):
    places = bench.positions(SITES)

    def around(*centre, width=1.0):
        return np.exp(-((places - centre) ** 2).sum(axis=1) / width)

    front, sides = around(0, 1, 0), around(0.8, 0.6, 0) - around(-0.8, 0.6, 0)
    single, broad = (SITES == "C3") * 1.0, around(0, -0.3, 1, width=4)
    maps = np.column_stack([front, front, sides, single, front, sides, single, *[broad] * 8])
    sources = np.random.default_rng(0).standard_normal((15, 30, 500))
    sources[[0, 7], :, 100:105] += 30  # a spike in every epoch
    sources[[1, 2, 3, 8], 4] *= 10  # one loud epoch
    assert find_artefacts(sign * maps, sources, scalp_areas(places)) == {
        0: "blink",
        1: "vertical eye movement",
        2: "horizontal eye movement",
        3: "discontinuity",
    }
