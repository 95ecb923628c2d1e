"""Tables of people and events, from CSV, TSV or a workbook, as people really save them."""

import csv
import io
import warnings
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

import bench
from bench_plugins.readers.cells import clean, word_key
from bench_plugins.readers.limits import MOST_TABLE_BYTES, unpacked_size

MOST_ROWS = 200_000
MOST_COLUMNS = 2_000
_DELIMITERS = "\t;,|"
_TITLE_ROWS = 50
_ZIP_MARK, _OLD_OFFICE_MARK = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_Line = tuple[int, list[str]]


@dataclass(frozen=True)
class Row:
    """A row's cells by header, and the line or row number that an editor shows for it."""

    line: int
    cells: dict[str, str]


@dataclass(frozen=True)
class Table:
    """The named columns of a file, with every cell as trimmed text."""

    name: str
    headers: tuple[str, ...]
    rows: tuple[Row, ...]
    notes: tuple[str, ...] = ()

    def column(self, *names: str) -> str | None:
        """Return the header that matches the earliest of `names`, in any spelling."""
        for name in names:
            found = [header for header in self.headers if word_key(header) == word_key(name)]
            if len(found) > 1:
                raise bench.BenchError(f"{self.name} has two columns called '{name}'; keep one")
            if found:
                return found[0]
        return None

    def require(self, *names: str) -> str:
        """Return the header, as `column` does, or say that it is missing."""
        if (header := self.column(*names)) is None:
            advice = bench.suggest(names[0], self.headers)
            raise bench.BenchError(f"{self.name} has no column '{names[0]}'. {advice}")
        return header


def read_table(path: Path, *wanted: Sequence[str], encoding: str | None = None) -> Table:
    """Read the table whose row of headers has the most of the wanted columns.

    Args:
        path: Delimited text or an `.xlsx` workbook.
        wanted: For each column that is expected, the names that it may have.
        encoding: The code page of text that is not Unicode.
    """
    raw = _read_bytes(path)
    notes: tuple[str, ...] = ()
    if raw.startswith(_ZIP_MARK):
        readings = _sheets(path)
    else:
        text = bench.decode_text(raw, encoding)
        readings = {mark: _split(text, mark) for mark in _DELIMITERS if mark in text}
        if not encoding and text != bench.decode_text(raw, "ascii"):
            notes = (
                f"{path.name} is not UTF-8 and was read as Windows-1252; encoding= changes that.",
            )
    try:
        heads = {key: list(islice(lines, _TITLE_ROWS)) for key, lines in readings.items()}
        key, position = _find_headers(path.name, heads, wanted)
        lines = [*heads[key][position:], *islice(readings[key], MOST_ROWS + 1)]
    except csv.Error as error:
        raise bench.BenchError(f"{path.name} is no table, or has an unclosed quote") from error
    if len(lines) > MOST_ROWS + 1 or len(lines[0][1]) > MOST_COLUMNS:
        raise bench.BenchError(
            f"{path.name} is over the limit of {MOST_ROWS:,} rows and {MOST_COLUMNS:,} columns"
        )
    headers = lines[0][1]
    rows = [
        _row(path.name, line, cells, headers, key)
        for line, cells in lines[1:]
        if cells != headers and not cells[0].startswith("# ")
    ]
    return Table(path.name, tuple(filter(None, headers)), tuple(rows), notes)


def _read_bytes(path: Path) -> bytes:
    try:
        if unpacked_size(path) > MOST_TABLE_BYTES:
            raise bench.BenchError(
                f"{path.name} is over {MOST_TABLE_BYTES:,} bytes, the limit for a table"
            )
        raw = path.read_bytes()
    except OSError as error:
        raise bench.BenchError(f"cannot read {path}: {error.strerror}") from error
    if raw.startswith(_OLD_OFFICE_MARK):
        raise bench.BenchError(
            f"{path.name} is an old or password-protected workbook. Save it as .xlsx or .csv."
        )
    return raw


def _split(text: str, delimiter: str) -> Iterator[_Line]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    start = 1
    for cells in reader:
        # An unclosed quote swallows the rows below it, delimiters and all.
        if any("\n" in cell and cell.count(delimiter) >= len(cells) for cell in cells) and (
            text.count('"') % 2
        ):
            raise csv.Error
        if any(cleaned := [clean(cell) for cell in cells]):
            yield start, cleaned
        start = reader.line_num + 1


def _sheets(path: Path) -> dict[str, Iterator[_Line]]:
    import openpyxl

    try:
        with warnings.catch_warnings(action="ignore"):  # about styles, which do not matter here
            book = openpyxl.load_workbook(io.BytesIO(path.read_bytes()), True, data_only=True)
            sheets = {}
            for number, sheet in enumerate(book.worksheets):
                sheet.reset_dimensions()  # writers often state them wrongly
                rows = enumerate(sheet.iter_rows(values_only=True), 1)
                lines = [(line, list(map(_cell_text, cells))) for line, cells in rows if cells]
                if sheet.sheet_state == "visible":
                    sheets[f"sheet {number + 1}"] = iter([each for each in lines if any(each[1])])
    except Exception as error:
        raise bench.BenchError(
            f"{path.name} is damaged or no workbook. Save it again as .xlsx or .csv."
        ) from error
    return sheets


def _cell_text(value: object) -> str:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return "" if value is None else clean(str(value)).removesuffix(" 00:00:00")


def _find_headers(
    name: str, heads: dict[str, list[_Line]], wanted: Sequence[Sequence[str]]
) -> tuple[str, int]:
    """Return the delimiter or sheet, and the position of the headers among its rows."""
    groups = [set(map(word_key, names)) for names in wanted]
    expected = " and ".join(f"`{names[0]}`" for names in wanted[:2])
    best, place = 0, None
    for key, lines in heads.items():
        for position, (_, cells) in enumerate(lines):
            words = {word_key(cell) for cell in cells if cell}
            if len(words) > 1 and (score := sum(bool(words & g) for g in groups)) > best:
                best, place = score, (key, position)
    if place is None:
        raise bench.BenchError(
            f"{name} has no row of headers with {expected}, separated by commas, semicolons or tabs"
        )
    return place


def _row(name: str, line: int, cells: list[str], headers: list[str], delimiter: str) -> Row:
    named, filled = _filled(headers), _filled(cells)
    overlong = any(cells[len(headers) :])
    spaced = "" in headers[headers.index(named[0]) : headers.index(named[-1])]
    if delimiter == "\t" and (overlong or spaced) and len(filled) == len(named):
        return Row(line, dict(zip(named, filled, strict=True)))  # tabs doubled to line columns up
    if overlong and delimiter in _DELIMITERS:
        raise bench.BenchError(
            f"{name}, line {line} has more cells than the {len(headers)} headers. Put quotes "
            f"around any value that holds a {'tab' if delimiter == chr(9) else repr(delimiter)}."
        )
    padded = cells + [""] * len(headers)
    return Row(line, {h: cell for h, cell in zip(headers, padded, strict=False) if h})


def _filled(cells: Iterable[str]) -> list[str]:
    return [cell for cell in cells if cell]
