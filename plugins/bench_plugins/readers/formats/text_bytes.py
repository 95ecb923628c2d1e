"""The bytes of a text recording, which may be gzipped, within the limit on its size."""

import gzip
import zlib
from pathlib import Path

import bench
from bench_plugins.readers import limits

_GZIP_SIGNATURE = b"\x1f\x8b"
_GZIP_WBITS = 31  # tells zlib to expect a gzip header
_DAMAGED = "it is a truncated or damaged gzip file"


def read_head(path: Path, max_bytes: int) -> bytes:
    """Return the start of a file's content."""
    with path.open("rb") as file:
        head = file.read(max_bytes)
    if not head.startswith(_GZIP_SIGNATURE):
        return head
    try:
        return zlib.decompressobj(wbits=_GZIP_WBITS).decompress(head, max_bytes)
    except zlib.error:
        raise bench.RecordingError(_DAMAGED) from None


def read_all(path: Path) -> bytes:
    """Return a file's whole content."""
    with path.open("rb") as file:
        is_gzipped = file.read(len(_GZIP_SIGNATURE)) == _GZIP_SIGNATURE
    if not is_gzipped:
        _check_size(path.stat().st_size)
        return path.read_bytes()
    try:
        with gzip.open(path) as file:
            # Seeking measures the content without holding it in memory.
            _check_size(file.seek(limits.MAX_TEXT_BYTES + 1))
            file.seek(0)
            return file.read()
    except (OSError, EOFError, zlib.error):
        raise bench.RecordingError(_DAMAGED) from None


def _check_size(n_bytes: int) -> None:
    if n_bytes > limits.MAX_TEXT_BYTES:
        raise bench.RecordingError(
            f"it is over {limits.MAX_TEXT_BYTES:,} bytes, the limit for a text recording. "
            "Save it as EDF, or in parts"
        )
