"""Digests of the files and folders that a plugin's parameters name."""

import logging
import os
import time
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import islice
from pathlib import Path

import xxhash

from bench.digests.memory import digest
from bench.digests.stamps import file_stamp

log = logging.getLogger("bench")

_MAX_ENTRIES = 2000  # of a folder that is read, or that a plain word names
_MAX_FOLDER_BYTES = 2**28  # a larger folder counts by its files' sizes and times
_CLOCK_STEP_SECONDS = 3  # of the coarsest file system
_CHUNK_BYTES = 2**20


@dataclass(frozen=True)
class NamedFile:
    """A file or folder as it was when a step was configured.

    Attributes:
        name: As the parameter gives it.
        digest: Changes whenever the contents do.
        is_exact: Whether another digest proves that the plugin's input has changed. It does not
            for a folder that was too large to read, or that a word may name by accident.
    """

    name: str
    digest: str
    is_exact: bool


def possible_paths(value: object) -> Iterator[str | Path]:
    """Yield each text and path in a parameter's value, which may be a list or a mapping."""
    if isinstance(value, os.PathLike):
        yield Path(value)
    elif isinstance(value, str):
        if value:
            yield value
    elif isinstance(value, Mapping):
        yield from possible_paths(list(value.values()))
    elif isinstance(value, list | tuple | set | frozenset):
        for member in value:
            yield from possible_paths(member)


def existing_path(name: str | Path, parent: Path = Path()) -> Path | None:
    """Return the file or folder that any text names, or `None`."""
    try:
        path = parent / Path(name).expanduser()
        return path if path.is_file() or path.is_dir() else None
    except (OSError, RuntimeError):  # too long for a name, or `~` before no user's name
        return None


def read_named(name: str | Path, folders: bool = True) -> NamedFile | None:
    """Return the file or folder of this name, or `None` if there is none that can be read."""
    path = existing_path(name)
    if path is None:
        return None
    if path.is_file():
        contents = _file_digest(path)
        return NamedFile(str(name), contents, is_exact=True) if contents else None
    if not folders:
        return None
    files = files_in(name)
    if files is None:
        return None
    n_bytes = sum(file.stat().st_size for file in files)
    is_small = len(files) <= _MAX_ENTRIES and n_bytes <= _MAX_FOLDER_BYTES
    summarise = _file_digest if is_small else file_stamp
    parts = [(file.relative_to(path).as_posix(), summarise(file)) for file in files]
    return NamedFile(str(name), digest(*parts), is_exact=is_small and not _is_plain_word(name))


def changed_files(digests: Mapping[str, str]) -> list[str]:
    """Return the names of the files that are still there, but with other contents."""
    today = filter(None, map(read_named, digests))
    return [file.name for file in today if file.digest != digests[file.name]]


def files_in(name: str | Path, parent: Path = Path()) -> list[Path] | None:
    """Return the files under a folder, or `None` if a plain word names one that is too large."""
    entries: Iterable[Path] = _walk(parent / Path(name).expanduser())
    if _is_plain_word(name):
        entries = list(islice(entries, _MAX_ENTRIES + 1))
        if len(entries) > _MAX_ENTRIES:
            _warn_of_large_folder(str(name))
            return None
    return sorted(filter(os.path.isfile, entries))


def _is_plain_word(name: str | Path) -> bool:
    """Whether it may be no path at all, as in `mode=data` or `separator=/`."""
    if isinstance(name, Path):
        return False
    has_separator = "/" in name or os.sep in name
    return not has_separator or not name.strip("./\\~")


@cache  # so that it is said once
def _warn_of_large_folder(word: str) -> None:
    if word.strip("./\\~"):
        log.warning(
            "A parameter's value '%s' is also the name of a large folder. If the plugin reads "
            "that folder, write ./%s, so that a change to it is noticed.",
            word,
            word,
        )


def _walk(folder: Path) -> Iterator[Path]:
    """Yield the files and folders under a folder, less those that a run itself changes."""
    visited = set()
    for parent, subfolders, files in os.walk(folder, followlinks=True):
        real_parent = os.path.realpath(parent)
        if real_parent in visited or _is_workdir(Path(parent)):
            subfolders.clear()
            continue
        visited.add(real_parent)
        subfolders[:] = sorted(set(subfolders) - {"__pycache__", ".git"})
        for name in (*subfolders, *files):
            yield Path(parent, name)


def _is_workdir(folder: Path) -> bool:
    signs = ("cache/checks", "cache/features")
    if any(existing_path(sign, folder) for sign in signs):
        return True
    return all(existing_path(name, folder) for name in ("cache", "results"))


def _file_digest(path: Path) -> str:
    """Return a digest of a file's bytes; empty if it cannot be read."""
    try:
        status = path.stat()
        # A second edit within one step of the clock leaves a file's stamp as it was.
        if time.time() - max(status.st_mtime, status.st_ctime) < _CLOCK_STEP_SECONDS:
            return _hash_bytes(path)
        return _hash_once(path.resolve(), file_stamp(path))
    except OSError:
        return ""


@lru_cache(maxsize=4 * _MAX_ENTRIES)
def _hash_once(path: Path, stamp: tuple[int, int, int]) -> str:
    return _hash_bytes(path)


def _hash_bytes(path: Path) -> str:
    hasher = xxhash.xxh3_128()
    with path.open("rb") as file:
        for chunk in iter(lambda: file.read(_CHUNK_BYTES), b""):
            hasher.update(chunk)
    return hasher.hexdigest()
