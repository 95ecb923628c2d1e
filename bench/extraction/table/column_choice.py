"""Lining up one feature's columns across recordings whose channels differ."""

import dataclasses
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from bench.data import Array, Column, site
from bench.errors import BenchError
from bench.extraction.recording.feature_output import wanted_measures
from bench.extraction.table.inclusion import Member
from bench.plugin import Step


@dataclass(frozen=True, eq=False)
class ColumnChoice:
    """The columns that all recordings have, and where each recording holds them."""

    columns: list[Column]
    positions: dict[Member, Array]


def choose_columns(
    feature: Step, offered: Mapping[Member, Sequence[Column]], sites: Mapping[str, str]
) -> ColumnChoice:
    """Match columns by site, and spell their channels as `sites` does."""
    indexes: dict[tuple[int, str], dict[Column, int]] = {}
    for member, columns in offered.items():
        if (id(columns), member.facts.montage) not in indexes:  # the cache shares equal tuples
            indexes[id(columns), member.facts.montage] = _index(feature, columns, member, sites)
    first, *others = indexes.values()
    shared = [column for column in first if all(column in other for other in others)]
    if not shared:
        raise BenchError(f"--features {feature.spec} gives no column that every recording has")
    shared = [shared[i] for i in wanted_measures(feature, shared)]
    found = {key: np.array([index[column] for column in shared]) for key, index in indexes.items()}
    return ColumnChoice(shared, {m: found[id(cs), m.facts.montage] for m, cs in offered.items()})


def _index(
    feature: Step, columns: Sequence[Column], member: Member, sites: Mapping[str, str]
) -> dict[Column, int]:
    if len(set(columns)) < len(columns):
        raise BenchError(f"{feature} gives a column twice; is a band repeated?")
    names = {name for column in columns for name in column.channels}
    spelt = {name: sites.get(site(name, member.facts.montage), "") for name in names}
    return {
        dataclasses.replace(column, channels=channels): position
        for position, column in enumerate(columns)
        if all(channels := tuple(spelt[name] for name in column.channels))
    }
