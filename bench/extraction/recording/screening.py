"""Choosing the channels and epochs of a preprocessed recording that are fit to be measured."""

from typing import NamedTuple

import numpy as np

from bench.data import Array, Recording, find_channels, site
from bench.errors import RecordingError, blame
from bench.extraction.recording.pipeline import Pipeline
from bench.extraction.recording.reading import SurveyedRecording
from bench.signal import EpochGrid, epoch_grid, flat_share

_ROUNDING_NOISE = 1e-10  # relative to the channel with the largest range


class ChosenEpochs(NamedTuple):
    """The epochs to measure; how many were left out, by reason; and why none is left, if so."""

    grid: EpochGrid
    dropped: dict[str, int]
    unusable: str = ""


def choose_channels(
    reading: SurveyedRecording, recording: Recording, pipeline: Pipeline
) -> tuple[Recording, list[str]]:
    """Return the chosen channels that carry a signal, and the names of those that are flat."""
    names = [*recording.channels, *_removed_flat_channels(reading, recording, pipeline)]
    with blame("--channels"):
        chosen = find_channels(pipeline.channels or ["all"], names, recording.montage)
    ranges = np.array([np.ptp(row) for row in recording.data])  # a row stays in the CPU's cache
    if not np.isfinite(ranges).all():
        raise RecordingError("preprocessing gave non-finite values (NaN or infinity)")
    live_rows = set(np.flatnonzero(ranges > _ROUNDING_NOISE * ranges.max(initial=0)).tolist())
    live = recording.pick([row for row in chosen if row in live_rows])
    flat_names = [names[row] for row in chosen if row not in live_rows]
    return live, flat_names


def _removed_flat_channels(
    reading: SurveyedRecording, recording: Recording, pipeline: Pipeline
) -> list[str]:
    """Return the flat channels that were removed before preprocessing, and were not rebuilt."""
    montage = recording.montage
    rebuilt = {site(name, montage) for name in recording.rebuilt_channels}
    names = [name for name in reading.survey.flat_channels if site(name, montage) not in rebuilt]
    if pipeline.alignment:
        return [name for name in names if site(name, montage) in pipeline.alignment.sites]
    return names


def choose_epochs(
    reading: SurveyedRecording, recording: Recording, pipeline: Pipeline
) -> ChosenEpochs:
    """Cut the recording into epochs, and leave out those that are flat or that a step rejects."""
    grid = epoch_grid(recording, pipeline.epoch, pipeline.overlap)
    dropped = {}
    n_cut_out = _count_epochs_cut_out(reading, recording, pipeline, len(grid))
    if n_cut_out:
        dropped["in stretches that --preprocess left out"] = n_cut_out
    if len(grid) == 0:
        reason = f"no stretch of it is as long as an epoch of {pipeline.epoch:g} s"
        return ChosenEpochs(grid, dropped, reason)

    grid, rejected = _screen_epochs(reading, recording, grid, pipeline)
    dropped |= rejected
    if len(grid) == 0:
        return ChosenEpochs(grid, dropped, f"every epoch was left out ({'; '.join(rejected)})")
    return ChosenEpochs(grid, dropped)


def _count_epochs_cut_out(
    reading: SurveyedRecording, recording: Recording, pipeline: Pipeline, n_left: int
) -> int:
    """Count the epochs that were lost with the stretches that preprocessors left out."""
    uncut = recording.replace(blocks=reading.recording.blocks)
    n_samples_cut = _count_samples(uncut) - _count_samples(recording)
    if n_samples_cut <= 2 * len(uncut.spans()):  # resampling rounds each edge
        return 0
    return max(0, len(epoch_grid(uncut, pipeline.epoch, pipeline.overlap)) - n_left)


def _count_samples(recording: Recording) -> int:
    return sum(stop - start for start, stop in recording.spans())


def _screen_epochs(
    reading: SurveyedRecording, recording: Recording, grid: EpochGrid, pipeline: Pipeline
) -> tuple[EpochGrid, dict[str, int]]:
    """Return the epochs that pass, and a count by reason. An epoch counts for its first reason."""
    is_flat = _flat_epochs(reading, recording, grid)
    counts = {"flat for half the epoch or more": int(is_flat.sum())}
    grid = grid.without(is_flat)
    for step in pipeline.preprocessors:
        if not step.traits.screens_epochs or len(grid) == 0:
            continue
        verdicts = [
            step.call(batch, unit=recording.unit, seed=pipeline.seed)
            for batch in grid.batches(recording.data)
        ]
        is_bad = np.zeros(len(grid), dtype=bool)
        with blame(f"{step} must return a Boolean for each epoch, by reason"):
            for reason in verdicts[0]:
                is_newly_bad = np.concatenate([verdict[reason] for verdict in verdicts]) & ~is_bad
                counts[reason] = counts.get(reason, 0) + int(is_newly_bad.sum())
                is_bad |= is_newly_bad
        grid = grid.without(is_bad)
    return grid, {reason: count for reason, count in counts.items() if count}


def _flat_epochs(reading: SurveyedRecording, recording: Recording, grid: EpochGrid) -> Array:
    """Return a mask of the epochs in which a channel, as read, is flat for half the time."""
    is_flat = np.zeros(len(grid), dtype=bool)
    starts = recording.start + grid.starts / recording.sfreq
    seconds = grid.length / recording.sfreq
    for name in set(recording.channels).difference(recording.rebuilt_channels):
        stretches = reading.flat.get(site(name, recording.montage))
        if stretches is not None:
            is_flat |= flat_share(stretches, starts, seconds) >= 0.5
    return is_flat
