"""Removing the hum of the power line."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from pydantic import PositiveFloat

import bench

_FADE_SECONDS = 2.0
_ENVELOPE_DEGREE = 2
_DRIFTS = np.linspace(-1, 1, 21)  # Hz from a line's nominal frequency, at which to look for it


def notch(
    recording: bench.Recording,
    freq: tuple[PositiveFloat, ...] = (50.0,),
    quality: PositiveFloat = 30.0,
    width: PositiveFloat | None = None,
    lines: bool = False,
) -> bench.Recording:
    """Zero-phase notch filter.

    Args:
        freq: Frequencies to remove in Hz, such as `60` or `50+100`.
        quality: Each frequency divided by the width of its notch.
        width: In place of `quality`: a stop band of this many Hz with a flat bottom, which also
            removes strong hum that drifts.
        lines: In place of `freq`: the lines that `bench data check` finds in the cohort.
    """
    if lines:
        raise bench.BenchError("lines=true needs a cohort, so it works only in --preprocess")
    if not freq:
        return recording
    if max(freq) >= recording.sfreq / 2:
        raise bench.BenchError(
            f"{max(freq):g} Hz is not below the Nyquist frequency of {recording.sfreq / 2:g} Hz"
        )
    if width:
        sections = np.vstack([_band_stop(centre, width, recording.sfreq) for centre in freq])
        return _without_ringing(recording, freq, sections)
    from scipy.signal import iirnotch

    notches = [np.concatenate(iirnotch(centre, quality, recording.sfreq)) for centre in freq]
    return bench.zero_phase(recording, np.array(notches))


def _band_stop(centre: float, width: float, sfreq: float) -> bench.Floats:
    """Return a second-order Butterworth band-stop whose zeros lie exactly at the centre."""
    # Design an analogue filter at prewarped frequencies, then apply the bilinear transform.
    warped_centre = np.tan(np.pi * centre / sfreq)
    warped_width = np.tan(np.pi * min(width / sfreq, 0.4)) * (1 + warped_centre**2)
    prototype_pole = np.exp(0.75j * np.pi)
    midpoint = warped_width / 2 * prototype_pole
    analogue_poles = midpoint + np.sqrt(midpoint**2 - warped_centre**2) * np.array([1, -1])
    numerator = np.array([1, -2 * np.cos(2 * np.pi * centre / sfreq), 1])
    sections = []
    for analogue_pole in analogue_poles:
        pole = (1 + analogue_pole) / (1 - analogue_pole)
        denominator = np.array([1, -2 * pole.real, abs(pole) ** 2])
        scaled_numerator = numerator * denominator.sum() / numerator.sum()  # a gain of 1 at 0 Hz
        sections.append([*scaled_numerator, *denominator])
    return np.array(sections)


def _without_ringing(
    recording: bench.Recording, lines: tuple[float, ...], sections: bench.Floats
) -> bench.Recording:
    """Filter the lines out, without the ringing that their sudden start and stop would cause.

    At each end of the signal the lines are fitted and faded out first.
    """
    length = min(round(_FADE_SECONDS * recording.sfreq), recording.data.shape[1] // 2)
    min_length = 4 * (_ENVELOPE_DEGREE + 1) * len(lines)  # two samples for each fitted value
    if length < min_length:
        return bench.zero_phase(recording, sections)
    # Both slices run inwards from their end of the signal.
    ends = np.s_[:, :length], np.s_[:, : -length - 1 : -1]
    depth = np.linspace(0, 1, length)
    fade = np.cos(np.pi / 2 * depth) ** 2
    faded = recording.data.copy()
    for end in ends:
        faded[end] -= _fit_lines(faded[end], lines, recording.sfreq) * fade
    filtered = bench.zero_phase(recording.replace(data=faded), sections)
    # The outermost eighth has almost no line left, so it blends into the unfiltered signal.
    unfiltered_share = np.cos(np.pi / 2 * np.minimum(1, 8 * depth)) ** 2
    for end in ends:
        filtered.data[end] += unfiltered_share * (faded[end] - filtered.data[end])
    return filtered


def _fit_lines(signals: bench.Floats, lines: tuple[float, ...], sfreq: float) -> bench.Floats:
    """Return the lines in short signals, each at its true frequency and with a smooth envelope."""
    n_samples = signals.shape[1]
    times = np.arange(n_samples) / sfreq
    positions = np.linspace(-1, 1, n_samples)
    # Differences hold no offset and little alpha, and the taper ignores a jump at the very end.
    taper = np.cos(np.pi / 2 * positions[1:])
    differences = np.diff(signals) * taper
    envelopes = np.polynomial.legendre.legvander(positions, _ENVELOPE_DEGREE)
    regressors = []
    for line in lines:
        phases = 2 * np.pi * np.outer(times, line + _DRIFTS)
        power = (differences @ np.cos(phases[1:])) ** 2 + (differences @ np.sin(phases[1:])) ** 2
        strongest = power.sum(axis=0).argmax()
        phase = phases[:, [strongest]]
        regressors += [envelopes * np.cos(phase), envelopes * np.sin(phase)]
    design = np.hstack(regressors)
    pseudo_inverse = np.linalg.pinv(np.diff(design, axis=0) * taper[:, None], 1e-6)
    coefficients = differences @ pseudo_inverse.T
    return np.asarray(coefficients @ design.T)


def _cohort_lines(shared: bench.SharedBand, values: Mapping[str, Any]) -> dict[str, Any]:
    """Return the parameters that `lines=true` stands for."""
    return {"freq": shared.lines, "width": values["width"] or shared.line_width or None}


def _prose(values: Mapping[str, Any]) -> str:
    if not values["freq"]:
        return "a search for narrow lines to remove, which found none"
    if values["width"]:
        return "zero-phase band-stop filtering at {freq} Hz, {width} Hz wide"
    return "zero-phase notch filtering at {freq} Hz (quality factor {quality})"


@bench.hookimpl
def register_preprocessors(register: bench.Register) -> None:
    register("notch", notch, title="notch", prose=_prose, from_cohort={"lines": _cohort_lines})
