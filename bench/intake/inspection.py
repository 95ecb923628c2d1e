"""Reading every recording of a cohort, to find what is wrong with it before any run."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Self

import numpy as np

from bench.data import FeatureTable, Floats, Source, site
from bench.errors import RecordingError, abridge, blame
from bench.execution import Executor, progress_bar
from bench.extraction import (
    Equipment,
    Listing,
    Survey,
    SurveyedRecording,
    TableRequest,
    assemble_ready,
    find_equipment,
    read,
    rebuilding_advice,
)

PLAUSIBLE_MICROVOLTS = (1.0, 200.0)
_CLIPPED_RUN = 3  # samples in a row at a channel's extreme
_CLIPPED_SHARE = 0.001
_LEFT_OUT = ("left out", "unreadable", "duplicate")


@dataclass(frozen=True)
class Finding:
    """Something that a user should look at. `kind` is a short fixed phrase."""

    kind: str
    name: str
    detail: str


@dataclass(frozen=True)
class Inspected:
    """One recording. `amplitude` is the median channel's usual SD within a second."""

    source: Source
    survey: Survey | None
    amplitude: float | None
    findings: tuple[Finding, ...]


@dataclass(frozen=True, eq=False)
class Inspection:
    """A cohort's recordings, and all that was found. `cleaned` is what preprocessing left."""

    listing: Listing
    recordings: tuple[Inspected, ...]
    findings: tuple[Finding, ...]
    cleaned: FeatureTable | None = None

    def with_cleaning(self, table: FeatureTable) -> Self:
        """Add what a run's steps did to the cohort. Of the table, only its record is used."""
        known = {finding.name for finding in self.findings if finding.kind in _LEFT_OUT}
        lost = (
            Finding("left out of a run", e.name, e.reason)
            for e in table.exclusions
            if e.kind != "epochs" and e.name not in known
        )
        said = {*self.listing.cohort.notes, *(f.detail for f in self.findings)}
        notes = (
            Finding("note", "after --preprocess", note)
            for note in table.notes
            if not note.endswith(tuple(said))
        )
        return replace(self, findings=(*self.findings, *lost, *notes), cleaned=table)

    @cached_property
    def distinct(self) -> list[tuple[Source, Survey]]:
        """The readable recordings that repeat no earlier one."""
        firsts: dict[str, tuple[Source, Survey]] = {}
        for source, survey in _live(self.recordings):
            firsts.setdefault(survey.fingerprint, (source, survey))
        return list(firsts.values())

    @cached_property
    def equipment(self) -> Equipment:
        """The set-ups and lines of the `distinct` recordings."""
        return find_equipment([survey for _, survey in self.distinct])

    def people(self, label: int) -> int:
        """How many people of a class were listed."""
        return len({r.source.subject for r in self.recordings if r.source.label == label})

    def usable_people(self, label: int) -> int:
        """How many of them have a readable recording that repeats no earlier one."""
        if self.listing.is_of_table:
            return self.people(label)
        return len({source.subject for source, _ in self.distinct if source.label == label})


def inspect_cohort(listing: Listing, executor: Executor) -> Inspection:
    """Read each recording. One that cannot be read is a finding, and stops nothing."""
    sources = listing.cohort.sources
    if listing.features:
        return _inspect_table(listing)
    done: dict[int, Inspected] = {}
    with progress_bar(f"Reading {len(sources)} recordings", len(sources)) as advance:
        tasks = ((i, partial(_inspect, source)) for i, source in enumerate(sources))
        for position, inspected in executor.completed(tasks):
            done[position] = inspected
            advance(1)
    recordings = tuple(done[position] for position in range(len(sources)))
    surveys = _live(recordings)
    findings = (
        *(Finding("left out", e.name, e.reason) for e in listing.cohort.exclusions),
        *_duplicates(surveys),
        *_odd_ones(surveys),
        *(finding for recording in recordings for finding in recording.findings),
    )
    return Inspection(listing, recordings, findings)


def _inspect_table(listing: Listing) -> Inspection:
    table = assemble_ready(TableRequest((listing,), (), skip_bad=False))
    findings = (
        *(Finding("left out", e.name, e.reason) for e in table.exclusions),
        *(Finding("note", "the table", n) for n in table.notes if n not in listing.cohort.notes),
    )
    recordings = tuple(Inspected(source, None, None, ()) for source in listing.cohort.sources)
    return Inspection(listing, recordings, findings)


def _live(recordings: Sequence[Inspected]) -> list[tuple[Source, Survey]]:
    return [(r.source, r.survey) for r in recordings if r.survey and not r.survey.is_flat]


def _inspect(source: Source) -> Inspected:
    try:
        with blame(source.name, RecordingError):
            reading = read(source)
    except RecordingError as error:
        cause = str(error).removeprefix(f"{source.name}: ")
        return Inspected(source, None, None, (Finding("unreadable", source.name, cause),))
    recording, survey = reading.recording, reading.survey
    usable = np.zeros(recording.data.shape[1], dtype=bool)
    for first, last in recording.spans():
        usable[first:last] = True
    if not usable.any():
        cause = "all of it is marked bad or lost"
        return Inspected(source, None, None, (Finding("unreadable", source.name, cause),))
    live = {
        name: signal if recording.blocks is None else signal[usable]
        for name, signal in zip(recording.channels, recording.data, strict=True)
        if name not in survey.flat_channels and name != recording.reference
    }
    amplitudes = {name: _amplitude(signal, survey.sfreq) for name, signal in live.items()}
    found = [
        *_flatness(reading),
        *_clipping(live, survey.sfreq),
        *(_implausible(amplitudes) if survey.unit == "uV" else ()),
        *(("note", note) for note in recording.notes),
    ]
    if recording.other_channels:
        found.append(("not EEG", f"passed over: {abridge(recording.other_channels, 40)}"))
    usual = float(np.median(list(amplitudes.values()))) if amplitudes else None
    findings = tuple(Finding(kind, source.name, detail) for kind, detail in found)
    return Inspected(source, survey, usual, findings)


def _amplitude(signal: Floats, sfreq: float) -> float:
    """The median SD of one-second windows, which offsets, slow drift and blinks barely move."""
    length = min(len(signal), max(2, round(sfreq)))
    windows = signal[: len(signal) // length * length].reshape(-1, length)
    return float(np.median(windows.std(axis=1)))


def _implausible(amplitudes: dict[str, float]) -> Iterator[tuple[str, str]]:
    low, high = PLAUSIBLE_MICROVOLTS
    odd = [f"{name} {sd:.3g}" for name, sd in amplitudes.items() if not low <= sd <= high]
    if odd:
        hint = "; is the unit right?" if len(odd) == len(amplitudes) else ""
        yield "amplitude", f"SD outside {low:g} to {high:g} uV: {abridge(odd, 4)}{hint}"


def _flatness(reading: SurveyedRecording) -> Iterator[tuple[str, str]]:
    survey = reading.survey
    if survey.flat_channels:
        yield (
            "flat channel",
            abridge(survey.flat_channels) + rebuilding_advice(len(survey.channels)),
        )
    seconds = {
        name: float(np.diff(stretches).sum())
        for name in survey.channels
        if name not in survey.flat_channels
        and (stretches := reading.flat.get(site(name, survey.montage))) is not None
    }
    if seconds:
        where = "every channel" if len(seconds) == len(reading.flat) == len(survey.channels) else ""
        yield "flat stretch", f"up to {max(seconds.values()):.1f} s on {where or abridge(seconds)}"


def _clipping(signals: dict[str, Floats], sfreq: float) -> Iterator[tuple[str, str]]:
    seconds = {}
    for name, signal in signals.items():
        railed = np.flatnonzero((signal == signal.max()) | (signal == signal.min()))
        in_runs = railed[_CLIPPED_RUN - 1 :] - railed[: 1 - _CLIPPED_RUN] == _CLIPPED_RUN - 1
        if in_runs.any() and len(railed) > _CLIPPED_SHARE * len(signal):
            seconds[name] = len(railed) / sfreq
    if seconds:
        yield "clipped", f"up to {max(seconds.values()):.1f} s on {abridge(seconds)}"


def _duplicates(surveys: Sequence[tuple[Source, Survey]]) -> Iterator[Finding]:
    firsts: dict[str, Source] = {}
    for source, survey in surveys:
        if (first := firsts.setdefault(survey.fingerprint, source)) is not source:
            effect = "counts once" if first.label == source.label else "the labels conflict"
            yield Finding("duplicate", source.name, f"same signal as {first.name}; {effect}")


def _odd_ones(surveys: Sequence[tuple[Source, Survey]]) -> Iterator[Finding]:
    """Name the recordings whose rate or channels differ from those of most."""
    rates = Counter(survey.sfreq for _, survey in surveys)
    holders = defaultdict(set)
    for source, survey in surveys:
        for name in survey.channels:
            holders[site(name, survey.montage)].add(source.name)
    common = {place for place, names in holders.items() if 2 * len(names) >= len(surveys)}
    for source, survey in surveys:
        if survey.sfreq != (usual := rates.most_common(1)[0][0]):
            fix = f"put resample:sfreq={min(rates):g} first in --preprocess"
            yield Finding("rate", source.name, f"{survey.sfreq:g} Hz, not {usual:g}; {fix}")
        own = {site(name, survey.montage) for name in survey.channels}
        for verb, places in (("lacks", common - own), ("also has", own - common)):
            if places:
                detail = f"{verb} {abridge(sorted(places))}; a run uses the channels that all have"
                yield Finding("channels", source.name, detail)
