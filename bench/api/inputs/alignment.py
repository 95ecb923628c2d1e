"""Putting labels and covariates in the order of the recordings."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from bench.data import literal_subject_key
from bench.errors import BenchError, abridge

_ID_HEADER = re.compile(
    r"(sub(j|jects?)?|participants?|patient|person|p)?[\W_]*(id)?", re.IGNORECASE
)


def one_for_each(name: str, values: Any, n_recordings: int) -> list[Any]:
    """Return an argument as a list, which must have a value for each recording."""
    if isinstance(values, str | Mapping) or np.ndim(values) != 1 or len(values) != n_recordings:
        raise BenchError(
            f"{name} must be a list with a value for each of {n_recordings} recordings"
        )
    return list(values)


class Aligner:
    """Puts values in the recordings' order: by id where their index holds ids, else as they are.

    Args:
        n_recordings: How many recordings there are.
        ids: The subject of each; empty if the user gave none.
        subjects: The argument `subjects` as the user gave it.
    """

    def __init__(self, n_recordings: int, ids: Sequence[str], subjects: Any) -> None:
        self.n_recordings = n_recordings
        self.ids = ids
        self.keys = [literal_subject_key(subject) for subject in ids]
        # The index of the first Series that was read by position.
        self.row_index = subjects.index if isinstance(subjects, pd.Series) else None

    def align(self, name: str, values: Any) -> list[Any]:
        """Return the value of each recording."""
        if isinstance(values, Mapping) and self.ids:
            values = pd.Series(values, dtype=object).rename_axis("subject")
        if isinstance(values, pd.Series):
            positions = self._positions(name, values.index)
            if positions:
                return list(values.iloc[positions])
        return one_for_each(name, values, self.n_recordings)

    def repeats_ids(self, name: str, values: Sequence[Any]) -> bool:
        """Whether a covariate only repeats the ids. In another order, it shows a mix-up."""
        is_text = all(isinstance(value, str) for value in values)
        if not is_text and not _ID_HEADER.fullmatch(name):
            return False
        keys = [literal_subject_key(value) for value in values]
        if keys != self.keys and set(keys) == set(self.keys):
            raise BenchError(
                f"'{name}' holds the ids in another order than subjects. Take labels and "
                f"covariates from sheet.set_index('{name}')."
            )
        return keys == self.keys

    def _positions(self, name: str, index: pd.Index) -> list[int] | None:
        """Return where each recording's value is, or `None` if the values are in order."""
        index_keys = [literal_subject_key(entry) for entry in index]
        if index_keys == self.keys:
            return None
        if self.row_index is not None and index.equals(self.row_index):
            return None
        if self.ids and not self._holds_row_numbers(index, index_keys):
            return self._positions_by_id(name, index, index_keys)

        has_repeats = len(set(index_keys)) < len(index_keys)
        if not self.ids and has_repeats and not _is_unnamed_integers(index):
            raise BenchError(f"the index of {name} repeats ids. Say who is who with subjects=.")
        if self.row_index is None:
            self.row_index = index
        elif set(index) == set(self.row_index):
            raise BenchError(
                f"{name} has the rows of the other columns in another order. {_give_a_list(name)}"
            )
        return None

    def _holds_row_numbers(self, index: pd.Index, index_keys: Sequence[tuple[str, ...]]) -> bool:
        """Whether an index counts from 0, or has numbers that cannot be the ids."""
        if not _is_unnamed_integers(index):
            return False
        is_default = list(index) == list(range(len(index)))
        return is_default or not set(self.keys) <= set(index_keys)

    def _positions_by_id(
        self, name: str, index: pd.Index, index_keys: Sequence[tuple[str, ...]]
    ) -> list[int]:
        fix = _give_a_list(name)
        position_of = {key: position for position, key in enumerate(index_keys)}
        absent = [
            subject
            for subject, key in zip(self.ids, self.keys, strict=True)
            if key not in position_of
        ]
        if absent:
            raise BenchError(f"the index of {name} lacks {abridge(dict.fromkeys(absent))}. {fix}")
        if len(position_of) < len(index_keys):
            raise BenchError(f"the index of {name} repeats ids, unlike subjects. {fix}")
        if _is_unnamed_integers(index) and len(index) == self.n_recordings:
            raise BenchError(
                f"the index of {name} may hold ids or row numbers. For ids, name it with "
                f".rename_axis('subject'). {fix}"
            )
        return [position_of[key] for key in self.keys]


def _is_unnamed_integers(index: pd.Index) -> bool:
    return index.name is None and index.dtype.kind in "iu"


def _give_a_list(name: str) -> str:
    return f"To read it in the order that it has, give {name} as a list."
