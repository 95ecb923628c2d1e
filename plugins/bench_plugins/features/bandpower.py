"""Power in frequency bands."""

from typing import Literal

import numpy as np
from pydantic import PositiveFloat

import bench
from bench_plugins import _citations
from bench_plugins.features._spectrum import CLASSIC_BANDS, band_bins, spectrum


def bandpower(
    x: bench.Floats,
    sfreq: float,
    bands: bench.Bands = CLASSIC_BANDS,
    kind: tuple[Literal["absolute", "relative", "log"], ...] = ("log",),
    window: PositiveFloat = 2.0,
) -> dict[bench.Column, bench.Floats]:
    """Power in each band, from Welch's spectrum.

    Args:
        bands: Names or ranges, such as `theta+alpha+30-40`.
        kind: `absolute` in µV², `relative` to the power in all the bands together, or `log`,
            the base-10 logarithm of absolute power. Join several with `+`.
        window: Seconds in each Hann window; a shorter epoch is one window.
    """
    frequencies, density = spectrum(x, sfreq, window)
    bins = {band.name: band_bins(frequencies, band, sfreq) for band in bands}
    in_any_band = np.any(list(bins.values()), axis=0)
    bin_width = frequencies[1]
    total_power = density[..., in_any_band].sum(axis=-1) * bin_width
    columns = {}
    for scale in kind:
        for name, mask in bins.items():
            power = density[..., mask].sum(axis=-1) * bin_width
            if scale == "relative":
                power = power / total_power
            elif scale == "log":
                power = np.log10(power)
            columns[bench.Column(f"{scale}_power", name)] = power
    return columns


@bench.hookimpl
def register_features(register: bench.Register) -> None:
    prose = (
        "{kind} power in {bands}, from Welch's spectrum with Hann windows of {window} s that "
        "overlap by half"
    )
    register(
        "bandpower",
        bandpower,
        title="band power",
        prose=prose,
        units={"log_power": "log10 µV²", "absolute_power": "µV²", "relative_power": "share"},
        references=[_citations.WELCH_1967],
    )
