"""K2, the estimate of Kolmogorov entropy by Grassberger and Procaccia (1983)."""

import math

import numpy as np
from pydantic import PositiveFloat, PositiveInt

import bench
from bench_plugins import _citations
from bench_plugins.features._epoch_length import require_samples
from bench_plugins.features._pair_counting import STRIDE, Dimension, log_ratio, padded_scores


def kolmogorov_entropy(
    x: bench.Floats, m: Dimension = 2, r: PositiveFloat = 0.2, delay: PositiveInt = 1
) -> bench.Floats:
    """Kolmogorov entropy K2 = ln(C(m) / C(m + 1)) / delay, in nats per sample.

    C(m) is the share of the pairs of m-dimensional delay vectors whose Euclidean distance is below
    r. With no such pair it is undefined.

    Args:
        m: The embedding dimension.
        r: The radius, in SDs of the epoch.
        delay: Samples between a vector's coordinates.
    """
    require_samples(x, m * delay + 2)
    counts = _close_pairs(padded_scores(x), tuple(range(m)), delay, np.float32(r * r))
    n_vectors = x.shape[-1] - (m - 1) * delay
    correlation_sum = counts[0] / math.comb(n_vectors, 2)
    next_correlation_sum = counts[1] / math.comb(n_vectors - delay, 2)
    return log_ratio(correlation_sum, next_correlation_sum).reshape(x.shape[:-1]) / delay


@bench.kernel(fastmath={"contract"})
def _close_pairs(
    scores: bench.Array, axes: tuple[int, ...], delay: int, r_squared: np.float32
) -> bench.Floats:
    """Return 2 x signals: the counts of close pairs in m dimensions, and in m + 1."""
    m = len(axes)
    n_vectors = scores.shape[1] - STRIDE - (m - 1) * delay
    counts = np.zeros((2, len(scores)))
    z = np.full(scores.shape[1] + delay, np.nan, np.float32)  # room for the extra coordinate
    for row in range(len(scores)):
        for i in range(scores.shape[1]):
            z[i] = scores[row, i]
        for i in range(n_vectors - 1):
            vector = z[i:]
            later = z[i + 1 :]
            n_later = n_vectors - i - 1
            n_close = n_still_close = np.int32(0)
            for j in range((n_later + STRIDE - 1) // STRIDE * STRIDE):
                squared_distance = np.float32(0)
                for k in range(m):
                    difference = later[np.uint64(j + k * delay)] - vector[np.uint64(k * delay)]
                    squared_distance += difference * difference
                difference = later[np.uint64(j + m * delay)] - vector[np.uint64(m * delay)]
                n_close = np.int32(n_close + (squared_distance < r_squared))
                squared_distance += difference * difference
                n_still_close = np.int32(n_still_close + (squared_distance < r_squared))
            counts[0, row] += n_close
            counts[1, row] += n_still_close
    return counts


@bench.hookimpl
def register_features(register: bench.Register) -> None:
    prose = "Kolmogorov entropy K2 ({m} dimensions, tolerance {r} SD, delay {delay})"
    register(
        "kolmogorov-entropy",
        kolmogorov_entropy,
        title="Kolmogorov entropy",
        prose=prose,
        references=[_citations.GRASSBERGER_K2, _citations.CAI_2018],
    )
