"""Finding a table in a file: its sheets, its row of headers and its delimiter."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from bench.errors import BenchError, suggest
from bench.files.workbook import Sheet

_MAX_ROWS_SEARCHED = 50
_HEADER_CHARACTER = re.compile(r"[^\W_]|[#%]")  # a dash or a dot only stands for an empty cell


class _Row(NamedTuple):
    """One way to read a row that may be the headers."""

    line: int
    delimiter: str
    cells: Sequence[str]


def choose_sheets(
    book: Sequence[Sheet], names: Sequence[str] = (), *, exact: bool = False
) -> list[Sheet]:
    """Return the sheets that a user named, or else the visible ones. An unknown name is an error.

    Args:
        book: The sheets of a workbook.
        names: The names of those to read.
        exact: Whether letter case, spaces and punctuation must match too.

    Returns:
        The sheets, in the workbook's order.

    Example:
        >>> book = [bench.Sheet("Notes", []), bench.Sheet("Visit 1", [])]
        >>> [sheet.name for sheet in bench.choose_sheets(book, ["visit_1"])]
        ['Visit 1']
    """
    if not names:
        return [sheet for sheet in book if not sheet.hidden]

    def key(name: str) -> str:
        return name if exact else word_key(name)

    sheet_names = [sheet.name for sheet in book]
    for name in names:
        if key(name) not in map(key, sheet_names):
            raise BenchError(f"it has no sheet '{name}'. {suggest(name, sheet_names)}")
    return [sheet for sheet in book if key(sheet.name) in map(key, names)]


def find_header(
    content: str | Sheet, columns: Sequence[Sequence[str]], *, by_line: bool = False
) -> tuple[int, str] | None:
    """Find a table's row of headers below any title, and its delimiter.

    Of the first 50 rows, it is the one that has the most of the expected columns. Letter case,
    spaces and punctuation do not matter. The delimiter is a tab, a semicolon, a comma or a bar.

    Args:
        content: Delimited text, or a sheet.
        columns: For each expected column, the names that it may have.
        by_line: Try every delimiter on one line of text before going on to the next line. A stray
            quote in a title then does no harm, but a header cannot span lines.

    Returns:
        The number of the line, counted from 1, and the delimiter, which is empty for a sheet.
        `None` if no row has any of the columns.

    Example:
        >>> bench.find_header("Our study\\nID;Group\\nS01;MDD", [["subject", "id"], ["group"]])
        (2, ';')
    """
    if isinstance(content, Sheet):
        rows = _top_rows(_Row(line, "", cells) for line, cells in content.rows)
    elif by_line:
        rows = _rows_by_line(content)
    else:
        rows = _rows_by_delimiter(content)

    column_keys = [set(map(word_key, names)) for names in columns]
    best = None
    best_count = 0
    for row in rows:
        count = _count_columns(row.cells, column_keys)
        if count > best_count:
            best = row.line, row.delimiter
            best_count = count
        if best_count == len(columns):
            break
    return best


def word_key(text: str) -> str:
    """Reduce a name to its letters and digits, so that `PHQ-9 ` and `phq_9` are equal."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", text).casefold())


def _count_columns(cells: Sequence[str], column_keys: Sequence[set[str]]) -> int:
    """Count the expected columns that a row names. A row of one name is a title, and has none."""
    keys = {word_key(cell) for cell in cells if _HEADER_CHARACTER.search(cell)}
    if len(keys) < 2:
        return 0
    return sum(1 for expected in column_keys if expected & keys)


def _top_rows(rows: Iterable[_Row]) -> Iterator[_Row]:
    filled_rows = (row for row in rows if any(map(str.strip, row.cells)))
    return islice(filled_rows, _MAX_ROWS_SEARCHED)


def _rows_by_delimiter(text: str) -> Iterator[_Row]:
    # Commas come late, because titles and decimal numbers have them too.
    for delimiter in "\t;,|":
        if delimiter in text:
            yield from _top_rows(_split(text, delimiter))


def _rows_by_line(text: str) -> Iterator[_Row]:
    lines = text.split("\n", _MAX_ROWS_SEARCHED)[:_MAX_ROWS_SEARCHED]
    for number, line in enumerate(lines, 1):
        # Commas come first, because tabs may pad them.
        for delimiter in ",;\t|":
            yield from _split(line, delimiter, first_line=number)


def _split(text: str, delimiter: str, first_line: int = 1) -> Iterator[_Row]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    line = first_line
    with suppress(csv.Error):  # under a wrong delimiter, a wide row is one cell that is too long
        for cells in reader:
            yield _Row(line, delimiter, cells)
            line = first_line + reader.line_num
