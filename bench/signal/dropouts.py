"""Samples that hold no signal: non-finite values, and the zeros with which recorders pad."""

import numpy as np

from bench.data import Array, Recording
from bench.errors import RecordingError, counted
from bench.signal.runs import true_runs

_NEARLY_ZERO = 1.0  # a file of integers may have no exact zero
# A run of zeros this large is not due to chance.
_MIN_RUN_SAMPLES = 4
_MIN_RUN_VALUES = 32  # samples times channels
_LARGE_OFFSET = 20  # median absolute deviations
_SAMPLES_FOR_OFFSET = 2000


def without_dropouts(recording: Recording) -> Recording:
    """End a stretch at each dropout, and add a note. The values that come back are all finite."""
    recording = _without_non_finite(recording)
    padding = _find_padding(recording.data)
    n_padded = np.diff(padding).sum()
    if n_padded in (0, recording.data.shape[1]):
        return recording
    note = f"left out {n_padded / recording.sfreq:.3g} s in which every channel is zero"
    return _without_runs(recording, padding).noting(note)


def _without_runs(recording: Recording, runs: Array) -> Recording:
    gaps = recording.start + runs / recording.sfreq
    return recording.without(gaps.tolist())


def _without_non_finite(recording: Recording) -> Recording:
    """Leave out each sample at which a channel is not finite. Refuse a mostly lost channel."""
    finite = np.isfinite(recording.data)
    if finite.all():
        return recording
    data = recording.data.copy()
    n_recorded = np.count_nonzero(finite.any(axis=0))
    for name, signal, is_finite in zip(recording.channels, data, finite, strict=True):
        if 2 * np.count_nonzero(is_finite) <= n_recorded:
            raise RecordingError(
                f"channel {name} has {np.count_nonzero(~is_finite):,} non-finite values (NaN or "
                f"infinity), the first at {np.argmin(is_finite) / recording.sfreq:.2f} s"
            )
        signal[~is_finite] = np.median(signal[is_finite])
    is_lost = np.asarray(~finite.all(axis=0))
    note = f"left out {counted(int(is_lost.sum()), 'sample')} with missing or non-finite values"
    return _without_runs(recording.replace(data=data), true_runs(is_lost)).noting(note)


def _find_padding(data: Array) -> Array:
    """Return the runs of zeros on every channel, as (start, stop) in samples."""
    n_channels, n_samples = data.shape
    near_zero = np.arange(n_samples)
    for signal in data:
        near_zero = near_zero[np.abs(signal[near_zero]) <= _NEARLY_ZERO]
    if not len(near_zero):
        return np.empty((0, 2), dtype=np.intp)

    is_near_zero = np.zeros(n_samples, dtype=bool)
    is_near_zero[near_zero] = True
    if _has_large_offset(data, np.flatnonzero(~is_near_zero)):
        return true_runs(is_near_zero)  # even one zero is a jump that would make a filter ring

    # A real signal passes through zero too, so only a long and constant run is padding.
    repeats_previous = np.zeros(n_samples, dtype=bool)
    candidates = near_zero[near_zero > 0]
    repeats_previous[candidates] = (data[:, candidates] == data[:, candidates - 1]).all(axis=0)
    runs = true_runs(repeats_previous)
    runs[:, 0] -= 1  # the sample that the others repeat
    lengths = runs[:, 1] - runs[:, 0]
    is_long = (lengths >= _MIN_RUN_SAMPLES) & (lengths * n_channels >= _MIN_RUN_VALUES)
    return np.asarray(runs[is_long])


def _has_large_offset(data: Array, nonzero_samples: Array) -> bool:
    """Whether some channel usually lies far from zero."""
    if 10 * len(nonzero_samples) < data.shape[1]:  # a faint signal, which is near zero by nature
        return False
    stride = max(1, len(nonzero_samples) // _SAMPLES_FOR_OFFSET)
    thinned = data[:, nonzero_samples[::stride]]
    offsets = np.median(thinned, axis=1)
    deviations = np.median(np.abs(thinned - offsets[:, None]), axis=1)
    return bool((np.abs(offsets) > _LARGE_OFFSET * np.maximum(deviations, _NEARLY_ZERO)).any())
