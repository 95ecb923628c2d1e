"""The cache: arrays and JSON under a key. All of it can be computed again, so damage is a miss."""

import json
import logging
import os
import shutil
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from bench.data import Array
from bench.errors import BenchError
from bench.execution.scratch import sweep_scratch
from bench.files import remove_if_free, replacing

log = logging.getLogger("bench")
SECTIONS = {
    "features": "features",
    "folds": "folds of unfinished results",
    "checks": "leak checks of third parties' plugins",
    "scratch": "files that a run shares with its workers",
}


@dataclass(frozen=True)
class Cache:
    """Entries lie at `SECTION/GROUP/KEY.npz`. A zip's checksums reveal any damage."""

    folder: Path

    def path(self, section: str, group: str, key: str) -> Path:
        return self.folder / section / group / f"{key}.npz"

    def write(self, path: Path, metadata: Any, **arrays: Any) -> None:
        """Store arrays, and metadata as JSON in a further array called `metadata`."""
        try:
            with replacing(path) as draft, draft.open("wb") as file:
                np.savez(file, metadata=as_bytes(json.dumps(metadata)), **arrays)
        except BenchError as error:
            # Another run that finishes the same result, or clears the cache, takes the folder away.
            if not isinstance(error.__cause__, FileNotFoundError):
                raise

    def read(self, path: Path, arrays: bool = True) -> tuple[Any, dict[str, Array]] | None:
        """Return what `write` stored, or `None`. Without `arrays`, only the metadata is read."""
        try:
            with path.open("rb") as file, np.load(file, allow_pickle=False) as entry:
                names = entry.files if arrays else ["metadata"]
                loaded = {name: entry[name] for name in names}
            metadata = json.loads(loaded.pop("metadata").tobytes())
            return metadata, loaded
        except FileNotFoundError:
            return None
        except Exception:  # damage can surface as nearly any type
            log.warning("A cache entry was damaged and is computed again.")
            remove_if_free(path)
            return None

    def discard(self, section: str, group: str) -> None:
        shutil.rmtree(self.folder / section / group, ignore_errors=True)

    def size(self, section: str) -> int:
        """Return a section's bytes."""
        total = 0
        for folder, _, names in os.walk(self.folder / section):
            for name in names:
                with suppress(FileNotFoundError):
                    total += Path(folder, name).stat().st_size
        return total

    def clear(self) -> None:
        """Remove every entry, but not the files that a live run shares with its workers."""
        sweep_scratch(self.folder)
        for section in SECTIONS.keys() - {"scratch"}:
            shutil.rmtree(self.folder / section, ignore_errors=True)


def as_bytes(text: str) -> Array:
    return np.frombuffer(text.encode(), dtype=np.uint8)
