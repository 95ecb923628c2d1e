"""Removing each signal's mean."""

import numpy as np

import bench


def centred(x: bench.Floats) -> bench.Floats:
    """Subtract each signal's mean. A flat one becomes NaN, since only rounding error is left."""
    deviations: bench.Floats = x - x.mean(axis=-1, keepdims=True)
    deviations[np.ptp(x, axis=-1) == 0] = np.nan
    return deviations
