"""Features of one recording. This runs in a worker, and sees no other recording."""

import dataclasses
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from bench.data import Recording, Source, find_channels, site
from bench.errors import RecordingError, abridge, blame
from bench.extraction.recording.features import measure_features
from bench.extraction.recording.pipeline import Block, BlockFacts, Pipeline, Survey
from bench.extraction.recording.reading import SurveyedRecording, preprocess, read
from bench.signal import EpochGrid, epoch_grid, flat_share, hum_shares

_NO_ROWS = np.empty(0, dtype=np.int64)
_FEWEST_TO_FILTER = 28  # samples, for a band's filter
_ROUNDING_NOISE = 1e-10  # relative to the liveliest channel


@dataclass(frozen=True, eq=False)
class Extraction:
    """A recording's blocks by pipeline key. `failures` says why one has none; `""` is for all."""

    survey: Survey | None
    blocks: dict[str, Block]
    failures: dict[str, str]


def extract(source: Source, pipelines: Sequence[Pipeline]) -> Extraction:
    """Read a recording once, and follow each pipeline."""
    try:
        with blame(source.name, RecordingError):
            reading = read(source)
    except RecordingError as error:
        return Extraction(None, {}, {"": str(error)})
    return follow(reading, source.name, pipelines)


def follow(reading: SurveyedRecording, name: str, pipelines: Sequence[Pipeline]) -> Extraction:
    """Follow each pipeline from a recording that has been read, sharing all that they can."""
    outcomes: dict[str, Block | RecordingError] = {}
    for same_signal in _grouped(pipelines, lambda pipeline: pipeline.signal_key):
        recording = None
        for group in _grouped(same_signal, lambda pipeline: pipeline.epochs_key):
            try:
                with blame(name), np.errstate(all="ignore"):
                    recording = recording or preprocess(reading, group[0])
                    outcomes |= _blocks(reading, recording, group, name)
            except RecordingError as error:
                outcomes |= dict.fromkeys((pipeline.key for pipeline in group), error)
    return Extraction(
        reading.survey,
        {key: each for key, each in outcomes.items() if isinstance(each, Block)},
        {key: str(each) for key, each in outcomes.items() if not isinstance(each, Block)},
    )


def _grouped(pipelines: Sequence[Pipeline], key: Callable[[Pipeline], str]) -> list[list[Pipeline]]:
    return [list(group) for _, group in groupby(sorted(pipelines, key=key), key)]


def _blocks(
    reading: SurveyedRecording, recording: Recording, pipelines: Sequence[Pipeline], name: str
) -> Mapping[str, Block | RecordingError]:
    """The pipelines differ only in their feature."""
    prepared = _epochs(reading, recording, pipelines[0])
    if isinstance(prepared, Block):
        return dict.fromkeys((pipeline.key for pipeline in pipelines), prepared)
    recording, grid, facts = prepared
    starts = recording.start + grid.starts / recording.sfreq
    outcomes = measure_features(recording, grid, pipelines)
    return {
        pipeline.key: RecordingError(f"{name}: {own}")
        if isinstance(own, RecordingError)
        else Block(own[0], tuple(own[1]), grid.numbers, starts, facts)
        for pipeline, own in zip(pipelines, outcomes, strict=True)
    }


def _epochs(
    reading: SurveyedRecording, recording: Recording, pipeline: Pipeline
) -> Block | tuple[Recording, EpochGrid, BlockFacts]:
    """Return the chosen channels and their epochs, or the block if there are none to measure."""
    recording, flat = _choose_channels(reading, recording, pipeline)
    facts = BlockFacts(
        recording.sfreq, recording.unit, recording.montage, list(recording.channels), flat,
        notes=list(recording.notes), hum=hum_shares(recording, reading.survey.sfreq),
        cleaning=dict(recording.cleaning),
    )  # fmt: skip
    if len(flat) > len(recording.channels):
        return _unusable(facts, f"flat on {abridge(flat)}")
    if pipeline.feature.traits.cohort:
        return _signal_block(recording, facts)
    grid = epoch_grid(recording, pipeline.epoch, pipeline.overlap)
    if cut := _epochs_cut_out(reading, recording, pipeline, len(grid)):
        facts = dataclasses.replace(facts, dropped={"in stretches that --preprocess left out": cut})
    if not len(grid):
        return _unusable(facts, f"no stretch of it is as long as an epoch of {pipeline.epoch:g} s")
    grid, dropped = _screen(reading, recording, grid, pipeline)
    facts = dataclasses.replace(facts, dropped=facts.dropped | dropped)
    if not len(grid):
        return _unusable(facts, f"every epoch was left out ({'; '.join(dropped)})")
    return recording, grid, facts


def _epochs_cut_out(
    reading: SurveyedRecording, recording: Recording, pipeline: Pipeline, left: int
) -> int:
    """Count the epochs that were lost with the stretches that preprocessors left out."""
    uncut = recording.replace(blocks=reading.recording.blocks)
    before, after = (sum(b - a for a, b in each.spans()) for each in (uncut, recording))
    if before - after <= 2 * len(uncut.spans()):  # resampling rounds each edge
        return 0
    return max(0, len(epoch_grid(uncut, pipeline.epoch, pipeline.overlap)) - left)


def _signal_block(recording: Recording, facts: BlockFacts) -> Block:
    """Return the stretches end to end."""
    spans = np.array([(a, b) for a, b in recording.spans() if b - a >= _FEWEST_TO_FILTER])
    if not len(spans):
        return _unusable(facts, "no usable stretch is left")
    values = np.hstack([recording.data[:, a:b].astype(np.float32) for a, b in spans])
    facts = dataclasses.replace(facts, joins=np.cumsum(np.diff(spans))[:-1].tolist())
    return Block(values, (), np.zeros(1, np.int64), np.full(1, recording.start), facts)


def _unusable(facts: BlockFacts, reason: str) -> Block:
    facts = dataclasses.replace(facts, unusable=reason)
    return Block(np.empty((0, 0)), (), _NO_ROWS, _NO_ROWS, facts)


def _choose_channels(
    reading: SurveyedRecording, recording: Recording, pipeline: Pipeline
) -> tuple[Recording, list[str]]:
    """Return the chosen channels that carry a signal, and the names of those that are flat."""
    rebuilt = {site(name, recording.montage) for name in recording.rebuilt_channels}
    dead = [n for n in reading.survey.flat_channels if site(n, recording.montage) not in rebuilt]
    if pipeline.alignment:
        dead = [n for n in dead if site(n, recording.montage) in pipeline.alignment.sites]
    names = [*recording.channels, *dead]
    with blame("--channels"):
        chosen = find_channels(pipeline.channels or ["all"], names, recording.montage)
    ranges = np.array([np.ptp(row) for row in recording.data])  # a row stays in the CPU's cache
    if not np.isfinite(ranges).all():
        raise RecordingError("preprocessing gave non-finite values (NaN or infinity)")
    live = set(np.flatnonzero(ranges > _ROUNDING_NOISE * ranges.max(initial=0)).tolist())
    return recording.pick([i for i in chosen if i in live]), [
        names[i] for i in chosen if i not in live
    ]


def _screen(
    reading: SurveyedRecording, recording: Recording, grid: EpochGrid, pipeline: Pipeline
) -> tuple[EpochGrid, dict[str, int]]:
    """Leave out flat epochs, then those that the pipeline's screens name."""
    flat = np.zeros(len(grid), dtype=bool)
    starts = recording.start + grid.starts / recording.sfreq
    for name in set(recording.channels).difference(recording.rebuilt_channels):
        if (stretches := reading.flat.get(site(name, recording.montage))) is not None:
            flat |= flat_share(stretches, starts, grid.length / recording.sfreq) >= 0.5
    dropped = {"flat for half the epoch or more": int(flat.sum())}
    grid = grid.without(flat)
    for step in pipeline.preprocessors:
        if not step.traits.screens_epochs or not len(grid):
            continue
        verdicts = [
            step.call(x, unit=recording.unit, seed=pipeline.seed)
            for x in grid.batches(recording.data)
        ]
        bad = np.zeros(len(grid), dtype=bool)
        with blame(f"{step} must return a Boolean for each epoch, by reason"):
            for reason in verdicts[0]:
                mask = np.concatenate([verdict[reason] for verdict in verdicts]) & ~bad
                dropped[reason] = dropped.get(reason, 0) + int(mask.sum())
                bad |= mask
        grid = grid.without(bad)
    return grid, {reason: count for reason, count in dropped.items() if count}
