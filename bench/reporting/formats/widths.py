"""Fitting a table into a number of characters, by narrowing its columns or by splitting it."""

import re
from collections.abc import Sequence
from dataclasses import replace

from bench.reporting.formats import escaping
from bench.reporting.formats.grid import Grid, numeric_columns, text_grid
from bench.reporting.formats.table import Table, select_columns

_GAP = 2  # between columns
_MIN_TEXT_WIDTH = 10
_MAX_UNBROKEN_WORD = 30


def starred_grid(table: Table) -> Grid:
    """Return the cells as plain text, with a star in place of bold type."""
    return text_grid(table, escaping.plain, bold="*TEXT")


def unbreakable_pieces(text: str) -> list[str]:
    """Cut text where a line may break: at spaces, and at the punctuation in a plugin's spec."""
    return re.findall(r"[^ :,+]*[ :,+]+|[^ :,+]+", text)


def column_widths(table: Table, width: int) -> list[int]:
    """Narrow the headers, and then the text, until the table fits."""
    headers, *rows = starred_grid(table)
    min_widths = _min_widths(table)
    body_widths = [
        max([min_width, *(len(row[column]) for row in rows)])
        for column, min_width in enumerate(min_widths)
    ]
    widths = [max(body, len(header)) for body, header in zip(body_widths, headers, strict=True)]
    for limits in (body_widths, min_widths):
        while _total_width(widths) > width and widths != limits:
            slack = [current - limit for current, limit in zip(widths, limits, strict=True)]
            widths[slack.index(max(slack))] -= 1
    return widths


def split_columns(table: Table, width: int) -> list[Table]:
    """Split a table that cannot fit into several. Each starts with the columns that name a row."""
    min_widths = _min_widths(table)
    if _total_width(min_widths) <= width:
        return [table]

    def width_with_gaps(columns: Sequence[int]) -> int:
        return sum(min_widths[column] + _GAP for column in columns)

    is_numeric = numeric_columns(table)
    n_naming = is_numeric.index(True) if any(is_numeric) else 1
    naming_columns = list(range(n_naming))
    if width_with_gaps(naming_columns) > width * 2 // 3:
        naming_columns = naming_columns[:1]
    parts: list[list[int]] = []
    for column in range(len(naming_columns), len(min_widths)):
        if not parts or width_with_gaps(parts[-1]) + min_widths[column] > width:
            parts.append(list(naming_columns))
        parts[-1].append(column)
    body = replace(table, title="", notes=())
    return [select_columns(body, columns) for columns in parts or [naming_columns]]


def _total_width(widths: Sequence[int]) -> int:
    return sum(widths) + _GAP * (len(widths) - 1)


def _min_widths(table: Table) -> list[int]:
    """Return the width below which each column cannot go. Numbers never wrap."""
    headers, *rows = starred_grid(table)
    widths = []
    for column, is_numeric in enumerate(numeric_columns(table)):
        texts = [row[column] for row in rows]
        body_width = max(map(len, texts), default=0)
        if not is_numeric:
            body_width = min(body_width, _wrapped_width(texts))
        header_width = max(map(len, headers[column].split()), default=0)
        widths.append(max(body_width, header_width, 1))
    return widths


def _wrapped_width(texts: Sequence[str]) -> int:
    pieces = (piece for text in texts for piece in unbreakable_pieces(text))
    longest = max(map(len, pieces), default=0)
    return max(_MIN_TEXT_WIDTH, min(longest, _MAX_UNBROKEN_WORD))
