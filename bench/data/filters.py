"""Filtering and resampling of continuous signals."""

from collections.abc import Callable
from fractions import Fraction

import numpy as np
from scipy import signal

from bench.data.arrays import Floats
from bench.data.recording import Recording
from bench.errors import BenchError, RecordingError

_CHANNELS_AT_ONCE = 8  # SciPy holds several copies of whatever it is given


def butterworth(
    recording: Recording, low: float | None, high: float | None, order: int = 4
) -> Recording:
    """Band-pass with zero phase. An edge that is `None`, 0 or the Nyquist frequency is open."""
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
    kind = "bandpass" if low and high else "highpass" if low else "lowpass"
    edges = [low, high] if low and high else low or high
    return zero_phase(recording, signal.butter(order, edges, kind, fs=2 * nyquist, output="sos"))


def zero_phase(recording: Recording, sections: Floats) -> Recording:
    """Run second-order sections forwards and backwards over every channel."""
    length = recording.data.shape[1]
    if length <= 3 * (2 * len(sections) + 1):
        raise RecordingError(f"its {length} samples are too few to filter")
    data = _by_channels(recording.data, length, lambda x: signal.sosfiltfilt(sections, x))
    return recording.replace(data=data)


def resample(recording: Recording, sfreq: float) -> Recording:
    """Change the sampling rate with a polyphase anti-aliasing filter."""
    if sfreq == recording.sfreq:
        return recording
    up, down = Fraction(sfreq / recording.sfreq).limit_denominator(20_000).as_integer_ratio()
    if up == 0:
        raise BenchError(f"{sfreq:g} Hz is too low a rate")

    def convert(x: Floats) -> Floats:
        # A large offset would otherwise leave a ripple, and ring at both ends.
        level = x.mean(axis=1, keepdims=True)
        return np.asarray(signal.resample_poly(x - level, up, down, axis=1, padtype="line") + level)

    length = -(-recording.data.shape[1] * up // down)
    return recording.replace(data=_by_channels(recording.data, length, convert), sfreq=sfreq)


def _by_channels(data: Floats, length: int, transform: Callable[[Floats], Floats]) -> Floats:
    out = np.empty((len(data), length))
    for first in range(0, len(data), _CHANNELS_AT_ONCE):
        rows = slice(first, first + _CHANNELS_AT_ONCE)
        out[rows] = transform(data[rows])
    return out
