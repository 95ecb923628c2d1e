"""Where a BIDS dataset keeps its EEG, and whose each file is."""

from collections.abc import Sequence
from pathlib import Path

import bench
from bench_plugins.readers.files import find_files
from bench_plugins.readers.formats.recordings import without_parts
from bench_plugins.readers.people.participants import Participant, Participants
from bench_plugins.readers.tables.cells import listed

_NOT_RAW = {"derivatives", "sourcedata", "__MACOSX"}
_ENDINGS = tuple(f"_eeg.{format}" for format in ("edf", "bdf", "vhdr", "set", "fif"))


def bids_root(root: Path, preferred: str = "") -> Path:
    """Return the folder that holds the `sub-*` folders: `root`, or one a little below it.

    Of several such trees, the one with the `preferred` word in its name is taken.
    """
    for pattern in ("sub-*", "*/sub-*", "*/*/sub-*", "*/*/*/sub-*"):
        above = sorted(
            {
                path.parent
                for path in root.glob(pattern)
                if path.is_dir() and not _NOT_RAW & set(path.relative_to(root).parts)
            }
        )
        named = [tree for tree in above if preferred and preferred in tree.name.lower()]
        if len(trees := named or above) > 1:
            names = listed(tree.relative_to(root).as_posix() for tree in trees)
            raise bench.BenchError(f"{root} holds several BIDS trees: {names}. Give one to --data.")
        if trees:
            return trees[0]
    return root


def find_eeg(root: Path) -> list[Path]:
    """Return the recordings in the `sub-*` folders, and so none of the derivatives."""
    found = find_files(root, *_ENDINGS)
    return without_parts([path for path in found if subject_of(root, path)[:4] == "sub-"])


def subject_of(root: Path, path: Path) -> str:
    return path.relative_to(root).parts[0]


def rows_of(root: Path, paths: Sequence[Path], table: Participants) -> dict[Path, Participant]:
    """Return the row of each recording whose person has one."""
    people = table.by_person()
    keys = {path: bench.subject_key(subject_of(root, path)) for path in paths}
    return {path: people[key] for path, key in keys.items() if key in people}
