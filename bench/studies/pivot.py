"""A pivot table: rows from axes, and columns of measured, published or statistical figures."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from bench.reporting import PUBLISHED_NOTE, SD_NOTE, Cell, Table, footnotes, mark_notes
from bench.studies.measurements import Measurements
from bench.studies.pivot_columns import (
    Labels,
    PivotColumn,
    metric_column,
    published_column,
    statistic_column,
)
from bench.studies.points import Point, fill
from bench.studies.recipe import ColumnRecipe, TableRecipe


def pivot(
    recipe: TableRecipe, title: str, points: Sequence[Point], measured: Measurements, paper: str
) -> Table:
    """Draw the table from the points that its `where` and `each` leave."""
    row_labels = _distinct_labels(points, recipe.rows)
    headers = [axis.replace("_", " ").capitalize() for axis in recipe.rows]
    rows: list[list[Cell | str]] = [[labels[axis] for axis in recipe.rows] for labels in row_labels]
    columns = []
    by_header = {}
    for header, column in _columns(recipe, row_labels, points, measured, paper):
        headers.append(f"{header} {column.symbols}".strip())
        for row, cell in zip(rows, column.cells, strict=True):
            row.append(cell)
        columns.append(column)
        by_header[header] = column
    notes = [*recipe.notes, *_gap_notes(recipe, by_header)]
    if any(column.metric for column in recipe.columns) and _shows_sd(columns):
        notes.append(SD_NOTE)
    return Table(title, headers, rows, _with_footnotes(notes, columns))


def _distinct_labels(points: Sequence[Point], axes: Sequence[str]) -> list[Labels]:
    """Return each combination of labels that the points have on some axes, in order."""
    combinations: dict[tuple[str, ...], Labels] = {}
    for point in points:
        labels = {axis: point.labels[axis] for axis in axes}
        combinations[tuple(labels.values())] = labels
    return list(combinations.values())


def _shared_labels(points: Sequence[Point]) -> Labels:
    """Return the label of each axis on which all the points agree."""
    return {
        axis: label
        for axis, label in points[0].labels.items()
        if all(point.labels[axis] == label for point in points)
    }


def _columns(
    recipe: TableRecipe,
    row_labels: Sequence[Labels],
    points: Sequence[Point],
    measured: Measurements,
    paper: str,
) -> Iterator[tuple[str, PivotColumn]]:
    """Yield each header and its column. The recipe's columns repeat for each label of `across`."""
    shared = _shared_labels(points)
    across_axes = [recipe.across] if recipe.across else []
    for across in _distinct_labels(points, across_axes):
        places = [shared | labels | across for labels in row_labels]  # one for each row
        for column_recipe in recipe.columns:
            column = _column(column_recipe, places, points, measured, paper)
            if not column.is_blank:
                yield fill(column_recipe.header, places[0]), column


def _column(
    recipe: ColumnRecipe,
    places: Sequence[Labels],
    points: Sequence[Point],
    measured: Measurements,
    paper: str,
) -> PivotColumn:
    if recipe.published:
        return published_column(recipe.published, places, paper)
    row_points = [_point_at(place, recipe, points) for place in places]
    if recipe.metric:
        results = [measured.results.get(point) if point else None for point in row_points]
        return metric_column(recipe, results)
    return statistic_column(recipe, row_points, measured)


def _point_at(place: Labels, column: ColumnRecipe, points: Sequence[Point]) -> Point | None:
    where = {axis: [label] for axis, label in place.items()}
    for point in points:
        if point.is_in(where) and point.is_in(column.where):
            return point
    return None


def _gap_notes(recipe: TableRecipe, columns: Mapping[str, PivotColumn]) -> list[str]:
    """Say how far apart the two columns of the recipe's `gap` are on average."""
    if not recipe.gap or any(header not in columns for header in recipe.gap):
        return []
    first, second = recipe.gap
    gaps = []
    for left, right in zip(columns[first].cells, columns[second].cells, strict=True):
        if left.value is not None and right.value is not None:
            gaps.append(abs(left.value - right.value))
    if not gaps:
        return []
    return [f"{first} and {second} differ by {np.mean(gaps):.3f} on average."]


def _shows_sd(columns: Sequence[PivotColumn]) -> bool:
    measured_columns = [column for column in columns if not column.citations]
    return any("±" in cell.text for column in measured_columns for cell in column.cells)


def _with_footnotes(notes: Sequence[str], columns: Sequence[PivotColumn]) -> list[str]:
    """Return the notes, and then those on the columns' marks, results and published figures."""
    marks = [mark for column in columns for mark in column.marks]
    all_notes = [*notes, *mark_notes(marks)]
    results = {result.id: result for column in columns for result in column.results}
    all_notes += [note for note in footnotes(results.values()) if note not in all_notes]
    citations = dict.fromkeys(citation for column in columns for citation in column.citations)
    if citations:
        all_notes.append(f"{PUBLISHED_NOTE} From {'; '.join(citations)}.")
    return all_notes
