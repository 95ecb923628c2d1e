"""What a spectrum tells about the equipment: its pass band, noise floor and gain."""

from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from bench.data import Floats
from bench.signal.spectrum import Spectrum

FINGERPRINT_STEP_HZ = 0.25  # Hz between the values of a fingerprint
_MAX_FREQUENCY = 128.0
_GAIN_BAND = (32.0, 40.0)  # Hz: above the brain's rhythms, and below the mains
_MEDIAN_WIDTH = 17  # steps; a running median this wide takes out lines and notches
_LOW_PASS_DROP = 12.0  # dB from a frequency to 1.4 times it. The brain's own slope loses about 3
_MIN_FRAMES = 4  # on each side of a change of filter
_PROBE_FREQUENCIES = np.arange(24.0, _MAX_FREQUENCY, 3)


def fingerprint(spectrum: Spectrum | None) -> list[float]:
    """Return the median channel's density in dB, in even steps from 0 Hz. Empty if too short."""
    if spectrum is None:
        return []
    live_density = spectrum.density[spectrum.density.any(axis=1)]
    if not len(live_density):
        return []
    grid = np.arange(
        0,
        min(_MAX_FREQUENCY, spectrum.frequencies[-1]) + FINGERPRINT_STEP_HZ / 2,
        FINGERPRINT_STEP_HZ,
    )
    decibels = _decibels(np.median(live_density, axis=0))
    levels: list[float] = np.interp(grid, spectrum.frequencies, decibels).round(1).tolist()
    return levels


def filter_change(spectrum: Spectrum | None) -> int | None:
    """Return how many frames come before a lasting change of filter, if there is one."""
    if spectrum is None or spectrum.n_frames < 2 * _MIN_FRAMES:
        return None
    levels = _decibels(spectrum.by_frame)

    def band_level(low: float, high: float) -> Floats:
        inside = (spectrum.frequencies >= low) & (spectrum.frequencies <= high)
        return np.median(levels[:, inside], axis=1) if inside.any() else np.zeros(len(levels))

    high_pass_contrast = band_level(0.5, 0.75) - band_level(2, 3)
    low_pass_contrast = band_level(40, 44) - band_level(26, 30)
    for contrast in (high_pass_contrast, low_pass_contrast):
        for cut in range(_MIN_FRAMES, len(contrast) - _MIN_FRAMES + 1):
            before, after = contrast[:cut], contrast[cut:]
            if _is_far_above(before, after) or _is_far_above(after, before):
                return cut
    return None


def _is_far_above(upper: Floats, lower: Floats) -> bool:
    """Whether two sets of levels are 4 dB apart everywhere, and 15 dB apart on average."""
    return bool(upper.min() > lower.max() + 4 and upper.mean() - lower.mean() > 15)


def edges(levels: Sequence[float]) -> tuple[float | None, float | None]:
    """Return about where a fingerprint falls away, in Hz. `None` is an edge that does not show."""
    if len(levels) * FINGERPRINT_STEP_HZ < 30:
        return None, None
    frequencies = FINGERPRINT_STEP_HZ * np.arange(len(levels), dtype=np.float64)
    smooth = _without_lines(levels)
    return _lower_edge(frequencies, smooth), _upper_edge(frequencies, smooth)


def _lower_edge(frequencies: Floats, smooth: Floats) -> float | None:
    """Return the frequency below which the levels are 6 dB under the brain's 1/f slope."""
    level_at_3_hz = np.median(smooth[(frequencies >= 2.5) & (frequencies <= 4)])
    level_at_20_hz = np.median(smooth[(frequencies >= 15) & (frequencies <= 25)])
    slope = np.clip((level_at_3_hz - level_at_20_hz) / np.log10(20 / 3.25), 0, 25)  # dB a decade
    expected = level_at_20_hz + slope * np.log10(20 / np.maximum(frequencies, 1))
    weak_bins = np.flatnonzero(
        (smooth < expected - 6) & (frequencies > FINGERPRINT_STEP_HZ) & (frequencies < 13)
    )
    # A filter weakens every bin from the lowest that is looked at, which is bin 2, with no gap.
    filtered_bins = weak_bins[weak_bins == 2 + np.arange(len(weak_bins))]
    if not len(filtered_bins):
        return None
    return float(frequencies[filtered_bins[-1]] + FINGERPRINT_STEP_HZ)


def _upper_edge(frequencies: Floats, smooth: Floats) -> float | None:
    """Return the frequency at which the first steep and lasting drop has lost 5 dB."""
    for start in np.flatnonzero((frequencies >= 15) & (1.4 * frequencies < frequencies[-1])):
        beyond = smooth[round(1.4 * start) : round(1.7 * start)]
        if beyond.max() < smooth[start] - _LOW_PASS_DROP:
            steps_to_edge = np.argmax(smooth[start:] < smooth[start] - 5)
            return float(frequencies[start + steps_to_edge])
    return None


def noise_floor(levels: Sequence[float]) -> float | None:
    """Return the 10th percentile of a fingerprint's levels above 30 Hz, in dB."""
    high_levels = _without_lines(levels)[round(30 / FINGERPRINT_STEP_HZ) :]
    if not len(high_levels):
        return None
    return round(float(np.quantile(high_levels, 0.1)), 1)


def gain_level(spectrum: Spectrum | None) -> float | None:
    """Return the median channel's level in dB, in a band where the brain has no rhythm.

    Twice the amplitude adds 6.02 dB. At a low rate, the band moves down to stay below Nyquist.
    """
    if spectrum is None:
        return None
    low, high = _GAIN_BAND
    scale = min(1.0, 0.9 * spectrum.frequencies[-1] / high)
    in_band = (spectrum.frequencies >= scale * low) & (spectrum.frequencies <= scale * high)
    by_channel = np.median(spectrum.density[:, in_band], axis=1)
    live_levels = by_channel[by_channel > 0]
    if not len(live_levels):
        return None
    return round(float(10 * np.log10(np.median(live_levels))), 2)


def contrasts(levels: Sequence[float]) -> Floats:
    """Return differences in dB that depend far more on filters and gains than on the person.

    Fingerprints of the same length give contrasts that can be compared one by one.
    """
    smooth = _without_lines(levels)

    def level_at(frequency: float) -> float:
        return float(smooth[round(frequency / FINGERPRINT_STEP_HZ)])

    probes = [
        probe for probe in _PROBE_FREQUENCIES if probe < 0.95 * FINGERPRINT_STEP_HZ * len(levels)
    ]
    low_pass = [level_at(probe) - level_at(probe * 2 / 3) for probe in probes]
    overall = float(
        np.median(smooth[round(2 / FINGERPRINT_STEP_HZ) : round(20 / FINGERPRINT_STEP_HZ)])
    )
    floor = noise_floor(levels) or 0.0
    high_pass = [level_at(0.5) - level_at(2), level_at(1) - level_at(3)]
    # People differ in their overall level too, so it counts half.
    return np.array([*high_pass, *low_pass, floor, overall / 2])


def _decibels(power: Floats) -> Floats:
    return np.asarray(10 * np.log10(power + 1e-30))


def _without_lines(levels: Sequence[float]) -> Floats:
    """Take a running median. The lowest bins stay as they are, since a high-pass shows there."""
    smooth = np.array(levels, dtype=np.float64)
    if len(smooth) > _MEDIAN_WIDTH:
        padded = np.pad(smooth, _MEDIAN_WIDTH // 2, mode="edge")
        medians = np.median(sliding_window_view(padded, _MEDIAN_WIDTH), axis=1)
        smooth[_MEDIAN_WIDTH:] = medians[_MEDIAN_WIDTH:]
    return smooth
