"""Tables as plain text that fits the terminal."""

import re
import shutil
import sys
import textwrap
from collections.abc import Sequence

from bench.reporting.formats import escaping
from bench.reporting.formats.grid import figure_columns, lay_out, text_grid
from bench.reporting.formats.table import Cell, Table
from bench.results import CAUTION_SYMBOL

WIDTH = 100
_NARROWEST = 40
_NARROWEST_TEXT = 10
_GAP = 2
_STAR = "* marks what other formats set in bold."
_CAUTIONED = f"{CAUTION_SYMBOL} Caution: see above."
_FOOTNOTE = re.compile(r"([†‡§¶] [^:.]+): [^.]+\.")


def screen_width() -> int:
    """Return the terminal's width, or a fixed one for a file or a pipe."""
    return max(_NARROWEST, shutil.get_terminal_size().columns) if sys.stdout.isatty() else WIDTH


def as_text(tables: Sequence[Table], width: int) -> str:
    """Return the tables one below another. A symbol is explained once, and named after that."""
    explained: set[str] = set()
    prose = min(width, WIDTH)
    blocks = []
    for table in tables:
        blocks.append(_wrap(table.title, prose))
        if table.rows:
            blocks += [_ruled(part, width) for part in side_by_side(table, width)]
        if notes := _notes(table, explained):
            blocks.append("\n".join(_wrap(note, prose, indent="  ") for note in notes))
    return "\n\n".join(blocks)


def _notes(table: Table, explained: set[str]) -> list[str]:
    notes, reminders = [], []
    for note in table.notes:
        found = _FOOTNOTE.match(note)
        if note.startswith(CAUTION_SYMBOL) and note.partition(": ")[2] in explained:
            reminders += [] if _CAUTIONED in reminders else [_CAUTIONED]
        elif found and found[0] in explained:
            reminders.append(f"{found[1]}.{note[found.end() :]}")
        else:
            notes.append(note)
            explained.add(found[0] if found else note.partition(": ")[2])
    notes += [" ".join(reminders)] * bool(reminders)
    starred = any(isinstance(cell, Cell) and cell.bold for row in table.rows for cell in row)
    if starred and _STAR not in explained:
        notes.append(_STAR)
        explained.add(_STAR)
    return notes


def _wrap(text: str, width: int, indent: str = "") -> str:
    return textwrap.fill(
        escaping.plain(text), width, subsequent_indent=indent, break_on_hyphens=False
    )


def _ruled(table: Table, width: int) -> str:
    """Lay headers out as a row, because tabulate would pad them, and move its top rule below."""
    grid = _fit(table, width)
    rule, *lines, _ = lay_out(table, [[], *grid], "simple").split("\n")
    height = max(header.count("\n") for header in grid[0]) + 1
    return "\n".join([*lines[:height], rule, *lines[height:]])


def _least_widths(table: Table) -> list[int]:
    """Return the width below which each column cannot go. Figures never wrap."""
    headers, *rows = text_grid(table, escaping.plain, "*TEXT")
    least = []
    for i, figures in enumerate(figure_columns(table)):
        cells = max((len(row[i]) for row in rows), default=0)
        words = max((len(word) for row in rows for word in _pieces(row[i])), default=0)
        body = (
            cells if figures else min(cells, max(_NARROWEST_TEXT, min(words, 3 * _NARROWEST_TEXT)))
        )
        least.append(max(body, 1, *map(len, headers[i].split())))
    return least


def side_by_side(table: Table, width: int) -> list[Table]:
    """Cut a table that cannot fit into several, each led by the same naming columns."""
    least, figures = _least_widths(table), figure_columns(table)
    if sum(least) + _GAP * (len(least) - 1) <= width:
        return [table]
    lead = list(range(figures.index(True) if True in figures else 1))
    if sum(least[i] + _GAP for i in lead) > width * 2 // 3:
        lead = lead[:1]
    parts: list[list[int]] = []
    for column in range(len(lead), len(least)):
        if not parts or sum(least[i] + _GAP for i in parts[-1]) + least[column] > width:
            parts.append(list(lead))
        parts[-1].append(column)
    return [
        Table("", [table.headers[i] for i in part], [[row[i] for i in part] for row in table.rows])
        for part in parts or [lead]
    ]


def column_widths(table: Table, width: int) -> list[int]:
    """Narrow headers, then text, until the table fits."""
    headers, *rows = text_grid(table, escaping.plain, "*TEXT")
    least = _least_widths(table)
    bodies = [max([floor, *(len(row[i]) for row in rows)]) for i, floor in enumerate(least)]
    widths = [max(body, len(header)) for body, header in zip(bodies, headers, strict=True)]
    for floors in (bodies, least):
        while sum(widths) + _GAP * (len(widths) - 1) > width and widths != floors:
            widths[max(range(len(widths)), key=lambda i: widths[i] - floors[i])] -= 1
    return widths


def _fit(table: Table, width: int) -> list[list[str]]:
    widths = column_widths(table, width)
    return [
        [_wrap_cell(text, own) for text, own in zip(row, widths, strict=True)]
        for row in text_grid(table, escaping.plain, "*TEXT")
    ]


def _pieces(text: str) -> list[str]:
    """Cut text where a line may break; plugin specs have no spaces."""
    return re.findall(r"[^ :,+]*[ :,+]+|[^ :,+]+", text)


def _wrap_cell(text: str, width: int) -> str:
    lines = [""]
    for piece in _pieces(text):
        if lines[-1] and len(lines[-1]) + len(piece.rstrip()) > width:
            lines.append("")
        lines[-1] += piece
    return "\n".join(
        part for line in lines for part in textwrap.wrap(line, width, break_on_hyphens=False)
    )
