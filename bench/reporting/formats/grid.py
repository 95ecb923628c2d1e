"""A table's cells as text, which every format starts from."""

from collections.abc import Callable

from tabulate import tabulate

from bench.reporting.formats.table import Cell, Table, cell_text, is_bold

Grid = list[list[str]]  # the headers, then the rows


def text_grid(table: Table, escape: Callable[[str], str], bold: str) -> Grid:
    """Return the escaped texts. A bold cell's text replaces the word `TEXT` in `bold`."""

    def show(cell: Cell | str) -> str:
        text = escape(cell_text(cell))
        return bold.replace("TEXT", text) if is_bold(cell) else text

    return [[show(cell) for cell in row] for row in [table.headers, *table.rows]]


def numeric_columns(table: Table) -> list[bool]:
    """Return whether each column holds numbers, which are aligned right and never wrapped."""
    return [
        any(isinstance(row[column], Cell) for row in table.rows)
        for column in range(len(table.headers))
    ]


def lay_out(table: Table, grid: Grid, style: str) -> str:
    """Align a grid in one of tabulate's styles."""
    headers, *rows = grid
    alignments = None
    if rows:
        alignments = ["right" if is_numeric else "left" for is_numeric in numeric_columns(table)]
    return tabulate(rows, headers, style, disable_numparse=True, colalign=alignments)
