"""Scalp regions, and choosing channels by name or region."""

from collections.abc import Sequence

from bench.data.channels import grid_place, site
from bench.data.montage import nearest_site
from bench.errors import BenchError, suggest

_LOBES = {
    "frontal": {"Fp", "AFp", "AF", "AFF", "F", "FFC", "FFT", "FC"},
    "central": {"FCC", "C", "CCP", "CP"},
    "temporal": {"FT", "FTT", "T", "TTP", "TP"},
    "parietal": {"CPP", "TPP", "P", "PPO"},
    "occipital": {"PO", "POO", "O", "OI", "I"},
}
_SIDES = ("left", "midline", "right")
TEN_TWENTY = (
    "Fp1", "Fp2", "F7", "F3", "Fz", "F4", "F8", "T7", "C3", "Cz", "C4", "T8",
    "P7", "P3", "Pz", "P4", "P8", "O1", "O2",
)  # fmt: skip
REGIONS = (*_LOBES, *_SIDES, "10-20", "all")


def lobe(channel: str, montage: str = "10-20") -> str | None:
    """Return `frontal`, `central`, `temporal`, `parietal` or `occipital`, where it is known."""
    place = grid_place(nearest_site(channel, montage) or "")
    if place is None:
        return None
    prefix, _ = place
    return next((name for name, prefixes in _LOBES.items() if prefix in prefixes), None)


def _side(channel: str, montage: str) -> str | None:
    place = grid_place(nearest_site(channel, montage) or "")
    if place is None:
        return None
    _, steps = place
    if steps == 0:
        return "midline"
    return "left" if steps < 0 else "right"


def _matches(word: str, channel: str, montage: str) -> bool:
    region = word.lower()
    if region in _LOBES:
        return lobe(channel, montage) == region
    if region in _SIDES:
        return _side(channel, montage) == region
    if region == "10-20":
        return site(channel, montage) in TEN_TWENTY
    return region == "all" or site(channel, montage) == site(word, montage)


def find_channels(
    wanted: Sequence[str], channels: Sequence[str], montage: str = "10-20"
) -> list[int]:
    """Return the rows, in order, that the wanted names and regions stand for.

    Args:
        wanted: Names or regions.
        channels: The names to choose from.
        montage: How to read the names: `10-20`, `hydrocel` or a BioSemi cap.

    Returns:
        Positions in `channels`.

    Example:
        >>> bench.find_channels(["T8", "frontal"], ["Fp1", "Cz", "T4"])
        [0, 2]
    """
    rows: set[int] = set()
    for word in wanted:
        matching = {row for row, name in enumerate(channels) if _matches(word, name, montage)}
        if not matching and word.lower() in REGIONS:
            raise BenchError(f"no channel lies in the region '{word}'. {suggest('', channels)}")
        if not matching:
            raise BenchError(
                f"there is no channel or region '{word}'. {suggest(word, [*channels, *REGIONS])}"
            )
        rows |= matching
    return sorted(rows)
