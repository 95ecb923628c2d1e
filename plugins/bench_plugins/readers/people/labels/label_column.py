"""Finding the column that gives the label. Every column that could is read, and they must agree."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import bench
from bench_plugins.readers.people.labels.classes import Labelling, clinical_classes
from bench_plugins.readers.people.labels.evidence import (
    Evidence,
    filled_cells,
    read_groups,
    read_scores,
)
from bench_plugins.readers.people.labels.legends import Legends, legend_of
from bench_plugins.readers.people.labels.one_label import FirstLabels
from bench_plugins.readers.people.labels.scales import is_plain_total, scale_of, usual_cutoffs
from bench_plugins.readers.people.spelling import Key
from bench_plugins.readers.tables.cells import listed, number, word_key
from bench_plugins.readers.tables.table_file import Row, Table

_CLEAR_HEADERS = ("label", "group", "diagnosis", "class", "dx", "depressed", "mdd", "depression")
GROUP_HEADERS = (*_CLEAR_HEADERS, "type", "condition", "status")
_MAX_GROUPS = 30


class _Unreadable(NamedTuple):
    """Why a column could not be read, and whether its header and its words both suggest labels."""

    error: bench.BenchError
    looks_like_labels: bool


def find_labels(
    table: Table, people: Sequence[Key], choice: Labelling, legends: Legends
) -> Evidence | None:
    """Return the column that labels the table, or `None` if it has none.

    Args:
        table: The columns that are neither ids nor files.
        people: The person of each row.
        choice: What the user said, which comes before any guess.
        legends: What the codes of some columns mean.
    """
    if choice.score and (choice.label or choice.names_groups):
        raise bench.BenchError("score= does not go with label=, positive= or negative=")
    if choice.label_column:
        return _read_named_column(table, table.require(choice.label_column), choice, legends)

    scales = [header for header in table.headers if _holds_scores(table, header)]
    usual_scales = [header for header in scales if usual_cutoffs(header)]
    if choice.has_cutoffs:
        return _choose_scores(table, people, usual_scales or scales, choice)

    groups = _read_group_columns(table, choice, legends)
    if groups:
        totals = [header for header in usual_scales if is_plain_total(header)]
        scores = [read_scores(table, header, choice, lenient=True) for header in totals]
        _check_agreement(table, people, [*groups, *scores])
        return _merge_sheets(groups, table.rows)
    if usual_scales:
        return _choose_scores(table, people, usual_scales, choice)
    return None


def _read_named_column(table: Table, column: str, choice: Labelling, legends: Legends) -> Evidence:
    is_score = choice.score or choice.has_cutoffs or _holds_scores(table, column)
    if is_score and not choice.positive:
        return read_scores(table, column, choice)
    return read_groups(table, column, choice, legends)


def _holds_scores(table: Table, column: str) -> bool:
    if is_plain_total(column):
        return True
    if not scale_of(column):
        return False
    return any(number(cell) is not None for cell in filled_cells(table, column))


def _choose_scores(
    table: Table, people: Sequence[Key], columns: Sequence[str], choice: Labelling
) -> Evidence:
    """Return the first column, if one of them is a plain total and all give the same labels."""
    if any(map(is_plain_total, columns)):
        first, *others = [read_scores(table, column, choice) for column in columns]
        if all(other.labelled(people) == first.labelled(people) for other in others):
            return first
    among = f": {listed(map(repr, columns))}" if columns else ""
    raise bench.BenchError(f"name the column of scores in {table.name} with score=COLUMN{among}")


def _read_group_columns(table: Table, choice: Labelling, legends: Legends) -> list[Evidence]:
    """Read each column that is headed like groups, or whose words are those of the two classes."""
    by_header = [header for header in map(table.column, GROUP_HEADERS) if header]
    classes = _classes_by_column(table, legends)
    by_words = [h for h in classes if len(classes[h]) == 2 and h not in by_header]

    candidates = []
    cross_checks = []  # columns that lack the user's groups, but must still agree with them
    unreadable = []
    for column in (*by_header, *by_words):
        if not filled_cells(table, column):
            continue
        is_clinical = bool(classes.get(column))
        try:
            evidence = read_groups(table, column, choice, legends)
        except bench.BenchError as error:
            if choice.names_groups:
                with suppress(bench.BenchError):
                    cross_checks.append(read_groups(table, column, Labelling(), legends))
            looks_like_labels = is_clinical and column in by_header and not choice.names_groups
            unreadable.append(_Unreadable(error, looks_like_labels))
            continue
        if word_key(column) in _CLEAR_HEADERS or _has_both_classes(evidence) or len(by_header) == 1:
            candidates.append(replace(evidence, is_clinical=is_clinical))
    _check_unreadable(unreadable, candidates, choice)
    return [*candidates, *cross_checks]


def _classes_by_column(table: Table, legends: Legends) -> dict[str, set[int]]:
    """Return the classes that each column's words name, for the columns with few words."""
    cells_by_header = defaultdict(set)
    for row in table.rows:
        for header, cell in row.cells.items():
            cells_by_header[header].add(cell)
    classes = {}
    for header, cells in cells_by_header.items():
        if len(cells) <= _MAX_GROUPS:
            meanings = {} if scale_of(header) else legend_of(header, legends).meanings
            words = [meanings.get(bench.label_key(cell), cell) for cell in cells]
            classes[header] = clinical_classes(words)
    return classes


def _has_both_classes(evidence: Evidence) -> bool:
    return {bench.HEALTHY, bench.DEPRESSED} <= {verdict.label for verdict in evidence.verdicts}


def _check_unreadable(
    unreadable: Sequence[_Unreadable], candidates: Sequence[Evidence], choice: Labelling
) -> None:
    """Stop if a column that could not be read may be the right one."""
    if not unreadable:
        return
    likeliest = max(unreadable, key=lambda column: column.looks_like_labels)
    if not candidates:
        raise likeliest.error
    is_sure = choice.names_groups or any(evidence.is_clinical for evidence in candidates)
    if likeliest.looks_like_labels or not is_sure:
        raise bench.BenchError(
            f"{likeliest.error} If '{candidates[0].column}' is right, add label=COLUMN."
        )


def _check_agreement(table: Table, people: Sequence[Key], columns: Sequence[Evidence]) -> None:
    first_labels: FirstLabels[Evidence] = FirstLabels()
    for evidence in columns:
        for row, person, verdict in zip(table.rows, people, evidence.verdicts, strict=True):
            if verdict.label is None:
                continue
            earlier = first_labels.add(person, verdict.label, evidence)
            if earlier is not None and earlier is not evidence:
                raise bench.BenchError(
                    f"the columns '{earlier.column}' and '{evidence.column}' could both give the "
                    f"label, and they disagree ({table.place(row)}). Choose with "
                    f"{_option_for(earlier)} or {_option_for(evidence)}."
                )


def _option_for(evidence: Evidence) -> str:
    return f"score={evidence.column}" if evidence.is_score else f"label={evidence.column}"


def _merge_sheets(groups: Sequence[Evidence], rows: Sequence[Row]) -> Evidence:
    """Return the first column. A sheet that lacks it takes its labels from the other columns."""
    first, *others = groups
    verdicts = list(first.verdicts)
    sheets_with_first = {row.sheet for row in rows if first.column in row.cells}
    for other in others:
        for position, row in enumerate(rows):
            if row.sheet not in sheets_with_first and other.verdicts[position].label is not None:
                verdicts[position] = other.verdicts[position]
    return replace(first, verdicts=verdicts)
