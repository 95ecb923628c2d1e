"""Filtering and resampling of each stretch of a signal."""

from fractions import Fraction
from functools import partial

import numpy as np

from bench.data import Floats, Recording
from bench.errors import BenchError, RecordingError
from bench.signal.iir import butterworth_sections, filter_both_ways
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
    return zero_phase(recording, butterworth_sections(order, low, high, recording.sfreq))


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
    is_shaped = sections.ndim == 2 and sections.shape[1] == 6 and len(sections) > 0
    # The pair (b, a) of a fifth-order filter has the shape of two sections.
    if not is_shaped or (len(sections) == 2 and sections[1, 0] == 1 != sections[1, 3]):
        raise BenchError('zero_phase needs second-order sections: give SciPy output="sos"')
    return by_stretch(recording, partial(_filter, sections))


def _filter(sections: Floats, recording: Recording) -> Recording:
    length = recording.data.shape[1]
    if length <= 3 * (2 * len(sections) + 1):
        raise RecordingError(f"its {length} samples are too few to filter")
    data, filtered = recording.data, filter_both_ways(sections, recording.data)
    # A flat channel stays flat, or features would measure its rounding errors as a signal.
    for row in np.flatnonzero(data[:, 0] == data[:, -1]):
        if np.ptp(data[row]) == 0:
            gain = np.prod(sections[:, :3].sum(axis=1) / sections[:, 3:].sum(axis=1))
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
    return by_stretch(recording, partial(_resample, sfreq))


def _resample(sfreq: float, recording: Recording) -> Recording:
    if recording.data.shape[1] < 2:
        raise RecordingError("one sample is too few to resample")
    up, down = Fraction(sfreq / recording.sfreq).limit_denominator(20_000).as_integer_ratio()
    if up == 0:
        raise BenchError(f"{sfreq:g} Hz is too low a rate")
    from scipy.signal import resample_poly

    data = np.empty((len(recording.data), -(-recording.data.shape[1] * up // down)))
    for first in range(0, len(data), _CHANNELS_AT_ONCE):
        x = recording.data[first : first + _CHANNELS_AT_ONCE]
        # A large offset would otherwise leave a ripple, and ring at both ends.
        level = x.mean(axis=1, keepdims=True)
        converted = resample_poly(x - level, up, down, axis=1, padtype="line")
        data[first : first + len(x)] = converted + level
    return recording.replace(data=data, sfreq=sfreq)
