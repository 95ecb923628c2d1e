"""Any EEG dataset in the BIDS layout."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Literal

from pydantic import PositiveFloat

import bench
from bench_plugins.readers.formats.hints import Hints, Unit
from bench_plugins.readers.inventory import second_exports, take_inventory
from bench_plugins.readers.people.cohorts import join_table
from bench_plugins.readers.people.ids.matching import at_visits
from bench_plugins.readers.people.ids.patterns import choose_files, pooling_notes
from bench_plugins.readers.people.ids.row_people import WHOLE_IDS
from bench_plugins.readers.people.ids.spelling import words_of
from bench_plugins.readers.people.labels.classes import Labelling
from bench_plugins.readers.people.layouts.bids_layout import (
    bids_root,
    find_eeg,
    rows_of,
    subject_of,
)
from bench_plugins.readers.people.layouts.bids_sidecars import (
    EventUnit,
    Sidecars,
    entities,
    load_with_events,
    merged_settings,
    read_channels,
    read_events,
)
from bench_plugins.readers.people.participants import find_table, read_participants
from bench_plugins.readers.tables.cells import is_missing, listed, number

_OTHER_MODALITIES = {"anat", "func", "dwi", "fmap", "perf", "beh", "meg", "pet", "nirs", "motion"}
_SHORTEST_CONDITION = 10.0  # seconds


def bids(
    root: Path,
    task: tuple[str, ...] = (),
    session: tuple[str, ...] = (),
    run: tuple[str, ...] = (),
    labels: str | None = None,
    label: str | None = None,
    positive: tuple[str, ...] = (),
    negative: tuple[str, ...] = (),
    score: str | None = None,
    low: float | None = None,
    high: float | None = None,
    encoding: str | None = None,
    unit: Unit | None = None,
    keep: tuple[str, ...] = (),
    acq: tuple[str, ...] = (),
    event: tuple[str, ...] = (),
    match: tuple[str, ...] = (),
    subject: str | None = None,
    sheet: tuple[str, ...] = (),
    covariates: tuple[str, ...] = (),
    sfreq: PositiveFloat | None = None,
    channels: tuple[str, ...] = (),
    bad_channels: Literal["drop", "keep"] = "drop",
    visit: str | None = None,
    event_unit: EventUnit | None = None,
) -> bench.Cohort:
    """Any EEG dataset in the BIDS layout, labelled by its participants.tsv.

    Args:
        task: Which tasks; needed if there are several.
        session: Which sessions; by default all.
        run: Which runs; by default all.
        labels: A table to use in place of participants.tsv and those under phenotype/.
        label: The column of groups.
        positive: The groups that are depressed, if the words are unusual.
        negative: Those that are healthy. With both given, other groups are left out.
        score: A column of scores to label by, in place of groups.
        low: The highest healthy score: by default 4 for PHQ-9 and 7 for HAMD-17.
        high: The lowest depressed score: by default 20 for PHQ-9 and 17 for HAMD-17.
        encoding: The table's code page, if it is neither Unicode nor Windows-1252.
        unit: The unit, for files that do not state it.
        keep: Channels to take as EEG, though their names are no scalp sites.
        acq: Which acquisitions; needed if there are several.
        event: Only the stretches that events.tsv gives this `trial_type` or `value`.
        match: Only the files whose names fit, such as `*closed*`.
        subject: The table's column of ids.
        sheet: The sheets of a workbook to read; by default all that have ids.
        covariates: Columns to store, though they could identify people.
        sfreq: The sampling rate in Hz, for files that disagree with their sidecars.
        channels: New names in order, for all of a file's channels or for its EEG.
        bad_channels: What to do with channels that channels.tsv marks as bad.
        visit: The session whose rows label all the files, if the table has a row for each.
        event_unit: The unit of the times in events.tsv, needed if they go far past the end.
    """
    root = bids_root(root)
    if not (every := find_eeg(root)):
        return bench.Cohort([])
    paths, facts = choose_files(root, every, match)
    for name, wanted in (("task", task), ("session", session), ("run", run), ("acq", acq)):
        paths = _choose(paths, name, wanted)
    if (table_path := find_table(root, labels)) is None:
        raise bench.BenchError(f"{root} has no participants.tsv. Name a table with labels=FILE.")
    choice = Labelling(
        subject, label, None, positive, negative, score, low, high, encoding, sheet, covariates,
        WHOLE_IDS, visit,
    )  # fmt: skip
    phenotypes = [] if labels else sorted(root.glob("phenotype/[!.]*.tsv"))
    table = read_participants(table_path, choice, phenotypes)
    if not table.labelled:
        raise bench.BenchError(
            f"{table.name} has no column 'group'. Name the column of groups with label=COLUMN, "
            "or one of scores with score=COLUMN."
        )
    twins = second_exports(paths)
    paths = [path for path in paths if path not in twins]
    sidecars, hints = Sidecars(root), Hints(sfreq, unit, channels, keep)
    sources, exclusions = join_table(
        root, paths, table, at_visits(root, rows_of(root, paths, table), table),
        lambda path: _with_sidecars(hints, path, sidecars, bad_channels == "drop"),
        lambda path, _: subject_of(root, path),
        rows_of(root, every, table).values(),
    )  # fmt: skip
    exclusions += [
        bench.Exclusion("recording", path.relative_to(root).as_posix(), reason)
        for path, reason in (_unread(root, every) | twins).items()
    ]
    notes = [*table.notes, *pooling_notes(sources, "Choose with session=, run= or match=.")]
    if not event:
        notes += _condition_notes(sidecars.of(paths[0], "events.tsv")[-1:])
    frequencies = {
        number(str(merged_settings(sidecars.of(path, "eeg.json")).get("PowerLineFrequency")))
        for path in paths
    } - {None}
    if len(frequencies) > 1:
        notes.append("The sidecars give different mains frequencies, so none was assumed.")
    return bench.Cohort(
        [
            _with_events(source, root / source.name, sidecars, event, event_unit)
            for source in sources
        ],
        exclusions,
        notes,
        mains=frequencies.pop() if len(frequencies) == 1 else None,
        facts=[*facts, *table.facts],
    )


def _choose(paths: Sequence[Path], name: str, wanted: tuple[str, ...]) -> list[Path]:
    entity = "ses" if name == "session" else name
    values = {path: entities(path).get(entity, "none") for path in paths}
    known = sorted(set(values.values()))
    if not wanted and name in ("task", "acq") and len(known) > 1:
        plural = "tasks" if name == "task" else "acquisitions"
        raise bench.BenchError(
            f"it has the {plural} {', '.join(known)}. Choose with {name}=NAME, or pool them with "
            f"{name}={'+'.join(known[:2])}."
        )
    for word in wanted:
        if words_of(word) not in map(words_of, known):
            raise bench.BenchError(f"it has no {name} '{word}'. {bench.suggest(word, known)}")
    keys = set(map(words_of, wanted))
    return [path for path in paths if not keys or words_of(values[path]) in keys]


def _unread(root: Path, recordings: Sequence[Path]) -> dict[Path, str]:
    """Return the files in people's folders that could be EEG, but are not read."""
    found, known = take_inventory(root), set(recordings)
    odd = "not named like sub-01_task-rest_eeg.edf, or in no format of BIDS; `folder` reads it"
    unread = found.unread | {p: odd for p in found.recordings if p not in known}
    return {
        path: reason
        for path, reason in unread.items()
        if subject_of(root, path).startswith("sub-")
        and path.parent.name not in _OTHER_MODALITIES
        and not path.name.endswith((".tsv", ".tsv.gz"))
    }


def _with_sidecars(hints: Hints, path: Path, sidecars: Sidecars, drop_bad: bool) -> Hints:
    rate = number(str(merged_settings(sidecars.of(path, "eeg.json")).get("SamplingFrequency")))
    rows = [row for own in sidecars.of(path, "channels.tsv")[-1:] for row in read_channels(own)]
    typed = [row for row in rows if not is_missing(row.get("type", ""))]
    others = [row["name"] for row in typed if row["type"].upper() != "EEG"]
    units = {row.get("units", "") for row in rows if row["name"] not in others}
    return replace(
        hints,
        # Some converters call every channel MISC; the names must then decide.
        not_eeg=() if len(others) == len(rows) else tuple(others),
        bad=tuple(row["name"] for row in rows if row.get("status", "").lower() == "bad"),
        drop_bad=drop_bad,
        sidecar_channels=tuple(row["name"] for row in rows),
        sidecar_sfreq=rate,
        sidecar_unit=units.pop() if len(units) == 1 else "",
    )


def _with_events(
    source: bench.Source,
    path: Path,
    sidecars: Sidecars,
    wanted: tuple[str, ...],
    unit: EventUnit | None,
) -> bench.Source:
    events = sidecars.of(path, "events.tsv")[-1:]
    # Sidecars decide what is read, so a change to one must renew the cache.
    files = [*source.files, *sidecars.of(path, "eeg.json"), *sidecars.of(path, "channels.tsv")]
    load = partial(load_with_events, source.load, next(iter(events), None), wanted, unit)
    return replace(source, load=load, files=[*files, *events])


def _condition_notes(paths: Sequence[Path]) -> list[str]:
    names = {
        own[0]
        for path in paths
        for _, length, own in read_events(path)
        if own and not own[0].lower().startswith(("bad", "boundary"))
        if length >= _SHORTEST_CONDITION or "eyes" in own[0].lower()
    }
    if len(names) < 2:
        return []
    return [
        f"events.tsv tells conditions apart ({listed(sorted(names))}), and all are pooled. "
        "Choose one with event=NAME."
    ]


@bench.hookimpl
def register_datasets(register: bench.Register) -> None:
    register(
        "bids",
        bids,
        title="BIDS dataset",
        obtain="It needs sub-*/eeg/*_eeg files and a participants.tsv.",
    )
