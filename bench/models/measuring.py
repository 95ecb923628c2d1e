"""A new recording's features, measured as the training recordings' were. This runs in a worker."""

import dataclasses
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from bench.data import Array, Caution, Column, Exclusion, Source, site
from bench.errors import RecordingError, abridge, blame
from bench.extraction import (
    NOTICEABLE_HUM,
    TOO_MUCH_HUM,
    Block,
    BlockFacts,
    Pipeline,
    Survey,
    SurveyedRecording,
    follow,
    notch_for,
    read,
)
from bench.models.reference import judge_signal, reference_kind
from bench.plugin import Role
from bench.signal import Landmarks, landmarks, resample
from bench.store import ModelCard, ModelInput


@dataclass(frozen=True, eq=False)
class Measurement:
    """The rows of one recording, in the model's columns. `setup` is the training one it is like."""

    source: Source
    fingerprint: str
    values: Array
    epochs: Array
    starts: Array
    survey: Survey | None = None
    marks: Landmarks | None = None
    setup: str = ""
    cautions: Sequence[Caution] = ()
    notes: Sequence[str] = ()
    lost: Sequence[Exclusion] = ()


def measure_source(card: ModelCard, pipelines: Sequence[Pipeline], source: Source) -> Measurement:
    """Raise a `RecordingError` if the recording cannot give the model's columns."""
    known = card.input
    assert known is not None
    with blame(source.name, RecordingError):
        as_read = read(source)
        reading = as_trained(as_read, known, known.channels)
    blocks = _blocks(reading, source.name, pipelines)
    hum = {f for f, share in blocks[0].facts.hum if share >= NOTICEABLE_HUM}
    notes = []
    if hum and card.experiment["remove_hum"]:
        steps = (notch_for(sorted(hum)), *pipelines[0].preprocessors)
        notched = [dataclasses.replace(each, preprocessors=steps) for each in pipelines]
        blocks = _blocks(reading, source.name, notched)
        notes.append(f"mains hum was removed with {steps[0].spec}")
    facts = blocks[0].facts
    with blame(source.name, RecordingError):
        values = in_columns(blocks, card.columns, known.montage)
        if not (kept := np.isfinite(values).reshape(len(values), -1).all(axis=1)).any():
            raise RecordingError("a feature is not finite in every epoch")
    dropped = facts.dropped | {"a feature is not finite": int((~kept).sum())}
    setup, cautions = judge_signal(known, as_read.survey, facts.unit)
    if any(share >= TOO_MUCH_HUM for _, share in facts.hum):
        text = "Mains hum survives the model's preprocessing, so the score may measure it."
        cautions.append(Caution("mains", f"{text} Remove the hum first."))
    samples, sfreq, sites = as_read.live()
    cautions += _judge_channels(card, reading, facts, reference_kind(samples))
    has_marks = set(known.landmark_sites) <= set(sites)
    return Measurement(
        source, as_read.survey.fingerprint, values[kept], blocks[0].epochs[kept],
        blocks[0].starts[kept], as_read.survey,
        landmarks(known.landmark_sites, samples, sfreq, sites) if has_marks else None,
        setup, cautions, [*facts.notes, *notes],
        [Exclusion("epochs", source.name, why, n) for why, n in dropped.items() if n],
    )  # fmt: skip


def _judge_channels(
    card: ModelCard, reading: SurveyedRecording, facts: BlockFacts, kind: str
) -> Iterator[Caution]:
    known = card.input
    assert known is not None
    is_rereferenced = any(plugin.name == Role.REREFERENCER.spec().name for plugin in card.plugins)
    if kind not in known.references and not is_rereferenced:
        has = "has" if kind == "average" else "does not have"
        yield Caution(
            "reference",
            f"It {has} the average reference, unlike the training recordings, and that changes "
            "the features. Train the model with `reref` in --preprocess.",
        )
    flat = [name for name in reading.survey.flat_channels if name in known.needed]
    if flat and not facts.cleaning.get("channels_rebuilt"):
        yield Caution(
            "flat_channels",
            f"It is flat on {abridge(flat)}, which the model's preprocessing mixes into other "
            "channels. Train the model with `interpolate` in --preprocess.",
        )


def as_trained(
    reading: SurveyedRecording, known: ModelInput, channels: Sequence[str]
) -> SurveyedRecording:
    """Keep just these channels, in the training set's order, spelling and rate."""
    recording, survey = reading.recording, reading.survey
    rows = {site(name, recording.montage): row for row, name in enumerate(recording.channels)}
    if missing := [name for name in known.needed if site(name, known.montage) not in rows]:
        raise RecordingError(
            f"the model needs {abridge(missing)}, which it lacks. It has "
            f"{abridge(recording.channels, 10)}"
        )
    kept = {name: rows[s] for name in channels if (s := site(name, known.montage)) in rows}
    renamed = {recording.channels[row]: name for name, row in kept.items()}
    reference = renamed.get(recording.reference or "")
    recording = recording.pick(list(kept.values())).replace(
        channels=tuple(kept), montage=known.montage, reference=reference
    )
    if recording.sfreq not in known.rates:
        note = f"resampled from {recording.sfreq:g} Hz to the model's {known.rates[0]:g} Hz"
        recording = resample(recording, known.rates[0]).noting(note)
    survey = dataclasses.replace(
        survey,
        channels=list(kept),
        flat_channels=[renamed[name] for name in survey.flat_channels if name in renamed],
        montage=known.montage,
        reference=reference,
    )
    return dataclasses.replace(reading, recording=recording, survey=survey)


def _blocks(reading: SurveyedRecording, name: str, pipelines: Sequence[Pipeline]) -> list[Block]:
    extraction = follow(reading, name, pipelines)
    for failure in extraction.failures.values():
        raise RecordingError(failure)
    blocks = [extraction.blocks[pipeline.key] for pipeline in pipelines]
    if unusable := blocks[0].facts.unusable:
        raise RecordingError(f"{name}: {unusable}")
    return blocks


def in_columns(blocks: Sequence[Block], columns: Sequence[Column], montage: str) -> Array:
    """Return the blocks' values in the order of `columns`."""
    offered = [column_key(column, montage) for block in blocks for column in block.columns]
    places = {key: place for place, key in enumerate(offered)}
    if lacking := [column for column in columns if column_key(column, montage) not in places]:
        flat = blocks[0].facts.flat_channels
        cause = f"it is flat on {abridge(flat)}, so " * bool(flat)
        raise RecordingError(f"{cause}it cannot give {abridge((c.name for c in lacking), 3)}")
    wanted = [places[column_key(column, montage)] for column in columns]
    return np.concatenate([block.values for block in blocks], axis=1)[:, wanted]


def column_key(column: Column, montage: str) -> tuple[str, str | None, tuple[str, ...]]:
    """Equal for one measure, however its channels are spelt."""
    return column.measure, column.band, tuple(site(name, montage) for name in column.channels)
