"""Views of a table: the columns that one estimator sees, and the fitted steps that made them."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from bench.data import Array, Column, Rows
from bench.errors import BenchError
from bench.learning.fitted_model import Filler, KeptColumns, Scaler, Transform
from bench.store import SelectionRecord


@dataclass(frozen=True, eq=False)
class View:
    """The training values on their way to one estimator. It never holds a test row."""

    values: Any
    columns: tuple[Column, ...]
    channel: str | None = None
    scaled: bool = False
    transforms: tuple[Transform, ...] = ()
    selections: tuple[SelectionRecord, ...] = ()

    def then(self, step: Transform, rows: Rows, **changes: Any) -> Self:
        """Return the view after one more fitted step."""
        values = step.apply(self.values, rows)
        transforms = (*self.transforms, step)
        return dataclasses.replace(self, values=values, transforms=transforms, **changes)

    def standardised(self, rows: Rows) -> Self:
        """Scale by the mean and SD, unless that is done or unwanted."""
        if self.scaled:
            return self
        return self.then(Scaler.fit(self.values), rows, scaled=True)


@dataclass(frozen=True, eq=False)
class Layout:
    """Where a view starts: all of a table's columns, or under decision fusion one `channel`'s.

    It `fills_gaps` for a ready table, in which a new row may lack a value even if no other did.
    """

    columns: tuple[Column, ...]
    scaled: bool = False
    channel: str | None = None
    positions: Array | None = None
    fills_gaps: bool = False

    def view(self, values: Any, rows: Rows) -> View:
        view = View(values, self.columns, self.channel, self.scaled)
        if self.positions is not None:
            view = view.then(KeptColumns(self.positions), rows)
        if self.fills_gaps:
            view = view.then(Filler.fit(view.values), rows)
        return view


def lay_out_columns(
    columns: Sequence[Column], fusion: str, scaled: bool, fills_gaps: bool = False
) -> list[Layout]:
    """Return one layout, or under decision fusion one for each channel."""
    if fusion != "decision":
        return [Layout(tuple(columns), scaled, fills_gaps=fills_gaps)]
    positions_by_channel: dict[str, list[int]] = {}
    for position, column in enumerate(columns):
        if len(column.channels) != 1:
            raise BenchError(
                f"--fusion decision trains a classifier for each channel, but {column.name} from "
                f"--features {column.feature} does not belong to one channel"
            )
        positions_by_channel.setdefault(column.channels[0], []).append(position)
    layouts = []
    for channel, positions in positions_by_channel.items():
        channel_columns = tuple(columns[position] for position in positions)
        layouts.append(Layout(channel_columns, scaled, channel, np.array(positions), fills_gaps))
    return layouts
