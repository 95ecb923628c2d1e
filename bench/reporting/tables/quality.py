"""Signal quality by class: what cleaning rebuilt and removed, and the epochs that were lost."""

import statistics
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from bench.data import CLASS_NAMES
from bench.intake import Inspection
from bench.reporting.formats.table import UNDEFINED, Cell, Table, number
from bench.results import Result
from bench.store import fact_title

_Amounts = dict[str, dict[str, dict[str, float]]]  # by measure, class and statistic
_MEANS = "Each figure is the mean of a recording, with the largest in brackets."
_CONFOUND = "Cleaning that differs by class is a confound; `bench audit` tests it."
_MOST_TABLES = 6


def _by_class(recordings: Sequence[tuple[int, Mapping[str, float]]]) -> _Amounts:
    """Summarise each recording's label and amounts. A step that counted nothing did nothing."""
    return {
        measure: {
            name: {"mean": statistics.fmean(values), "most": max(values)}
            for label, name in enumerate(CLASS_NAMES)
            if (values := [own.get(measure, 0) for its, own in recordings if its == label])
        }
        for measure in dict.fromkeys(measure for _, own in recordings for measure in own)
    }


def _cleaning(recordings: Sequence[Mapping[str, Any]], lost: Mapping[str, int]) -> dict[str, Any]:
    """Summarise a feature table's recordings. `lost` also counts those that lost every epoch."""
    kept = {
        name: sum(each["epochs"] for each in recordings if each["label"] == label)
        for label, name in enumerate(CLASS_NAMES)
    }
    return {
        "amounts": _by_class([(each["label"], each["cleaning"]) for each in recordings]),
        "epochs": {name: {"lost": lost[name], "kept": kept[name]} for name in CLASS_NAMES},
    }


def quality_dict(inspection: Inspection) -> dict[str, Any]:
    """Return the recordings' faults as read, and what any cleaning then did."""
    faults = [
        (
            source.label,
            {"flat_channels": len(s.flat_channels), "marked_channels": len(s.marked_channels)},
        )
        for source, s in inspection.distinct
    ]
    found: dict[str, Any] = {"amounts": _by_class(faults), "epochs": None}
    if (table := inspection.cleaned) is None:
        return found
    cleaning = _cleaning(table.recordings.to_dict("records"), table.epochs_lost)
    return cleaning | {"amounts": found["amounts"] | cleaning["amounts"]}


def cohort_quality_table(inspection: Inspection) -> Table:
    """Return the table of `bench data check`. A ready table of features has no rows in it."""
    found = quality_dict(inspection)
    how = "Add --preprocess to see what its steps rebuild, remove and leave out."
    notes = [_MEANS, _CONFOUND if found["epochs"] else how]
    return _table("Signal quality", found, notes if found["amounts"] else [])


def quality_tables(results: Sequence[Result]) -> Iterator[Table]:
    """Yield a table for each way of cleaning a dataset that changed or lost something."""
    ways: dict[str, Result] = {}
    for result in results:
        recordings = result.record.recordings
        # Older results and ready tables hold no counts.
        if "cleaning" in recordings[0] and (
            any(result.epochs_lost.values()) or any(each["cleaning"] for each in recordings)
        ):
            ways.setdefault(repr((result.experiment.preprocess, recordings)), result)
    for position, result in enumerate(list(ways.values())[:_MOST_TABLES], 1):
        steps = ", ".join(map(str, result.experiment.preprocess)) or "none"
        datasets = ", ".join(dict.fromkeys(each["dataset"] for each in result.record.recordings))
        found = _cleaning(result.record.recordings, result.epochs_lost)
        notes = [f"As in result {result.id}, with --preprocess {steps}."]
        notes += [*[_MEANS] * bool(found["amounts"]), _CONFOUND]
        if position == _MOST_TABLES < len(ways):
            notes.append(
                f"There are {len(ways) - position} more; report on a result's id for its own."
            )
        yield _table(f"Signal quality of {datasets}", found, notes)


def _table(title: str, found: Mapping[str, Any], notes: Sequence[str]) -> Table:
    rows: list[list[Cell | str]] = [
        [fact_title(measure), *(_amount(classes.get(name)) for name in CLASS_NAMES)]
        for measure, classes in found["amounts"].items()
    ]
    if found["epochs"]:
        rows.append(["Epochs lost, in all", *(_lost(**own) for own in found["epochs"].values())])
    return Table(title, ["measure", *CLASS_NAMES], rows, notes)


def _amount(own: Mapping[str, float] | None) -> Cell:
    return Cell(f"{own['mean']:.2f} ({own['most']:.3g})", own["mean"]) if own else Cell(UNDEFINED)


def _lost(lost: int, kept: int) -> Cell:
    if not (total := lost + kept):
        return number(None)
    return Cell(f"{lost:,} of {total:,} ({lost / total:.1%})", lost / total)
