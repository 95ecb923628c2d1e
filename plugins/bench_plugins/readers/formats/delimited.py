"""Samples in delimited text: finding where they start, and reading them."""

import csv
import gzip
import re
import zlib
from array import array
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import islice
from pathlib import Path

import numpy as np

import bench
from bench_plugins.readers import limits
from bench_plugins.readers.tables.cells import clean, is_missing, number

_GZIP_MARK = b"\x1f\x8b"
_MOST_PREAMBLE = 500  # lines
_FEWEST_SAMPLES = 100  # in a row, before it is taken for a channel
_GROUPED = re.compile(r"-?\d{1,3}([.,' ]\d{3})+([.,]\d+)?")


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
        cells = [clean(cell) for cell in next(_rows([line], self.delimiter), [])]
        while cells and not cells[-1]:
            cells.pop()
        return cells

    def first_rows(self, count: int) -> list[list[str]]:
        return list(islice(filter(None, map(self.split, self.lines[self.start :])), count))

    def numbered_rows(self, decimal_commas: bool = False) -> Iterator[tuple[int, list[str]]]:
        """Yield the line number and the raw cells of each row of samples."""
        body: Iterable[str] = islice(self.lines, self.start, None)
        if decimal_commas:
            body = (line.replace(",", ".") for line in body)
        return enumerate(_rows(body, self.delimiter), self.start + 1)


def open_delimited(path: Path, head_bytes: int | None = None) -> Delimited:
    """Find the delimiter and the first row of samples. A file with a row a channel is turned.

    With `head_bytes`, only the start of the file is read.
    """
    raw = _read_head(path, head_bytes) if head_bytes else _read_bytes(path)
    lines = bench.decode_text(raw).split("\n")
    head = [line for line in lines[:_MOST_PREAMBLE] if line.strip(" \t,;|")]
    if not head:
        raise bench.RecordingError("it is empty")
    delimiter = _delimiter(head[len(head) * 3 // 4])
    whole = Delimited(lines, 0, delimiter)
    starts = (i for i, line in enumerate(lines[:_MOST_PREAMBLE]) if _is_samples(whole.split(line)))
    if (start := next(starts, None)) is None:
        raise bench.RecordingError("it holds no rows of numbers")
    width = len(whole.split(lines[start]))
    if width > len(lines):
        rows = [cells for cells in map(whole.split, lines[start:]) if cells]
        if width > _FEWEST_SAMPLES and {len(cells) for cells in rows} == {width}:
            turned = ["\t".join(cells) for cells in zip(*rows, strict=True)]
            return Delimited(turned, int(not _is_samples([row[0] for row in rows])), "\t")
    return Delimited(lines, start, delimiter)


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
    beside: Sequence[int] = (),
    only: tuple[int, Sequence[str]] | None = None,
    has_clock: bool = False,
) -> Samples:
    """Read the rows of samples. A missing value is NaN.

    Args:
        text: The file.
        columns: The columns of numbers.
        width: How many columns a row may have.
        beside: Columns whose cells are wanted as text.
        only: A column, and the cells of which a row must have one there to be read.
        has_clock: Whether time stamps will show lost rows. If so, rows that leave all `columns`
            empty belong to slower streams. If not, such a row is a break.
    """
    commas = text.delimiter != "," and _has_decimal_commas(text, columns)
    values = array("d")
    breaks: list[int] = []
    others: dict[int, list[str]] = {column: [] for column in beside}
    own_cells = {cell.replace(",", ".") for cell in only[1]} if only else set()
    is_own = cache(lambda cell: clean(cell).replace(",", ".") in own_cells)
    for line, cells in text.numbered_rows(commas):
        if only and len(cells) > only[0] and not is_own(cells[only[0]]):
            if breaks[-1:] != [count := len(values) // len(columns)]:
                breaks.append(count)
            continue
        if len(cells) > width and "".join(cells[width:]).strip():
            raise bench.RecordingError(
                f"line {line} has {len(cells)} values, not {width}. If commas mark decimals, "
                "separate the values with semicolons"
            )
        try:
            sample = [float(cells[column]) for column in columns]
        except (ValueError, IndexError):
            if not (sample := _read_odd_row(cells, columns, width, line)):
                if not has_clock and len(cells) >= max(2, width):
                    breaks.append(len(values) // len(columns))
                continue
        values.extend(sample)
        for column, own in others.items():
            own.append(cells[column] if column < len(cells) else "")
    return Samples(np.frombuffer(values).reshape(-1, len(columns)).T.copy(), others, breaks)


def _read_head(path: Path, most: int) -> bytes:
    with path.open("rb") as file:
        head = file.read(most)
    try:
        if head.startswith(_GZIP_MARK):
            head = zlib.decompressobj(wbits=31).decompress(head, most)
    except zlib.error:
        raise bench.RecordingError("it is a truncated or damaged gzip file") from None
    return head


def _read_bytes(path: Path) -> bytes:
    most = limits.MOST_TEXT_BYTES
    size = path.stat().st_size
    with path.open("rb") as file:
        if not (zipped := file.read(2) == _GZIP_MARK) and size <= most:
            return path.read_bytes()
    if zipped:
        try:
            with gzip.open(path) as unzipped:  # measure it first, holding none of it
                if unzipped.seek(most + 1) <= most:
                    unzipped.seek(0)
                    return unzipped.read()
        except (OSError, EOFError, zlib.error):
            raise bench.RecordingError("it is a truncated or damaged gzip file") from None
    raise bench.RecordingError(
        f"it is over {most:,} bytes, the limit for a text recording. Save it as EDF, or in parts"
    )


def _delimiter(line: str) -> str:
    bare = re.sub(r'"[^"]*"', "0", line).strip(" ")
    if "," in bare and re.search(r",\t|\t,", bare):  # commas, padded with tabs
        return ","
    if mark := next((mark for mark in ";|\t" if mark in bare.strip()), None):
        return mark
    words = bare.split()
    decimals = all(re.fullmatch(r"\S*\d", word) and word.count(",") < 2 for word in words)
    return " " if len(words) > 1 and (decimals or "," not in bare) else ","


def _rows(lines: Iterable[str], delimiter: str) -> Iterator[list[str]]:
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
    numbers = sum(
        number(c) is not None or c.lower() == "nan" or bool(_GROUPED.fullmatch(c)) for c in filled
    )
    if not filled or _is_comment(filled[0]):
        return False
    stamps = sum(map(is_written_time, filled))
    # A few channels may stand beside as many columns of words, such as an id and a label.
    decimals = sum(bool(re.fullmatch(r"-?\d+[.,]\d+", cell)) for cell in filled)
    is_half = decimals > 1 and 2 * numbers >= len(filled) and number(filled[-1]) is not None
    return numbers > 0 and (
        numbers + stamps > len(filled) / 2 or (is_half and _words_first(filled))
    )


def _words_first(cells: Sequence[str]) -> bool:
    are_numbers = [number(cell) is not None for cell in cells]
    return are_numbers == sorted(are_numbers)


def _has_decimal_commas(text: Delimited, columns: Sequence[int]) -> bool:
    cells = " ".join(row[c] for row in text.first_rows(200) for c in columns if c < len(row))
    if "," in cells and "." in cells:
        raise bench.RecordingError(
            "its numbers hold both commas and points, so the decimal mark is unclear. "
            "Save it without thousands separators"
        )
    return "," in cells


def _read_odd_row(
    cells: Sequence[str], columns: Sequence[int], width: int, line: int
) -> list[float]:
    """Read a row that `float` could not. One that holds no sample gives an empty list."""
    own = [clean(cells[column]) if column < len(cells) else None for column in columns]
    if not cells or _is_comment(clean(cells[0])) or not clean("".join(cells)):
        return []
    if None in own:
        raise bench.RecordingError(
            f"line {line} has {len(cells)} values, not {width}; is it truncated?"
        )
    if not any(own):
        return []
    sample = []
    for column, cell in zip(columns, own, strict=True):
        if (value := np.nan if is_missing(cell or "") else number(cell or "")) is None:
            fault = "is not a number"
            if _GROUPED.fullmatch(cell or ""):
                fault = "has thousands separators. Save it without them"
            raise bench.RecordingError(f"line {line}, column {column + 1} {fault}")
        sample.append(value)
    return sample
