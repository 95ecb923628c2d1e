"""Higuchi's fractal dimension (Higuchi 1988)."""

from typing import Annotated

import numpy as np
from pydantic import Field

import bench
from bench_plugins import _citations
from bench_plugins.features._epoch_length import require_samples
from bench_plugins.features._line_fit import fit_line


def higuchi(x: bench.Floats, kmax: Annotated[int, Field(ge=2)] = 10) -> bench.Floats:
    """Higuchi's fractal dimension: 1 for a smooth curve, 2 for white noise.

    It is the slope of ln L(k) against ln(1 / k), where L(k) is the curve's mean length in steps of
    k samples.

    Args:
        kmax: The longest step.
    """
    require_samples(x, 2 * kmax)
    steps = np.arange(1.0, kmax + 1)
    lengths = np.stack([_curve_length(x, k) for k in range(1, kmax + 1)], axis=-1)
    slopes, _ = fit_line(-np.log(steps), np.log(lengths))
    return slopes


def _curve_length(x: bench.Floats, k: int) -> bench.Floats:
    """Return L(k): the mean length of the k curves that each take every k-th sample."""
    n_samples = x.shape[-1]
    curve_of_step = np.arange(n_samples - k) % k
    steps_in_curve = np.bincount(curve_of_step)[curve_of_step]
    # A curve's length is its sum of steps times (N - 1) / (steps * k), over k. The third k takes
    # the mean of the curves.
    weights = (n_samples - 1) / (steps_in_curve * k**3)
    differences = x[..., k:] - x[..., :-k]
    return np.asarray(np.abs(differences, out=differences) @ weights)


@bench.hookimpl
def register_features(register: bench.Register) -> None:
    register(
        "higuchi",
        higuchi,
        title="Higuchi dimension",
        prose="Higuchi's fractal dimension with steps of up to {kmax} samples",
        references=[_citations.HIGUCHI_1988],
    )
