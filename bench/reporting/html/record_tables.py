"""The tables of a report that give its results in full."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from bench.data import THRESHOLD, natural_order
from bench.reporting.figures.people import person_scores
from bench.reporting.formats.table import Cell, Row, Table, footnotes, number
from bench.reporting.labels import distinct_labels
from bench.reporting.words import class_headings
from bench.results import Result


class _Subject(NamedTuple):
    dataset: str
    name: str
    label: int


def people_table(results: Sequence[Result]) -> Table:
    """Return a row for each person, with their mean score in each result. A wrong one is bold."""
    target = results[0].target
    has_several_datasets = len({result.dataset for result in results}) > 1
    headers = ["Dataset"] if has_several_datasets else []
    headers += ["Subject", "Group"]
    for label, result in zip(distinct_labels(results), results, strict=True):
        headers.append(f"{label} {result.symbols}")
    cells = _score_cells(results)
    class_names = class_headings(target)
    rows = []
    for subject in sorted(cells, key=lambda key: (key.dataset, natural_order(key.name))):
        row: Row = [subject.dataset] if has_several_datasets else []
        row += [subject.name, class_names[subject.label]]
        row += [cells[subject].get(result, number(None)) for result in results]
        rows.append(row)
    note = f"Above {THRESHOLD} is a prediction of {target.name}. Bold is wrong."
    return Table("Score of each person", headers, rows, [note, *footnotes(results)])


def _score_cells(results: Sequence[Result]) -> dict[_Subject, dict[Result, Cell]]:
    cells: dict[_Subject, dict[Result, Cell]] = defaultdict(dict)
    for result in results:
        for person in person_scores(result).itertuples():
            subject = _Subject(result.dataset, person.subject, person.label)
            is_wrong = person.predicted != person.label
            cells[subject][result] = Cell(f"{person.score:.3f}", person.score, bold=is_wrong)
    return cells
