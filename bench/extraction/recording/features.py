"""Calling features on epochs. Each band is filtered once, and all features get a batch in turn."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bench.data import Array, Band, Column, Recording
from bench.errors import BenchError, RecordingError, blame
from bench.extraction.recording.bands import Limits, Passband, find_limits
from bench.extraction.recording.feature_output import as_columns, wanted_measures
from bench.extraction.recording.pipeline import Pipeline
from bench.plugin import Step, in_turn
from bench.signal import EpochGrid, butterworth, epoch_grid


class FeatureValues(NamedTuple):
    """Epochs x columns, and what each column measures."""

    values: Array
    columns: list[Column]


def measure_features(
    recording: Recording, grid: EpochGrid, pipelines: Sequence[Pipeline], passband: Passband
) -> list[FeatureValues | RecordingError]:
    """Return each pipeline's values and columns, or why this recording cannot give them."""
    limited_pipelines = []
    dropped_measures = []
    for pipeline in pipelines:
        limits = find_limits(pipeline.feature, passband) if pipeline.keeps_to_passband else Limits()
        feature = pipeline.feature.with_values(limits.values)
        limited_pipelines.append(replace(pipeline, feature=feature))
        dropped_measures.append(limits.dropped_measures)
    outcomes = _measure_by_band(recording, grid, limited_pipelines)
    for position, outcome in enumerate(outcomes):
        if isinstance(outcome, FeatureValues):
            outcomes[position] = without_measures(outcome, dropped_measures[position])
    return outcomes


def without_measures(measured: FeatureValues, measures: set[str]) -> FeatureValues:
    """Return the values and columns of all other measures."""
    if not measures:
        return measured
    kept = [i for i, column in enumerate(measured.columns) if column.measure not in measures]
    return FeatureValues(measured.values[:, kept], [measured.columns[i] for i in kept])


def _measure_by_band(
    recording: Recording, grid: EpochGrid, pipelines: Sequence[Pipeline]
) -> list[FeatureValues | RecordingError]:
    batches: dict[tuple[Pipeline, Band | None], list[FeatureValues]] = defaultdict(list)
    failures: dict[Pipeline, RecordingError] = {}
    for band, band_pipelines in _pipelines_by_band(pipelines).items():
        try:
            filtered = _filter_to_band(recording, grid, band, band_pipelines[0].feature)
        except RecordingError as error:
            failures |= dict.fromkeys(band_pipelines, error)
            continue
        for batch in grid.batches(filtered.data):
            for pipeline in band_pipelines:
                if pipeline in failures:
                    continue
                # A feature may write to its input, so all but the last get a copy.
                epochs = batch if pipeline is band_pipelines[-1] else batch.copy()
                try:
                    batches[pipeline, band].append(_call_feature(pipeline, epochs, recording, band))
                except RecordingError as error:
                    failures[pipeline] = error

    outcomes: list[FeatureValues | RecordingError] = []
    for pipeline in pipelines:
        if pipeline in failures:
            outcomes.append(failures[pipeline])
        else:
            by_band = [batches[pipeline, band] for band in _bands_of(pipeline)]
            outcomes.append(_join_batches(pipeline.feature, by_band))
    return outcomes


def _bands_of(pipeline: Pipeline) -> Sequence[Band | None]:
    """Return the feature's bands. `None` stands for the unfiltered signal."""
    return pipeline.feature.shared("bands") or [None]


def _pipelines_by_band(pipelines: Sequence[Pipeline]) -> dict[Band | None, list[Pipeline]]:
    by_band = defaultdict(list)
    for pipeline in dict.fromkeys(pipelines):
        for band in dict.fromkeys(_bands_of(pipeline)):
            by_band[band].append(pipeline)
    return by_band


def _filter_to_band(
    recording: Recording, grid: EpochGrid, band: Band | None, feature: Step
) -> Recording:
    if band is None:
        return recording
    with blame(str(feature)):
        band.check(recording.sfreq)
    filtered = butterworth(recording, band.low, band.high)
    lost_spans = set(recording.spans()) - set(filtered.spans())
    if any(stop - start >= grid.length for start, stop in lost_spans):
        raise RecordingError("a stretch that holds an epoch is too short to filter into bands")
    return filtered


def _call_feature(
    pipeline: Pipeline, epochs: Array, recording: Recording, band: Band | None
) -> FeatureValues:
    output = pipeline.feature.call(
        epochs,
        sfreq=recording.sfreq,
        channels=recording.channels,
        montage=recording.montage,
        seed=pipeline.seed,
        parallel=in_turn,
    )
    band_name = band.name if band else None
    return FeatureValues(
        *as_columns(output, pipeline.feature, len(epochs), recording.channels, band_name)
    )


def _join_batches(feature: Step, by_band: Sequence[Sequence[FeatureValues]]) -> FeatureValues:
    """Stack each band's batches, and put the bands side by side."""
    parts = []
    columns = []
    for batches in by_band:
        if any(batch.columns != batches[0].columns for batch in batches):
            raise BenchError(f"{feature} must give the same measures for every epoch")
        parts.append(np.concatenate([batch.values for batch in batches]))
        columns += batches[0].columns
    return FeatureValues(np.concatenate(parts, axis=1), columns)


def measure_epochs(
    epochs: Array, sfreq: float, channels: Sequence[str], feature: Step, seed: int
) -> FeatureValues:
    """Return a feature of epochs x channels x samples. Each epoch is filtered into bands alone."""
    seconds = epochs.shape[2] / sfreq
    pipeline = Pipeline(
        alignment=None,
        preprocessors=(),
        channels=(),
        epoch=seconds,
        overlap=0.0,
        feature=feature,
        seed=seed,
    )
    passband = Passband(0.0, sfreq / 2, sfreq)
    rows: list[Array] = []
    columns: list[Column] = []
    for epoch in epochs:
        recording = Recording(epoch, sfreq=sfreq, channels=tuple(channels))
        grid = epoch_grid(recording, seconds, 0.0)
        (outcome,) = measure_features(recording, grid, [pipeline], passband)
        if isinstance(outcome, RecordingError):
            raise outcome
        rows.append(outcome.values)
        columns = outcome.columns
    wanted = wanted_measures(feature, columns)
    return FeatureValues(np.vstack(rows)[:, wanted], [columns[i] for i in wanted])
