"""Runs of consecutive samples that meet a condition."""

import numpy as np

from bench.data import Array


def true_runs(mask: Array) -> Array:
    """Return a row of (start, stop) for each run of `True`. As in a slice, `stop` is past it."""
    changes = np.diff(mask, prepend=False, append=False)
    return np.flatnonzero(changes).reshape(-1, 2)
