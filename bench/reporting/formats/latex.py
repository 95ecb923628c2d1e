"""Tables as LaTeX floats that stay on the page, with no package but booktabs."""

import math
import re
from collections.abc import Iterator, Sequence

from bench.reporting.formats import escaping
from bench.reporting.formats.advice import notes_without_advice
from bench.reporting.formats.grid import numeric_columns, text_grid
from bench.reporting.formats.table import Table
from bench.reporting.formats.widths import column_widths, split_columns

_PAGE_WIDTH = 94  # characters of small type, across a page with margins of an inch
_MAX_UNSPLIT_WIDTH = 115  # better to reach into the margin than to part a row from its numbers
_EM_PER_CHARACTER = 0.5
_MAX_LINES_PER_PAGE = 34


def as_latex(table: Table) -> str:
    """Return a float, or several if the table is wider or longer than a page."""
    tabulars = []
    for part in split_columns(table, _MAX_UNSPLIT_WIDTH):
        tabulars += _tabulars(part)
    title = re.sub(r"^Tables? [\d, ]+\. ", "", table.title)  # LaTeX numbers the caption itself
    notes = notes_without_advice(table.notes)
    blocks = [r"% Needs \usepackage{booktabs}"]
    for position, tabular in enumerate(tabulars):
        caption = title if position == 0 else f"{title} (continued)"
        blocks.append(_float(caption, tabular, notes))
    return "\n".join(blocks)


def _tabulars(table: Table) -> list[list[str]]:
    """Return the lines of a `tabular` for each page. A table with no rows has one with no lines."""
    if not table.rows:
        return [[]]
    plain_grid = text_grid(table, escaping.plain, bold="TEXT")
    latex_grid = text_grid(table, escaping.latex, bold=r"\textbf{TEXT}")
    widths = column_widths(table, _PAGE_WIDTH)
    is_numeric = numeric_columns(table)
    lines = []
    heights = []
    for position, (texts, cells) in enumerate(zip(plain_grid, latex_grid, strict=True)):
        n_lines = [math.ceil(len(text) / width) for text, width in zip(texts, widths, strict=True)]
        for column, width in enumerate(widths):
            if n_lines[column] > 1:
                cells[column] = _parbox(cells[column], width, is_numeric[column], position == 0)
        lines.append(" & ".join(cells) + r" \\")
        heights.append(max(n_lines))
    alignments = "".join("r" if numeric else "l" for numeric in is_numeric)
    head = [rf"\begin{{tabular}}{{{alignments}}}", r"\toprule", lines[0], r"\midrule"]
    foot = [r"\bottomrule", r"\end{tabular}", r"\par\smallskip"]
    return [[*head, *rows, *foot] for rows in _pages(lines[1:], heights[1:])]


def _parbox(cell: str, width: int, is_numeric: bool, is_header: bool) -> str:
    """Put a long cell in a box, where it wraps."""
    alignment = r"\raggedleft" if is_numeric else r"\raggedright"
    anchor = "b" if is_header else "t"
    cell = re.sub(r"[:,+](?=\S)", r"\g<0>\\allowbreak{}", cell)  # plugin specs have no spaces
    size = f"{(width + 1) * _EM_PER_CHARACTER:.1f}em"
    return rf"\parbox[{anchor}]{{{size}}}{{{alignment}\strut {cell}\strut}}"


def _pages(rows: Sequence[str], heights: Sequence[int]) -> Iterator[list[str]]:
    page: list[str] = []
    n_lines = 0
    for row, height in zip(rows, heights, strict=True):
        if page and n_lines + height > _MAX_LINES_PER_PAGE:
            yield page
            page = []
            n_lines = 0
        page.append(row)
        n_lines += height
    yield page


def _float(caption: str, tabular: Sequence[str], notes: Sequence[str]) -> str:
    return "\n".join(
        [
            r"\begin{table}[htbp]",
            r"\centering",
            rf"\caption{{{escaping.latex(caption)}}}",
            r"\small\setlength{\tabcolsep}{4pt}",
            *tabular,
            *(rf"\par{{\footnotesize\raggedright {escaping.latex(note)}\par}}" for note in notes),
            r"\end{table}",
        ]
    )
