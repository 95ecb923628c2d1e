"""From the samples that a reader found to a recording: rate, unit, montage and breaks."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

import bench
from bench_plugins.readers.formats.annotations import gaps_of
from bench_plugins.readers.formats.clocks import Clock
from bench_plugins.readers.formats.electrodes import Electrodes
from bench_plugins.readers.formats.hints import Hints
from bench_plugins.readers.formats.rates import settle_rate

_MICROVOLTS = {"nv": 1e-3, "uv": 1.0, "mv": 1e3, "v": 1e6}
_SPELLINGS = (
    (r"volts?$", "v"),
    (
        "^(micro|\u00c2?\u00b5|\u03bc|\u00ce\u00bc|\x83\u00ca)",
        "u",
    ),  # UTF-8 and Shift JIS as Latin-1
    ("^milli", "m"),
    ("^nano", "n"),
)
_FAINTEST_MICROVOLTS = 0.1
_HYDROCEL = {f"E{number}" for number in range(1, 129)}


def microvolts_in(unit: str) -> float | None:
    """Return how many microvolts a unit is, or `None` if it is not a voltage."""
    word = unit.strip(" \0()[]")
    for pattern, short in _SPELLINGS:
        word = re.sub(pattern, short, word, flags=re.IGNORECASE)
    return _MICROVOLTS.get(word.lower())


def as_recording(
    data: bench.Floats,
    electrodes: Electrodes,
    rates: Sequence[float],
    units: Sequence[str],
    hints: Hints,
    clock: Clock | None = None,
    breaks: Sequence[int] = (),
    marks: Sequence[tuple[float, float, str]] = (),
    **fields: Any,
) -> bench.Recording:
    """Build a recording from the EEG rows and whatever the file stated. `data` is scaled in place.

    Args:
        data: A row for each of the electrodes.
        electrodes: Their names.
        rates: The rates that the file states.
        units: Each row's unit as the file spells it; empty where it does not.
        hints: What the user gave.
        clock: What its time stamps show.
        breaks: The samples that follow a break.
        marks: Its annotations, each with its onset and duration in seconds.
        fields: Other fields of the recording.
    """
    if not data.size:
        raise bench.RecordingError("it holds no EEG samples")
    notes = [*electrodes.notes, *fields.pop("notes", ())]
    measured, is_proven = (clock.rate, clock.is_proven) if clock else (None, False)
    sfreq, overruled = settle_rate(rates, measured, is_proven, hints)
    notes += overruled
    fallback = None if hints.unit else microvolts_in(hints.sidecar_unit)
    scales = [microvolts_in(unit) or fallback for unit in units]
    unstated = [row for row, scale in enumerate(scales) if scale is None]
    if unstated and hints.unit is None:
        _check_could_be_microvolts(data, unstated)
        notes.append("it states no unit, so microvolts were assumed")
    if hints.unit and not unstated and microvolts_in(hints.unit) not in scales:
        notes.append(f"the file's own unit was used, not unit={hints.unit}")
    given = microvolts_in(hints.unit or "") or 1.0
    data *= np.array([[scale or given] for scale in scales])
    if unstated and hints.unit == "counts":
        fields["unit"] = "counts"
    names, bad = list(electrodes.names), list(electrodes.bad)
    worn = {*names, *bad}  # a bad channel that was left out is still on the cap
    if worn >= _HYDROCEL and len(worn) <= len(_HYDROCEL) + 1:
        names, bad = (["Cz" if name == "E129" else name for name in own] for own in (names, bad))
        fields["montage"] = "hydrocel"
        if "Cz" in names and not data[names.index("Cz")].any():
            fields["reference"] = "Cz"
    elif cap := _biosemi_cap(sorted(worn)):
        fields["montage"] = cap
        notes.append(f"its sensors were taken for those of a {cap} cap; channels= renames them")
    fields["bad_channels"] = tuple(bad)
    recording = bench.Recording(
        data, sfreq, tuple(names), notes=tuple(notes), other_channels=electrodes.others, **fields
    )
    joins = [(sample / sfreq,) * 2 for sample in (*breaks, *(clock.breaks if clock else ()))]
    if (cut := recording.without([*joins, *gaps_of(marks, sfreq)])) is recording:
        return recording
    return cut.noting("it has breaks or bad stretches, which no filter or epoch crosses")


def _biosemi_cap(names: Sequence[str]) -> str | None:
    """BioSemi's larger caps have banks of 32 sensors, from A1 on."""
    sensors = [re.fullmatch(r"([A-H])([1-9]|[12]\d|3[0-2])", name.upper()) for name in names]
    banks = {sensor[1] for sensor in sensors if sensor}
    if 10 * sum(map(bool, sensors)) < 9 * len(names) or not banks >= {"A", "B", "C"}:
        return None
    return (
        "biosemi128" if max(banks) <= "D" else "biosemi160" if max(banks) == "E" else "biosemi256"
    )


def _check_could_be_microvolts(data: bench.Floats, rows: Sequence[int]) -> None:
    finite = (data[row][np.isfinite(data[row])] for row in rows)
    spreads = [spread for own in finite if len(own) and (spread := float(np.std(own))) > 0]
    if spreads and (usual := float(np.median(spreads))) < _FAINTEST_MICROVOLTS:
        raise bench.RecordingError(
            f"it states no unit, and a spread of {usual:.2g} is too small for microvolts. "
            "Give the dataset unit=V, unit=mV, or unit=uV if that is right"
        )
