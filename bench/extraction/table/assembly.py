"""Joining the blocks of a cohort's recordings into one feature table."""

import dataclasses
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from bench.data import (
    CLASS_NAMES,
    Array,
    Column,
    Exclusion,
    FeatureTable,
    MappedEpochs,
    plain_attributes,
)
from bench.errors import BenchError, abridge
from bench.execution import Scratch, allocate
from bench.extraction.cached_blocks import Entry, Extractor, TableRequest, stop_for
from bench.extraction.equipment.mains import hum_cautions, hum_notes
from bench.extraction.equipment.setups import equipment_cautions, find_equipment
from bench.extraction.recording.pipeline import Block, Pipeline
from bench.extraction.table import inclusion
from bench.extraction.table.cohort_features import cohort_feature
from bench.extraction.table.column_choice import ColumnChoice, choose_columns
from bench.extraction.table.inclusion import Member
from bench.extraction.table.people import identity_notes, person_keys


@dataclass(frozen=True, eq=False)
class _RecordingRows:
    """One recording's share of the table."""

    member: Member
    epochs: Array
    starts: Array
    values: Array
    lost: int


def assemble(request: TableRequest, extractor: Extractor, scratch: Scratch) -> FeatureTable:
    """Build the table of a request that the extractor has ensured."""
    listed = extractor.entries(request)
    entries, left_out = inclusion.distinct_entries(listed)
    exclusions = [e for listing in request.listings for e in listing.cohort.exclusions] + left_out
    by_epoch = [pipeline for pipeline in request.pipelines if not pipeline.feature.traits.cohort]
    by_person = [pipeline for pipeline in request.pipelines if pipeline.feature.traits.cohort]
    blocks: dict[Member, list[Block]] = {}
    lost: Counter[int] = Counter()
    for entry in entries:
        own = [
            _light(extractor.block(entry, pipeline), pipeline)
            for pipeline in by_epoch or by_person[:1]
        ]
        lost[entry.source.label] += len(own[0].epochs) + sum(own[0].facts.dropped.values())
        if own[0].facts.unusable:
            exclusions.append(Exclusion("recording", entry.source.name, own[0].facts.unusable))
        else:
            blocks[Member(entry, own[0].facts)] = own
    _check_some_left(list(blocks), exclusions)
    inclusion.check_alike(list(blocks))
    sites, lost_channels = inclusion.shared_channels(list(blocks))
    exclusions += lost_channels
    choices = [
        choose_columns(pipeline.feature, {m: own[i].columns for m, own in blocks.items()}, sites)
        for i, pipeline in enumerate(by_epoch)
    ]
    shares = [
        share
        for member in list(blocks)
        if (share := _finite_rows(member, blocks.pop(member), choices, request, exclusions))
    ]
    for share in shares:
        lost[share.member.entry.source.label] -= len(share.epochs)
    members = [share.member for share in shares]
    _check_some_left(members, exclusions)
    people = person_keys(listed)
    recordings = pd.DataFrame([_describe(share, people[share.member.entry]) for share in shares])
    if not by_epoch:
        shares = _one_for_each_person(shares, people)
    rows = pd.concat([_row_frame(s, people[s.member.entry]) for s in shares], ignore_index=True)
    columns = [column for choice in choices for column in choice.columns]
    notes = [note for listing in request.listings for note in listing.cohort.notes]
    notes += hum_notes(request)
    notes += identity_notes([member.entry for member in members], people)
    values: Array | MappedEpochs
    if request.pipelines[0].feature.traits.raw:
        values = _map_epochs(members, by_epoch[0], choices[0], len(rows), extractor, scratch)
    else:
        values = np.concatenate([share.values for share in shares])
        for pipeline in by_person:
            frame, named, note = cohort_feature(
                pipeline, members, people, sites, extractor, scratch
            )
            values = np.hstack([values, frame.loc[rows["person"]].to_numpy()])
            columns += named
            notes.append(note)
    _check_names(columns)
    equipment = find_equipment([m.entry.survey for m in members if m.entry.survey])
    recordings["setup"] = equipment.names
    recordings["lines"] = equipment.line_names
    setups = recordings.groupby("person")["setup"].agg(lambda own: "+".join(sorted(set(own))))
    attributes = {
        people[m.entry]: {"setup": setups[people[m.entry]]}
        | plain_attributes(m.entry.source.attributes)
        for m in members
    }
    cautions = [
        *equipment_cautions(equipment, list(recordings["person"]), list(recordings["label"])),
        *hum_cautions(request, [member.facts for member in members]),
    ]
    return FeatureTable(
        values=values,
        columns=tuple(columns),
        rows=rows,
        recordings=recordings,
        attributes=attributes,
        exclusions=tuple(exclusions),
        notes=tuple(dict.fromkeys([*notes, *inclusion.gather_notes(members)])),
        sfreq=members[0].facts.sfreq,
        montage=members[0].facts.montage,
        unit=members[0].facts.unit,
        cautions=tuple(cautions),
        target=request.listings[0].target,
        epochs_lost={name: lost[label] for label, name in enumerate(CLASS_NAMES)},
    )


def _light(block: Block, pipeline: Pipeline) -> Block:
    """Let go of signals; they are read again one recording at a time."""
    if pipeline.feature.traits.raw or pipeline.feature.traits.cohort:
        return dataclasses.replace(block, values=np.zeros((len(block.epochs), len(block.columns))))
    return block


def _check_some_left(members: Sequence[Member], exclusions: Sequence[Exclusion]) -> None:
    if not members:
        raise BenchError(f"no recording is left: {abridge(map(str, exclusions[::-1]), 2)}")


def _finite_rows(
    member: Member,
    blocks: Sequence[Block],
    choices: Sequence[ColumnChoice],
    request: TableRequest,
    exclusions: list[Exclusion],
) -> _RecordingRows | None:
    """Join a recording's features, less the epochs for which one is undefined."""
    parts = [
        block.values[:, choice.positions[member]]
        for block, choice in zip(blocks, choices, strict=False)
    ]
    values = np.hstack(parts) if parts else blocks[0].values
    dropped = dict(member.facts.dropped)
    finite = np.isfinite(values)
    kept = np.asarray(finite.all(axis=1))
    if not kept.all():
        worst = [c for choice in choices for c in choice.columns][int(finite.sum(axis=0).argmin())]
        reason = f"--features {worst.feature} gave non-finite values, as in {worst.name}"
        if not kept.any():
            if not request.skip_bad:
                raise stop_for(f"{member.name}: {reason}, in every epoch")
            exclusions.append(Exclusion("recording", member.name, f"{reason}, in every epoch"))
            return None
        dropped[reason] = int((~kept).sum())
    exclusions += [Exclusion("epochs", member.name, why, count) for why, count in dropped.items()]
    epochs, starts = blocks[0].epochs[kept], blocks[0].starts[kept]
    return _RecordingRows(member, epochs, starts, values[kept], sum(dropped.values()))


def _one_for_each_person(
    shares: Sequence[_RecordingRows], people: Mapping[Entry, str]
) -> list[_RecordingRows]:
    """A person in two datasets keeps a row in each, so that the guard sees them in both."""
    firsts: dict[tuple[str, str], _RecordingRows] = {}
    for share in shares:
        entry = share.member.entry
        firsts.setdefault((entry.listing.name, people[entry]), share)
    return list(firsts.values())


def _row_frame(share: _RecordingRows, person: str) -> pd.DataFrame:
    entry = share.member.entry
    return pd.DataFrame(
        {
            "dataset": entry.listing.name,
            "person": person,
            "subject": entry.source.subject,
            "recording": entry.source.name,
            "epoch": share.epochs,
            "start": share.starts,
            "label": entry.source.label,
        }
    )


def _map_epochs(
    members: Sequence[Member],
    pipeline: Pipeline,
    choice: ColumnChoice,
    n_rows: int,
    extractor: Extractor,
    scratch: Scratch,
) -> MappedEpochs:
    samples = extractor.block(members[0].entry, pipeline).values.shape[2]
    path = scratch.new_file()
    places: dict[Member, Array] = {}
    with allocate(path, (n_rows, len(choice.columns), samples)) as write:
        row = 0
        # A classifier sees a row's place in the file, which must not follow the label.
        for member in sorted(members, key=lambda m: getattr(m.entry.survey, "fingerprint", "")):
            signals = extractor.block(member.entry, pipeline).values[:, choice.positions[member]]
            write((row, 0, 0), signals)
            places[member] = np.arange(row, row := row + len(signals))
    rows = np.concatenate([places[member] for member in members])
    return MappedEpochs(path, rows, np.arange(len(choice.columns)), samples)


def _check_names(columns: Sequence[Column]) -> None:
    makers: dict[str, str] = {}
    for column in columns:
        if column.name in makers:
            raise BenchError(
                f"--features {makers[column.name]} and {column.feature} both give the column "
                f"{column.name}. Keep one, or give them different bands= or measures=."
            )
        makers[column.name] = column.feature


def _describe(share: _RecordingRows, person: str) -> dict[str, object]:
    member = share.member
    source, survey = member.entry.source, member.entry.survey
    assert survey is not None
    return {
        "dataset": member.entry.listing.name,
        "recording": source.name,
        "person": person,
        "subject": source.subject,
        "label": source.label,
        "fingerprint": survey.fingerprint,
        "sfreq": survey.sfreq,
        "duration": survey.duration,
        "channels": len(survey.channels),
        "file_channels": survey.file_channels,
        "unit": survey.unit,
        "date": survey.date,
        "epochs": len(share.epochs),
        "epochs_lost": share.lost,
        "cleaning": member.facts.cleaning,
    }
