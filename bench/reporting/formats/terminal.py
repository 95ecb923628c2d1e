"""Tables as plain text that fits the terminal."""

import re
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
from bench.results import CAUTION_SYMBOL

WIDTH = 100
_MIN_WIDTH = 40
_STAR_NOTE = "* marks what other formats set in bold."
_CAUTION_REMINDER = f"{CAUTION_SYMBOL} Caution: see above."
# The first sentence of a mark's footnote: its symbol and name, and then what it means.
_MARK_NOTE = re.compile(r"(?P<name>[†‡§¶] [^:.]+): [^.]+\.")


def screen_width() -> int:
    """Return the terminal's width, or a fixed one for a file or a pipe."""
    if not sys.stdout.isatty():
        return WIDTH
    return max(_MIN_WIDTH, shutil.get_terminal_size().columns)


def as_text(tables: Sequence[Table], width: int) -> str:
    """Return the tables one below another. A symbol is explained once, and named after that."""
    explained: set[str] = set()
    prose_width = min(width, WIDTH)
    blocks = []
    for table in tables:
        blocks.append(_wrap(table.title, prose_width))
        if table.rows:
            blocks += [_table_body(part, width) for part in split_columns(table, width)]
        notes = _shortened_notes(table, explained)
        if notes:
            blocks.append("\n".join(_wrap(note, prose_width, indent="  ") for note in notes))
    return "\n\n".join(blocks)


def _shortened_notes(table: Table, explained: set[str]) -> list[str]:
    """Replace the notes that are `explained` by one line of reminders, and add the others to it."""
    notes = []
    reminders = []
    for note in table.notes:
        mark = _MARK_NOTE.match(note)
        explanation = note.partition(": ")[2]
        if note.startswith(CAUTION_SYMBOL) and explanation in explained:
            if _CAUTION_REMINDER not in reminders:
                reminders.append(_CAUTION_REMINDER)
        elif mark and mark[0] in explained:
            later_sentences = note[mark.end() :]
            reminders.append(f"{mark['name']}.{later_sentences}")
        else:
            notes.append(note)
            explained.add(mark[0] if mark else explanation)
    if reminders:
        notes.append(" ".join(reminders))
    has_star = any(is_bold(cell) for row in table.rows for cell in row)
    if has_star and _STAR_NOTE not in explained:
        notes.append(_STAR_NOTE)
        explained.add(_STAR_NOTE)
    return notes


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
