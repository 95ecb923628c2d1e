"""The correlation dimension (Grassberger and Procaccia 1983)."""

import numpy as np
from pydantic import PositiveFloat, PositiveInt

import bench
from bench_plugins import _citations
from bench_plugins.features._epoch_length import require_samples
from bench_plugins.features._line_fit import fit_line
from bench_plugins.features._pair_counting import STRIDE, Dimension, padded_scores

_N_RADII = 4  # the kernel keeps a register for each
# An epoch is this many times as long as a vector. If less, slow rhythms often have no close pair.
_MIN_SPANS = 10


def correlation_dimension(
    x: bench.Floats,
    m: Dimension = 5,
    delay: PositiveInt | None = None,
    smallest: PositiveFloat = 0.5,
    largest: PositiveFloat = 1.0,
) -> bench.Floats:
    """Correlation dimension: the slope of ln C(r) against ln r, over four radii.

    C(r) counts the pairs of delay vectors whose Euclidean distance is below r. Vectors that overlap
    in time are not paired. With no pair inside the smallest radius it is undefined.

    Smaller radii than the default often hold no pair in 5 s of delta activity.

    Args:
        m: The embedding dimension.
        delay: Samples between a vector's coordinates. By default, the first lag at which the
            epoch's autocorrelation is below 1/e, up to N / 10m.
        smallest: The smallest radius, in SDs of the epoch times the square root of m.
        largest: The largest radius, likewise.
    """
    if smallest >= largest:
        raise bench.BenchError("the smallest radius must be below the largest")
    require_samples(x, _MIN_SPANS * m * (delay or 1))
    scores = padded_scores(x)
    if delay:
        delays = np.full(len(scores), delay)
    else:
        delays = _delays(scores, x.shape[-1] // (_MIN_SPANS * m))
    radii = np.geomspace(smallest, largest, _N_RADII) * np.sqrt(m)
    counts = _close_pairs(scores, tuple(range(m)), delays, (radii**2).astype(np.float32))
    slopes, _ = fit_line(np.log(radii), np.log(counts))
    return slopes.reshape(x.shape[:-1])


@bench.kernel(fastmath={"reassoc", "contract"})
def _delays(scores: bench.Array, max_delay: int) -> bench.Array:
    """Return the first lag at which each signal's autocorrelation is below 1/e."""
    n = scores.shape[1] - STRIDE
    delays = np.full(len(scores), max_delay)
    for row in range(len(scores)):
        for lag in range(1, max_delay):
            later = scores[row, lag:]
            lagged_sum = 0.0
            for i in range(n - lag):
                lagged_sum += scores[row, i] * later[i]
            if lagged_sum < n / np.e:
                delays[row] = lag
                break
    return delays


@bench.kernel(fastmath={"contract"})
def _close_pairs(
    scores: bench.Array, axes: tuple[int, ...], delays: bench.Array, squared_radii: bench.Array
) -> bench.Floats:
    """Return signals x radii: the correlation sum C(r), as a count of pairs."""
    m = len(axes)
    counts = np.zeros((len(scores), _N_RADII))
    for row in range(len(scores)):
        z = scores[row]
        delay = delays[row]
        span = (m - 1) * delay + 1
        n_with_partner = scores.shape[1] - STRIDE - 2 * span + 1
        for i in range(n_with_partner):
            vector = z[i:]
            later = z[i + span :]  # the first vector that does not overlap it
            count0 = count1 = count2 = count3 = np.int32(0)
            n_later = n_with_partner - i
            for j in range((n_later + STRIDE - 1) // STRIDE * STRIDE):
                squared_distance = np.float32(0)
                for k in range(m):
                    difference = later[np.uint64(j + k * delay)] - vector[np.uint64(k * delay)]
                    squared_distance += difference * difference
                count0 = np.int32(count0 + (squared_distance < squared_radii[0]))
                count1 = np.int32(count1 + (squared_distance < squared_radii[1]))
                count2 = np.int32(count2 + (squared_distance < squared_radii[2]))
                count3 = np.int32(count3 + (squared_distance < squared_radii[3]))
            for radius, count in enumerate((count0, count1, count2, count3)):
                counts[row, radius] += count
    return counts


@bench.hookimpl
def register_features(register: bench.Register) -> None:
    register(
        "correlation-dimension",
        correlation_dimension,
        title="correlation dimension",
        prose="the correlation dimension in {m} dimensions",
        references=[_citations.GRASSBERGER_1983, _citations.CAI_2018],
    )
