"""Fuzzy entropy (Chen 2007)."""

import numpy as np
from pydantic import PositiveFloat

import bench
from bench_plugins import _citations
from bench_plugins._halving import half_to_the
from bench_plugins.features._by_row import by_row
from bench_plugins.features._epoch_length import require_samples
from bench_plugins.features._rhythms import LI_RHYTHMS

_STRIDE = 32  # a loop whose length is a multiple of this runs wholly in vector instructions
_PADDING = 1e15  # so far away that no vector is similar to it
_MIN_SIMILARITY = 1e-15  # below this, the floor of `half_to_the` could show


def fuzzy_entropy(x: bench.Floats, r: PositiveFloat = 0.2) -> dict[str, bench.Floats]:
    """Fuzzy entropy with an embedding dimension of 2.

    It is ln(S2 / S3), where Sm sums the similarity exp(-ln 2 (d / r)²) over all pairs of the first
    N - 2 vectors of m samples. Each vector has its own mean removed, and d is the maximum norm.

    It equals EntropyHub's `FuzzEn(x, m=2, r=(r*r/ln 2, 2))`.

    Args:
        r: The distance at which similarity is a half, in SDs of the epoch.
    """
    require_samples(x, 4)
    return by_row(_fuzzy_entropy, x, ("fuzzy_entropy",), r)


@bench.kernel(fastmath={"reassoc", "contract", "arcp"})
def _fuzzy_entropy(signals: bench.Floats, r: float) -> bench.Floats:
    n_vectors = signals.shape[1] - 2
    out = np.empty((len(signals), 1))
    # Less its mean, a vector of two samples is (-half, half), and one of three samples is
    # (first, -first - last, last). They are stored in units of the tolerance.
    vectors = np.empty((3, n_vectors + _STRIDE), np.float32)
    vectors[:] = _PADDING
    half, first, last = vectors[0], vectors[1], vectors[2]
    for row in range(len(signals)):
        x = signals[row]
        tolerance = r * x.std()
        out[row, 0] = np.nan
        if not tolerance > 0:
            continue
        for i in range(n_vectors):
            mean = (x[i] + x[i + 1] + x[i + 2]) / 3
            half[i] = (x[i + 1] - x[i]) / 2 / tolerance
            first[i] = (x[i] - mean) / tolerance
            last[i] = (x[i + 2] - mean) / tolerance
        s2, s3 = _similarities(half, first, last, n_vectors)
        if s3 > _MIN_SIMILARITY:
            out[row, 0] = np.log(s2 / s3)
    return out


@bench.kernel(fastmath=True)
def _similarities(
    half: bench.Array, first: bench.Array, last: bench.Array, n_vectors: int
) -> tuple[float, float]:
    """Return S2 and S3: the sums of each vector's similarity to the later ones."""
    s2 = s3 = 0.0
    for i in range(n_vectors - 1):
        partial_s2 = partial_s3 = np.float32(0)
        n_later = n_vectors - i - 1
        for step in range((n_later + _STRIDE - 1) // _STRIDE * _STRIDE):
            j = np.uint64(i + 1 + step)  # unsigned, so no check for a negative index
            distance2 = half[i] - half[j]
            first_gap = first[i] - first[j]
            last_gap = last[i] - last[j]
            distance3 = max(abs(first_gap), abs(last_gap), abs(first_gap + last_gap))
            partial_s2 += half_to_the(distance2 * distance2)
            partial_s3 += half_to_the(distance3 * distance3)
        s2 += float(partial_s2)
        s3 += float(partial_s3)
    return s2, s3


@bench.hookimpl
def register_features(register: bench.Register) -> None:
    register(
        "fuzzy-entropy",
        fuzzy_entropy,
        title="fuzzy entropy",
        prose="fuzzy entropy (2 dimensions, tolerance {r} SD)",
        references=[_citations.CHEN_2007, _citations.LI_2023],
        bands=LI_RHYTHMS,
    )
