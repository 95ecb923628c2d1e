"""Shannon and log-energy entropy of the samples' energy."""

from typing import Literal

import numpy as np

import bench
from bench_plugins import citations
from bench_plugins.features.by_row import by_row


def entropy(
    x: bench.Floats, shannon: Literal["normalised", "matlab"] = "normalised"
) -> dict[str, bench.Floats]:
    """Shannon entropy and log energy.

    Log energy is the sum of ln x². Samples that are zero are left out of both sums.

    Args:
        shannon: `normalised` is -sum p ln p with p = x² / sum x². `matlab` is the old `wentropy`,
            -sum x² ln x².
    """
    return by_row(_entropy, x, ("shannon", "log_energy"), shannon == "normalised")


@bench.kernel(fastmath={"reassoc", "contract"})
def _entropy(signals: bench.Floats, normalised: bool) -> bench.Floats:
    out = np.empty((len(signals), 2))
    for row in range(len(signals)):
        total = weighted = logs = 0.0
        for sample in signals[row]:
            energy = sample * sample
            log = np.log(energy) if energy != 0 else 0.0
            total += energy
            weighted += energy * log
            logs += log
        out[row, 0] = np.log(total) - weighted / total if normalised else -weighted
        out[row, 1] = logs
    return out


@bench.hookimpl
def register_features(register: bench.Register) -> None:
    register("entropy", entropy, references=[citations.SAKIB_2023])
