"""Following pipelines from one recording to its blocks, with no step done twice."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np

from bench.data import Recording, Source
from bench.errors import RecordingError, abridge, blame
from bench.extraction.recording.features import measure_features
from bench.extraction.recording.pipeline import Block, BlockInfo, Pipeline, Survey
from bench.extraction.recording.reading import Preprocessed, SurveyedRecording, preprocess, read
from bench.extraction.recording.screening import choose_channels, choose_epochs
from bench.signal import hum_shares

ALL_PIPELINES = ""  # in place of a pipeline's key, for a recording that could not be read

_NO_ROWS = np.empty(0, dtype=np.int64)
_MIN_SAMPLES_TO_FILTER = 28  # as a band's filter needs


@dataclass(frozen=True, eq=False)
class Extraction:
    """A recording's blocks, and why any pipeline gave none. Both are by pipeline key."""

    survey: Survey | None
    blocks: dict[str, Block]
    failures: dict[str, str]


def extract(source: Source, pipelines: Sequence[Pipeline]) -> Extraction:
    """Read a recording once, and follow each pipeline."""
    try:
        with blame(source.name, RecordingError):
            reading = read(source)
    except RecordingError as error:
        return Extraction(survey=None, blocks={}, failures={ALL_PIPELINES: str(error)})
    return follow_pipelines(reading, source.name, pipelines)


def follow_pipelines(
    reading: SurveyedRecording, name: str, pipelines: Sequence[Pipeline]
) -> Extraction:
    """Follow each pipeline from a recording that has been read, sharing all that they can."""
    outcomes: dict[str, Block | RecordingError] = {}
    for same_signal in _grouped(pipelines, lambda pipeline: pipeline.signal_key):
        preprocessed = None
        for same_epochs in _grouped(same_signal, lambda pipeline: pipeline.epochs_key):
            try:
                with blame(name), np.errstate(all="ignore"):
                    if preprocessed is None:
                        preprocessed = preprocess(reading, same_epochs[0])
                    outcomes |= _measure_blocks(reading, preprocessed, same_epochs, name)
            except RecordingError as error:
                outcomes |= {pipeline.key: error for pipeline in same_epochs}

    blocks = {}
    failures = {}
    for key, outcome in outcomes.items():
        if isinstance(outcome, Block):
            blocks[key] = outcome
        else:
            failures[key] = str(outcome)
    return Extraction(reading.survey, blocks, failures)


def _grouped(pipelines: Sequence[Pipeline], key: Callable[[Pipeline], str]) -> list[list[Pipeline]]:
    return [list(group) for _, group in groupby(sorted(pipelines, key=key), key)]


def _measure_blocks(
    reading: SurveyedRecording, preprocessed: Preprocessed, pipelines: Sequence[Pipeline], name: str
) -> Mapping[str, Block | RecordingError]:
    """Return an outcome for each pipeline's key. The pipelines differ only in their feature."""
    keys = [pipeline.key for pipeline in pipelines]
    recording, flat_channels = choose_channels(reading, preprocessed.recording, pipelines[0])
    low, high = recording.passband
    info = BlockInfo(
        sfreq=recording.sfreq,
        unit=recording.unit,
        montage=recording.montage,
        channels=list(recording.channels),
        flat_channels=flat_channels,
        notes=list(recording.notes),
        hum=hum_shares(recording, reading.survey.sfreq),
        cleaning=dict(recording.cleaning),
        passed=[low, min(high, recording.sfreq / 2)],
        filters=preprocessed.filters,
        routine_notes=list(recording.routine_notes),
    )
    if len(flat_channels) > len(recording.channels):
        return dict.fromkeys(keys, _unusable_block(info, f"flat on {abridge(flat_channels)}"))
    if pipelines[0].feature.traits.cohort:
        return dict.fromkeys(keys, _signal_block(recording, info))

    chosen = choose_epochs(reading, recording, pipelines[0])
    info = replace(info, dropped=chosen.dropped)
    if chosen.unusable:
        return dict.fromkeys(keys, _unusable_block(info, chosen.unusable))

    grid = chosen.grid
    starts = recording.start + grid.starts / recording.sfreq
    outcomes: dict[str, Block | RecordingError] = {}
    measured = measure_features(recording, grid, pipelines, info.passband)
    for key, outcome in zip(keys, measured, strict=True):
        if isinstance(outcome, RecordingError):
            outcomes[key] = RecordingError(f"{name}: {outcome}")
        else:
            columns = tuple(outcome.columns)
            outcomes[key] = Block(outcome.values, columns, grid.numbers, starts, info)
    return outcomes


def _signal_block(recording: Recording, info: BlockInfo) -> Block:
    """Return the block for a cohort feature: the recording's stretches end to end."""
    spans = [
        (start, stop) for start, stop in recording.spans() if stop - start >= _MIN_SAMPLES_TO_FILTER
    ]
    if not spans:
        return _unusable_block(info, "no usable stretch is left")
    stretches = [recording.data[:, start:stop].astype(np.float32) for start, stop in spans]
    ends = np.cumsum([stop - start for start, stop in spans])
    return Block(
        values=np.hstack(stretches),
        columns=(),
        epochs=np.zeros(1, np.int64),
        starts=np.full(1, recording.start),
        info=replace(info, joins=ends[:-1].tolist()),
    )


def _unusable_block(info: BlockInfo, reason: str) -> Block:
    return Block(np.empty((0, 0)), (), _NO_ROWS, _NO_ROWS, replace(info, unusable=reason))
