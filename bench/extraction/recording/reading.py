"""Reading one recording, checking it, and preprocessing it."""

from dataclasses import astuple, dataclass
from functools import partial

import numpy as np
import xxhash

from bench.data import Floats, Recording, Source, head_order, read_only, site
from bench.errors import BenchError, RecordingError
from bench.extraction.recording.pipeline import Alignment, Pipeline, Survey
from bench.plugin import Step
from bench.signal import (
    by_stretch,
    filter_change,
    find_lines,
    fingerprint,
    flat_stretches,
    resample,
    sample_spectrum,
    strong_hum,
    without_dropouts,
    works_across_stretches,
)


@dataclass(frozen=True, eq=False)
class SurveyedRecording:
    """A recording with its channels in head order, and its flat stretches by site."""

    recording: Recording
    survey: Survey
    flat: dict[str, Floats]

    def live(self) -> tuple[Floats, float, list[str]]:
        """Return the live channels with their stretches end to end, the rate, and the sites."""
        recording, dead = self.recording, [*self.survey.flat_channels, self.survey.reference]
        rows = {name: row for row, name in enumerate(recording.channels) if name not in dead}
        parts = [recording.data[list(rows.values()), a:b] for a, b in recording.spans()]
        samples = np.hstack([np.empty((len(rows), 0)), *parts])
        return samples, recording.sfreq, [site(name, recording.montage) for name in rows]


def read(source: Source) -> SurveyedRecording:
    """Load a recording and take its survey."""
    loaded = source.load()
    if not isinstance(loaded, Recording):
        raise BenchError(f"`load` must return a bench.Recording, not {type(loaded).__name__}")
    _check(loaded)
    recording = without_dropouts(_in_head_order(loaded))
    # Pipelines share the signal, so a plugin that wrote to it would spoil the others.
    recording = recording.replace(data=read_only(recording.data))
    stretches = flat_stretches(recording)
    seconds = {name: float(np.diff(spans).sum()) for name, spans in stretches.items()}
    spectrum = sample_spectrum(recording)
    if change := filter_change(spectrum):
        recording = recording.noting(
            "its filter seems to change part of the way through; its set-up is that of its start"
        )
    survey = Survey(
        fingerprint=xxhash.xxh3_128_hexdigest(recording.data.data),
        sfreq=recording.sfreq,
        duration=recording.duration,
        channels=list(recording.channels),
        flat_channels=_dead_channels(recording, seconds),
        unit=recording.unit,
        montage=recording.montage,
        reference=recording.reference,
        blocks=None
        if recording.blocks is None
        else [[float(a), float(b)] for a, b in recording.blocks],
        file_channels=recording.file_channels or len(recording.channels),
        date=recording.date,
        start=float(recording.start),
        notes=list(recording.notes),
        strong_hum=strong_hum(spectrum, recording.sfreq),
        spectrum=fingerprint(sample_spectrum(recording, change) if change else spectrum),
        lines=[list(astuple(line)) for line in find_lines(spectrum, recording.sfreq)],
        marked_channels=list(recording.bad_channels),
    )
    flat = {site(n, recording.montage): s for n, s in stretches.items() if n != recording.reference}
    return SurveyedRecording(recording, survey, flat)


def _in_head_order(recording: Recording) -> Recording:
    """One order for every file, so that pairs, ICA and fingerprints do not depend on the file's."""
    names = recording.channels
    return recording.pick(sorted(range(len(names)), key=lambda i: head_order(names[i])))


def _check(recording: Recording) -> None:
    if recording.data.size == 0:
        raise RecordingError("it holds no EEG samples")
    named: dict[str, int] = {}
    for row, name in enumerate(recording.channels):
        if (first := named.setdefault(site(name, recording.montage), row)) != row:
            raise RecordingError(f"channels {recording.channels[first]} and {name} are one site")


def _dead_channels(recording: Recording, flat_seconds: dict[str, float]) -> list[str]:
    """Return the channels that are flat for most of the time in which any channel is live."""
    paused = min(flat_seconds.get(name, 0.0) for name in recording.channels)
    live = recording.duration - paused
    return [
        name
        for name, seconds in flat_seconds.items()
        if name != recording.reference
        and (seconds - paused > live / 2 or live < 1 / recording.sfreq)
    ]


def preprocess(reading: SurveyedRecording, pipeline: Pipeline) -> Recording:
    """Apply the pipeline's preprocessors to the channels that carry a signal."""
    recording, dead = reading.recording, reading.survey.flat_channels
    # Dead channels go first: an average reference would bring them back to life.
    recording = recording.pick([i for i, n in enumerate(recording.channels) if n not in dead])
    if not recording.channels:
        return recording
    recording = recording.replace(
        bad_channels=tuple(dict.fromkeys([*recording.bad_channels, *dead]))
    )
    if pipeline.alignment:
        recording = _align(recording, pipeline.alignment)
    for step in pipeline.preprocessors:
        if step.traits.screens_epochs:
            continue
        apply = partial(_apply, step, pipeline.seed)
        is_whole = works_across_stretches(step.plugin.function)
        before = set(recording.channels)
        recording = apply(recording) if is_whole else by_stretch(recording, apply)
        if not before.issuperset(recording.rebuilt_channels):
            recording = _in_head_order(recording)
    return recording


def _apply(step: Step, seed: int, recording: Recording) -> Recording:
    changed = step.call(recording, seed=seed, unit=recording.unit)
    if not isinstance(changed, Recording):
        raise BenchError(f"{step} must return a bench.Recording")
    return changed


def _align(recording: Recording, alignment: Alignment) -> Recording:
    rows = {site(name, recording.montage): row for row, name in enumerate(recording.channels)}
    sites = [name for name in alignment.sites if name in rows]
    data = recording.data[[rows[name] for name in sites]]
    bad = (site(name, recording.montage) for name in recording.bad_channels)
    aligned = recording.replace(
        data=data - data.mean(axis=0), channels=sites, reference=None,
        bad_channels=tuple(name for name in bad if name in alignment.sites),
    )  # fmt: skip
    return resample(aligned, alignment.sfreq)
