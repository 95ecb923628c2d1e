"""Surveys and blocks as entries of the cache."""

import json
from dataclasses import dataclass
from functools import lru_cache

from bench.data import Column
from bench.execution import Cache, as_bytes
from bench.extraction.recording.pipeline import Block, BlockFacts, Survey


@dataclass(frozen=True)
class BlockStore:
    """Each recording has a group of entries, under its key."""

    cache: Cache

    def write_survey(self, source_key: str, survey: Survey) -> None:
        self.cache.write(self.cache.path("features", source_key, "survey"), vars(survey))

    def read_survey(self, source_key: str) -> Survey | None:
        entry = self.cache.read(self.cache.path("features", source_key, "survey"))
        return Survey(**entry[0]) if entry else None

    def has_block(self, source_key: str, pipeline_key: str) -> bool:
        return self.cache.path("features", source_key, pipeline_key).exists()

    def write_block(self, source_key: str, pipeline_key: str, block: Block) -> None:
        named = json.dumps([(c.measure, c.band, c.channels, c.feature) for c in block.columns])
        self.cache.write(
            self.cache.path("features", source_key, pipeline_key), vars(block.facts),
            values=block.values, epochs=block.epochs, starts=block.starts,
            columns=as_bytes(named),
        )  # fmt: skip

    def read_facts(self, source_key: str, pipeline_key: str) -> BlockFacts | None:
        """Return what happened on the way to a block, without loading its values."""
        entry = self.cache.read(self.cache.path("features", source_key, pipeline_key), arrays=False)
        return BlockFacts(**entry[0]) if entry else None

    def read_block(self, source_key: str, pipeline_key: str) -> Block | None:
        if (
            entry := self.cache.read(self.cache.path("features", source_key, pipeline_key))
        ) is None:
            return None
        facts, arrays = entry
        columns = _parse_columns(arrays["columns"].tobytes())
        return Block(
            arrays["values"], columns, arrays["epochs"], arrays["starts"], BlockFacts(**facts)
        )


@lru_cache(maxsize=16)  # a cohort's recordings nearly all have the same columns
def _parse_columns(text: bytes) -> tuple[Column, ...]:
    return tuple(
        Column(m, band, tuple(where), feature) for m, band, where, feature in json.loads(text)
    )
