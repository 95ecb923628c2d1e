"""The tables of a report that give its results in full."""

from collections import defaultdict
from collections.abc import Sequence

from bench.data import natural_order
from bench.reporting.figures.people import person_scores
from bench.reporting.figures.style import GROUPS
from bench.reporting.formats.table import Cell, Table, footnotes, number
from bench.reporting.settings import distinct_labels
from bench.results import Result


def people_table(results: Sequence[Result]) -> Table:
    """Return a row a person, with their mean score under each result. A wrong one is bold."""
    scores: dict[tuple[str, str, int], dict[Result, Cell]] = defaultdict(dict)
    for result in results:
        for row in person_scores(result).itertuples():
            cell = Cell(f"{row.score:.3f}", row.score, bold=row.predicted != row.label)
            scores[result.dataset, row.subject, row.label][result] = cell
    several = len({result.dataset for result in results}) > 1
    rows: list[list[Cell | str]] = [
        [
            *[dataset] * several,
            subject,
            GROUPS[label][0],
            *(scores[dataset, subject, label].get(result, number(None)) for result in results),
        ]
        for dataset, subject, label in sorted(scores, key=lambda k: (k[0], natural_order(k[1])))
    ]
    names = (f"{n} {r.symbols}" for n, r in zip(distinct_labels(results), results, strict=True))
    notes = ["Above 0.5 is a prediction of depression. Bold is wrong."]
    headers = [*["Dataset"] * several, "Subject", "Group", *names]
    return Table("Score of each person", headers, rows, [*notes, *footnotes(results)])


def changes_table(results: Sequence[Result]) -> Table:
    """Return all that was left out, changed or assumed, and how many results it concerns."""
    concerned: dict[tuple[str, str], list[Result]] = defaultdict(list)
    for result in results:
        said = [*(f"Left out {each}" for each in result.exclusions), *result.record.notes]
        for text in dict.fromkeys(said):
            concerned[result.dataset, text].append(result)
    rows: list[list[Cell | str]] = [
        [*what, number(len(own), "d")] for what, own in concerned.items()
    ]
    return Table("Exclusions and notes", ["Dataset", "What", "Results"], rows)
