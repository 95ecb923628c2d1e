"""Fitting many straight lines at once."""

import numpy as np

import bench


def fit_line(x: bench.Floats, y: bench.Floats) -> tuple[bench.Floats, bench.Floats]:
    """Return least-squares slopes and intercepts along y's last axis; NaN where y is not finite."""
    slope_weights, intercept_weights = np.linalg.pinv(np.vander(x, 2))
    y = np.where(np.isfinite(y), y, np.nan)
    return y @ slope_weights, y @ intercept_weights
