"""Filtering and resampling of each stretch of a signal."""

import math
from fractions import Fraction
from functools import partial

import numpy as np

from bench.data import Floats, Recording
from bench.errors import BenchError, RecordingError
from bench.signal.butterworth_design import butterworth_sections
from bench.signal.iir import dc_gains, filter_both_ways
from bench.signal.stretches import by_stretch

_CHANNELS_AT_ONCE = 8  # SciPy holds several copies of whatever it is given


def butterworth(
    recording: Recording, low: float | None, high: float | None, order: int = 4
) -> Recording:
    """Band-pass with zero phase. An edge that is `None`, 0 or the Nyquist frequency is open.

    Args:
        recording: The signal.
        low: The lower edge in Hz.
        high: The upper edge in Hz.
        order: The filter's order in each direction.

    Returns:
        The filtered recording.

    Example:
        >>> recording = bench.Recording(np.ones((1, 2560)), 256, ["Cz"])
        >>> bool(np.abs(bench.butterworth(recording, 8, 13).data).max() < 1e-6)
        True
    """
    nyquist = recording.sfreq / 2
    if low and high and low >= high:
        raise BenchError(f"low={low:g} must be below high={high:g}")
    if (high or 0) > nyquist or (low or 0) >= nyquist:
        raise BenchError(
            f"{max(low or 0, high or 0):g} Hz is past the Nyquist frequency of {nyquist:g} Hz "
            f"(half of {recording.sfreq:g} Hz). Choose a lower edge."
        )
    if high == nyquist:
        high = None
    if not low and not high:
        return recording
    sections = butterworth_sections(order, low, high, recording.sfreq)
    return zero_phase(recording, sections).passing(low, high)


def zero_phase(recording: Recording, sections: Floats) -> Recording:
    """Run second-order sections forwards and backwards over every channel of each stretch.

    Args:
        recording: The signal.
        sections: A filter in SciPy's `sos` form.

    Returns:
        The filtered recording.

    Example:
        >>> from scipy.signal import butter
        >>> recording = bench.Recording(np.ones((1, 2560)), 256, ["Cz"])
        >>> bench.zero_phase(recording, butter(2, 40, fs=256, output="sos")).duration
        10.0
    """
    sections = np.atleast_2d(np.asarray(sections, dtype=np.float64))
    if not _is_sos(sections):
        raise BenchError('zero_phase needs second-order sections: give SciPy output="sos"')
    return by_stretch(recording, partial(_filter_stretch, sections))


def _is_sos(sections: Floats) -> bool:
    if sections.ndim != 2 or sections.shape[1] != 6 or len(sections) == 0:
        return False
    # The pair (b, a) of a fifth-order filter has the shape of two sections, but `a` starts with 1.
    is_b_and_a = len(sections) == 2 and sections[1, 0] == 1 and sections[1, 3] != 1
    return not is_b_and_a


def _filter_stretch(sections: Floats, recording: Recording) -> Recording:
    data = recording.data
    max_padding = 3 * (2 * len(sections) + 1)
    if data.shape[1] <= max_padding:
        raise RecordingError(f"its {data.shape[1]} samples are too few to filter")
    filtered = filter_both_ways(sections, data)
    # A flat channel stays flat, or features would measure its rounding errors as a signal.
    maybe_flat = np.flatnonzero(data[:, 0] == data[:, -1])
    for row in maybe_flat:
        if np.ptp(data[row]) == 0:
            gain = np.prod(dc_gains(sections))
            filtered[row] = gain**2 * data[row, 0]
    return recording.replace(data=filtered)


def resample(recording: Recording, sfreq: float) -> Recording:
    """Change the sampling rate of each stretch with a polyphase anti-aliasing filter.

    Args:
        recording: The signal.
        sfreq: The new rate in Hz.

    Returns:
        The recording at the new rate.

    Example:
        >>> recording = bench.Recording(np.ones((1, 2560)), 256, ["Cz"])
        >>> bench.resample(recording, 128).data.shape
        (1, 1280)
    """
    if sfreq == recording.sfreq:
        return recording
    resampled = by_stretch(recording, partial(_resample_stretch, sfreq))
    return resampled.passing(None, min(sfreq, recording.sfreq) / 2)


def _resample_stretch(sfreq: float, recording: Recording) -> Recording:
    if recording.data.shape[1] < 2:
        raise RecordingError("one sample is too few to resample")
    up, down = Fraction(sfreq / recording.sfreq).limit_denominator(20_000).as_integer_ratio()
    if up == 0:
        raise BenchError(f"{sfreq:g} Hz is too low a rate")
    from scipy.signal import resample_poly

    n_channels, n_samples = recording.data.shape
    resampled = np.empty((n_channels, math.ceil(Fraction(n_samples * up, down))))
    for first in range(0, n_channels, _CHANNELS_AT_ONCE):
        rows = slice(first, first + _CHANNELS_AT_ONCE)
        signals = recording.data[rows]
        # A large offset would otherwise leave a ripple, and ring at both ends.
        offsets = signals.mean(axis=1, keepdims=True)
        centred = resample_poly(signals - offsets, up, down, axis=1, padtype="line")
        resampled[rows] = centred + offsets
    return recording.replace(data=resampled, sfreq=sfreq)
