"""Channel names: decoration, old and new spellings, and their order on the head."""

import re
from functools import lru_cache

_OLD_NAMES = {"T3": "T7", "T4": "T8", "T5": "P7", "T6": "P8"}
HYDROCEL_SITES = {
    "E22": "Fp1", "E9": "Fp2", "E33": "F7", "E24": "F3", "E11": "Fz", "E124": "F4", "E122": "F8",
    "E45": "T7", "E36": "C3", "E129": "Cz", "E104": "C4", "E108": "T8",
    "E58": "P7", "E52": "P3", "E62": "Pz", "E92": "P4", "E96": "P8", "E70": "O1", "E83": "O2",
    "E75": "Oz", "E23": "AF3", "E3": "AF4", "E28": "FC5", "E117": "FC6",
}  # fmt: skip
# Rows of the 10-05 system, from the nose to the back of the head.
_ROWS = [
    ["Fp"], ["AFp"], ["AF"], ["AFF"], ["F"], ["FFC", "FFT"], ["FC", "FT"], ["FCC", "FTT"],
    ["C", "T"], ["CCP", "TTP"], ["CP", "TP"], ["CPP", "TPP"], ["P"], ["PPO"], ["PO"], ["POO"],
    ["O"], ["OI"], ["I"],
]  # fmt: skip
_ROW_OF_PREFIX = {prefix: row for row, prefixes in enumerate(_ROWS) for prefix in prefixes}
_PREFIXES = {prefix.upper(): prefix for prefix in _ROW_OF_PREFIX}
# A prefix, a number or z, and an h for a place halfway.
_SITE = re.compile(rf"({'|'.join(_PREFIXES)})(Z|10|[1-9])(H?)", re.IGNORECASE)
_LEAD = re.compile(r"^EEG[\s._:-]*(?=[A-Z])", re.IGNORECASE)
_REFERENCE = re.compile(r"[\s_-]+(LE|REF|AVG?|AR|CAR|[AM][12]|A1A2|M1M2)$", re.IGNORECASE)


def undecorate(name: str) -> str:
    """Strip what recorders add to a sensor's name: `EEG Fp1-LE` and `EEG.Fp1.` are `Fp1`.

    Args:
        name: A channel's name as a file has it.

    Returns:
        The bare name.

    Example:
        >>> bench.undecorate("EEG Fp1-LE")
        'Fp1'
    """
    bare = _LEAD.sub("", name.strip(" \t\0")).rstrip(".")
    unreferenced = _REFERENCE.sub("", bare)
    return unreferenced if _SITE.fullmatch(unreferenced) else bare


@lru_cache(maxsize=4096)
def site(name: str, montage: str = "10-20") -> str:
    """Return one spelling for all the names of a place: T4, t8 and HydroCel E108 are `T8`.

    A name outside the 10-05 system comes back undecorated, in upper case.

    Args:
        name: A channel's name.
        montage: How to read the names: `10-20`, `hydrocel` or a BioSemi cap.

    Returns:
        The modern name of the site.

    Example:
        >>> bench.site("t4"), bench.site("E108", "hydrocel")
        ('T8', 'T8')
    """
    key = undecorate(name).upper()
    if montage == "hydrocel":
        key = HYDROCEL_SITES.get(key, key)
    if montage.startswith("biosemi"):  # its sensor C3 is far from the site C3
        return f"BIOSEMI-{key}" if re.fullmatch(r"[CF]([1-9]|10)", key) else key
    key = _OLD_NAMES.get(key, key)
    if parts := _SITE.fullmatch(key):
        prefix, number, halfway = parts.groups()
        return _PREFIXES[prefix.upper()] + number.lower() + halfway.lower()
    return key


def grid_place(name: str) -> tuple[str, int] | None:
    """Return a 10-05 site's row prefix and its steps from the midline, negative on the left."""
    parts = _SITE.fullmatch(site(name))
    if not parts:
        return None
    prefix = parts[1]
    number = 0 if parts[2] == "z" else int(parts[2])
    steps = (number + 1) // 2
    is_left = number % 2 == 1
    return prefix, -steps if is_left else steps


def is_scalp_site(name: str) -> bool:
    """Whether a name, however decorated, is a site of the 10-05 system.

    Args:
        name: A channel's name.

    Returns:
        True for a site.

    Example:
        >>> bench.is_scalp_site("EEG T3-LE"), bench.is_scalp_site("ECG")
        (True, False)
    """
    return grid_place(name) is not None


def natural_order(name: str) -> tuple[str, ...]:
    """Sort key that puts `S2` before `S10`.

    Args:
        name: Any text.

    Returns:
        The key.

    Example:
        >>> sorted(["S10", "S2"], key=bench.natural_order)
        ['S2', 'S10']
    """
    parts = re.split(r"(\d+)", name.casefold())
    return (*(part.zfill(20) if part.isdigit() else part for part in parts), name)


def head_order(name: str) -> tuple[int, int, tuple[str, ...]]:
    """Sort key: numbered sensors, then sites from front to back and from left to right."""
    place = grid_place(name)
    if place is None:
        return -1, 0, natural_order(site(name))
    prefix, steps = place
    return _ROW_OF_PREFIX[prefix], steps, natural_order(site(name))
