"""Surveys and blocks as entries of the cache."""

import json
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from bench.data import Column
from bench.execution import Cache, as_bytes
from bench.extraction.recording.pipeline import Block, BlockInfo, Survey


@dataclass(frozen=True)
class BlockStore:
    """Each source has a group of entries, under its key."""

    cache: Cache

    def write_survey(self, source_key: str, survey: Survey) -> None:
        self.cache.write(self._path(source_key, "survey"), vars(survey))

    def read_survey(self, source_key: str) -> Survey | None:
        entry = self.cache.read(self._path(source_key, "survey"))
        if entry is None:
            return None
        fields, _ = entry
        return Survey(**fields)

    def has_block(self, source_key: str, pipeline_key: str) -> bool:
        return self._path(source_key, pipeline_key).exists()

    def write_block(self, source_key: str, pipeline_key: str, block: Block) -> None:
        columns = [
            (column.measure, column.band, column.channels, column.feature)
            for column in block.columns
        ]
        self.cache.write(
            self._path(source_key, pipeline_key),
            vars(block.info),
            values=block.values,
            epochs=block.epochs,
            starts=block.starts,
            columns=as_bytes(json.dumps(columns)),
        )

    def read_info(self, source_key: str, pipeline_key: str) -> BlockInfo | None:
        """Return a block's info, without loading its values."""
        entry = self.cache.read(self._path(source_key, pipeline_key), arrays=False)
        if entry is None:
            return None
        fields, _ = entry
        return BlockInfo(**fields)

    def read_block(self, source_key: str, pipeline_key: str) -> Block | None:
        entry = self.cache.read(self._path(source_key, pipeline_key))
        if entry is None:
            return None
        fields, arrays = entry
        return Block(
            values=arrays["values"],
            columns=_parse_columns(arrays["columns"].tobytes()),
            epochs=arrays["epochs"],
            starts=arrays["starts"],
            info=BlockInfo(**fields),
        )

    def _path(self, source_key: str, name: str) -> Path:
        return self.cache.path("features", source_key, name)


@lru_cache(maxsize=16)  # a cohort's recordings nearly all have the same columns
def _parse_columns(text: bytes) -> tuple[Column, ...]:
    return tuple(
        Column(measure, band, tuple(channels), feature)
        for measure, band, channels, feature in json.loads(text)
    )
