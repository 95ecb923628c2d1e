"""Permutation entropy (Bandt and Pompe 2002)."""

import itertools
import math
from typing import Annotated

import numpy as np
from pydantic import Field, PositiveInt
from scipy.special import entr

import bench
from bench_plugins import _citations
from bench_plugins.features._epoch_length import require_samples


def permutation_entropy(
    x: bench.Floats, order: Annotated[int, Field(ge=2, le=7)] = 3, delay: PositiveInt = 1
) -> bench.Floats:
    """Shannon entropy of the samples' ordinal patterns, over its greatest possible value.

    Of two equal samples, the earlier ranks lower.

    Args:
        order: Samples in a pattern.
        delay: Samples between them.
    """
    n_possible = math.factorial(order)
    require_samples(x, (order - 1) * delay + n_possible)
    signals = x.reshape(-1, x.shape[-1])
    n_vectors = x.shape[-1] - (order - 1) * delay
    shifted = [signals[:, k * delay : k * delay + n_vectors] for k in range(order)]
    patterns = np.zeros((len(signals), n_vectors), np.int16)
    # Number each ordinal pattern by its Lehmer code.
    for a, b in itertools.combinations(range(order), 2):
        place_value = np.int16(math.factorial(order - 1 - a))
        patterns += (shifted[a] > shifted[b]) * place_value
    frequencies = np.array([np.bincount(row, minlength=n_possible) for row in patterns]) / n_vectors
    entropy = entr(frequencies).sum(axis=-1).reshape(x.shape[:-1]) / np.log(n_possible)
    return np.where(np.ptp(x, axis=-1) > 0, entropy, np.nan)


@bench.hookimpl
def register_features(register: bench.Register) -> None:
    register(
        "permutation-entropy",
        permutation_entropy,
        title="permutation entropy",
        prose="permutation entropy of order {order} and delay {delay}",
        references=[_citations.BANDT_2002],
    )
