"""Limits on what a file may hold, checked before memory is spent on it, and on what can be read."""

import importlib.util
import zipfile
from pathlib import Path

import bench

MAX_VALUES = 1_000_000_000  # 128 channels at 1 kHz for two hours
MAX_TEXT_BYTES = 1_000_000_000
MAX_TABLE_BYTES = 50_000_000


def check_values(count: int) -> None:
    """Refuse a recording of too many samples, over all its channels."""
    if count > MAX_VALUES:
        raise bench.RecordingError(
            f"it holds {count:,} values, and the limit is {MAX_VALUES:,}. Split it into parts"
        )


def unpacked_size(path: Path) -> int:
    """Return a file's size, or for a ZIP archive the size of its content."""
    if not zipfile.is_zipfile(path):
        return path.stat().st_size
    with zipfile.ZipFile(path) as archive:
        return sum(member.file_size for member in archive.infolist())


def require_package(package: str, format: str) -> None:
    """Name the optional package that a format needs, if it is missing."""
    if importlib.util.find_spec(package) is None:
        raise bench.RecordingError(f"reading {format} needs a package: pip install {package}")
