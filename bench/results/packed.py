"""Holding many results in little memory: scores stay packed, and equal parts are shared."""

import io
from functools import lru_cache
from typing import Any

import pandas as pd
from pyarrow.parquet import ParquetFile

from bench.results.result import Result
from bench.store import ResultRecord

_OF_COHORT = ("recordings", "attributes", "exclusions", "notes", "versions")


@lru_cache(maxsize=8)
def unpack(content: bytes) -> pd.DataFrame:
    """Return the frame of a Parquet file. Equal files give one frame."""
    return _read(content)


def _read(content: bytes) -> pd.DataFrame:
    """For a small file, pandas' own reader spends most of its time on threads and datasets."""
    table = ParquetFile(io.BytesIO(content)).read(use_threads=False)
    frame: pd.DataFrame = table.to_pandas(use_threads=False)
    return frame


class PackedResult(Result):
    """Its `scores` may be given as the bytes of their file."""

    @property
    def scores(self) -> pd.DataFrame:
        own = vars(self)["_scores"]
        return unpack(own) if isinstance(own, bytes) else own

    @scores.setter
    def scores(self, value: pd.DataFrame | bytes) -> None:
        vars(self)["_scores"] = value


class SharedParts:
    """What the results of one cohort have in common, kept once."""

    def __init__(self) -> None:
        self._frames: dict[bytes, pd.DataFrame] = {}
        self._records: dict[str, dict[str, Any]] = {}

    def frame(self, content: bytes) -> pd.DataFrame:
        if content not in self._frames:
            self._frames[content] = _read(content)
        return self._frames[content].copy(deep=False)

    def record(self, record: ResultRecord) -> ResultRecord:
        last = self._records.setdefault(record.dataset, {})
        for name in _OF_COHORT:
            if last.get(name) != getattr(record, name):
                last[name] = getattr(record, name)
        return record.model_copy(update=last)
