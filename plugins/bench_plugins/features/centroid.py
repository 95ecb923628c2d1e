"""The spectrum's centre of mass in each band."""

import numpy as np
from pydantic import PositiveFloat

import bench
from bench_plugins import _citations
from bench_plugins.features._spectrum import CLASSIC_BANDS, band_bins, spectrum


def centroid(
    x: bench.Floats, sfreq: float, bands: bench.Bands = CLASSIC_BANDS, window: PositiveFloat = 2.0
) -> dict[bench.Column, bench.Floats]:
    """Absolute and relative centroid frequency of each band, from Welch's spectrum.

    The absolute centroid is the band's mean frequency in Hz, weighted by power. The relative one
    divides that by the centroid of all the bands together, which is our reading of Cai's term.

    Args:
        bands: Names or ranges, such as `theta+alpha+30-40`.
        window: Seconds in each Hann window; a shorter epoch is one window.
    """
    frequencies, density = spectrum(x, sfreq, window)

    def mean_frequency(mask: bench.Array) -> bench.Floats:
        return np.asarray(density[..., mask] @ frequencies[mask] / density[..., mask].sum(axis=-1))

    bins = {band.name: band_bins(frequencies, band, sfreq) for band in bands}
    centroids = {name: mean_frequency(mask) for name, mask in bins.items()}
    overall = mean_frequency(np.any(list(bins.values()), axis=0))
    columns = {}
    for name, values in centroids.items():
        columns[bench.Column("absolute_centroid", name)] = values
    for name, values in centroids.items():
        columns[bench.Column("relative_centroid", name)] = values / overall
    return columns


@bench.hookimpl
def register_features(register: bench.Register) -> None:
    prose = (
        "the absolute and relative centroid frequency in {bands}, from Welch's spectrum with "
        "Hann windows of {window} s that overlap by half"
    )
    register(
        "centroid",
        centroid,
        title="spectral centroid",
        prose=prose,
        units={"absolute_centroid": "Hz"},
        references=[_citations.WELCH_1967, _citations.CAI_2018],
    )
