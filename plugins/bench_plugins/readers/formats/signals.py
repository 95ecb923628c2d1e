"""From the samples that a reader found to a recording: rate, unit, montage and breaks."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

import bench
from bench_plugins.readers.formats.annotations import Annotation, gaps_of
from bench_plugins.readers.formats.clocks import Clock
from bench_plugins.readers.formats.electrodes import Electrodes
from bench_plugins.readers.formats.hints import Hints
from bench_plugins.readers.formats.rates import settle_rate

_MICROVOLTS = {"nv": 1e-3, "uv": 1.0, "mv": 1e3, "v": 1e6}
_SPELLINGS = (
    (r"volts?$", "v"),
    # The last two are the micro signs of UTF-8 and Shift JIS, when read as Latin-1.
    ("^(micro|\u00c2?\u00b5|\u03bc|\u00ce\u00bc|\x83\u00ca)", "u"),
    ("^milli", "m"),
    ("^nano", "n"),
)
_MIN_SD_MICROVOLTS = 0.1
_HYDROCEL = {f"E{number}" for number in range(1, 129)}
_BIOSEMI_SENSOR = re.compile(r"[A-H]([1-9]|[12]\d|3[0-2])")


def microvolts_in(unit: str) -> float | None:
    """Return how many microvolts a unit is, or `None` if it is not a voltage."""
    word = unit.strip(" \0()[]")
    for pattern, short in _SPELLINGS:
        word = re.sub(pattern, short, word, flags=re.IGNORECASE)
    return _MICROVOLTS.get(word.lower())


def as_recording(
    signal: bench.Floats,
    electrodes: Electrodes,
    rates: Sequence[float],
    units: Sequence[str],
    hints: Hints,
    clock: Clock | None = None,
    breaks: Sequence[int] = (),
    annotations: Sequence[Annotation] = (),
    notes: Sequence[str] = (),
    **fields: Any,
) -> bench.Recording:
    """Build a recording from the EEG rows and what the file stated. `signal` is scaled in place.

    Args:
        signal: A row for each of the electrodes.
        electrodes: Their names.
        rates: The rates that the file states.
        units: Each row's unit as the file spells it; empty where it does not.
        hints: What the user gave.
        clock: What its time stamps show.
        breaks: The samples that follow a break.
        annotations: Its events.
        notes: What the reader changed, guessed or left out.
        fields: Other fields of the recording.
    """
    if not signal.size:
        raise bench.RecordingError("it holds no EEG samples")
    clock = clock or Clock(breaks=[])
    sfreq, rate_notes = settle_rate(rates, clock.rate, clock.is_proven, hints)
    scaling = _find_scaling(signal, units, hints)
    signal *= np.array(scaling.factors)[:, np.newaxis]
    if scaling.is_counts:
        fields["unit"] = "counts"

    notes = [*electrodes.notes, *notes, *rate_notes, *scaling.notes]
    # A bad channel that was left out is still on the cap.
    on_cap = {*electrodes.names, *electrodes.bad}
    biosemi_cap = _biosemi_cap(on_cap)
    if on_cap >= _HYDROCEL and len(on_cap) <= len(_HYDROCEL) + 1:
        electrodes = replace(
            electrodes, names=_vertex_as_cz(electrodes.names), bad=_vertex_as_cz(electrodes.bad)
        )
        fields["montage"] = "hydrocel"
        if "Cz" in electrodes.names and not signal[electrodes.names.index("Cz")].any():
            fields["reference"] = "Cz"
    elif biosemi_cap:
        fields["montage"] = biosemi_cap
        notes.append(
            f"its sensors were taken for those of a {biosemi_cap} cap; channels= renames them"
        )
    recording = bench.Recording(
        signal,
        sfreq,
        electrodes.names,
        notes=tuple(notes),
        other_channels=electrodes.others,
        bad_channels=electrodes.bad,
        stated_reference=electrodes.reference,
        **fields,
    )
    return _without_gaps(recording, sfreq, [*breaks, *clock.breaks], annotations)


def _without_gaps(
    recording: bench.Recording,
    sfreq: float,
    breaks: Sequence[int],
    annotations: Sequence[Annotation],
) -> bench.Recording:
    gaps = [(sample / sfreq, sample / sfreq) for sample in breaks]
    gaps += gaps_of(annotations, sfreq)
    cut = recording.without(gaps)
    if cut is recording:
        return recording
    return cut.noting(
        "it has breaks or bad stretches, which no filter or epoch crosses", routine=True
    )


class _Scaling(NamedTuple):
    """What turns each row into microvolts, unless the values are an amplifier's counts."""

    factors: list[float]
    is_counts: bool
    notes: list[str]


def _find_scaling(signal: bench.Floats, units: Sequence[str], hints: Hints) -> _Scaling:
    """A row's unit is the file's, or else the user's, or else the sidecar's, or else microvolts."""
    sidecar_factor = None if hints.unit else microvolts_in(hints.sidecar_unit)
    stated = [microvolts_in(unit) or sidecar_factor for unit in units]
    unstated_rows = [row for row, factor in enumerate(stated) if factor is None]
    user_factor = microvolts_in(hints.unit) if hints.unit else None
    notes = []
    if unstated_rows and hints.unit is None:
        _check_could_be_microvolts(signal, unstated_rows)
        notes.append("it states no unit, so microvolts were assumed")
    if hints.unit and not unstated_rows and user_factor not in stated:
        notes.append(f"the file's own unit was used, not unit={hints.unit}")
    default_factor = user_factor or 1.0
    factors = [factor or default_factor for factor in stated]
    return _Scaling(factors, bool(unstated_rows) and hints.unit == "counts", notes)


def _check_could_be_microvolts(signal: bench.Floats, rows: Sequence[int]) -> None:
    deviations = []
    for row in rows:
        finite = signal[row][np.isfinite(signal[row])]
        deviation = float(np.std(finite)) if len(finite) else 0.0
        if deviation > 0:
            deviations.append(deviation)
    if not deviations:
        return
    median = float(np.median(deviations))
    if median < _MIN_SD_MICROVOLTS:
        raise bench.RecordingError(
            f"it states no unit, and a spread of {median:.2g} is too small for microvolts. "
            "Give the dataset unit=V, unit=mV, or unit=uV if that is right"
        )


def _vertex_as_cz(names: Sequence[str]) -> tuple[str, ...]:
    return tuple("Cz" if name == "E129" else name for name in names)


def _biosemi_cap(names: Collection[str]) -> str | None:
    """BioSemi's larger caps have banks of 32 sensors, from A1 on. A tenth may have other names."""
    sensors = [name.upper() for name in names if _BIOSEMI_SENSOR.fullmatch(name.upper())]
    banks = {sensor[0] for sensor in sensors}
    if 10 * len(sensors) < 9 * len(names) or not banks >= {"A", "B", "C"}:
        return None
    if max(banks) <= "D":
        return "biosemi128"
    return "biosemi160" if max(banks) == "E" else "biosemi256"
