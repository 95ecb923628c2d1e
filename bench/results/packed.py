"""Holding many results in little memory: scores stay packed, and equal parts are shared."""

import io
from functools import lru_cache
from typing import Any

import pandas as pd
from pyarrow.parquet import ParquetFile

from bench.results.result import Result
from bench.store import ResultRecord

# The fields of a record that are usually equal in all results of one dataset.
_COHORT_FIELDS = ("recordings", "attributes", "exclusions", "notes", "versions")


@lru_cache(maxsize=8)
def unpack(content: bytes) -> pd.DataFrame:
    """Return the frame of a Parquet file. Equal files give one frame."""
    return _read(content)


def _read(content: bytes) -> pd.DataFrame:
    # For a small file, pandas' reader spends most of its time on threads and datasets.
    table = ParquetFile(io.BytesIO(content)).read(use_threads=False)
    frame: pd.DataFrame = table.to_pandas(use_threads=False)
    return frame


class PackedResult(Result):
    """A result whose `scores` may be given as the bytes of their file, and unpacked on use."""

    @property
    def scores(self) -> pd.DataFrame:
        stored = vars(self)["_scores"]
        return unpack(stored) if isinstance(stored, bytes) else stored

    @scores.setter
    def scores(self, value: pd.DataFrame | bytes) -> None:
        vars(self)["_scores"] = value  # a frozen dataclass refuses plain assignment


class SharedParts:
    """What the results of one cohort have in common, kept once."""

    def __init__(self) -> None:
        self._frames: dict[bytes, pd.DataFrame] = {}
        self._fields_by_dataset: dict[str, dict[str, Any]] = {}

    def frame(self, content: bytes) -> pd.DataFrame:
        """Return the frame of a Parquet file. It shares its memory with those of equal files."""
        if content not in self._frames:
            self._frames[content] = _read(content)
        return self._frames[content].copy(deep=False)

    def record(self, record: ResultRecord) -> ResultRecord:
        """Return a copy of a record that shares its equal fields with its dataset's last one."""
        shared = self._fields_by_dataset.setdefault(record.dataset, {})
        for name in _COHORT_FIELDS:
            value = getattr(record, name)
            if shared.get(name) != value:
                shared[name] = value
        return record.model_copy(update=shared)
