"""Lempel-Ziv complexity (Lempel and Ziv 1976)."""

import numpy as np

import bench
from bench_plugins import _citations


def lempel_ziv(x: bench.Floats) -> bench.Floats:
    """Lempel-Ziv complexity of whether each sample is above the epoch's median.

    It counts the phrases of the 1976 parsing, and divides by N / log2(N), so white noise is near 1.
    """
    n = x.shape[-1]
    above = x > np.median(x, axis=-1, keepdims=True)
    phrases = count_phrases(np.ascontiguousarray(above).reshape(-1, n)).reshape(x.shape[:-1])
    return np.where(np.ptp(x, axis=-1) > 0, phrases * np.log2(n) / n, np.nan)


@bench.kernel()
def count_phrases(sequences: bench.Array) -> bench.Array:
    """Count each row's phrases. A phrase grows while it is a copy of one that starts earlier."""
    n = sequences.shape[1]
    phrases = np.zeros(len(sequences), np.int64)
    cursors = np.empty(n, np.uint32)  # the next place in each earlier copy that still matches
    for row in range(len(sequences)):
        bits = sequences[row]
        position = 0
        while position < n:
            phrases[row] += 1
            n_copies = position  # at first, a copy may start at any earlier place
            for start in range(n_copies):
                cursors[start] = start
            while position < n:
                bit = bits[position]
                n_matching = 0
                for copy in range(n_copies):
                    # Always write, but move on only after a match. This avoids a branch.
                    cursor = cursors[copy]
                    cursors[np.uint64(n_matching)] = cursor + 1
                    n_matching += bits[cursor] == bit
                n_copies = n_matching
                position += 1
                if n_copies == 0:
                    break
    return phrases


@bench.hookimpl
def register_features(register: bench.Register) -> None:
    register(
        "lempel-ziv",
        lempel_ziv,
        title="Lempel-Ziv complexity",
        prose="Lempel-Ziv complexity of the signal split at its median",
        references=[_citations.LEMPEL_1976],
    )
