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
        part, channel_groups = _lay_out(np.asarray(values), column, feature, n_rows, channels)
        parts.append(part)
        columns += _at_channels(column, tuple(channel_groups))
    if feature.traits.raw:
        return np.concatenate(parts, axis=1, dtype=np.float32), columns
    return np.concatenate(parts, axis=1, dtype=np.float64), columns


@lru_cache(maxsize=256)  # every batch of every recording asks for the same ones
def _at_channels(column: Column, channel_groups: tuple[tuple[str, ...], ...]) -> tuple[Column, ...]:
    return tuple(
        Column(column.measure, column.band, channels, column.feature) for channels in channel_groups
    )


def _lay_out(
    values: Array, column: Column, feature: Step, n_rows: int, channels: Sequence[str]
) -> tuple[Array, list[tuple[str, ...]]]:
    """Return one measure as rows x columns, and the channels of each column."""
    n_channels = len(channels)
    if values.dtype.kind not in "biuf":
        raise BenchError(
            f"{feature} must give real numbers for '{column.measure}', not {values.dtype}"
        )
    ndim_by_channel = 3 if feature.traits.raw else 2
    if values.shape[:2] == (n_rows, n_channels) and values.ndim == ndim_by_channel:
        return values, [(name,) for name in channels]
    if values.shape == (n_rows,):
        return values[:, None], [column.channels]
    if values.shape == (n_rows, n_channels, n_channels):
        if n_channels < 2:
            raise BenchError(f"{feature} measures pairs, so it needs two or more --channels")
        first, second = np.triu_indices(n_channels, 1)
        return values[:, first, second], list(itertools.combinations(channels, 2))
    raise BenchError(
        f"{feature} gave '{column.measure}' the shape {values.shape}. For {n_rows} rows and "
        f"{n_channels} channels it must be ({n_rows}, {n_channels}), "
        f"({n_rows}, {n_channels}, {n_channels}) for pairs, or ({n_rows},). Reduce over the last "
        "axis, which is time. For several measures, return a dict."
    )


def wanted_measures(feature: Step, columns: Sequence[Column]) -> list[int]:
    """Return the positions of the columns that `measures=` asks for."""
    wanted = {normal_name(measure) for measure in feature.shared("measures") or ()}
    if not wanted:
        return list(range(len(columns)))
    known = {normal_name(column.measure): column.measure for column in columns}
    unknown = wanted - known.keys()
    if unknown:
        measure = min(unknown)
        raise BenchError(
            f"{feature}: there is no measure '{measure}'. {suggest(measure, known.values())}"
        )
    return [i for i, column in enumerate(columns) if normal_name(column.measure) in wanted]
