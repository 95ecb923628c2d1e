"""A pivot table: rows from axes, and columns of measured, published or statistical figures."""

import dataclasses
from collections.abc import Mapping, Sequence

import numpy as np

from bench.analysis.group_differences import false_discovery
from bench.analysis.ranking import Metric, best_ids
from bench.errors import BenchError, suggest
from bench.reporting.comparison import PUBLISHED_NOTE, SD_NOTE
from bench.reporting.table import UNDEFINED, Cell, Table, mark_notes, number
from bench.store.published import published
from bench.store.result import Result
from bench.studies.measurements import Measurements
from bench.studies.points import Point, fill
from bench.studies.recipe import ColumnRecipe, Printed, TableRecipe

_BLANK = Cell("")
Labels = Mapping[str, str]


def pivot(
    recipe: TableRecipe,
    title: str,
    points: Sequence[Point],
    measured: Measurements,
    paper: str | None,
) -> Table:
    """Draw the table from the points that its `where` and `each` leave."""
    keys = list(
        dict.fromkeys(tuple(point.labels[axis] for axis in recipe.rows) for point in points)
    )
    shared = {
        a: label
        for a, label in points[0].labels.items()
        if all(p.labels[a] == label for p in points)
    }
    spread = dict.fromkeys(p.labels[recipe.across] for p in points) if recipe.across else {"": None}
    columns: dict[str, list[Cell]] = {}
    headers, marks = [], []
    for label in spread:
        for column in recipe.columns:
            places = [
                {
                    **dict(zip(recipe.rows, key, strict=True)),
                    **({recipe.across: label} if recipe.across else {}),
                }
                for key in keys
            ]
            header = fill(column.header, shared | places[0])
            if column.published:
                cells = [
                    _published(column.published, shared | place, paper or "") for place in places
                ]
                symbols = "¶"
            else:
                found = [_find(points, column, place) for place in places]
                results = [measured.results.get(point) if point else None for point in found]
                cells = (
                    _metrics(column, results)
                    if column.metric
                    else _statistics(column, found, measured)
                )
                used = [result for result in results if result and column.metric]
                symbols = "".join(dict.fromkeys("".join(result.symbols for result in used)))
                marks += [mark for result in used for mark in result.marks]
            if any(cell != _BLANK for cell in cells):
                columns[f"{label}/{column.header}/{len(columns)}"] = cells
                headers.append(f"{header} {symbols}".strip())
    rows: list[list[Cell | str]] = [
        [*key, *cells] for key, *cells in zip(keys, *columns.values(), strict=True)
    ]
    notes = [*recipe.notes, *_gap(recipe, columns)]
    notes += ["Measured scores are percentages."] * any(c.metric for c in recipe.columns)
    notes += [SD_NOTE] * any("±" in cell.text for cells in columns.values() for cell in cells)
    notes += [*mark_notes(marks), *[PUBLISHED_NOTE] * any(h.endswith("¶") for h in headers)]
    return Table(
        title,
        [*(axis.replace("_", " ").capitalize() for axis in recipe.rows), *headers],
        rows,
        notes,
    )


def _find(points: Sequence[Point], column: ColumnRecipe, place: Labels) -> Point | None:
    where = {axis: [label] for axis, label in place.items()}
    return next(
        (point for point in points if point.is_in(where) and point.is_in(column.where)), None
    )


def _published(printed: Printed, labels: Labels, paper: str) -> Cell:
    wanted = fill([printed.table, printed.row], labels)
    for row in published(paper):
        if [row.table, row.row] == wanted and printed.figure in row.figures:
            return Cell(row.figures[printed.figure], row.value(printed.figure))
    return _BLANK


def _metrics(column: ColumnRecipe, results: Sequence[Result | None]) -> list[Cell]:
    metric = Metric.parse(column.metric or "")
    cells = {result.id: _metric(column, metric, result) for result in results if result}
    present = [result for result in results if result]
    ranks = column.show != "ci" and metric.name.endswith("accuracy")
    best = best_ids(present, [cells[result.id].value for result in present]) if ranks else set()
    return [dataclasses.replace(cells[r.id], bold=r.id in best) if r else _BLANK for r in results]


def _metric(column: ColumnRecipe, metric: Metric, result: Result) -> Cell:
    if column.part not in result.parts:
        return Cell(UNDEFINED)
    values = (
        getattr(result, metric.level)
        if column.part == "test"
        else result.measure(metric.level, column.part)
    )
    mean, sd, edges = values[metric.name], values["sd"][metric.name], values["ci"][metric.name]
    if mean is None:
        return Cell(UNDEFINED)
    around = f"[{100 * edges[0]:.0f}, {100 * edges[1]:.0f}]"
    if column.show == "ci":
        return Cell(around)
    after = {
        "mean": "",
        "mean_ci": f" {around}",
        "mean_sd": "" if sd is None else f" ± {100 * sd:.1f}",
    }
    return Cell(f"{100 * mean:.1f}{after[column.show]}", mean)


def _statistics(
    column: ColumnRecipe, points: Sequence[Point | None], measured: Measurements
) -> list[Cell]:
    values = np.array(
        [_statistic(column, point, measured) if point else np.nan for point in points]
    )
    if column.statistic == "q":  # over the rows of this table
        values = false_discovery(values)
    pattern = "+.2f" if column.statistic == "g" else ".1e"
    return [
        number(value, pattern) if point else _BLANK
        for point, value in zip(points, values, strict=True)
    ]


def _statistic(column: ColumnRecipe, point: Point, measured: Measurements) -> float:
    differences = measured.differences(point, column.level)
    rows = differences[differences["measure"] == column.measure]
    if len(rows) != 1:
        hint = (
            "Choose one channel."
            if len(rows)
            else suggest(column.measure or "", differences["measure"])
        )
        raise BenchError(
            f"{point.name} has {len(rows)} columns of the measure '{column.measure}'. {hint}"
        )
    row = rows.iloc[0]
    if column.statistic == "shapiro":
        return float(min(row["shapiro_healthy"], row["shapiro_depressed"]))
    return float(row["g" if column.statistic == "g" else "p"])


def _gap(recipe: TableRecipe, columns: Mapping[str, Sequence[Cell]]) -> list[str]:
    """Say how far apart two columns are on average."""
    pair = [
        cells for name in recipe.gap or () for key, cells in columns.items() if f"/{name}/" in key
    ]
    if len(pair) != 2 or not recipe.gap:
        return []
    gaps = [
        abs(a.value - b.value)
        for a, b in zip(*pair, strict=True)
        if a.value is not None and b.value is not None
    ]
    if not gaps:
        return []
    return [f"{' and '.join(recipe.gap)} differ by {100 * np.mean(gaps):.1f} points on average."]
