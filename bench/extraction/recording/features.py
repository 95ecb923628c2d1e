"""Calling features on epochs. Each band is filtered once, and all features meet a batch in turn."""

from collections import defaultdict
from collections.abc import Sequence
from typing import TypeAlias

import numpy as np

from bench.data import Array, Band, Column, Recording
from bench.errors import BenchError, RecordingError, blame
from bench.extraction.recording.feature_output import as_columns, wanted_measures
from bench.extraction.recording.pipeline import Pipeline
from bench.plugin import Step, in_turn
from bench.signal import EpochGrid, butterworth, epoch_grid

Measured: TypeAlias = tuple[Array, list[Column]]


def measure_features(
    recording: Recording, grid: EpochGrid, pipelines: Sequence[Pipeline]
) -> list[Measured | RecordingError]:
    """Return each pipeline's values and columns, or why this recording cannot give them."""
    bands = {pipeline: pipeline.feature.shared("bands") or [None] for pipeline in pipelines}
    users: dict[Band | None, list[Pipeline]] = defaultdict(list)
    for pipeline, own in bands.items():
        for band in dict.fromkeys(own):
            users[band].append(pipeline)
    batches: dict[tuple[Pipeline, Band | None], list[Measured]] = defaultdict(list)
    failures: dict[Pipeline, RecordingError] = {}
    for band, wanting in users.items():
        try:
            filtered = _in_band(recording, grid, band, wanting[0].feature)
        except RecordingError as error:
            failures |= dict.fromkeys(wanting, error)
            continue
        for x in grid.batches(filtered.data):
            for pipeline in (each for each in wanting if each not in failures):
                own_x = x if pipeline is wanting[-1] else x.copy()  # a feature may write to it
                try:
                    batches[pipeline, band].append(_call(pipeline, own_x, recording, band))
                except RecordingError as error:
                    failures[pipeline] = error
    return [
        failures.get(each) or _joined(each.feature, [batches[each, band] for band in bands[each]])
        for each in pipelines
    ]


def _in_band(recording: Recording, grid: EpochGrid, band: Band | None, feature: Step) -> Recording:
    if band is None:
        return recording
    with blame(str(feature)):
        band.check(recording.sfreq)
    filtered = butterworth(recording, band.low, band.high)
    if any(b - a >= grid.length for a, b in set(recording.spans()) - set(filtered.spans())):
        raise RecordingError("a stretch that holds an epoch is too short to filter into bands")
    return filtered


def _call(pipeline: Pipeline, x: Array, recording: Recording, band: Band | None) -> Measured:
    output = pipeline.feature.call(
        x, sfreq=recording.sfreq, channels=recording.channels, montage=recording.montage,
        seed=pipeline.seed, parallel=in_turn,
    )  # fmt: skip
    return as_columns(
        output, pipeline.feature, len(x), recording.channels, band.name if band else None
    )


def _joined(feature: Step, by_band: Sequence[Sequence[Measured]]) -> Measured:
    if any(columns != batches[0][1] for batches in by_band for _, columns in batches):
        raise BenchError(f"{feature} must give the same measures for every epoch")
    parts = [np.concatenate([values for values, _ in batches]) for batches in by_band]
    return np.concatenate(parts, axis=1), [c for batches in by_band for c in batches[0][1]]


def measure_epochs(
    epochs: Array, sfreq: float, channels: Sequence[str], feature: Step, seed: int
) -> Measured:
    """Return a feature of epochs x channels x samples. Each epoch is filtered into bands alone."""
    seconds = epochs.shape[2] / sfreq
    pipeline = Pipeline(None, (), (), seconds, 0.0, feature, seed)
    rows: list[Array] = []
    columns: list[Column] = []
    for epoch in epochs:
        recording = Recording(epoch, sfreq=sfreq, channels=tuple(channels))
        (own,) = measure_features(recording, epoch_grid(recording, seconds, 0.0), [pipeline])
        if isinstance(own, RecordingError):
            raise own
        rows.append(own[0])
        columns = own[1]
    wanted = wanted_measures(feature, columns)
    return np.vstack(rows)[:, wanted], [columns[i] for i in wanted]
