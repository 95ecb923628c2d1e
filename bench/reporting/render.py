"""Writing tables in each `--format`."""

import csv
import html
import io
import json
import re
import textwrap
from collections.abc import Callable, Sequence
from typing import Any

import pandas as pd
from tabulate import tabulate

from bench.errors import BenchError, suggest
from bench.reporting import escaping
from bench.reporting.table import Cell, Table

WIDTH = 100
_NARROWEST_TEXT = 10
_GAP = 2


def render(tables: Sequence[Table], format: str = "table") -> str:
    """Return the tables as `table`, `markdown`, `latex`, `csv`, `html` or `json`."""
    if format == "json":
        return render_json({"tables": [table.to_dict() for table in tables]})
    if format not in _WRITERS:
        raise BenchError(
            f"--format {format}: no such format. {suggest(format, [*_WRITERS, 'json'])}"
        )
    return "\n\n".join(_WRITERS[format](table) for table in tables)


def render_json(content: Any) -> str:
    return json.dumps(content, indent=2, ensure_ascii=False, allow_nan=False)


def render_frame_csv(frame: pd.DataFrame) -> str:
    """Return a frame as CSV at full precision, with text kept from running as a formula."""
    safe = frame.copy(deep=False)
    for name in frame.select_dtypes(exclude=["number", "bool"]):
        safe[name] = [escaping.spreadsheet(v) if isinstance(v, str) else v for v in frame[name]]
    safe.columns = pd.Index([escaping.spreadsheet(str(name)) for name in frame.columns])
    return str(safe.to_csv(index=False, lineterminator="\n")).rstrip("\n")


def _grid(table: Table, escape: Callable[[str], str], bold: str) -> list[list[str]]:
    def show(cell: Cell | str) -> str:
        text = escape(cell if isinstance(cell, str) else cell.text)
        return bold.replace("TEXT", text) if isinstance(cell, Cell) and cell.bold else text

    return [[show(cell) for cell in row] for row in [table.headers, *table.rows]]


def figure_columns(table: Table) -> list[bool]:
    return [any(isinstance(row[i], Cell) for row in table.rows) for i in range(len(table.headers))]


def _tabulate(table: Table, grid: list[list[str]], style: str) -> str:
    sides = ["right" if figures else "left" for figures in figure_columns(table)]
    return tabulate(
        grid[1:], grid[0], style, disable_numparse=True, colalign=sides if grid[1:] else None
    )


def wrap(text: str, width: int = WIDTH, indent: str = "") -> str:
    return textwrap.fill(
        escaping.plain(text), width, subsequent_indent=indent, break_on_hyphens=False
    )


def _terminal(table: Table) -> str:
    starred = any(isinstance(cell, Cell) and cell.bold for row in table.rows for cell in row)
    notes = [*table.notes, *["* marks what other formats set in bold."] * starred]
    bodies = [_ruled(part) for part in _side_by_side(table)]
    return "\n".join(
        [
            wrap(table.title),
            "",
            "\n\n".join(bodies),
            *([""] if notes else []),
            *(wrap(note, indent="  ") for note in notes),
        ]
    )


def _ruled(table: Table) -> str:
    """Lay headers out as a row, because tabulate would pad them, and move its top rule below."""
    grid = _fit(table)
    rule, *lines, _ = _tabulate(table, [[], *grid], "simple").split("\n")
    height = max(header.count("\n") for header in grid[0]) + 1
    return "\n".join([*lines[:height], rule, *lines[height:]])


def _least_widths(table: Table) -> list[int]:
    """Return the width below which each column cannot go. Figures never wrap."""
    headers, *rows = _grid(table, escaping.plain, "*TEXT")
    least = []
    for i, figures in enumerate(figure_columns(table)):
        cells = max((len(row[i]) for row in rows), default=0)
        words = max((len(word) for row in rows for word in _pieces(row[i])), default=0)
        body = (
            cells if figures else min(cells, max(_NARROWEST_TEXT, min(words, 3 * _NARROWEST_TEXT)))
        )
        least.append(max(body, 1, *map(len, headers[i].split())))
    return least


def _side_by_side(table: Table) -> list[Table]:
    """Cut a table that cannot fit into several, each led by the same naming columns."""
    least, figures = _least_widths(table), figure_columns(table)
    if sum(least) + _GAP * (len(least) - 1) <= WIDTH:
        return [table]
    lead = list(range(figures.index(True) if True in figures else 1))
    if sum(least[i] + _GAP for i in lead) > WIDTH * 2 // 3:
        lead = lead[:1]
    parts: list[list[int]] = []
    for column in range(len(lead), len(least)):
        if not parts or sum(least[i] + _GAP for i in parts[-1]) + least[column] > WIDTH:
            parts.append(list(lead))
        parts[-1].append(column)
    return [
        Table("", [table.headers[i] for i in part], [[row[i] for i in part] for row in table.rows])
        for part in parts or [lead]
    ]


def _fit(table: Table) -> list[list[str]]:
    """Wrap headers, then text, until the table fits."""
    headers, *rows = _grid(table, escaping.plain, "*TEXT")
    least = _least_widths(table)
    bodies = [max([floor, *(len(row[i]) for row in rows)]) for i, floor in enumerate(least)]
    widths = [max(body, len(header)) for body, header in zip(bodies, headers, strict=True)]
    for floors in (bodies, least):
        while sum(widths) + _GAP * (len(widths) - 1) > WIDTH and widths != floors:
            widths[max(range(len(widths)), key=lambda i: widths[i] - floors[i])] -= 1
    return [
        [_wrap_cell(text, width) for text, width in zip(row, widths, strict=True)]
        for row in (headers, *rows)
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


def _markdown(table: Table) -> str:
    body = _tabulate(table, _grid(table, escaping.markdown, "**TEXT**"), "pipe")
    return "\n\n".join(
        [f"**{escaping.markdown(table.title)}**", body, *map(escaping.markdown, table.notes)]
    )


def _latex(table: Table) -> str:
    # tabulate's booktabs style would escape our markup again, so swap the rules of its raw one.
    lines = _tabulate(table, _grid(table, escaping.latex, r"\textbf{TEXT}"), "latex_raw").split(
        "\n"
    )
    rules = iter((r"\toprule", r"\midrule", r"\bottomrule"))
    return "\n".join(
        [
            r"% Needs \usepackage{booktabs}",
            r"\begin{table}[htbp]",
            r"\centering",
            rf"\caption{{{escaping.latex(table.title)}}}",
            r"\small",
            *(next(rules) if line == r"\hline" else line for line in lines),
            *(
                rf"\par{{\footnotesize\raggedright {escaping.latex(note)}\par}}"
                for note in table.notes
            ),
            r"\end{table}",
        ]
    )


def _html(table: Table) -> str:
    body = _tabulate(
        table, _grid(table, lambda t: html.escape(escaping.plain(t)), "<b>TEXT</b>"), "unsafehtml"
    )
    body = str(body).replace(
        "<table>", f"<table>\n<caption>{html.escape(table.title)}</caption>", 1
    )
    page = "\n".join([body, *(f'<p class="note">{html.escape(note)}</p>' for note in table.notes)])
    return page.encode("ascii", "xmlcharrefreplace").decode()  # a fragment declares no encoding


def _csv(table: Table) -> str:
    out = io.StringIO()
    rows = [table.headers, *table.rows]
    csv.writer(out, lineterminator="\n").writerows(
        [escaping.spreadsheet(c) if isinstance(c, str) else c.text for c in row] for row in rows
    )
    return out.getvalue().rstrip("\n")


_WRITERS = {"table": _terminal, "markdown": _markdown, "latex": _latex, "csv": _csv, "html": _html}
