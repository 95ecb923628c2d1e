"""The cache: arrays and JSON under a key. All of it can be computed again, so damage is a miss."""

import dataclasses
import json
import logging
import os
import shutil
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from bench.data.arrays import Array
from bench.data.columns import Column
from bench.errors import BenchError
from bench.runner.recipe import Block, BlockFacts, Survey
from bench.runner.scratch import sweep_scratch
from bench.store.atomic import replacing

log = logging.getLogger("bench")
SECTIONS = {
    "features": "features",
    "folds": "folds of unfinished results",
    "scratch": "files that a run shares with its workers",
}


@dataclass(frozen=True)
class Cache:
    """Entries lie at `SECTION/GROUP/KEY.npz`. A zip's checksums reveal any damage."""

    folder: Path

    def path(self, section: str, group: str, key: str) -> Path:
        return self.folder / section / group / f"{key}.npz"

    def write(self, path: Path, facts: Any, **arrays: Any) -> None:
        """Store JSON values and arrays."""
        try:
            with replacing(path) as draft, draft.open("wb") as file:
                np.savez(file, facts=_as_bytes(json.dumps(facts)), **arrays)
        except BenchError as error:
            # Another run that finishes the same result, or clears the cache, takes the folder away.
            if not isinstance(error.__cause__, FileNotFoundError):
                raise

    def read(self, path: Path) -> tuple[Any, dict[str, Array]] | None:
        """Return what `write` stored, or `None`."""
        try:
            with path.open("rb") as file, np.load(file, allow_pickle=False) as entry:
                arrays = {name: entry[name] for name in entry.files}
            return json.loads(arrays.pop("facts").tobytes()), arrays
        except FileNotFoundError:
            return None
        except Exception:  # damage can surface as nearly any type
            log.warning("A cache entry was damaged and is computed again.")
            path.unlink(missing_ok=True)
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

    def write_survey(self, source_key: str, survey: Survey) -> None:
        self.write(self.path("features", source_key, "survey"), dataclasses.asdict(survey))

    def read_survey(self, source_key: str) -> Survey | None:
        entry = self.read(self.path("features", source_key, "survey"))
        return Survey(**entry[0]) if entry else None

    def has_block(self, source_key: str, recipe_key: str) -> bool:
        return self.path("features", source_key, recipe_key).exists()

    def write_block(self, source_key: str, recipe_key: str, block: Block) -> None:
        named = json.dumps([(c.measure, c.band, c.channels, c.feature) for c in block.columns])
        self.write(
            self.path("features", source_key, recipe_key), dataclasses.asdict(block.facts),
            values=block.values, epochs=block.epochs, starts=block.starts,
            columns=_as_bytes(named),
        )  # fmt: skip

    def read_block(self, source_key: str, recipe_key: str) -> Block | None:
        if (entry := self.read(self.path("features", source_key, recipe_key))) is None:
            return None
        facts, arrays = entry
        columns = _parse_columns(arrays["columns"].tobytes())
        return Block(
            arrays["values"], columns, arrays["epochs"], arrays["starts"], BlockFacts(**facts)
        )


def _as_bytes(text: str) -> Array:
    return np.frombuffer(text.encode(), dtype=np.uint8)


@lru_cache(maxsize=16)  # a cohort's recordings nearly all have the same columns
def _parse_columns(text: bytes) -> tuple[Column, ...]:
    return tuple(
        Column(m, band, tuple(where), feature) for m, band, where, feature in json.loads(text)
    )
