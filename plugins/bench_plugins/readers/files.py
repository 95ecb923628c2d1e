"""Finding a dataset's files."""

import os
from collections.abc import Iterator
from pathlib import Path

import bench

MOST_FILES = 1_000_000
_PASSED_OVER = (".", "~$", "__MACOSX")
_WORKING_FOLDERS = ("bench-runs", "cache")


def find_files(root: Path, *suffixes: str) -> list[Path]:
    """Return the files under `root` with these endings, in any letter case, in natural order.

    Hidden files, the litter of macOS and Office, and bench's own results and cache are passed
    over. Links are followed. An EGI `.mff` folder counts as one file.
    """
    found = []
    for count, path in enumerate(_walk(root, frozenset())):
        if count >= MOST_FILES:
            raise bench.BenchError(
                f"{root} holds over {MOST_FILES:,} files. Name the dataset's own folder."
            )
        if path.name.lower().endswith(suffixes):
            found.append(path)
    return sorted(found, key=lambda path: bench.natural_order(path.relative_to(root).as_posix()))


def _walk(folder: Path, above: frozenset[Path]) -> Iterator[Path]:
    if (real := folder.resolve()) in above:  # a link that leads back up
        return
    with os.scandir(folder) as listing:
        entries = [entry for entry in listing if not entry.name.startswith(_PASSED_OVER)]
    for entry in entries:
        if entry.name in _WORKING_FOLDERS:
            continue
        if entry.is_dir() and not entry.name.lower().endswith(".mff"):
            yield from _walk(folder / entry.name, above | {real})
        else:
            yield folder / entry.name
