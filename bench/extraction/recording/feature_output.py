"""Turning what a feature returns into columns."""

import dataclasses
import itertools
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from bench.data import Array, Column
from bench.errors import BenchError, suggest
from bench.plugin import Step, normal_name


def as_columns(
    output: Any, feature: Step, n_rows: int, channels: Sequence[str], band: str | None = None
) -> tuple[Array, list[Column]]:
    """Return rows x columns, and the columns' meanings.

    `output` is an array, or a mapping to arrays from a measure's name or a `Column`. An array is
    rows x channels; or rows x channels x channels, of which each pair counts once; or just rows.
    """
    name = feature.plugin.name
    measures = output if isinstance(output, Mapping) else {name.replace("-", "_"): output}
    if not measures:
        raise BenchError(f"{feature} gave no columns for the channels {', '.join(channels)}")
    parts: list[Array] = []
    columns: list[Column] = []
    for key, values in measures.items():
        column = key if isinstance(key, Column) else Column(str(key))
        column = dataclasses.replace(column, band=column.band or band, feature=name)
        part, places = _lay_out(np.asarray(values), column, feature, n_rows, channels)
        parts.append(part)
        columns += _at_places(column, tuple(places))
    if feature.traits.raw:
        return np.concatenate(parts, axis=1, dtype=np.float32), columns
    return np.concatenate(parts, axis=1, dtype=np.float64), columns


@lru_cache(maxsize=256)  # every batch of every recording asks for the same ones
def _at_places(column: Column, places: tuple[tuple[str, ...], ...]) -> tuple[Column, ...]:
    return tuple(Column(column.measure, column.band, place, column.feature) for place in places)


def _lay_out(
    values: Array, column: Column, feature: Step, n_rows: int, channels: Sequence[str]
) -> tuple[Array, list[tuple[str, ...]]]:
    count = len(channels)
    if values.dtype.kind not in "biuf":
        raise BenchError(
            f"{feature} must give real numbers for '{column.measure}', not {values.dtype}"
        )
    if values.shape[:2] == (n_rows, count) and values.ndim == 2 + feature.traits.raw:
        return values, [(name,) for name in channels]
    if values.shape == (n_rows,):
        return values[:, None], [column.channels]
    if values.shape == (n_rows, count, count):
        if count < 2:
            raise BenchError(f"{feature} measures pairs, so it needs two or more --channels")
        first, second = np.triu_indices(count, 1)
        pairs = [(channels[a], channels[b]) for a, b in itertools.combinations(range(count), 2)]
        return values[:, first, second], [*pairs]
    raise BenchError(
        f"{feature} gave '{column.measure}' the shape {values.shape}. For {n_rows} rows and "
        f"{count} channels it must be ({n_rows}, {count}), ({n_rows}, {count}, {count}) for pairs, "
        f"or ({n_rows},). Reduce over the last axis, which is time. For several measures, "
        "return a dict."
    )


def wanted_measures(feature: Step, columns: Sequence[Column]) -> list[int]:
    """Return the positions of the columns that `measures=` asks for."""
    wanted = {normal_name(measure) for measure in feature.shared("measures") or ()}
    known = {normal_name(column.measure): column.measure for column in columns}
    if unknown := wanted - known.keys():
        measure = min(unknown)
        raise BenchError(
            f"{feature}: there is no measure '{measure}'. {suggest(measure, known.values())}"
        )
    return [i for i, c in enumerate(columns) if not wanted or normal_name(c.measure) in wanted]
