"""Telling that a file has changed, without reading all of it."""

import sys
from pathlib import Path

import xxhash

_SAMPLE_BYTES = 65_536


def file_stamp(path: Path) -> tuple[int, int, int]:
    """Return values that change with the file. A copy or an unzip can set its mtime back."""
    status = path.stat()
    if sys.platform != "win32" or not path.is_file():
        return status.st_size, status.st_mtime_ns, status.st_ctime_ns
    # On Windows, ctime is the time of creation and misses an overwrite, so sample the content.
    sample = xxhash.xxh3_64()
    with path.open("rb") as file:
        for start in (0, status.st_size // 2, max(0, status.st_size - _SAMPLE_BYTES)):
            file.seek(start)
            sample.update(file.read(_SAMPLE_BYTES))
    return status.st_size, status.st_mtime_ns, sample.intdigest()
