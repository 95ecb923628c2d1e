"""Sample entropy (Richman and Moorman 2000)."""

import numpy as np
from pydantic import PositiveFloat

import bench
from bench_plugins import _citations
from bench_plugins.features._epoch_length import require_samples
from bench_plugins.features._pair_counting import STRIDE, Dimension, log_ratio, padded_scores


def sample_entropy(x: bench.Floats, m: Dimension = 2, r: PositiveFloat = 0.2) -> bench.Floats:
    """Sample entropy: -ln of the chance that runs which match for m samples match for one more.

    It compares the first N - m runs in the maximum norm, none with itself. With no match it is
    undefined.

    Args:
        m: Samples in a run.
        r: Runs match when they are closer than this, in SDs of the epoch.
    """
    require_samples(x, m + 2)
    b, a = _template_matches(padded_scores(x), tuple(range(m)), np.float32(r))
    return log_ratio(b, a).reshape(x.shape[:-1])  # -ln(A / B)


@bench.kernel()
def _template_matches(scores: bench.Array, axes: tuple[int, ...], r: np.float32) -> bench.Floats:
    """Return 2 x signals: the paper's B and A, the matches of m samples and of m + 1."""
    m = len(axes)
    n_templates = scores.shape[1] - STRIDE - m
    counts = np.zeros((2, len(scores)))
    for row in range(len(scores)):
        z = scores[row]
        for i in range(n_templates - 1):
            template = z[i:]
            later = z[i + 1 :]
            n_later = n_templates - i - 1
            b = a = np.int32(0)
            for j in range((n_later + STRIDE - 1) // STRIDE * STRIDE):
                matches = True
                for k in range(m):
                    matches &= abs(later[j + k] - template[k]) < r
                # Past the last template this is NaN, which fails both tests.
                next_distance = abs(later[j + m] - template[m])
                b = np.int32(b + (matches & (next_distance >= 0)))
                a = np.int32(a + (matches & (next_distance < r)))
            counts[0, row] += b
            counts[1, row] += a
    return counts


@bench.hookimpl
def register_features(register: bench.Register) -> None:
    register(
        "sample-entropy",
        sample_entropy,
        title="sample entropy",
        prose="sample entropy (runs of {m} samples, tolerance {r} SD)",
        references=[_citations.RICHMAN_2000],
    )
