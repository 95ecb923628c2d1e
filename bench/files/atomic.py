"""Writes that either happen whole or leave nothing, even if the process is killed."""

import os
import shutil
import sys
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from bench.errors import BenchError

_WINDOWS_RETRY_SECONDS = (0.01, 0.1, 0.5, 1.0)


@contextmanager
def replacing(target: Path) -> Iterator[Path]:
    """Yield a hidden path beside `target` to write a file or folder to, then move it into place."""
    draft = target.with_name(f".{uuid.uuid4().hex[:12]}.partial")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        yield draft
        _move(draft, target)
    except OSError as error:
        # Another run finished the same folder first. Its content is the same by construction.
        if draft.is_dir() and target.is_dir():
            return
        raise BenchError(
            f"cannot write {target}: {error.strerror or error}. Make room or choose another "
            "place, then run the command again; finished work is kept."
        ) from error
    finally:
        if draft.is_dir():
            shutil.rmtree(draft, ignore_errors=True)
        elif draft.exists():
            draft.unlink()


def _move(draft: Path, target: Path) -> None:
    """Windows refuses while a reader or a virus scanner has either one open, so wait a little."""
    pauses = _WINDOWS_RETRY_SECONDS if sys.platform == "win32" else ()
    for pause in pauses:
        with suppress(PermissionError):
            draft.replace(target)
            return
        time.sleep(pause)
    draft.replace(target)


def remove_if_free(path: Path) -> None:
    """Remove a temporary file. Windows refuses if it is open or mapped; a later run removes it."""
    with suppress(OSError):
        path.unlink()


def write_whole(path: Path, content: bytes) -> None:
    """Write a file and wait until it is on the disk."""
    with path.open("wb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())
