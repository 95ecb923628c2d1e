"""Cavanagh's resting EEG of students with high and low depression scores, from OpenNeuro."""

import re
import tempfile
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Literal

import bench
from bench_plugins.readers.formats.hints import Hints
from bench_plugins.readers.hosts.s3 import list_bucket
from bench_plugins.readers.people.cohorts import join_table
from bench_plugins.readers.people.labels.classes import Labelling
from bench_plugins.readers.people.layouts.bids_layout import (
    bids_root,
    find_eeg,
    rows_of,
    subject_of,
)
from bench_plugins.readers.people.participants import Participant, Participants, read_participants
from bench_plugins.readers.tables.cells import number
from bench_plugins.readers.tables.table_file import read_table

Eyes = Literal["closed", "open"]
Labels = Literal["bdi", "scid"]
Run = Literal[1, 2]
_BUCKET, _PREFIX = "https://s3.amazonaws.com/openneuro.org", "ds003478/"
_TABLE = "participants.tsv"
_NEEDED = re.compile(r"(sub-\d+)/eeg/\1_task-Rest_run-0(\d)_(eeg\.set|eeg\.fdt|events\.tsv)")
_EXPECTED = {"bdi": (75, 46), "scid": (75, 11)}
_HINTS = Hints(not_eeg=("CB1", "CB2"))
_SEXES: dict[object, str] = {1.0: "F", 2.0: "M"}
# Block n ticks with the code n every 0.5 s, and with n + 10 every 2 s.
_BLOCK_OF_CODE = {float(block + tens): block for block in range(1, 7) for tens in (0, 10)}
_LONGEST_TICK = 3.0  # seconds


def ds003478(
    root: Path,
    eyes: tuple[Eyes, ...] = ("closed",),
    labels: Labels = "bdi",
    run: tuple[Run, ...] = (1,),
) -> bench.Cohort:
    """OpenNeuro ds003478: 46 students with high BDI scores and 75 with low ones, 60 channels.

    A high score is no diagnosis: only 11 had a current major depression at interview.

    The data are James Cavanagh's, CC0, 11 GB in all, with 60 Hz mains. `sub-038` has no score. Eyes
    alternate in blocks of about 66 s, each from the first to the last tick of its code in
    events.tsv. Some runs lack blocks, and the two runs of `sub-107` are identical. The eye and
    heart channels, M1, M2, CB1 and CB2 are left out. Its authors had already interpolated some
    channels.

    Args:
        eyes: Which of the one-minute blocks to use; `closed+open` for all.
        labels: `bdi` sets scores of 13 or more against 7 or less. `scid` sets the 11 with a
            current major depression against the same controls.
        run: Run 1 came before a task and run 2 after it; `1+2` for both.
    """
    root = bids_root(root)
    paths = [p for p in find_eeg(root) if any(f"_run-0{n}_" in p.name for n in run)]
    if not paths:
        return bench.Cohort([])
    table = read_people(root / _TABLE, labels)
    sources, exclusions = join_table(
        root, paths, table, rows_of(root, paths, table), lambda _: _HINTS,
        lambda path, _: subject_of(root, path),
    )  # fmt: skip
    for position, source in enumerate(sources):
        events = root / source.name.replace("_eeg.set", "_events.tsv")
        load = partial(_load, source.load, events, eyes)
        sources[position] = replace(source, load=load, files=[*source.files, events])
    return bench.Cohort(sources, exclusions, (), "ds003478", _EXPECTED[labels], mains=60)


def read_people(path: Path, labels: Labels) -> Participants:
    """Read participants.tsv, which has scores but no groups."""
    wanted = ("SCID",) if labels == "scid" else ()
    table = read_participants(path, Labelling(score="BDI", low=7, high=13, covariates=wanted))

    def settle(row: Participant) -> Participant:
        facts = {name: row.attributes.get(name) for name in ("age", "bdi", "stai", "hamd")}
        interview = row.attributes.get("scid")
        row = replace(row, attributes={"sex": _SEXES.get(row.attributes.get("sex")), **facts})
        if labels == "scid" and interview == "Current MDD":
            return replace(
                row, label=bench.DEPRESSED, label_origin=f"the column 'SCID' of {_TABLE}"
            )
        if labels == "scid" and row.label == bench.DEPRESSED:
            return replace(row, label=None, reason="a high BDI, but no current MDD at interview")
        return row

    return replace(table, rows=tuple(map(settle, table.rows)))


def read_blocks(path: Path, eyes: tuple[Eyes, ...]) -> list[tuple[float, float]]:
    """Return the stretches through which a wanted block's code ticks, in seconds."""
    table = read_table(path, ["onset"], ["value"])
    onsets, values = table.require("onset"), table.require("value")
    ticks = sorted(
        (onset, block)
        for row in table.rows
        if (block := _BLOCK_OF_CODE.get(number(row.cells[values]) or 0))
        and (onset := number(row.cells[onsets])) is not None
    )
    stretches: list[tuple[int, float, float]] = []
    for onset, block in ticks:
        if stretches and stretches[-1][0] == block and onset - stretches[-1][2] <= _LONGEST_TICK:
            stretches[-1] = block, stretches[-1][1], onset
        else:
            stretches.append((block, onset, onset))
    return [(a, b) for n, a, b in stretches if b > a and ("closed" if n % 2 else "open") in eyes]


def _load(
    load: Callable[[], bench.Recording], events: Path, eyes: tuple[Eyes, ...]
) -> bench.Recording:
    blocks, recording = read_blocks(events, eyes), load()
    unbroken = recording.blocks if recording.blocks is not None else [(0.0, recording.duration)]
    shared = [(max(a, c), min(b, d)) for a, b in blocks for c, d in unbroken]
    return recording.replace(blocks=tuple((a, b) for a, b in shared if b > a))


def _downloads(
    get: Callable[[str], bytes], labels: Labels, run: tuple[Run, ...]
) -> list[bench.RemoteFile]:
    with tempfile.TemporaryDirectory() as folder:
        (table := Path(folder, _TABLE)).write_bytes(get(f"{_BUCKET}/{_PREFIX}{_TABLE}"))
        people = {row.subject for row in read_people(table, labels).rows if row.label is not None}
    return [
        file
        for file in list_bucket(get, _BUCKET, _PREFIX)
        if file.name == _TABLE
        or ((parts := _NEEDED.fullmatch(file.name)) and parts[1] in people and int(parts[2]) in run)
    ]


@bench.hookimpl
def register_datasets(register: bench.Register) -> None:
    register(
        "ds003478",
        ds003478,
        title="OpenNeuro ds003478",
        obtain="`bench data fetch ds003478` downloads it from "
        "https://openneuro.org/datasets/ds003478 (CC0).",
        fetch=_downloads,
        references=["Cavanagh JF (2021). OpenNeuro dataset ds003478."],
    )
