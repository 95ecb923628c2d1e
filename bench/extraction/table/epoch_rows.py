"""The rows that each recording gives to a table: its features side by side, on shared channels."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from bench.data import Array, Column, Exclusion, MappedEpochs
from bench.errors import BenchError, abridge
from bench.execution import Scratch, allocate
from bench.extraction.cached_blocks import Extractor, bad_recording_error
from bench.extraction.recording.bands import passband_notes
from bench.extraction.recording.pipeline import Block, Pipeline
from bench.extraction.request import TableRequest
from bench.extraction.table.column_choice import ColumnChoice, choose_columns
from bench.extraction.table.descriptions import count_by_class
from bench.extraction.table.inclusion import (
    IncludedSource,
    check_alike,
    distinct_sources,
    shared_channels,
)
from bench.extraction.table.people import identify_people


@dataclass(frozen=True, eq=False)
class RecordingRows:
    """The rows of one recording. `n_lost` counts its epochs that were left out."""

    included: IncludedSource
    epochs: Array
    starts: Array
    values: Array
    n_lost: int


@dataclass(frozen=True, eq=False)
class CohortRows:
    """The rows of all the recordings that enter a table.

    Attributes:
        recordings: The rows of each recording.
        sites: The sites that all of them have, each with its name in the table.
        choices: The columns of each feature that is measured on epochs.
        exclusions: All that was left out.
        epochs_lost: How many epochs each class lost, also with whole recordings.
        notes: What the pass band did to the features.
    """

    recordings: list[RecordingRows]
    sites: dict[str, str]
    choices: list[ColumnChoice]
    exclusions: list[Exclusion]
    epochs_lost: dict[str, int]
    notes: list[str]

    @property
    def sources(self) -> list[IncludedSource]:
        return [recording.included for recording in self.recordings]


def collect_rows(request: TableRequest, extractor: Extractor) -> CohortRows:
    """Read the cached blocks, and keep the recordings, channels and epochs that can be used."""
    exclusions = [
        exclusion for listing in request.listings for exclusion in listing.cohort.exclusions
    ]
    epoch_pipelines = [
        pipeline for pipeline in request.pipelines if not pipeline.feature.traits.cohort
    ]
    # With only cohort features, the block of any one of them tells the channels.
    blocks = _read_blocks(request, epoch_pipelines or request.pipelines[:1], extractor, exclusions)
    n_lost = {source: _count_all_epochs(blocks[source][0]) for source in blocks}

    usable = []
    for source in blocks:
        if source.info.unusable:
            exclusions.append(Exclusion("recording", source.name, source.info.unusable))
        else:
            usable.append(source)
    _check_some_left(len(usable), exclusions)
    check_alike(usable)
    features = [pipeline.feature for pipeline in request.pipelines]
    notes = passband_notes(features, [source.info.passband for source in usable])
    sites, channel_exclusions = shared_channels(usable)
    exclusions += channel_exclusions

    choices = []
    for number, pipeline in enumerate(epoch_pipelines):
        offered = {source: blocks[source][number].columns for source in usable}
        choices.append(choose_columns(pipeline.feature, offered, sites))

    recordings = []
    for source in usable:
        # `pop` frees a recording's blocks as soon as they are copied.
        rows = _finite_rows(source, blocks.pop(source), choices, request.skip_bad, exclusions)
        if rows is not None:
            recordings.append(rows)
            n_lost[source] -= len(rows.epochs)
    _check_some_left(len(recordings), exclusions)

    lost_by_label = [(included.source.label, count) for included, count in n_lost.items()]
    epochs_lost = count_by_class(request.listings[0].target, lost_by_label)
    return CohortRows(recordings, sites, choices, exclusions, epochs_lost, notes)


def _read_blocks(
    request: TableRequest,
    pipelines: Sequence[Pipeline],
    extractor: Extractor,
    exclusions: list[Exclusion],
) -> dict[IncludedSource, list[Block]]:
    """Return the blocks of each distinct recording, and add the others to `exclusions`."""
    listed = extractor.surveyed_sources(request.demand())
    people = identify_people(listed)
    distinct, left_out = distinct_sources(listed)
    exclusions += left_out
    blocks_by_source = {}
    for surveyed in distinct:
        listing, source = surveyed.listing, surveyed.source
        blocks = [
            _without_signals(extractor.block(listing.keys[source.name], source, pipeline), pipeline)
            for pipeline in pipelines
        ]
        assert surveyed.survey is not None
        person = people[surveyed]
        included = IncludedSource(listing, source, surveyed.survey, person, blocks[0].info)
        blocks_by_source[included] = blocks
    return blocks_by_source


def _without_signals(block: Block, pipeline: Pipeline) -> Block:
    """Put zeros in place of signals, to save memory. They are read again one at a time."""
    if pipeline.feature.traits.raw or pipeline.feature.traits.cohort:
        return dataclasses.replace(block, values=np.zeros((len(block.epochs), len(block.columns))))
    return block


def _count_all_epochs(block: Block) -> int:
    return len(block.epochs) + sum(block.info.dropped.values())


def _check_some_left(n_recordings: int, exclusions: Sequence[Exclusion]) -> None:
    if n_recordings == 0:
        raise BenchError(f"no recording is left: {abridge(map(str, exclusions[::-1]), 2)}")


def _finite_rows(
    source: IncludedSource,
    blocks: Sequence[Block],
    choices: Sequence[ColumnChoice],
    skip_bad: bool,
    exclusions: list[Exclusion],
) -> RecordingRows | None:
    """Join a recording's features, and keep the epochs in which all are finite.

    What is left out is added to `exclusions`. Return `None` if that is the whole recording.
    """
    parts = [
        block.values[:, choice.positions[source]]
        for block, choice in zip(blocks, choices, strict=False)
    ]
    values = np.hstack(parts) if parts else blocks[0].values
    dropped = dict(source.info.dropped)
    is_finite = np.isfinite(values)
    kept = np.asarray(is_finite.all(axis=1))
    if not kept.all():
        worst = chosen_columns(choices)[int(is_finite.sum(axis=0).argmin())]
        reason = f"--features {worst.feature} gave non-finite values, as in {worst.name}"
        if not kept.any():
            if not skip_bad:
                raise bad_recording_error(f"{source.name}: {reason}, in every epoch")
            exclusions.append(Exclusion("recording", source.name, f"{reason}, in every epoch"))
            return None
        dropped[reason] = int((~kept).sum())
    for reason, count in dropped.items():
        exclusions.append(Exclusion("epochs", source.name, reason, count))
    return RecordingRows(
        included=source,
        epochs=blocks[0].epochs[kept],
        starts=blocks[0].starts[kept],
        values=values[kept],
        n_lost=sum(dropped.values()),
    )


def chosen_columns(choices: Sequence[ColumnChoice]) -> list[Column]:
    """Return the columns of all the choices, side by side."""
    return [column for choice in choices for column in choice.columns]


def map_raw_epochs(
    cohort: CohortRows, pipeline: Pipeline, extractor: Extractor, scratch: Scratch
) -> MappedEpochs:
    """Write the epochs of a raw feature to one scratch file, a recording at a time."""
    sources = cohort.sources
    (choice,) = cohort.choices
    n_rows = sum(len(recording.epochs) for recording in cohort.recordings)
    n_samples = extractor.block(sources[0].key, sources[0].source, pipeline).values.shape[2]
    path = scratch.new_file()
    rows_in_file: dict[IncludedSource, Array] = {}
    with allocate(path, (n_rows, len(choice.columns), n_samples)) as write:
        start = 0
        # A classifier sees a row's place in the file, which must not follow the label.
        for included in sorted(sources, key=lambda source: source.survey.fingerprint):
            block = extractor.block(included.key, included.source, pipeline)
            signals = block.values[:, choice.positions[included]]
            write((start, 0, 0), signals)
            rows_in_file[included] = np.arange(start, start + len(signals))
            start += len(signals)
    rows = np.concatenate([rows_in_file[source] for source in sources])
    return MappedEpochs(path, rows, np.arange(len(choice.columns)), n_samples)
