"""Drawing a recipe's tables from the measurements."""

import dataclasses
from collections import defaultdict
from collections.abc import Iterator, Sequence

from bench.analysis import HEADLINE, best_first_in_groups
from bench.errors import BenchError
from bench.reporting import AddedMetrics, Table, comparison_table, footnotes, paired_table
from bench.results import PublishedRow, published
from bench.studies.measurements import Measurements
from bench.studies.pivot import pivot
from bench.studies.points import Point, fill
from bench.studies.recipe import TableRecipe
from bench.studies.selection_tables import SELECTION_TABLES, Choices


def draw(recipe: TableRecipe, measured: Measurements, paper: str | None) -> Iterator[Table]:
    """Yield the table once for each label of its `each`; not at all if its points were skipped."""
    groups = defaultdict(list)
    for point in measured.points(recipe.grid, recipe.where):
        groups[tuple(point.labels[axis] for axis in recipe.each)].append(point)
    numbers = ", ".join(number for number in recipe.number if number.isdigit())
    lead = f"Table{'s' * (',' in numbers)} {numbers}. " if numbers else ""
    for labels, points in groups.items():
        title = lead + fill(recipe.title, dict(zip(recipe.each, labels, strict=True)))
        if recipe.kind == "pivot":
            yield pivot(recipe, title, points, measured, paper or "")
            continue
        if any(point not in measured.results for point in points):
            raise BenchError(f"table {recipe.number[0]} needs a `clf` in grid {recipe.grid}")
        printed = (
            [row for row in published(paper) if row.table == recipe.published] if paper else []
        )
        if recipe.kind == "ranking":
            yield from _ranking(recipe, title, points, measured, printed)
        else:
            table = SELECTION_TABLES[recipe.kind](
                Choices(title, _named(recipe, points), measured, printed)
            )
            marks = footnotes(measured.results[point] for point in points)
            yield dataclasses.replace(table, notes=[*recipe.notes, *table.notes, *marks])


def _named(recipe: TableRecipe, points: Sequence[Point]) -> dict[str, Point]:
    axes = recipe.rows or list(points[0].labels)
    return {", ".join(point.labels[axis] for axis in axes) or point.grid: point for point in points}


def _ranking(
    recipe: TableRecipe,
    title: str,
    points: Sequence[Point],
    measured: Measurements,
    printed: Sequence[PublishedRow],
) -> Iterator[Table]:
    results = {measured.results[point].id: measured.results[point] for point in points}
    names = {measured.results[point].id: next(iter(_named(recipe, [point]))) for point in points}
    ranked = best_first_in_groups(results.values(), HEADLINE)
    table = comparison_table(ranked, published=printed, names=names, title=title)
    yield dataclasses.replace(table, notes=[*recipe.notes, *table.notes])
    if recipe.control:
        added = AddedMetrics(control=recipe.control)
        yield from added.tables(ranked, "Method", [names[result.id] for result in ranked])[:1]
    if recipe.paired and len(ranked) > 1:
        yield paired_table(ranked, names=names)
