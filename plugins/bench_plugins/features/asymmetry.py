"""The difference in band power between the hemispheres."""

import re
from collections.abc import Sequence

import numpy as np
from pydantic import PositiveFloat

import bench
from bench_plugins import _citations
from bench_plugins.features._spectrum import band_bins, spectrum

_ALPHA = bench.bands("alpha")


def asymmetry(
    x: bench.Floats,
    sfreq: float,
    channels: Sequence[str],
    montage: str,
    bands: bench.Bands = _ALPHA,
    window: PositiveFloat = 2.0,
) -> dict[bench.Column, bench.Floats]:
    """ln(right power) - ln(left power) for each mirrored pair of sites, such as F3 and F4.

    On a HydroCel net, only sensors that have a 10-10 name are paired.

    Args:
        bands: Names or ranges, such as `theta+alpha+30-40`.
        window: Seconds in each Hann window; a shorter epoch is one window.
    """
    pairs = _mirrored_pairs([bench.site(name, montage) for name in channels])
    if not pairs:
        raise bench.BenchError(
            "it needs a left site and its mirror on the right. Add a pair such as F3,F4 to "
            "--channels."
        )
    frequencies, density = spectrum(x, sfreq, window)
    columns = {}
    for band in bands:
        power = density[..., band_bins(frequencies, band, sfreq)].sum(axis=-1)
        for left, right in pairs:
            column = bench.Column("asymmetry", band.name, (channels[left], channels[right]))
            columns[column] = np.log(power[:, right] / power[:, left])
    return columns


def _mirrored_pairs(sites: list[str]) -> list[tuple[int, int]]:
    """Return rows of left and right. An odd number is on the left, and the next is its mirror."""
    pairs = []
    for row, site in enumerate(sites):
        # The last digit of the name, which an `h` may follow, as in FCC3h.
        mirror = re.sub(r"[13579](?=h?$)", lambda odd: str(int(odd[0]) + 1), site)
        if bench.is_scalp_site(site) and mirror != site and mirror in sites:
            pairs.append((row, sites.index(mirror)))
    return pairs


@bench.hookimpl
def register_features(register: bench.Register) -> None:
    prose = (
        "the log ratio of right to left power in {bands} at mirrored sites, from Welch's "
        "spectrum with Hann windows of {window} s that overlap by half"
    )
    register(
        "asymmetry",
        asymmetry,
        title="asymmetry",
        prose=prose,
        units={"asymmetry": "ln ratio"},
        references=[_citations.WELCH_1967],
    )
