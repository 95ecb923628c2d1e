"""The Teager-Kaiser energy."""

import numpy as np
from pydantic import PositiveInt

import bench


def teager(x: bench.Floats, lag: PositiveInt = 1) -> dict[str, bench.Floats]:
    """The logarithm of the mean Teager-Kaiser energy, x[t]² - x[t - lag] x[t + lag].

    Args:
        lag: The distance to each neighbour, in samples.
    """
    if x.shape[-1] <= 2 * lag:
        raise bench.BenchError(f"lag={lag} needs {2 * lag + 1} samples; use a longer --epoch")
    return {"log_teager": np.log(_mean_energy(x, lag))}


@bench.kernel()
def _mean_energy(x: bench.Floats, lag: int) -> bench.Floats:
    epochs, channels, samples = x.shape
    energy = np.zeros((epochs, channels))
    for e in range(epochs):
        for c in range(channels):
            for t in range(lag, samples - lag):
                energy[e, c] += x[e, c, t] ** 2 - x[e, c, t - lag] * x[e, c, t + lag]
    return energy / (samples - 2 * lag)


@bench.hookimpl
def register_features(register: bench.Register) -> None:
    register("teager", teager, bands="theta+alpha+beta")
