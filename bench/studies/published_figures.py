"""Finding the figures of a paper that a recipe's columns name."""

from collections.abc import Mapping, Sequence

from bench.results import PublishedRow, published
from bench.studies.points import Point, fill
from bench.studies.recipe import PublishedFigure, TableRecipe


class Paper:
    """The rows of one paper's tables."""

    def __init__(self, name: str) -> None:
        self._rows = {(row.table, row.row): row for row in published(name)}

    def find(
        self, wanted: PublishedFigure, labels: Mapping[str, str]
    ) -> tuple[PublishedRow | None, str]:
        """Return the row for a place in a grid, if the paper has one, and the figure's name."""
        table = fill(wanted.table, labels)
        row = fill(wanted.row, labels)
        figure = fill(wanted.figure, labels)
        return self._rows.get((table, row)), figure


def published_accuracies(tables: Sequence[TableRecipe], point: Point, paper: str) -> list[float]:
    """Return the accuracies that a study's tables print beside a point."""
    rows = Paper(paper)
    accuracies = {}  # one for each row of the paper
    for table in tables:
        if table.grid != point.grid or not point.is_in(table.where):
            continue
        for column in table.columns:
            if not column.published:
                continue
            row, figure = rows.find(column.published, point.labels)
            if row and figure in ("accuracy", "overall"):
                accuracy = row.value(figure)
                if accuracy:
                    accuracies[row.table, row.row] = accuracy
    return list(accuracies.values())
