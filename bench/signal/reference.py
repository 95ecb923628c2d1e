"""What a recording's samples tell about its reference."""

from collections.abc import Collection

import numpy as np

from bench.data import Floats, Recording, is_scalp_site, site

_N_SAMPLES = 2000
_USUAL_REFERENCE_SITES = ("Cz", "FCz", "CPz", "Fz", "Pz", "A1", "A2", "M1", "M2")
_EARS = {"A1", "A2", "M1", "M2", "TP9", "TP10"}
_MEDIAN_OF_CHI_SQUARED = 0.455  # with one degree of freedom
# Limits of `_relative_power_of_sum`. Only among many channels can a few be missing from the sum.
_EXACT_LIMIT = 0.01
_LOOSE_LIMIT = 0.7
_MANY_CHANNELS = 8
_MIRROR_CORRELATION = -0.999


def infer_reference(recording: Recording, flat_channels: Collection[str]) -> str:
    """Return `average`, `ears`, one or two sites, `bipolar`, or `other` if nothing shows.

    The samples count before the file's labels, which often outlive a change of reference.
    """
    if recording.reference:
        return _name([site(recording.reference, recording.montage)])
    if 2 * sum(map(_is_pair, recording.channels)) > len(recording.channels):
        return "bipolar"  # a chain of pairs also sums to little

    sites = np.array([site(name, recording.montage) for name in recording.channels])
    is_live = np.array([name not in flat_channels for name in recording.channels])
    steps = _sample_steps(recording)[is_live]
    if len(steps) > 1 and steps.any():
        limit = _LOOSE_LIMIT if len(steps) >= _MANY_CHANNELS else _EXACT_LIMIT
        if _relative_power_of_sum(steps) < limit:
            return "average"
        mirrored_rows = _mirrored_rows(steps)
        if len(mirrored_rows) == 2:  # the mean of these two was subtracted
            return _name(sites[is_live][mirrored_rows].tolist())
    # A flat channel elsewhere is more likely a broken electrode.
    flat_sites = [name for name in sites[~is_live].tolist() if name in _USUAL_REFERENCE_SITES]
    if len(flat_sites) == 1:
        return _name(flat_sites)
    return recording.stated_reference or "other"


def _is_pair(channel: str) -> bool:
    first, _, second = channel.partition("-")
    return is_scalp_site(first) and is_scalp_site(second)


def _name(sites: list[str]) -> str:
    return "ears" if _EARS.issuperset(sites) else " and ".join(sites)


def _sample_steps(recording: Recording) -> Floats:
    """Return changes from one sample to the next, in which offsets and drifts have no part."""
    n_steps = recording.data.shape[1] - 1
    times = np.linspace(0, n_steps - 1, min(n_steps, _N_SAMPLES)).astype(int)
    steps = recording.data[:, times + 1] - recording.data[:, times]
    return np.asarray(steps[:, np.isfinite(steps).all(axis=0) & steps.any(axis=0)])


def _relative_power_of_sum(steps: Floats) -> float:
    """Return the power of the channels' sum over the sum of their powers.

    It is 1 for independent channels, and more if they share a reference electrode. With the
    average reference it is 0, or about the share of the channels that were dropped afterwards.
    """
    power_of_sum = steps.sum(axis=0) ** 2
    sum_of_powers = (steps**2).sum(axis=0).clip(1e-300)
    return float(np.median(power_of_sum / sum_of_powers)) / _MEDIAN_OF_CHI_SQUARED


def _mirrored_rows(steps: Floats) -> list[int]:
    """Return the rows that are the negative of another row."""
    products = steps @ steps.T
    powers = np.diag(products)
    mean_powers = (powers[:, None] + powers) / 2
    is_mirrored = (products < _MIRROR_CORRELATION * mean_powers).any(axis=1)
    return [int(row) for row in np.flatnonzero(is_mirrored)]
