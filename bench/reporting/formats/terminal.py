"""Tables as plain text that fits the terminal."""

import shutil
import sys
import textwrap
from collections.abc import Sequence

from bench.reporting.formats import escaping
from bench.reporting.formats.grid import lay_out
from bench.reporting.formats.table import Table, is_bold
from bench.reporting.formats.widths import (
    column_widths,
    split_columns,
    starred_grid,
    unbreakable_pieces,
)

WIDTH = 100
_MIN_WIDTH = 40
_STAR_NOTE = "* marks what other formats set in bold."


def screen_width() -> int:
    """Return the terminal's width, or a fixed one for a file or a pipe."""
    if not sys.stdout.isatty():
        return WIDTH
    return max(_MIN_WIDTH, shutil.get_terminal_size().columns)


def as_text(tables: Sequence[Table], width: int) -> str:
    """Return the tables one below another."""
    is_star_explained = False
    prose_width = min(width, WIDTH)
    blocks = []
    for table in tables:
        blocks.append(_wrap(table.title, prose_width))
        if table.rows:
            blocks += [_table_body(part, width) for part in split_columns(table, width)]
        notes = list(table.notes)
        if not is_star_explained and any(is_bold(cell) for row in table.rows for cell in row):
            notes.insert(0, _STAR_NOTE)
            is_star_explained = True
        if notes:
            blocks.append("\n".join(_wrap(note, prose_width, indent="  ") for note in notes))
    return "\n\n".join(blocks)


def _wrap(text: str, width: int, indent: str = "") -> str:
    return textwrap.fill(
        escaping.plain(text), width, subsequent_indent=indent, break_on_hyphens=False
    )


def _table_body(table: Table, width: int) -> str:
    widths = column_widths(table, width)
    grid = [
        [_wrap_cell(text, cell_width) for text, cell_width in zip(row, widths, strict=True)]
        for row in starred_grid(table)
    ]
    # tabulate would pad real headers. So they go in as a row, and its top rule moves below them.
    rule, *lines, _bottom_rule = lay_out(table, [[], *grid], "simple").split("\n")
    header_height = max(header.count("\n") for header in grid[0]) + 1
    lines.insert(header_height, rule)
    return "\n".join(lines)


def _wrap_cell(text: str, width: int) -> str:
    lines = [""]
    for piece in unbreakable_pieces(text):
        if lines[-1] and len(lines[-1]) + len(piece.rstrip()) > width:
            lines.append("")
        lines[-1] += piece
    # A single piece can still be too long.
    return "\n".join(
        part for line in lines for part in textwrap.wrap(line, width, break_on_hyphens=False)
    )
