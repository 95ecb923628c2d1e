"""A pivot table: rows from axes, and columns of measured, published or statistical figures."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from bench.analysis import Metric, best_ids, false_discovery
from bench.errors import BenchError, suggest
from bench.reporting import (
    PUBLISHED_NOTE,
    SD_NOTE,
    UNDEFINED,
    Cell,
    Table,
    exact_p,
    footnotes,
    mark_notes,
    number,
)
from bench.results import Result, mark_symbols, marks_of, published
from bench.runner import table_marks
from bench.studies.measurements import Measurements
from bench.studies.points import Point, fill
from bench.studies.recipe import ColumnRecipe, Printed, TableRecipe

_BLANK = Cell("")
Labels = Mapping[str, str]


@dataclass(frozen=True)
class _Figures:
    """One column's cells, with the marks of its results or the sources of its published figures."""

    cells: Sequence[Cell]
    symbols: str = ""
    marks: Sequence[str] = ()
    sources: Sequence[str] = ()
    results: Sequence[Result] = ()


def pivot(
    recipe: TableRecipe, title: str, points: Sequence[Point], measured: Measurements, paper: str
) -> Table:
    """Draw the table from the points that its `where` and `each` leave."""
    keys = list(dict.fromkeys(tuple(p.labels[axis] for axis in recipe.rows) for p in points))
    drawn = list(_columns(recipe, keys, points, measured, paper))
    columns = [figures for _, figures in drawn]
    headers = [axis.replace("_", " ").capitalize() for axis in recipe.rows]
    headers += [f"{header} {figures.symbols}".strip() for header, figures in drawn]
    rows: list[list[Cell | str]] = [
        [*key, *(figures.cells[i] for figures in columns)] for i, key in enumerate(keys)
    ]
    notes = [*recipe.notes, *_gap(recipe, dict(drawn))]
    if any(column.metric for column in recipe.columns):
        has_sd = any("±" in cell.text for c in columns if not c.sources for cell in c.cells)
        notes += [SD_NOTE] * has_sd
    notes += mark_notes(mark for figures in columns for mark in figures.marks)
    shown = {result.id: result for figures in columns for result in figures.results}
    notes += [note for note in footnotes(shown.values()) if note not in notes]
    if sources := dict.fromkeys(source for figures in columns for source in figures.sources):
        notes.append(f"{PUBLISHED_NOTE} From {'; '.join(sources)}.")
    return Table(title, headers, rows, notes)


def _columns(
    recipe: TableRecipe,
    keys: Sequence[tuple[str, ...]],
    points: Sequence[Point],
    measured: Measurements,
    paper: str,
) -> Iterator[tuple[str, _Figures]]:
    """Yield each header and its figures, less the columns that hold none."""
    first = points[0].labels
    shared = {
        axis: first[axis] for axis in first if all(p.labels[axis] == first[axis] for p in points)
    }
    across = [recipe.across] if recipe.across else []
    for spread in dict.fromkeys(tuple(point.labels[axis] for axis in across) for point in points):
        places = [dict(zip([*recipe.rows, *across], key + spread, strict=True)) for key in keys]
        for column in recipe.columns:
            if column.published:
                figures = _published(column.published, [shared | place for place in places], paper)
            elif column.metric:
                found = (_find(points, column, place) for place in places)
                figures = _metrics(column, [measured.results.get(p) if p else None for p in found])
            else:
                figures = _statistics(column, [_find(points, column, p) for p in places], measured)
            if any(cell != _BLANK for cell in figures.cells):
                yield fill(column.header, shared | places[0]), figures


def _find(points: Sequence[Point], column: ColumnRecipe, place: Labels) -> Point | None:
    where = {axis: [label] for axis, label in place.items()}
    return next((p for p in points if p.is_in(where) and p.is_in(column.where)), None)


def _published(printed: Printed, places: Sequence[Labels], paper: str) -> _Figures:
    rows = {(row.table, row.row): row for row in published(paper)}
    cells: list[Cell] = []
    sources = []
    marks: dict[int, list[str]] = {}
    for labels in places:
        table, name, figure = (
            fill(text, labels) for text in (printed.table, printed.row, printed.figure)
        )
        if (row := rows.get((table, name))) and figure in row.figures:
            marks[len(cells)] = row.all_marks
            cells.append(Cell(row.as_fraction(figure), row.value(figure)))
            sources.append(f"Table {table}, on {row.cohort} ({row.size} people)")
        else:
            cells.append(_BLANK)
    cells, shared = _with_symbols(cells, {place: mark_symbols(own) for place, own in marks.items()})
    return _Figures(cells, f"¶{shared}", [m for own in marks.values() for m in own], sources)


def _with_symbols(cells: Sequence[Cell], symbols: Mapping[int, str]) -> tuple[list[Cell], str]:
    """Return cells with their own symbols, and for the header those that all of them share."""
    every = dict.fromkeys("".join(symbols.values()))
    shared = "".join(symbol for symbol in every if all(symbol in own for own in symbols.values()))
    own = {place: "".join(s for s in its if s not in shared) for place, its in symbols.items()}
    texts = (f"{cell.text} {own.get(place, '')}".strip() for place, cell in enumerate(cells))
    return [replace(cell, text=text) for cell, text in zip(cells, texts, strict=True)], shared


def _metrics(column: ColumnRecipe, results: Sequence[Result | None]) -> _Figures:
    metric = Metric.parse(column.metric or "")
    present = [result for result in results if result]
    cells = {result.id: _metric(column, metric, result) for result in present}
    ranks = column.best and metric.name.endswith("accuracy")
    best = best_ids(present, [cells[result.id].value for result in present]) if ranks else set()
    shown = [replace(cells[r.id], bold=r.id in best) if r else _BLANK for r in results]
    shown, shared = _with_symbols(shown, {place: r.symbols for place, r in enumerate(results) if r})
    return _Figures(shown, shared, marks_of(present), results=present)


def _metric(column: ColumnRecipe, metric: Metric, result: Result) -> Cell:
    if column.part not in result.parts:
        return Cell(UNDEFINED)
    is_test = column.part == "test"
    values = getattr(result, metric.level) if is_test else result.measure(metric.level, column.part)
    mean, sd, edges = values[metric.name], values["sd"][metric.name], values["ci"][metric.name]
    if mean is None:
        return Cell(UNDEFINED)
    around = f"[{edges[0]:.2f}, {edges[1]:.2f}]"
    if column.show == "ci":
        return Cell(around)
    spread = "" if sd is None else f" ± {sd:.3f}"
    after = {"mean": "", "mean_ci": f" {around}", "mean_sd": spread}
    return Cell(f"{mean:.3f}{after[column.show]}", mean)


def _statistics(
    column: ColumnRecipe, points: Sequence[Point | None], measured: Measurements
) -> _Figures:
    values = np.array([_statistic(column, p, measured) if p else np.nan for p in points])
    if column.statistic == "q":  # over the rows of this table
        values = false_discovery(values)
    cells = [number(v, "+.2f") if column.statistic == "g" else exact_p(v) for v in values]
    cells = [cell if point else _BLANK for point, cell in zip(points, cells, strict=True)]
    marks = [mark for point in points if point for mark in table_marks(point.experiment)]
    return _Figures(cells, mark_symbols(marks), marks)


def _statistic(column: ColumnRecipe, point: Point, measured: Measurements) -> float:
    differences = measured.differences(point, column.level)
    rows = differences[differences["measure"] == column.measure]
    if len(rows) != 1:
        known = suggest(column.measure or "", differences["measure"])
        raise BenchError(
            f"{point.name} has {len(rows)} columns of the measure '{column.measure}'. "
            + ("Choose one channel." if len(rows) else known)
        )
    row = rows.iloc[0]
    if column.statistic == "shapiro":
        return float(min(row["shapiro_healthy"], row["shapiro_depressed"]))
    return float(row["g" if column.statistic == "g" else "p"])


def _gap(recipe: TableRecipe, columns: Mapping[str, _Figures]) -> list[str]:
    """Say how far apart two columns are on average."""
    if not recipe.gap or not columns.keys() >= set(recipe.gap):
        return []
    pairs = zip(*(columns[header].cells for header in recipe.gap), strict=True)
    gaps = [abs(a.value - b.value) for a, b in pairs if a.value is not None and b.value is not None]
    both = " and ".join(recipe.gap)
    return [f"{both} differ by {np.mean(gaps):.3f} on average."] if gaps else []


def published_accuracies(tables: Sequence[TableRecipe], point: Point, paper: str) -> list[float]:
    """Return the accuracies that a study's tables print beside a point."""
    rows = {(row.table, row.row): row for row in published(paper)}
    found = {}
    for recipe in tables:
        for column in recipe.columns if recipe.grid == point.grid else ():
            if (printed := column.published) and point.is_in(recipe.where):
                table, name, figure = (
                    fill(text, point.labels)
                    for text in (printed.table, printed.row, printed.figure)
                )
                row = rows.get((table, name))
                if row and figure in ("accuracy", "overall") and (value := row.value(figure)):
                    found[table, name] = value
    return list(found.values())
