"""Finding copies of a signal by its patterns of rises and falls."""

import itertools
from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np

from bench.data import Array, Floats

_PATTERN_BITS = 48  # a bit a sample: 1 where the signal rises
_MIN_RISE = 1e-3  # of the mean step, so that rounding does not decide between equal samples
_KEEP_ONE_IN = 32  # patterns
_HASH_PRIME = 1009
_MAX_OCCURRENCES = 8  # a pattern that is more common than this identifies nobody
_MIN_SHARED_PATTERNS = 5  # that two copies have at one offset


def rise_patterns(signal: Floats) -> Array:
    """Return a sample of the signal's patterns, as rows of a code and its position.

    The code alone decides whether a pattern is sampled, so two copies keep the same ones.
    """
    steps = np.diff(signal)
    threshold = _MIN_RISE * np.abs(steps).sum() / max(1, len(steps))
    rises = (steps > threshold).astype(np.int64)
    codes = np.zeros(max(0, len(rises) - _PATTERN_BITS), dtype=np.int64)
    for bit in range(_PATTERN_BITS):
        codes = 2 * codes + rises[bit : bit + len(codes)]
    codes, positions, counts = np.unique(codes, return_index=True, return_counts=True)
    is_unique = counts == 1  # hum repeats its patterns, and has the same ones in everyone
    is_sampled = codes % _HASH_PRIME % _KEEP_ONE_IN == 0
    kept = is_unique & is_sampled
    return np.column_stack([codes[kept], positions[kept]])


def find_copies(patterns: Sequence[Array]) -> list[tuple[int, int]]:
    """Return the pairs of recordings that share many patterns at one offset, most shared first.

    Args:
        patterns: The `rise_patterns` of each recording.
    """
    recordings = np.repeat(np.arange(len(patterns)), list(map(len, patterns)))
    codes, positions = np.vstack(patterns).T
    _, code_numbers, counts = np.unique(codes, return_inverse=True, return_counts=True)
    occurrences = counts[code_numbers]
    rows_by_code = defaultdict(list)
    for row in np.flatnonzero((occurrences > 1) & (occurrences <= _MAX_OCCURRENCES)):
        rows_by_code[codes[row]].append(row)

    # Patterns that overlap are one coincidence, so count the blocks of samples that hold any.
    shared_blocks = defaultdict(set)
    for rows in rows_by_code.values():
        for a, b in itertools.combinations(rows, 2):
            pair = (recordings[a], recordings[b])
            offset = positions[a] - positions[b]
            shared_blocks[pair, offset].add(positions[a] // _PATTERN_BITS)
    n_shared = Counter({alignment: len(blocks) for alignment, blocks in shared_blocks.items()})
    return [pair for (pair, _), count in n_shared.most_common() if count >= _MIN_SHARED_PATTERNS]
