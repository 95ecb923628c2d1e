"""Where sensors lie on the head, from MNE's standard montages."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from bench.data.arrays import Floats
from bench.data.channels import grid_place, site


def positions(channels: Sequence[str], montage: str = "10-20") -> Floats:
    """Return channels x 3 unit vectors (right, front, up); NaN for a name with no known place.

    Args:
        channels: Their names.
        montage: How to read the names: `10-20`, `hydrocel` or a BioSemi cap.

    Returns:
        A row for each channel.

    Example:
        >>> bench.positions(["Cz", "ECG"]).shape
        (2, 3)
    """
    known = {**_places("10-20"), **_places(montage)}
    unknown = np.full(3, np.nan)
    return np.array([known.get(site(name, montage), unknown) for name in channels]).reshape(-1, 3)


def nearest_site(channel: str, montage: str) -> str | None:
    """Return the channel's 10-05 site, or for a numbered sensor the 10-10 site closest to it."""
    name = site(channel, montage)
    if grid_place(name):
        return name
    if montage == "10-20" or name not in _places(montage):
        return None
    position = _places(montage)[name]
    site_positions = _places("10-20")
    candidates = filter(_is_ten_ten_site, site_positions)
    return max(candidates, key=lambda candidate: float(site_positions[candidate] @ position))


def _is_ten_ten_site(name: str) -> bool:
    """The 10-05 system adds rows with three letters, and places that end in h."""
    place = grid_place(name)
    return place is not None and len(place[0]) <= 2 and not name.endswith("h")


@cache
def _places(montage: str) -> dict[str, Floats]:
    import mne

    if montage == "hydrocel":
        name = "GSN-HydroCel-129"
    elif montage.startswith("biosemi"):
        name = montage
    else:  # renamed in MNE 1.13
        renamed = "colin27_1005" in mne.channels.get_builtin_montages()
        name = "colin27_1005" if renamed else "standard_1005"
    points = mne.channels.make_standard_montage(name).get_positions()["ch_pos"]
    xyz = np.array(list(points.values()))
    # The montages have different origins, so centre each on its best-fitting sphere.
    design = np.column_stack([2 * xyz, np.ones(len(xyz))])
    centre = np.linalg.lstsq(design, (xyz**2).sum(axis=1))[0][:3]
    xyz -= centre
    xyz /= np.linalg.norm(xyz, axis=1, keepdims=True)
    return {site(label, montage): point for label, point in zip(points, xyz, strict=True)}
