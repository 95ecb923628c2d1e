"""Lining up one feature's columns across recordings whose channels differ."""

import dataclasses
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from bench.data import Array, Column, site
from bench.errors import BenchError
from bench.extraction.recording.feature_output import wanted_measures
from bench.extraction.table.inclusion import IncludedSource
from bench.plugin import Step


@dataclass(frozen=True, eq=False)
class ColumnChoice:
    """The columns that all recordings have, and where each recording holds them."""

    columns: list[Column]
    positions: dict[IncludedSource, Array]


def choose_columns(
    feature: Step, offered: Mapping[IncludedSource, Sequence[Column]], sites: Mapping[str, str]
) -> ColumnChoice:
    """Match columns by site, and spell their channels as `sites` does."""
    # The cache gives equal columns as one tuple, so most recordings share a layout and its index.
    layouts = {source: (id(columns), source.info.montage) for source, columns in offered.items()}
    indexes: dict[tuple[int, str], dict[Column, int]] = {}
    for source, layout in layouts.items():
        if layout not in indexes:
            indexes[layout] = _index_columns(feature, offered[source], source.info.montage, sites)

    first, *others = indexes.values()
    shared = [column for column in first if all(column in other for other in others)]
    if not shared:
        raise BenchError(f"--features {feature.spec} gives no column that every recording has")
    chosen = [shared[i] for i in wanted_measures(feature, shared)]
    positions = {
        layout: np.array([index[column] for column in chosen]) for layout, index in indexes.items()
    }
    return ColumnChoice(chosen, {source: positions[layout] for source, layout in layouts.items()})


def _index_columns(
    feature: Step, columns: Sequence[Column], montage: str, sites: Mapping[str, str]
) -> dict[Column, int]:
    """Return the position of each column whose channels are all in `sites`, spelt as there."""
    if len(set(columns)) < len(columns):
        raise BenchError(f"{feature} gives a column twice; is a band repeated?")
    names = {name for column in columns for name in column.channels}
    spellings = {name: sites.get(site(name, montage), "") for name in names}
    index = {}
    for position, column in enumerate(columns):
        channels = tuple(spellings[name] for name in column.channels)
        if all(channels):
            index[dataclasses.replace(column, channels=channels)] = position
    return index
