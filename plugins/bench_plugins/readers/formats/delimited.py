"""Samples in delimited text: finding where they start, and reading them.

A recording may have no headers, so `bench.find_header` cannot serve. Here the rows of numbers show
the delimiter and the start.
"""

import csv
import re
from array import array
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import numpy as np

import bench
from bench_plugins.readers.formats.text_bytes import read_all, read_head
from bench_plugins.readers.tables.cells import clean, is_missing, number

_MAX_PREAMBLE_LINES = 500
_MIN_SAMPLES_IN_ROW = 100  # before a row is taken for a channel
_WITH_THOUSANDS = re.compile(r"-?\d{1,3}([.,' ]\d{3})+([.,]\d+)?")


@dataclass(frozen=True, eq=False)
class Delimited:
    """A file's lines, of which those from `start` on are samples. A space stands for any blanks."""

    lines: list[str]
    start: int
    delimiter: str

    @property
    def preamble(self) -> list[str]:
        """The lines above the samples. They may hold people's names: never quote them."""
        return [line for line in self.lines[: self.start] if line.strip(f" \t{self.delimiter}")]

    def split(self, line: str) -> list[str]:
        """Return a line's cells, trimmed, less any empty ones at its end."""
        cells = [clean(cell) for cell in next(_split_lines([line], self.delimiter), [])]
        while cells and not cells[-1]:
            cells.pop()
        return cells

    def first_rows(self, count: int) -> list[list[str]]:
        """Return the cells of the first rows of samples that are not empty."""
        rows = (self.split(line) for line in self.lines[self.start :])
        return list(islice(filter(None, rows), count))

    def numbered_rows(self, decimal_commas: bool = False) -> Iterator[tuple[int, list[str]]]:
        """Yield the line number and the raw cells of each row of samples."""
        body: Iterable[str] = islice(self.lines, self.start, None)
        if decimal_commas:
            body = (line.replace(",", ".") for line in body)
        return enumerate(_split_lines(body, self.delimiter), self.start + 1)


def open_delimited(path: Path, head_bytes: int | None = None) -> Delimited:
    """Find the delimiter and the first row of samples. If channels are rows, they become columns.

    With `head_bytes`, only the start of the file is read.
    """
    raw = read_head(path, head_bytes) if head_bytes else read_all(path)
    lines = bench.decode_text(raw).split("\n")
    head = [line for line in lines[:_MAX_PREAMBLE_LINES] if line.strip(" \t,;|")]
    if not head:
        raise bench.RecordingError("it is empty")
    likely_samples = head[len(head) * 3 // 4]  # below any preamble, and above any footer
    delimiter = _find_delimiter(likely_samples)
    start = _find_first_samples(Delimited(lines, 0, delimiter))
    text = Delimited(lines, start, delimiter)
    return _transposed(text) or text


def _find_delimiter(line: str) -> str:
    unquoted = re.sub(r'"[^"]*"', "0", line).strip(" ")
    if re.search(r",\t|\t,", unquoted):  # commas, padded with tabs
        return ","
    for delimiter in ";|\t":
        if delimiter in unquoted.strip():
            return delimiter
    words = unquoted.split()
    commas_are_decimal = all(re.fullmatch(r"\S*\d", word) and word.count(",") < 2 for word in words)
    if len(words) > 1 and (commas_are_decimal or "," not in unquoted):
        return " "
    return ","


def _find_first_samples(text: Delimited) -> int:
    for index, line in enumerate(text.lines[:_MAX_PREAMBLE_LINES]):
        if _is_samples(text.split(line)):
            return index
    raise bench.RecordingError("it holds no rows of numbers")


def _transposed(text: Delimited) -> Delimited | None:
    """Return the text with rows and columns swapped, if each of its rows is a channel."""
    width = len(text.split(text.lines[text.start]))
    if width <= max(len(text.lines), _MIN_SAMPLES_IN_ROW):
        return None
    rows = [cells for cells in map(text.split, text.lines[text.start :]) if cells]
    if any(len(cells) != width for cells in rows):
        return None
    lines = ["\t".join(cells) for cells in zip(*rows, strict=True)]
    starts_with_names = not _is_samples([cells[0] for cells in rows])
    return Delimited(lines, 1 if starts_with_names else 0, "\t")


def _split_lines(lines: Iterable[str], delimiter: str) -> Iterator[list[str]]:
    """Split each line alone, so that a stray quote cannot swallow the lines below it."""
    for line in lines:
        if '"' in line:
            yield next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        else:
            yield line.split(None if delimiter == " " else delimiter)


def is_written_time(cell: str) -> bool:
    """Whether a cell is a date or a time of day, such as `12:00:53.329`."""
    return bool(re.fullmatch(r"\d+[:/-]\d[\d\s:.,/TZ+-]*", cell))


def _is_comment(first_cell: str) -> bool:
    return first_cell.startswith(("#", "%")) and not is_missing(first_cell)


def _is_samples(cells: Sequence[str]) -> bool:
    filled = [cell for cell in cells if cell]
    if not filled or _is_comment(filled[0]):
        return False
    n_numbers = sum(map(_looks_like_number, filled))
    n_times = sum(map(is_written_time, filled))
    if n_numbers > 0 and n_numbers + n_times > len(filled) / 2:
        return True
    # A few channels may follow as many columns of words, such as an id and a label.
    n_decimals = sum(1 for cell in filled if re.fullmatch(r"-?\d+[.,]\d+", cell))
    return n_decimals > 1 and 2 * n_numbers >= len(filled) and _is_words_then_numbers(filled)


def _looks_like_number(cell: str) -> bool:
    if number(cell) is not None:
        return True
    return cell.lower() == "nan" or bool(_WITH_THOUSANDS.fullmatch(cell))


def _is_words_then_numbers(cells: Sequence[str]) -> bool:
    are_numbers = [number(cell) is not None for cell in cells]
    return are_numbers[-1] and are_numbers == sorted(are_numbers)


class RowFilter(NamedTuple):
    """A row is read only if it has one of `cells` in `column`."""

    column: int
    cells: Sequence[str]


@dataclass(frozen=True, eq=False)
class Samples:
    """Some columns as rows of numbers, others as cells, and the samples that follow a break."""

    data: bench.Floats
    cells: dict[int, list[str]]
    breaks: list[int]


def read_columns(
    text: Delimited,
    columns: Sequence[int],
    width: int,
    text_columns: Sequence[int] = (),
    only: RowFilter | None = None,
    has_clock: bool = False,
) -> Samples:
    """Read the rows of samples. A missing value is NaN.

    Args:
        text: The file.
        columns: The columns of numbers.
        width: How many columns a row may have.
        text_columns: Columns whose cells are wanted as text.
        only: Which rows to read. Any others make a break.
        has_clock: Whether time stamps will show lost rows. If so, rows that leave all `columns`
            empty belong to slower streams. If not, such a row is a break.
    """
    decimal_commas = text.delimiter != "," and _has_decimal_commas(text, columns)
    is_unwanted = _unwanted_row_test(only) if only else None
    values = array("d")
    n_samples = 0
    breaks: list[int] = []
    texts: dict[int, list[str]] = {column: [] for column in text_columns}
    for line, cells in text.numbered_rows(decimal_commas):
        if is_unwanted and is_unwanted(cells):
            if not breaks or breaks[-1] != n_samples:
                breaks.append(n_samples)
            continue
        sample = _read_row(cells, columns, width, line)
        if sample:
            values.extend(sample)
            n_samples += 1
            for column, column_texts in texts.items():
                column_texts.append(cells[column] if column < len(cells) else "")
        elif not has_clock and len(cells) >= max(2, width):
            breaks.append(n_samples)
    by_sample = np.frombuffer(values).reshape(-1, len(columns))
    return Samples(by_sample.T.copy(), texts, breaks)


def _has_decimal_commas(text: Delimited, columns: Sequence[int]) -> bool:
    rows = text.first_rows(200)
    cells = " ".join(row[column] for row in rows for column in columns if column < len(row))
    if "," in cells and "." in cells:
        raise bench.RecordingError(
            "its numbers hold both commas and points, so the decimal mark is unclear. "
            "Save it without thousands separators"
        )
    return "," in cells


def _unwanted_row_test(only: RowFilter) -> Callable[[Sequence[str]], bool]:
    # A row's commas may have been turned into points already.
    wanted_cells = {cell.replace(",", ".") for cell in only.cells}

    @cache  # a few ids fill all the rows, and `clean` is slow
    def is_wanted(cell: str) -> bool:
        return clean(cell).replace(",", ".") in wanted_cells

    return lambda cells: len(cells) > only.column and not is_wanted(cells[only.column])


def _read_row(cells: Sequence[str], columns: Sequence[int], width: int, line: int) -> list[float]:
    """Return a row's numbers. One that holds no sample gives an empty list."""
    if len(cells) > width and "".join(cells[width:]).strip():
        raise bench.RecordingError(
            f"line {line} has {len(cells)} values, not {width}. If commas mark decimals, "
            "separate the values with semicolons"
        )
    try:
        return [float(cells[column]) for column in columns]
    except (ValueError, IndexError):
        return _read_untidy_row(cells, columns, width, line)


def _read_untidy_row(
    cells: Sequence[str], columns: Sequence[int], width: int, line: int
) -> list[float]:
    """The slow way, for a row that `float` could not read."""
    if not cells or _is_comment(clean(cells[0])) or not clean("".join(cells)):
        return []
    if max(columns) >= len(cells):
        raise bench.RecordingError(
            f"line {line} has {len(cells)} values, not {width}; is it truncated?"
        )
    cleaned = {column: clean(cells[column]) for column in columns}
    if not any(cleaned.values()):
        return []
    return [_read_cell(cleaned[column], line, column) for column in columns]


def _read_cell(cell: str, line: int, column: int) -> float:
    value = np.nan if is_missing(cell) else number(cell)
    if value is not None:
        return value
    place = f"line {line}, column {column + 1}"
    if _WITH_THOUSANDS.fullmatch(cell):
        raise bench.RecordingError(f"{place} has thousands separators. Save it without them")
    raise bench.RecordingError(f"{place} is not a number")
