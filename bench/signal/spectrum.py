"""A quick spectrum of a recording, from a sample of its frames."""

from dataclasses import dataclass

import numpy as np

from bench.data import Array, Floats, Recording
from bench.signal.epochs import window_starts

_FRAME_SECONDS = 4
_MIN_FRAME_SAMPLES = 16
_MAX_FRAMES = 16


@dataclass(frozen=True, eq=False)
class Spectrum:
    """The power in some frames of a recording.

    Attributes:
        frequencies: In Hz.
        density: Channels x frequencies: the power density, as a mean over the frames.
        n_frames: How many frames were used.
        by_frame: Frames x frequencies: the unscaled power, as a mean over the channels.
    """

    frequencies: Array
    density: Floats
    n_frames: int
    by_frame: Floats


def sample_spectrum(recording: Recording, first: int | None = None) -> Spectrum | None:
    """Average frames that are spread evenly over the stretches, or just the `first` of them.

    Return `None` if no stretch lasts a second.
    """
    sfreq = recording.sfreq
    longest_stretch = max((stop - start for start, stop in recording.spans()), default=0)
    length = min(round(_FRAME_SECONDS * sfreq), longest_stretch)
    if length < max(sfreq, _MIN_FRAME_SAMPLES) or not len(recording.data):
        return None
    starts = window_starts(recording, length, step=length)
    evenly_spread = np.linspace(0, len(starts) - 1, _MAX_FRAMES).round().astype(int)
    chosen = np.unique(evenly_spread)[:first]

    window = np.hanning(length + 1)[:-1]
    total_power = np.zeros((len(recording.data), length // 2 + 1))
    by_frame = []
    for number in chosen:
        frame = recording.data[:, starts[number] : starts[number] + length]
        spectra = np.fft.rfft((frame - frame.mean(axis=1, keepdims=True)) * window)
        power = spectra.real**2 + spectra.imag**2
        total_power += power
        by_frame.append(power.mean(axis=0))
    density = 2 * total_power / (len(chosen) * sfreq * (window @ window))
    return Spectrum(np.fft.rfftfreq(length, 1 / sfreq), density, len(chosen), np.array(by_frame))


def alias(frequency: float, sfreq: float) -> float:
    """Return where a frequency shows at a sampling rate."""
    return abs(frequency - sfreq * round(frequency / sfreq))


def flanks(offsets: Floats, distance: float, half_width: float) -> list[Array]:
    """Return masks of the bins on each side of a line. A side outside the spectrum is left out.

    Args:
        offsets: Each bin's frequency less the line's.
        distance: From the line to the middle of a flank, in Hz.
        half_width: Of a flank, in Hz.
    """
    above = np.abs(offsets - distance) <= half_width
    below = np.abs(offsets + distance) <= half_width
    return [flank for flank in (above, below) if flank.any()]
