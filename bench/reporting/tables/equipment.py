"""The set-ups and lines that `bench data check` shows."""

import dataclasses
from collections.abc import Iterator, Sequence
from typing import Any

from bench.data import Caution
from bench.extraction import equipment_cautions
from bench.intake import Inspection
from bench.plugin import Role
from bench.reporting.formats.table import Cell, Table, caution_note, number

_DEFAULT_BAND = (1.0, 45.0)


def equipment_tables(inspection: Inspection) -> Iterator[Table]:
    """Yield the set-ups, and the lines if there are any."""
    if not inspection.distinct:
        return
    equipment = inspection.equipment
    rows: list[list[Cell | str]] = [
        [
            setup.name, *map(_count, _people(inspection, setup.members)), number(setup.sfreq, "g"),
            number(setup.low, "g"), number(setup.high, ".0f"), number(setup.noise_floor, ".0f"),
        ]
        for setup in equipment.setups
    ]  # fmt: skip
    notes = ["Set-ups and edges are inferred from the spectra; n/a is an edge that does not show."]
    if len(equipment.setups) > 1 or equipment.lines:
        notes.append(
            f"For the band that all share, without lines: --preprocess {_steps(inspection)}"
        )
    headers = ["set-up", "healthy", "depressed", "rate", "from Hz", "to Hz", "noise floor dB"]
    yield Table("Set-ups", headers, rows, [*notes, *map(caution_note, _cautions(inspection))])
    rows = [
        [
            number(line.frequency, ".1f"),
            *map(_count, _people(inspection, line.members)),
            line.origin,
        ]
        for line in equipment.lines
    ]
    yield Table("Narrow lines", ["Hz", "healthy", "depressed", "origin"], rows)


def equipment_dict(inspection: Inspection) -> dict[str, Any]:
    """Return the keys that a cohort's JSON gains."""
    if not inspection.distinct:
        return {"setups": [], "lines": [], "shared_band": None, "cautions": []}

    def described(group: Any, *names: str) -> dict[str, Any]:
        healthy, depressed = _people(inspection, group.members)
        return {n: getattr(group, n) for n in names} | {"healthy": healthy, "depressed": depressed}

    equipment = inspection.equipment
    facts = ("name", "sfreq", "low", "high", "noise_floor")
    return {
        "setups": [described(setup, *facts) for setup in equipment.setups],
        "lines": [described(line, "frequency", "origin") for line in equipment.lines],
        "shared_band": dataclasses.asdict(equipment.shared) | {"preprocess": _steps(inspection)},
        "cautions": list(map(dataclasses.asdict, _cautions(inspection))),
    }


def _count(value: int) -> Cell:
    return number(value, "d")


def _people(inspection: Inspection, members: Sequence[int]) -> list[int]:
    sources = [inspection.distinct[position][0] for position in members]
    return [len({s.subject for s in sources if s.label == label}) for label in (0, 1)]


def _cautions(inspection: Inspection) -> list[Caution]:
    sources = [source for source, _ in inspection.distinct]
    people, labels = [s.subject for s in sources], [s.label for s in sources]
    return list(equipment_cautions(inspection.equipment, people, labels))


def _steps(inspection: Inspection) -> str:
    shared, rates = inspection.equipment.shared, {s.sfreq for s in inspection.equipment.setups}
    low = max(_DEFAULT_BAND[0], shared.low or 0)
    high = min(_DEFAULT_BAND[1], shared.high or _DEFAULT_BAND[1], int(0.45 * min(rates)))
    lines = "+".join(f"{frequency:g}" for frequency in shared.lines)
    steps = [
        f"resample:sfreq={min(rates):g}" * (len(rates) > 1),
        f"{Role.HUM_FILTER.spec()}:freq={lines}:width={shared.line_width:g}" * bool(lines),
        f"bandpass:low={low:g}:high={high:g}:fir=true",
    ]
    return ",".join(filter(None, steps))
