"""An account of a folder's files: each is a recording, or is passed over for a stated reason."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import bench
from bench_plugins.readers.files import find_files
from bench_plugins.readers.formats.mne_formats import parts_of
from bench_plugins.readers.formats.recordings import SUFFIXES, is_readable, stem
from bench_plugins.readers.tables.cells import number

_SIDECAR = re.compile(
    r"(.*[\W_])?(read_?me|licen[sc]e|changes|notes?|participants|events|(interval)?markers?"
    r"|sha256sums|md5sums)(\.(csv|tsv|txt))?|.*_(channels|electrodes|scans|sessions|physio)\.tsv.*"
    r"|thumbs\.db",
    re.IGNORECASE,
)
_NEVER_SIGNALS = re.compile(
    r".*\.(json|md|rst|pdf|docx?|odt|rtf|pptx?|html?|png|jpe?g|gif|svg|tiff?|py|m|r|ipynb|sh|ya?ml"
    r"|toml|ini|log|bib|cff|url|lnk)",
    re.IGNORECASE,
)
_ARCHIVES = (".zip", ".7z", ".rar", ".tar", ".tgz", ".gz", ".bz2", ".xz", ".zst")
_WORKBOOKS = (".xlsx", ".xls", ".ods")


@dataclass(frozen=True)
class Inventory:
    """The recordings, the files that may be recordings but are not read, and the sidecars."""

    recordings: list[Path]
    unread: dict[Path, str]
    sidecars: list[Path]


def take_inventory(root: Path, tables: Sequence[Path] = ()) -> Inventory:
    """Sort the files under a folder. `tables` are in use, so they need no mention."""
    used = {(table.name, table.resolve()) for table in tables}
    names = {name for name, _ in used}
    files = [
        path
        for path in find_files(root, "")
        if path.name not in names or (path.name, path.resolve()) not in used
    ]
    sidecars = [path for path in files if _SIDECAR.fullmatch(path.name)]
    passed = set(sidecars)
    readable = [path for path in files if path not in passed and is_readable(path)]
    passed |= {part for path in readable for part in parts_of(path)}
    recordings = [path for path in readable if path not in passed]
    passed |= set(recordings)
    unread = {
        path: _why_unread(path)
        for path in files
        if path not in passed and not _NEVER_SIGNALS.fullmatch(path.name)
    }
    return Inventory(recordings, unread, sidecars)


def second_exports(paths: Sequence[Path]) -> dict[Path, str]:
    """Return the files that hold another's recording in a second format, each with the reason."""
    firsts: dict[tuple[Path, str], Path] = {}
    twins = {}
    for path in sorted(paths, key=_rank):
        if (first := firsts.setdefault((path.parent, stem(path)), path)) != path:
            twins[path] = first
    originals = [path for path in paths if path.name.startswith("OpenBCI-RAW")]
    for path in paths:
        if path.name.startswith("BrainFlow-RAW"):
            for other in originals:
                if other.parent == path.parent and _start_alike(path, other):
                    twins[path] = other
    return {
        path: f"taken for a second export of {first.name}; match= can choose it instead"
        for path, first in twins.items()
    }


def _rank(path: Path) -> int:
    """Formats that state their rate and unit come first."""
    return next((i for i, s in enumerate(SUFFIXES) if path.name.lower().endswith(s)), len(SUFFIXES))


def _start_alike(one: Path, other: Path) -> bool:
    """OpenBCI's program saves each recording twice, and may start one file a little later."""
    ours, theirs = _first_samples(one), _first_samples(other)
    return bool(np.isclose(ours[:, None], theirs, atol=0.011, rtol=0).all(axis=2).any())


def _first_samples(path: Path) -> bench.Floats:
    with path.open("rb") as file:
        lines = bench.decode_text(file.read(100_000)).split("\n")
    rows = ([number(cell) for cell in re.split(r"[,\t]", line)[1:5]] for line in lines)
    return np.array([r for r in rows if len(r) == 4 and None not in r and any(r)]).reshape(-1, 4)


def _why_unread(path: Path) -> str:
    ending = path.suffix.lower()
    if ending in _ARCHIVES:
        return "an archive; unpack it if it holds recordings"
    if ending in _WORKBOOKS:
        return "a workbook; name it with labels=FILE if it lists people, or save signals as CSV"
    if ending in (".fdt", ".vmrk", ".dap", ".rs3"):
        return "a part of a recording whose main file is missing"
    return "its format is unknown; convert it to EDF, or name it .txt if it is columns of numbers"
