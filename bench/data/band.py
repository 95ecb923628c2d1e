"""Frequency bands, by name or as `low-high`."""

import re
from dataclasses import dataclass, replace
from typing import Annotated, Any

from pydantic import PlainValidator

from bench.errors import BenchError, suggest

NAMED_BANDS = {
    "delta": (1.0, 4.0),
    "theta": (4.0, 8.0),
    "alpha": (8.0, 13.0),
    "alpha1": (8.0, 10.0),
    "alpha2": (10.0, 13.0),
    "beta": (13.0, 30.0),
    "gamma": (30.0, 45.0),
}
_RANGE = re.compile(r"(\d*\.?\d+)\s*-\s*(\d*\.?\d+)")


@dataclass(frozen=True)
class Band:
    """The frequencies from `low` up to, but not including, `high`, in Hz.

    Attributes:
        name: As it stands in a column's name.
        low: The lower edge.
        high: The upper edge.
        optional: It was written as `gamma?`, so it is cut or left out as a default band is, where
            the preprocessing does not pass it.

    Example:
        >>> bench.Band("mu", 8, 12).high
        12
    """

    name: str
    low: float
    high: float
    optional: bool = False

    def __str__(self) -> str:
        return f"{self.name}?" if self.optional else self.name

    def check(self, sfreq: float) -> None:
        """Refuse a band that the sampling rate cannot hold."""
        if self.high > sfreq / 2:
            raise BenchError(
                f"band {self.name} reaches {self.high:g} Hz, past the Nyquist frequency of "
                f"{sfreq / 2:g} Hz (half of {sfreq:g} Hz). Choose a lower band."
            )


def parse_band(value: Any) -> Band:
    """Read `alpha`, `8-30` or `gamma?`."""
    if isinstance(value, Band):
        return value
    text = str(value).strip().lower()
    if text.endswith("?"):
        return replace(parse_band(text[:-1]), optional=True)
    if text in NAMED_BANDS:
        return Band(text, *NAMED_BANDS[text])
    edges = _RANGE.fullmatch(text)
    if not edges:
        raise ValueError(
            f"'{value}' is neither a band's name nor a range such as 8-30. "
            + suggest(text, NAMED_BANDS)
        )
    low, high = float(edges[1]), float(edges[2])
    if low >= high:
        raise ValueError(f"band {value} must go from a lower to a higher frequency")
    return Band(f"{low:g}-{high:g}", low, high)


Bands = tuple[Annotated[Band, PlainValidator(parse_band)], ...]
"""The type of a parameter that users write as `theta+8-30`.

Example:
    >>> def peaks(x, bands: bench.Bands = bench.bands("alpha")): ...
"""


def bands(text: str) -> Bands:
    """Read `theta+alpha1+8-30`, for the default of a plugin's parameter.

    Args:
        text: Names or ranges, joined by `+`.

    Returns:
        The bands.

    Example:
        >>> [band.name for band in bench.bands("theta+8-30")]
        ['theta', '8-30']
    """
    return tuple(parse_band(word) for word in text.split("+"))
