"""Moments of the samples' distribution."""

import numpy as np

import bench
from bench_plugins.features._by_row import by_row


def moments(x: bench.Floats) -> dict[str, bench.Floats]:
    """Variance, skewness and excess kurtosis, all of the population."""
    return by_row(_moments, x, ("variance", "skewness", "kurtosis"))


@bench.kernel(fastmath={"reassoc", "contract"})
def _moments(signals: bench.Floats) -> bench.Floats:
    n = signals.shape[1]
    out = np.empty((len(signals), 3))
    for row in range(len(signals)):
        x = signals[row]
        mean = x.sum() / n
        sum_squares = sum_cubes = sum_fourth_powers = 0.0
        for i in range(n):
            deviation = x[i] - mean
            sum_squares += deviation**2
            sum_cubes += deviation**3
            sum_fourth_powers += deviation**4
        variance = sum_squares / n
        out[row, 0] = variance
        out[row, 1] = sum_cubes / n / variance**1.5
        out[row, 2] = sum_fourth_powers / n / variance**2 - 3
    return out


@bench.hookimpl
def register_features(register: bench.Register) -> None:
    register(
        "moments",
        moments,
        title="moments",
        prose="variance, skewness and excess kurtosis",
        units={"variance": "µV²"},
    )
