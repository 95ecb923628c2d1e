"""Published figures as rows of a table."""

import re
from collections import Counter
from collections.abc import Sequence

from bench.reporting.formats.table import Cell, Row, Table, mark_notes, number
from bench.results import PublishedRow, Result, mark_symbols

PUBLISHED_NOTE = "¶ Published: the paper's figure, not measured here."
_SPLITS = {"yes": "by person", "no": "mixes people", "not stated": "split not stated"}


def literature_table(rows: Sequence[PublishedRow], title: str) -> Table:
    """Return a line for each published figure. A cohort is named on its first line only."""
    lines: list[Row] = []
    previous_cohort = ""
    for row in sorted_by_cohort(rows):
        lines.append(
            [
                row.cohort if row.cohort != previous_cohort else "",
                number(row.size, "d"),
                row.method,
                describe_split(row).removeprefix("split "),
                Cell(row.as_fraction("accuracy"), row.value("accuracy")),
                row.short,
            ]
        )
        previous_cohort = row.cohort
    headers = ["Cohort", "People", "Method", "Split", "Accuracy ¶", "As cited in"]
    return Table(title, headers, lines, [*published_mark_notes(rows), PUBLISHED_NOTE])


def sorted_by_cohort(rows: Sequence[PublishedRow]) -> list[PublishedRow]:
    """Put each cohort's rows together, the best first. Cohorts with more rows come first."""
    n_rows = Counter(row.cohort for row in rows)
    return sorted(
        rows, key=lambda row: (-n_rows[row.cohort], row.cohort, -(row.value("accuracy") or 0))
    )


def describe_split(row: PublishedRow) -> str:
    """Say whether the paper split by person, with the symbols of the row's marks."""
    return f"{_SPLITS[row.by_person]} {mark_symbols(row.all_marks)}".strip()


def published_mark_notes(rows: Sequence[PublishedRow]) -> list[str]:
    return mark_notes(mark for row in rows for mark in row.all_marks)


def is_of_cohort(row: PublishedRow, results: Sequence[Result]) -> bool:
    """Whether a published figure is from a cohort that one of the results was measured on."""
    datasets = {
        plugin.name.replace("-", "")
        for result in results
        for plugin in result.record.plugins
        if plugin.kind == "dataset"
    }
    # `MODMA 128-channel` becomes `modma128`.
    cohort = re.sub(r"channels?|[\W_]", "", row.cohort.lower().partition(",")[0])
    return cohort in datasets
