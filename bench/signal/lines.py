"""Narrow, steady lines in a spectrum: the mains, its harmonics and their aliases."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from bench.data import Array, Floats
from bench.signal.hum import MAINS
from bench.signal.spectrum import Spectrum, alias, flanks

_MIN_FRAMES = 6
_MIN_PEAK_RATIO = 8.0  # times the background
_MAX_VARIATION = 0.4  # SD over mean of a line's power between frames. Brain rhythms vary more
_MAX_HARMONIC = 9
# In Hz:
_LINE_HALF_WIDTH = 0.75
_FLANK_DISTANCE = 1.75
_FLANK_HALF_WIDTH = 0.5
_MAX_MAINS_DRIFT = 0.6
_MIN_FREQUENCY = 3
_MAX_FREQUENCY = 128.0
_MAX_RHYTHM_FREQUENCY = 30.0


@dataclass(frozen=True)
class Line:
    """A line of one recording. `origin` is the same in every recording that has it."""

    frequency: float
    decibels: float
    origin: str


class _Peak(NamedTuple):
    """A narrow peak, which may be a line or a brain rhythm."""

    frequency: float
    decibels: float
    is_steady: bool


def find_lines(spectrum: Spectrum | None, sfreq: float) -> list[Line]:
    """Return the lines that the median channel shows."""
    if spectrum is None or spectrum.n_frames < _MIN_FRAMES:
        return []
    peaks = _narrow_peaks(spectrum)
    mains = _true_mains(peaks, sfreq)
    lines = []
    for peak in peaks:
        if not peak.is_steady and peak.frequency <= _MAX_RHYTHM_FREQUENCY:
            continue
        origin = _origin(peak.frequency, mains, sfreq)
        line = Line(round(peak.frequency, 2), round(peak.decibels, 1), origin)
        # Some people's alpha is as sharp and steady as a line.
        may_be_alpha = 7 < line.frequency < 14 and "mains" not in origin
        if not may_be_alpha:
            lines.append(line)
    return lines


def _narrow_peaks(spectrum: Spectrum) -> list[_Peak]:
    """Return the peaks of the median channel that stand far above both their flanks."""
    frequencies = spectrum.frequencies
    density = np.median(spectrum.density, axis=0)
    peaks = []
    for top in _candidate_bins(frequencies, density):
        offsets = frequencies - frequencies[top]
        in_line = np.abs(offsets) <= _LINE_HALF_WIDTH
        # Take the higher flank, since the line may lie on a filter's slope.
        flank_masks = flanks(offsets, _FLANK_DISTANCE, _FLANK_HALF_WIDTH)
        background = max(density[flank].mean() for flank in flank_masks)
        stands_out = background > 0 and density[top] > _MIN_PEAK_RATIO * background
        if not stands_out or density[top] != density[in_line].max():
            continue
        power_by_frame = spectrum.by_frame[:, in_line].sum(axis=1)
        peak = _Peak(
            frequency=float(np.average(frequencies[in_line], weights=density[in_line])),
            decibels=float(10 * np.log10(density[top] / background)),
            is_steady=power_by_frame.std() < _MAX_VARIATION * power_by_frame.mean(),
        )
        peaks.append(peak)
    return peaks


def _candidate_bins(frequencies: Floats, density: Floats) -> Array:
    """Return the local maxima that could be lines.

    Nearly all are only ripples. The background is never below the smallest value nearby, which
    gives a quick way to rule them out.
    """
    inner = density[1:-1]
    tops = np.flatnonzero((inner > density[:-2]) & (inner >= density[2:])) + 1
    reach = math.ceil((_FLANK_DISTANCE + _FLANK_HALF_WIDTH) / frequencies[1])
    padded = np.pad(density, reach, mode="edge")
    min_nearby = sliding_window_view(padded, 2 * reach + 1).min(axis=1)
    tops = tops[density[tops] > _MIN_PEAK_RATIO * min_nearby[tops]]
    in_range = (frequencies[tops] >= _MIN_FREQUENCY) & (frequencies[tops] <= _MAX_FREQUENCY)
    return np.asarray(tops[in_range])


def _true_mains(peaks: Sequence[_Peak], sfreq: float) -> float | None:
    """Return the true frequency of the mains, which drifts by some tenths of a hertz."""
    for nominal in MAINS:
        for peak in peaks:
            shift = peak.frequency - alias(nominal, sfreq)
            if abs(shift) < _MAX_MAINS_DRIFT:
                is_mirrored = alias(nominal + 0.01, sfreq) < alias(nominal, sfreq)
                return nominal - shift if is_mirrored else nominal + shift
    return None


def _origin(frequency: float, mains: float | None, sfreq: float) -> str:
    """Say in words where a line comes from."""
    if mains is not None:
        for harmonic in range(1, _MAX_HARMONIC + 1):
            tolerance = 0.25 + 0.05 * harmonic
            if abs(frequency - alias(harmonic * mains, sfreq)) < tolerance:
                name = "mains" if harmonic == 1 else f"harmonic {harmonic} of the mains"
                return f"aliased {name}" if harmonic * mains > sfreq / 2 else name
    return f"unknown, near {round(frequency)} Hz"
