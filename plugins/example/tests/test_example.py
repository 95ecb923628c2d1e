import numpy as np
import pytest
from bench_example.teager import teager

import bench


@pytest.mark.parametrize("name", ["teager", "naive-bayes"])
def test_the_contracts(name):
    bench.check_plugin(name)


def test_a_sine_has_the_energy_of_its_amplitude_and_frequency():
    sine = 3 * np.sin(0.2 * np.arange(500)).reshape(1, 1, -1)
    assert teager(sine, lag=2)["log_teager"] == pytest.approx(np.log((3 * np.sin(0.4)) ** 2))
