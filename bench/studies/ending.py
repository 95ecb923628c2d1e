"""How a printed study ends: each caution once, and then the conclusion."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from bench.analysis import winners_of
from bench.reporting import (
    NEXT_STEP,
    Cell,
    Table,
    conclusion_line,
    conclusion_lines,
    footnotes,
    mark_notes,
    next_step,
)
from bench.results import CAUTION_SYMBOL, Result, mark_symbols, marks_of
from bench.studies.points import Point

_TITLE = "Conclusion"


def with_ending(tables: Sequence[Table], by_point: Mapping[Point, Result]) -> list[Table]:
    """Return the tables without their cautions, and a last one with those and the conclusion."""
    if not by_point:
        return list(tables)
    results = list({result.id: result for result in by_point.values()}.values())
    shortened = [
        replace(table, notes=[note for note in table.notes if not _is_caution(note)])
        for table in tables
    ]
    cautions = list(filter(_is_caution, footnotes(results)))
    ending = _conclusion_table(results, by_point)
    return [*shortened, replace(ending, notes=[*cautions, *ending.notes])]


def _is_caution(note: str) -> bool:
    return note.startswith(CAUTION_SYMBOL)


def _conclusion_table(results: Sequence[Result], by_point: Mapping[Point, Result]) -> Table:
    """Name the winners on unseen people. Their figures are in the notes, corrected."""
    on_unseen_people = [result for result in results if result.subject_wise]
    if not on_unseen_people:
        conclusion = results[0].conclusion
        # A study takes no flag for its validation.
        advice = f"{NEXT_STEP}give one of these methods to `bench run`, and {conclusion.advice}"
        return Table(_TITLE, [], [], [conclusion_line(conclusion), advice])

    winners = winners_of(on_unseen_people)
    by_id = {result.id: (point, result) for point, result in reversed(list(by_point.items()))}
    rows: list[list[Cell | str]] = []
    for winner in winners:
        point, result = by_id[winner.id]
        name = f"{point.name} {mark_symbols(result.marks)}".strip()
        rows.append([winner.id[:8], name, Cell(str(winner.methods), winner.methods)])
    notes = [
        *mark_notes(marks_of(by_id[winner.id][1] for winner in winners)),
        *conclusion_lines(on_unseen_people, winners=winners),
        next_step(on_unseen_people, winners=winners),
    ]
    return Table(_TITLE, ["Id", "Best on unseen people", "Methods compared"], rows, notes)
