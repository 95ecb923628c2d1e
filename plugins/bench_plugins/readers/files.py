"""Finding a dataset's files."""

import os
from collections.abc import Iterator
from pathlib import Path

import bench

MAX_FILES = 1_000_000
_IGNORED_PREFIXES = (".", "~$", "__MACOSX")
_WORKING_FOLDERS = ("bench-runs", "cache")


def find_files(root: Path, *suffixes: str) -> list[Path]:
    """Return the files under `root` with these endings, in any letter case, in natural order.

    Hidden files, the temporary files of macOS and Office, and bench's own results and cache are
    skipped. Links are followed. An EGI `.mff` folder counts as one file.
    """
    paths = []
    for count, path in enumerate(_walk(root, frozenset())):
        if count >= MAX_FILES:
            raise bench.BenchError(
                f"{root} holds over {MAX_FILES:,} files. Name the dataset's own folder."
            )
        if path.name.lower().endswith(suffixes):
            paths.append(path)
    return sorted(paths, key=lambda path: bench.natural_order(path.relative_to(root).as_posix()))


def _walk(folder: Path, ancestors: frozenset[Path]) -> Iterator[Path]:
    resolved = folder.resolve()
    if resolved in ancestors:  # a link that leads back up
        return
    with os.scandir(folder) as listing:
        entries = [entry for entry in listing if not entry.name.startswith(_IGNORED_PREFIXES)]
    for entry in entries:
        if entry.name in _WORKING_FOLDERS:
            continue
        if entry.is_dir() and not entry.name.lower().endswith(".mff"):
            yield from _walk(folder / entry.name, ancestors | {resolved})
        else:
            yield folder / entry.name
