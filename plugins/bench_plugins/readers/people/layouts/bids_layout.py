"""Where a BIDS dataset keeps its EEG, and whose each file is."""

from collections.abc import Sequence
from pathlib import Path

import bench
from bench_plugins.readers.files import find_files
from bench_plugins.readers.formats.recordings import without_parts
from bench_plugins.readers.people.participant_rows import Participant, Participants
from bench_plugins.readers.tables.cells import listed

_NOT_RAW = {"derivatives", "sourcedata", "__MACOSX"}
_ENDINGS = tuple(f"_eeg.{ending}" for ending in ("edf", "bdf", "vhdr", "set", "fif"))


def bids_root(root: Path, preferred: str = "") -> Path:
    """Return the folder that holds the `sub-*` folders: `root`, or one a little below it.

    Of several such trees, the one with the `preferred` word in its name is taken.
    """
    for pattern in ("sub-*", "*/sub-*", "*/*/sub-*", "*/*/*/sub-*"):
        trees = sorted({path.parent for path in root.glob(pattern) if _is_raw_folder(root, path)})
        if preferred:
            trees = [tree for tree in trees if preferred in tree.name.lower()] or trees
        if len(trees) > 1:
            names = listed(tree.relative_to(root).as_posix() for tree in trees)
            raise bench.BenchError(f"{root} holds several BIDS trees: {names}. Give one to --data.")
        if trees:
            return trees[0]
    return root


def _is_raw_folder(root: Path, path: Path) -> bool:
    return path.is_dir() and _NOT_RAW.isdisjoint(path.relative_to(root).parts)


def find_eeg(root: Path) -> list[Path]:
    """Return the recordings in the `sub-*` folders, and so none of the derivatives."""
    paths = find_files(root, *_ENDINGS)
    return without_parts([path for path in paths if subject_of(root, path).startswith("sub-")])


def subject_of(root: Path, path: Path) -> str:
    """Return the name of the top folder that holds a file, such as `sub-01`."""
    return path.relative_to(root).parts[0]


def rows_of(root: Path, paths: Sequence[Path], table: Participants) -> dict[Path, Participant]:
    """Return the row of each recording whose person has one."""
    people = table.by_person()
    keys = {path: bench.subject_key(subject_of(root, path)) for path in paths}
    return {path: people[key] for path, key in keys.items() if key in people}
