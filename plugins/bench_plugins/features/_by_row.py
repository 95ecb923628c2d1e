"""Running a kernel over all the epochs and channels of a batch at once."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

import bench


def as_signals(x: bench.Floats) -> bench.Floats:
    """Return signals x samples. The array is always of one type, so a kernel compiles once."""
    return np.require(x, np.float64, ["C", "W"]).reshape(-1, x.shape[-1])


def by_row(
    kernel: Callable[..., bench.Floats], x: bench.Floats, measures: Sequence[str], *arguments: Any
) -> dict[str, bench.Floats]:
    """Call a kernel from signals x samples to signals x measures, and name its measures."""
    values = kernel(as_signals(x), *arguments)
    return {name: values[:, i].reshape(x.shape[:-1]) for i, name in enumerate(measures)}
