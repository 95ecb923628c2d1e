"""The sidecars of a BIDS recording, which it may inherit from the folders above it."""

import re
from collections.abc import Callable, Sequence
from functools import lru_cache
from pathlib import Path
from typing import Literal

import bench
from bench_plugins.readers.formats.annotations import gaps_of
from bench_plugins.readers.people.labels.legends import read_json
from bench_plugins.readers.tables.cells import is_missing, listed, number, word_key
from bench_plugins.readers.tables.table_file import read_table

Event = tuple[float, float, tuple[str, ...]]  # onset, duration and names
EventUnit = Literal["s", "ms", "samples"]


def entities(path: Path) -> dict[str, str]:
    """Return the pairs in a name: `sub-01_task-rest_eeg.edf` has a `sub` and a `task`."""
    return dict(re.findall(r"(?:^|_)([a-z]+)-([^_]+)(?=_)", path.name))


class Sidecars:
    """Finds sidecars, and lists each folder only once."""

    def __init__(self, root: Path) -> None:
        self._root = root
        self._files = lru_cache(maxsize=None)(lambda folder: sorted(folder.iterdir()))

    def of(self, path: Path, ending: str) -> list[Path]:
        """Return those that apply to a recording, from the most general to its own."""
        own = entities(path).items()
        return [
            file
            for folder in reversed(path.relative_to(self._root).parents)
            for file in sorted(self._files(self._root / folder), key=lambda f: f.name.count("_"))
            if f"_{file.name}".endswith(f"_{ending}")
            and not file.name.startswith(".")
            and entities(file).items() <= own
        ]


def merged_settings(paths: Sequence[Path]) -> dict[str, object]:
    """Merge JSON sidecars by key. A later one overrides only the keys that it has."""
    return {key: value for path in paths for key, value in read_json(path).items()}


def read_channels(path: Path) -> list[dict[str, str]]:
    """Return the rows of a channels.tsv, by headers in lower case."""
    table = read_table(path, ["name"], ["type"])
    name = table.require("name")
    return [
        {header.lower(): cell for header, cell in row.cells.items()}
        for row in table.rows
        if row.cells[name]
    ]


def read_events(path: Path) -> list[Event]:
    """Return the events of an events.tsv in order, named by their `trial_type` and `value`."""
    if not path.stat().st_size:
        return []
    table = read_table(path, ["onset"], ["duration"])
    onsets, durations = table.require("onset"), table.column("duration") or ""
    columns = [column for name in ("trial_type", "value") if (column := table.column(name))]
    return sorted(
        (
            onset,
            number(row.cells[durations]) or 0.0,
            tuple(cell for column in columns if not is_missing(cell := row.cells[column])),
        )
        for row in table.rows
        if (onset := number(row.cells[onsets])) is not None
    )


def load_with_events(
    load: Callable[[], bench.Recording],
    path: Path | None,
    wanted: Sequence[str],
    unit: EventUnit | None = None,
) -> bench.Recording:
    """Load a recording without its bad stretches, and with only the wanted events if any are."""
    recording = load()
    rate = {"ms": 1000.0, "samples": recording.sfreq}.get(unit or "s", 1.0)
    events = [(t / rate, d / rate, names) for t, d, names in (read_events(path) if path else [])]
    marks = [(onset, length, name) for onset, length, names in events for name in names]
    last = max((onset + length for onset, length, _ in events), default=0.0)
    if not unit and last > 2 * recording.duration and (wanted or gaps_of(marks, recording.sfreq)):
        raise bench.RecordingError(
            f"it lasts {recording.duration:g} s, but its events go on until {last:g}. Give their "
            "unit with the dataset's event_unit=ms, event_unit=samples or event_unit=s"
        )
    if (marked := recording.without(gaps_of(marks, recording.sfreq))) is not recording:
        recording = marked.noting("the breaks and bad stretches in its events.tsv are left out")
    if not wanted:
        return recording
    spans = _spans(events, wanted, recording)
    if not spans:
        names = listed(dict.fromkeys(name for *_, own in events for name in own))
        raise bench.RecordingError(
            f"it has no event {' or '.join(wanted)}, only: {names or 'none'}"
        )
    gaps, end = [], 0.0
    for start, stop in spans:
        if start >= end:
            gaps.append((end, start))
        end = max(end, stop)
    return recording.without([*gaps, (end, max(end, recording.duration))])


def _spans(
    events: Sequence[Event], wanted: Sequence[str], recording: bench.Recording
) -> list[tuple[float, float]]:
    """An event with no duration lasts until the next one of another name."""
    keys = set(map(word_key, wanted))
    others = [(t, names) for t, _, names in events if not gaps_of([(t, 0, n) for n in names], 1)]
    spans = []
    for onset, length, names in events:
        if keys & set(map(word_key, names)):
            later = (t for t, own in others if t > onset and own[:1] != names[:1])
            is_instant = length * recording.sfreq < 1.5
            spans.append((onset, next(later, recording.duration) if is_instant else onset + length))
    return spans
