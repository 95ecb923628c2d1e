"""Writing tables in each `--format`."""

import csv
import io
import json
import re
from collections.abc import Sequence
from typing import Any

import pandas as pd

from bench.errors import BenchError, suggest
from bench.reporting.formats import escaping, terminal
from bench.reporting.formats.grid import lay_out, text_grid
from bench.reporting.formats.latex import as_latex
from bench.reporting.formats.repeats import without_repeats
from bench.reporting.formats.table import Cell, Table


def render(tables: Sequence[Table], format: str = "table", width: int | None = None) -> str:
    """Return the tables as `table`, `markdown`, `latex`, `csv`, `html` or `json`.

    A `table` fits the terminal, unless it is given a `width`.
    """
    if format == "json":
        return render_json({"tables": [table.to_dict() for table in tables]})
    tables = without_repeats(tables)
    if format == "table":
        return terminal.as_text(tables, width or terminal.screen_width())
    if format not in _WRITERS:
        advice = suggest(format, ["table", *_WRITERS, "json"])
        raise BenchError(f"--format {format}: no such format. {advice}")
    if format == "csv" and len(tables) > 1:
        return "\n\n".join(map(_csv_with_title, tables))
    return "\n\n".join(map(_WRITERS[format], tables))


def render_json(content: Any) -> str:
    text = json.dumps(content, indent=2, ensure_ascii=False, allow_nan=False)
    # JSON itself escapes only the control characters below a space.
    return re.sub(r"[\x7f-\x9f]", lambda match: f"\\u{ord(match[0]):04x}", text)


def render_frame_csv(frame: pd.DataFrame) -> str:
    """Return a frame as CSV at full precision, with text kept from running as a formula."""
    safe = frame.copy(deep=False)
    for name in frame.select_dtypes(exclude=["number", "bool"]):
        safe[name] = [
            escaping.spreadsheet(value) if isinstance(value, str) else value
            for value in frame[name]
        ]
    safe.columns = pd.Index([escaping.spreadsheet(str(name)) for name in frame.columns])
    return str(safe.to_csv(index=False, lineterminator="\n")).rstrip("\n")


def _markdown(table: Table) -> str:
    blocks = [f"**{escaping.markdown(table.title)}**"]
    if table.rows:
        grid = text_grid(table, escaping.markdown, bold="**TEXT**")
        blocks.append(lay_out(table, grid, "pipe"))
    blocks += map(escaping.markdown, table.notes)
    return "\n\n".join(blocks)


def _html(table: Table) -> str:
    grid = text_grid(table, escaping.html, bold="<b>TEXT</b>")
    body = str(lay_out(table, grid, "unsafehtml"))
    caption = f"<caption>{escaping.html(table.title)}</caption>"
    body = body.replace("<table>", f"<table>\n{caption}", 1)
    notes = [f'<p class="note">{escaping.html(note)}</p>' for note in table.notes]
    fragment = "\n".join([body, *notes])
    return fragment.encode("ascii", "xmlcharrefreplace").decode()  # it declares no encoding


def _csv(table: Table) -> str:
    return _csv_lines([table.headers, *table.rows])


def _csv_with_title(table: Table) -> str:
    """Only their titles tell several tables in one file apart."""
    return f"{_csv_lines([[table.title]])}\n{_csv(table)}"


def _csv_lines(rows: Sequence[Sequence[Cell | str]]) -> str:
    buffer = io.StringIO()
    writer = csv.writer(buffer, lineterminator="\n")
    for row in rows:
        writer.writerow(
            escaping.spreadsheet(cell) if isinstance(cell, str) else cell.text for cell in row
        )
    return buffer.getvalue().rstrip("\n")


_WRITERS = {"markdown": _markdown, "latex": as_latex, "csv": _csv, "html": _html}
