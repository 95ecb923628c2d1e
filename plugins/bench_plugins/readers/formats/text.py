"""Recordings saved as delimited text, headsets' exports among them."""

import dataclasses
import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

import bench
from bench_plugins.readers.formats.clocks import (
    Clock,
    counter_breaks,
    find_clock,
    read_clock,
    stamped_seconds,
)
from bench_plugins.readers.formats.delimited import (
    Delimited,
    is_written_time,
    open_delimited,
    read_columns,
)
from bench_plugins.readers.formats.electrodes import choose_electrodes, number_electrodes
from bench_plugins.readers.formats.hints import NO_HINTS, Hints
from bench_plugins.readers.formats.layouts import Layout, find_layout
from bench_plugins.readers.formats.signals import as_recording
from bench_plugins.readers.tables.cells import clean, word_key

SUFFIXES = tuple(f"{plain}{gz}" for plain in (".csv", ".tsv", ".txt") for gz in ("", ".gz"))
_COUNTER = re.compile(r"(eeg)?counter|sample(index|number|no)?|index")
_PIECE = re.compile(r"(epoch|trial|segment|block|session|run|visit)(id|no|number|index)?|condition")
_HEAD_BYTES = 100_000


def read_text(path: Path, hints: Hints = NO_HINTS) -> bench.Recording:
    """Read the EEG columns, in microvolts."""
    text, layout = find_layout(open_delimited(path), path.name)
    width = max(map(len, text.first_rows(20)), default=0)
    if not layout.labels and width and len(hints.channels) >= width and _fits(text, hints.channels):
        layout = dataclasses.replace(
            layout, labels=hints.channels, units=("",) * len(hints.channels)
        )
        hints = dataclasses.replace(hints, channels=())
        electrodes = choose_electrodes(layout.labels, hints, any_name=True)
    elif not layout.labels:
        return _read_unnamed(text, layout, hints)
    else:
        electrodes = choose_electrodes(layout.labels, hints)
    keys = [word_key(label) for label in layout.labels]
    clock = find_clock(layout.labels)
    counters = [i for i, key in enumerate(keys) if _COUNTER.fullmatch(key)][:1]
    pieces = [i for i, key in enumerate(keys) if _PIECE.fullmatch(key)]
    only = (keys.index(word_key(hints.person[0])), hints.person[1]) if hints.person else None
    beside = [*([] if clock is None else [clock]), *counters, *pieces]
    samples = read_columns(text, electrodes.rows, len(keys), beside, only, clock is not None)
    breaks = [*samples.breaks, *(b for i in counters for b in counter_breaks(samples.cells[i]))]
    for column in pieces:
        cells = np.array(samples.cells[column])
        breaks += (np.flatnonzero(cells[1:] != cells[:-1]) + 1).tolist()
    return as_recording(
        samples.data,
        electrodes,
        layout.rates,
        [layout.units[row] for row in electrodes.rows],
        hints,
        clock=None if clock is None else _clock(layout, clock, samples.cells[clock]),
        breaks=breaks,
        file_channels=len(keys),
    )


def distinct_cells(
    path: Path, ids: Sequence[str], others: Sequence[str]
) -> tuple[tuple[str, ...], dict[tuple[str, ...], int], int]:
    """Look into a text recording that has a column of ids. Any other file gives nothing.

    Returns:
        The headers found, with that of the ids first; the first line of each combination of
        their cells; and the number of rows.
    """
    nothing: tuple[tuple[str, ...], dict[tuple[str, ...], int], int] = (), {}, 0
    if not path.name.lower().endswith(SUFFIXES) or not path.is_file():
        return nothing
    try:
        for most in (_HEAD_BYTES, None):  # the start of most files shows that they have no ids
            text, layout = find_layout(open_delimited(path, most), path.name)
            keys = [word_key(label) for label in layout.labels]
            if not (found := [keys.index(k) for k in map(word_key, ids) if k in keys]):
                return nothing
    except bench.RecordingError:  # reading it will say why
        return nothing
    wanted = set(map(word_key, others))
    columns = [found[0], *(i for i, key in enumerate(keys) if key in wanted)]
    first_lines: dict[tuple[str, ...], int] = {}
    count = 0
    for line, cells in text.numbered_rows():
        if len(cells) > max(columns):
            first_lines.setdefault(tuple(cells[column] for column in columns), line)
            count += 1
    headers = tuple(layout.labels[column] for column in columns)
    tidy = {tuple(map(clean, cells)): line for cells, line in first_lines.items()}
    return headers, {cells: line for cells, line in tidy.items() if cells != headers}, count


def _fits(text: Delimited, names: Sequence[str]) -> bool:
    """Whether there is a name for each column. Those at the end of a row may be empty."""
    width = max(map(len, text.first_rows(20)))
    _, cells = next(text.numbered_rows())
    return width <= len(names) <= max(width, len(cells))


def _read_unnamed(text: Delimited, layout: Layout, hints: Hints) -> bench.Recording:
    rows = text.first_rows(20) or [[""]]
    width = max(map(len, rows))
    times = {column for column, cell in enumerate(rows[0]) if is_written_time(cell)}
    columns = [column for column in range(width) if column not in times]
    samples = read_columns(text, columns, width, sorted(times))
    # Written times become row numbers, so that every column keeps its place.
    data = np.tile(np.arange(samples.data.shape[1], dtype=np.float64), (width, 1))
    data[columns] = samples.data
    electrodes = number_electrodes(data, hints)
    # Nothing says what unit an unnamed clock has, so it shows the breaks but not the rate.
    others = [data[column] for column in columns if column not in electrodes.rows]
    stamps = [own for own in others if (np.diff(own) >= 0).all()]
    stamps += [s for t in times if (s := stamped_seconds("", samples.cells[t])) is not None]
    breaks = [b for own in stamps if (clock := read_clock(own)) for b in clock.breaks]
    data = data[list(electrodes.rows)]
    return as_recording(
        data, electrodes, layout.rates, [""] * len(data), hints, breaks=breaks, file_channels=width
    )


def _clock(layout: Layout, column: int, stamps: list[str]) -> Clock | None:
    seconds = stamped_seconds(layout.labels[column], stamps)
    return None if seconds is None else read_clock(seconds, layout.device_rates)
