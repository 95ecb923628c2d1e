"""Refusing epochs that are too short for a feature."""

import bench


def require_samples(x: bench.Floats, minimum: int) -> None:
    """Raise an error unless each epoch has `minimum` samples or more."""
    if x.shape[-1] < minimum:
        raise bench.BenchError(
            f"it needs {minimum} or more samples, not {x.shape[-1]}. Lengthen --epoch."
        )
