"""Cutting a BIDS recording by its events.tsv."""

from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Literal, NamedTuple

import bench
from bench_plugins.readers.formats.annotations import gaps_of
from bench_plugins.readers.tables.cells import is_missing, listed, number, word_key
from bench_plugins.readers.tables.table_file import read_table

EventUnit = Literal["s", "ms", "samples"]
_Span = tuple[float, float]
_MIN_CONDITION_SECONDS = 10.0


class Event(NamedTuple):
    """A row of events.tsv. Its names are its `trial_type` and its `value`, where it has them."""

    onset: float
    duration: float
    names: tuple[str, ...]


def read_events(path: Path | None) -> list[Event]:
    """Return the events of an events.tsv in order."""
    if path is None or not path.stat().st_size:
        return []
    table = read_table(path, ["onset"], ["duration"])
    onset_header = table.require("onset")
    duration_header = table.column("duration") or ""
    name_headers = [header for header in map(table.column, ("trial_type", "value")) if header]
    events = []
    for row in table.rows:
        onset = number(row.cells[onset_header])
        if onset is None:
            continue
        duration = number(row.cells[duration_header]) or 0.0
        cells = [row.cells[header] for header in name_headers]
        events.append(Event(onset, duration, tuple(cell for cell in cells if not is_missing(cell))))
    return sorted(events)


def condition_notes(path: Path | None) -> list[str]:
    """Return a note if an events.tsv tells conditions apart, since a run pools them all."""
    conditions = {event.names[0] for event in read_events(path) if _is_condition(event)}
    if len(conditions) < 2:
        return []
    return [
        f"events.tsv tells conditions apart ({listed(sorted(conditions))}), and all are pooled. "
        "Choose one with event=NAME."
    ]


def _is_condition(event: Event) -> bool:
    if not event.names:
        return False
    name = event.names[0].lower()
    if name.startswith(("bad", "boundary")):
        return False
    return event.duration >= _MIN_CONDITION_SECONDS or "eyes" in name


def load_with_events(
    load: Callable[[], bench.Recording],
    path: Path | None,
    wanted: Sequence[str],
    unit: EventUnit | None = None,
) -> bench.Recording:
    """Load a recording without its bad stretches, and with only the wanted events if any are."""
    recording = load()
    units_per_second = {"s": 1.0, "ms": 1000.0, "samples": recording.sfreq}[unit or "s"]
    events = [
        Event(event.onset / units_per_second, event.duration / units_per_second, event.names)
        for event in read_events(path)
    ]
    gaps = _gaps(events, recording.sfreq)
    if not unit and (wanted or gaps):
        _check_are_seconds(events, recording)
    without_gaps = recording.without(gaps)
    if without_gaps is not recording:
        recording = without_gaps.noting(
            "the breaks and bad stretches in its events.tsv are left out"
        )
    if not wanted:
        return recording

    spans = _wanted_spans(events, wanted, recording)
    if not spans:
        names = listed(dict.fromkeys(name for event in events for name in event.names))
        raise bench.RecordingError(
            f"it has no event {' or '.join(wanted)}, only: {names or 'none'}"
        )
    return recording.without(_between(spans, recording.duration))


def _gaps(events: Iterable[Event], sfreq: float) -> list[_Span]:
    """Return the breaks and bad stretches among the events."""
    annotations = [(event.onset, event.duration, name) for event in events for name in event.names]
    return gaps_of(annotations, sfreq)


def _check_are_seconds(events: Sequence[Event], recording: bench.Recording) -> None:
    end = max((event.onset + event.duration for event in events), default=0.0)
    if end > 2 * recording.duration:
        raise bench.RecordingError(
            f"it lasts {recording.duration:g} s, but its events go on until {end:g}. Give their "
            "unit with the dataset's event_unit=ms, event_unit=samples or event_unit=s"
        )


def _wanted_spans(
    events: Sequence[Event], wanted: Sequence[str], recording: bench.Recording
) -> list[_Span]:
    """Return the start and end of each wanted event.

    An event with no duration lasts until the next one of another name that is no gap.
    """
    wanted_keys = set(map(word_key, wanted))
    not_gaps = [event for event in events if not _gaps([event], recording.sfreq)]
    spans = []
    for event in events:
        if wanted_keys.isdisjoint(map(word_key, event.names)):
            continue
        end = event.onset + event.duration
        is_instant = event.duration * recording.sfreq < 1.5
        if is_instant:
            later_onsets = (
                other.onset
                for other in not_gaps
                if other.onset > event.onset and other.names[:1] != event.names[:1]
            )
            end = next(later_onsets, recording.duration)
        spans.append((event.onset, end))
    return spans


def _between(spans: Sequence[_Span], duration: float) -> list[_Span]:
    """Return what lies before, between and after spans that are sorted by their starts."""
    gaps = []
    covered_until = 0.0
    for start, end in spans:
        if start >= covered_until:
            gaps.append((covered_until, start))
        covered_until = max(covered_until, end)
    gaps.append((covered_until, max(covered_until, duration)))
    return gaps
