"""Designing a Butterworth filter as second-order sections.

The filter is that of SciPy's `butter`, which is slow to import: see `iir`.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bench.data import Array, Floats

# The bilinear transform, s = (z - 1) / (z + 1), by a section's order. The rows are what s², s and 1
# become (at first order, s and 1), as coefficients of 1, 1/z and 1/z².
_BILINEAR = {
    1: [[1, -1, 0], [1, 1, 0]],
    2: [[1, -2, 1], [1, 0, -1], [1, 2, 1]],
}


class _AnalogueSection(NamedTuple):
    """A transfer function of first or second order, with the highest power of s first."""

    numerator: Sequence[float]
    denominator: Sequence[float]


def butterworth_sections(order: int, low: float | None, high: float | None, sfreq: float) -> Floats:
    """Return a row of b0, b1, b2, 1, a1, a2 for each section. An edge may be open.

    It is the textbook design: an analogue low-pass prototype, moved to the prewarped edges, and
    made digital by the bilinear transform.
    """
    warped_low = _prewarp(low or 0, sfreq)
    warped_high = _prewarp(high or 0, sfreq)
    if low and high:
        analogue = _band_pass(order, warped_low, warped_high)
    elif low:
        analogue = _high_pass(order, warped_low)
    else:
        analogue = _low_pass(order, warped_high)
    digital = np.array([_bilinear(section) for section in analogue])
    return np.asarray(digital / digital[:, 3:4])


def _prewarp(frequency: float, sfreq: float) -> float:
    return float(np.tan(np.pi * frequency / sfreq))


def _prototype_poles(order: int) -> Array:
    """Return one pole of each conjugate pair, the sharpest last. An odd order also has -1."""
    return np.asarray(-np.exp(0.5j * np.pi * np.arange(1 + order % 2, order, 2) / order))


def _low_pass(order: int, edge: float) -> list[_AnalogueSection]:
    sections = []
    if order % 2:
        sections.append(_AnalogueSection([0, edge], [1, edge]))
    for pole in _prototype_poles(order):
        sections.append(_AnalogueSection([0, 0, edge**2], [1, -2 * edge * pole.real, edge**2]))
    return sections


def _high_pass(order: int, edge: float) -> list[_AnalogueSection]:
    """A Butterworth high-pass has the poles of the low-pass, with all its zeros at s = 0."""
    sections = []
    for _, denominator in _low_pass(order, edge):
        numerator = [1, 0] if len(denominator) == 2 else [1, 0, 0]
        sections.append(_AnalogueSection(numerator, denominator))
    return sections


def _band_pass(order: int, low: float, high: float) -> list[_AnalogueSection]:
    """Each prototype pole p becomes the two roots of s² - p * bandwidth * s + centre²."""
    bandwidth = high - low
    centre_squared = low * high
    sections = []
    if order % 2:
        sections.append(_AnalogueSection([0, bandwidth, 0], [1, bandwidth, centre_squared]))
    for midpoint in _prototype_poles(order) * bandwidth / 2:
        root = np.sqrt(midpoint**2 - centre_squared)
        upper_pole = max(midpoint + root, midpoint - root, key=abs)
        lower_pole = centre_squared / upper_pole  # a subtraction would lose precision
        sections.append(_AnalogueSection([0, 0, bandwidth**2], _with_conjugate(upper_pole)))
        sections.append(_AnalogueSection([1, 0, 0], _with_conjugate(lower_pole)))
    return sections


def _with_conjugate(pole: complex) -> list[float]:
    """Return the polynomial whose roots are a pole and its conjugate."""
    return [1, -2 * pole.real, abs(pole) ** 2]


def _bilinear(section: _AnalogueSection) -> Floats:
    order = len(section.denominator) - 1
    return np.asarray(np.dot(section, _BILINEAR[order])).ravel()
