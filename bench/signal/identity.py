"""Finding recordings that are copies of each other, or pieces of one session.

A recording's landmarks have two parts. Its `patterns` show copies, and its signature (`power` and
`coupling`) shows other pieces of the same session.
"""

import math
from collections.abc import Iterable, Sequence
from typing import TypeAlias

import numpy as np

from bench.data import Array, Floats
from bench.signal.patterns import find_copies, rise_patterns
from bench.signal.signatures import MIN_SFREQ, dissimilarities, signature

Landmarks: TypeAlias = dict[str, Array]
_MAX_SITES = 24
_N_PATTERN_SITES = 3
_MIN_SECONDS = 10  # for a signature
_MIN_PEOPLE = 8  # to compare signatures
# These limits are set so that the distinct people of Mumtaz and EEGMAT stay clear of them.
_MAX_DISSIMILARITY = 0.55
_MAX_DISSIMILARITY_ON_FEW_SITES = 0.35
_FEW_SITES = 8


def landmark_sites(sites: Iterable[str]) -> list[str]:
    """Of the sites that all the recordings have, return those to take landmarks from."""
    shared = sorted(sites)
    stride = max(1, math.ceil(len(shared) / _MAX_SITES))
    return shared[::stride]


def landmarks(wanted: list[str], samples: Floats, sfreq: float, sites: list[str]) -> Landmarks:
    """Describe the `wanted` sites in a way that a gain, an offset and cropping do not change."""
    signals = samples[[sites.index(name) for name in wanted]]
    traces = list(signals[:_N_PATTERN_SITES])
    if len(signals) > 1:
        traces.append(signals[0] - signals[-1])  # a difference is the same under any reference
    no_patterns = np.empty((0, 2), np.int64)
    patterns = np.vstack([no_patterns, *map(rise_patterns, traces)])
    if not len(signals) or signals.shape[1] < _MIN_SECONDS * sfreq or sfreq < MIN_SFREQ:
        return {"patterns": patterns}
    power, coupling = signature(signals, sfreq)
    return {"patterns": patterns, "power": power, "coupling": coupling}


def matching_pairs(
    all_landmarks: Sequence[Landmarks], people: Array, n_sites: int
) -> tuple[list[tuple[int, int]], bool]:
    """Find recordings that match although they are listed under different people.

    Returns:
        The pairs of recordings, copies first; and whether enough people have a signature for
        pieces of one session to be found too.
    """
    copies = find_copies([recording["patterns"] for recording in all_landmarks])
    pairs = [(a, b) for a, b in copies if people[a] != people[b]]
    with_signature = np.flatnonzero(["power" in recording for recording in all_landmarks])
    if len(np.unique(people[with_signature])) < _MIN_PEOPLE:
        return pairs, False

    power = np.array([all_landmarks[i]["power"] for i in with_signature.tolist()])
    coupling = np.array([all_landmarks[i]["coupling"] for i in with_signature.tolist()])
    dissimilarity = dissimilarities(power, coupling, people[with_signature])
    limit = _MAX_DISSIMILARITY if n_sites >= _FEW_SITES else _MAX_DISSIMILARITY_ON_FEW_SITES
    similar = np.argwhere(np.triu(dissimilarity < limit))
    for a, b in sorted(similar, key=lambda pair: dissimilarity[*pair]):
        pairs.append((with_signature[a], with_signature[b]))
    return pairs, True
