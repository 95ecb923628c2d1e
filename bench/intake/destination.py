"""Writing into a dataset's folder: only inside it, only with room, and never over a file."""

import logging
import re
import shutil
from collections.abc import Iterable
from pathlib import Path

from bench.errors import BenchError

log = logging.getLogger("bench")
_UNSAFE_CHARACTER = re.compile(r"[\\:\x00-\x1f]")  # a backslash, a colon or a control character


def check_names(names: Iterable[str], root: Path, origin: str) -> None:
    """Refuse names that would leave the folder, or that clash if a file system ignores case."""
    seen = set()
    for name in names:
        if not _is_plain_path(name, root):
            raise BenchError(
                f"{origin} names {name!r}, which is not a plain path inside {root}. "
                "None of its files was written."
            )
        if name.casefold() in seen:
            raise BenchError(f"{origin} has two different files called '{name}'")
        seen.add(name.casefold())


def _is_plain_path(name: str, root: Path) -> bool:
    if _UNSAFE_CHARACTER.search(name):
        return False
    if any(part == "" or part.startswith(".") for part in name.split("/")):
        return False
    folder = (root / name).parent.resolve()  # a link on the way could lead elsewhere
    return folder.is_relative_to(root.resolve())


def check_room(folder: Path, size: int, work: str) -> None:
    """Refuse work that would fill the disk."""
    free = shutil.disk_usage(folder).free
    if size > free:
        raise BenchError(
            f"{work} needs {size / 1e6:,.0f} MB, and {folder} has room for {free / 1e6:,.0f} MB. "
            "Make room, or choose another folder with --data."
        )


def set_aside(path: Path) -> Path:
    """Rename a file to the first free name that ends in `.old`, `.old1` and so on."""
    new_path = path.with_name(f"{path.name}.old")
    number = 0
    while new_path.exists():
        number += 1
        new_path = path.with_name(f"{path.name}.old{number}")
    return path.rename(new_path)


def put_in_place(draft: Path, destination: Path) -> None:
    """Give a finished file its name. A file of that name is kept: it may be the user's work."""
    destination.parent.mkdir(parents=True, exist_ok=True)
    if destination.exists():
        kept = set_aside(destination)
        log.warning("%s was not as published, and is kept as %s", destination, kept.name)
    draft.replace(destination)
