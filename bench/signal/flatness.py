"""Stretches in which a channel does not change. Filters hide them, so look before filtering."""

import numpy as np

from bench.data import Floats, Recording
from bench.signal.runs import true_runs

_MIN_FLAT_SECONDS = 0.5


def flat_stretches(recording: Recording) -> dict[str, Floats]:
    """Return, for each channel that has any, its constant stretches as (start, stop) seconds."""
    min_length = max(2, round(_MIN_FLAT_SECONDS * recording.sfreq))
    stretches = {}
    for name, signal in zip(recording.channels, recording.data, strict=True):
        equals_next = signal[1:] == signal[:-1]
        if np.count_nonzero(equals_next) < min_length - 1:
            continue
        runs = true_runs(equals_next)
        runs[:, 1] += 1  # n equal pairs are n + 1 samples
        runs = runs[runs[:, 1] - runs[:, 0] >= min_length]
        if len(runs):
            stretches[name] = recording.start + runs / recording.sfreq
    return stretches


def flat_share(stretches: Floats, starts: Floats, seconds: float) -> Floats:
    """Return the share of each window that the stretches cover."""
    overlap_starts = np.maximum(stretches[:, 0], starts[:, None])
    overlap_stops = np.minimum(stretches[:, 1], starts[:, None] + seconds)
    overlaps = (overlap_stops - overlap_starts).clip(min=0)
    return np.asarray(overlaps.sum(axis=1) / seconds)
