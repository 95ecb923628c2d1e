"""The 1/f background of the spectrum."""

import numpy as np
from pydantic import PositiveFloat

import bench
from bench_plugins import _citations
from bench_plugins.features._line_fit import fit_line
from bench_plugins.features._spectrum import band_bins, in_band, spectrum

_ALPHA_PEAK = bench.bands("7-14")


def aperiodic(
    x: bench.Floats,
    sfreq: float,
    low: PositiveFloat = 2.0,
    high: PositiveFloat = 30.0,
    exclude: bench.Bands = _ALPHA_PEAK,
    window: PositiveFloat = 2.0,
) -> dict[str, bench.Floats]:
    """Slope and offset of a straight line through Welch's spectrum, on log10 axes.

    Power that falls as 1/f² has the slope -2. The offset is the line's height at 1 Hz.

    The default range stops short of the default filter's roll-off. Other peaks and knees are not
    modelled.

    Args:
        low: Where the fit starts, in Hz. The default range is cut to the pass band.
        high: Where it ends.
        exclude: Bands with peaks to leave out, such as `7-14+48-52`, or `none`.
        window: Seconds in each Hann window; a shorter epoch is one window.
    """
    if low >= high:
        raise bench.BenchError("low must be below high")
    frequencies, density = spectrum(x, sfreq, window)
    bins = band_bins(frequencies, bench.Band(f"{low:g}-{high:g}", low, high), sfreq)
    for band in exclude:
        bins &= ~in_band(frequencies, band)
    if bins.sum() < 3:
        raise bench.BenchError(
            "fewer than 3 frequency bins are left to fit. Widen the range, exclude less, or "
            "lengthen the epoch or window."
        )
    slope, offset = fit_line(np.log10(frequencies[bins]), np.log10(density[..., bins]))
    return {"aperiodic_slope": slope, "aperiodic_offset": offset}


@bench.hookimpl
def register_features(register: bench.Register) -> None:
    prose = (
        "the slope and offset of a line through the log-log spectrum from {low} to {high} Hz "
        "less {exclude} Hz, from Welch's spectrum with Hann windows of {window} s that "
        "overlap by half"
    )
    register(
        "aperiodic",
        aperiodic,
        title="1/f slope",
        prose=prose,
        frequency_range=("low", "high"),
        units={"aperiodic_offset": "log10 µV²/Hz"},
        references=[_citations.WELCH_1967],
    )
