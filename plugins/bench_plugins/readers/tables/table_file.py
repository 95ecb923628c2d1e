"""Tables of people and events, from CSV, TSV or a workbook, as people really save them."""

import csv
import io
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice, zip_longest
from pathlib import Path

import bench
from bench_plugins.readers.limits import MOST_TABLE_BYTES, unpacked_size
from bench_plugins.readers.tables.cells import clean, listed, number, word_key

MOST_ROWS = 200_000
MOST_COLUMNS = 2_000
_DELIMITERS = "\t;,|"
_TITLE_ROWS = 50
_Line = tuple[int, list[str]]
_Wanted = Sequence[Sequence[str]]


class Cells(dict[str, str]):
    """Cells by header. Those beyond the end of a short row are empty, and take no memory."""

    def __missing__(self, header: str) -> str:
        return ""


@dataclass(frozen=True)
class Row:
    """A row's cells, the number that an editor shows for it, and its sheet if there are several.

    `source` names its file, if that is not the table's own.
    """

    line: int
    cells: Cells
    sheet: str = ""
    source: str = ""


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

    def place(self, row: Row) -> str:
        """Say where a row is, for a message."""
        where = (row.source,) if row.source else (self.name, row.sheet)
        return ", ".join(filter(None, (*where, f"line {row.line}")))


def read_table(
    path: Path, *wanted: Sequence[str], encoding: str | None = None, sheets: Sequence[str] = ()
) -> Table:
    """Read the table whose row of headers has the most of the wanted columns.

    Args:
        path: Delimited text or a workbook.
        wanted: For each column that is expected, the names that it may have. All the sheets that
            have the first of them are read, one below the other.
        encoding: The code page of text that is not Unicode.
        sheets: The sheets to read, if not all.
    """
    try:
        if unpacked_size(path) > MOST_TABLE_BYTES:
            raise bench.BenchError(
                f"{path.name} is over {MOST_TABLE_BYTES:,} bytes, the limit for a table"
            )
        if (book := bench.read_sheets(path)) is not None:
            return _from_sheets(path.name, book, wanted, sheets)
        raw = path.read_bytes()
    except OSError as error:
        raise bench.BenchError(f"cannot read {path}: {error.strerror}") from error
    if sheets:
        raise bench.BenchError(f"{path.name} is not a workbook, so sheet= does not apply")
    text = bench.decode_text(raw, encoding)
    notes: tuple[str, ...] = ()
    if not encoding and text != bench.decode_text(raw, "ascii"):
        notes = (
            f"{path.name} is not UTF-8 and was read as Windows-1252. If that is wrong, name its "
            "encoding, as in encoding=gbk or encoding=cp1251.",
        )
    readings = {mark: _split(text, mark) for mark in _DELIMITERS if mark in text}
    try:
        heads = {mark: list(islice(lines, _TITLE_ROWS)) for mark, lines in readings.items()}
        found = {mark: _find_headers(lines, wanted) for mark, lines in heads.items()}
        mark = max(found, key=lambda each: found[each][0], default="")
        if not mark or not found[mark][0]:
            raise _no_headers(path.name, wanted, notes)
        lines = [*heads[mark][found[mark][1] :], *islice(readings[mark], MOST_ROWS + 1)]
    except csv.Error as error:
        raise bench.BenchError(f"{path.name} is not a table, or has an unclosed quote") from error
    return replace(_table(path.name, lines, mark), notes=notes)


def stack(name: str, parts: dict[str, Table], ids: Sequence[str]) -> Table:
    """Put tables one below the other. Their columns of ids become one, as do equal headers."""
    headers: dict[str, str] = {}
    rows: list[Row] = []
    for sheet, part in parts.items():
        own_ids = part.column(*ids)
        keys = {h: "" if h == own_ids else word_key(h) or h for h in part.headers}
        if len(set(keys.values())) < len(part.headers):
            raise bench.BenchError(f"{name}, {sheet} has two columns of one name; keep one")
        spelt = {header: headers.setdefault(key, header) for header, key in keys.items()}
        rows += [
            Row(
                row.line,
                Cells({spelt[h]: c for h, c in row.cells.items()}),
                row.sheet or sheet,
                row.source,
            )
            for row in part.rows
        ]
    notes = tuple(note for part in parts.values() for note in part.notes)
    return Table(name, tuple(headers.values()), tuple(rows), notes)


def _from_sheets(
    name: str, book: Sequence[bench.Sheet], wanted: _Wanted, asked: Sequence[str]
) -> Table:
    names = [sheet.name for sheet in book]
    for word in asked:
        if word_key(word) not in map(word_key, names):
            raise bench.BenchError(f"{name} has no sheet '{word}'. {bench.suggest(word, names)}")
    keys = set(map(word_key, asked))
    chosen = [s for s in book if (word_key(s.name) in keys if asked else not s.hidden)]
    tables = {}
    for sheet in chosen:
        lines = [(line, own) for line, cells in sheet.rows if any(own := _cleaned(cells))]
        score, position = _find_headers(lines[:_TITLE_ROWS], wanted)
        if score:
            tables[f"sheet {sheet.name}"] = _table(name, lines[position:], "")
    if not tables:
        raise _no_headers(name, wanted, ())
    used = {key: table for key, table in tables.items() if table.column(*wanted[0])}
    used = used or dict(islice(tables.items(), 1))
    table = stack(name, used, wanted[0]) if len(used) > 1 else next(iter(used.values()))
    others = [s.name for s in (chosen if asked else book) if s.rows]
    if others := [sheet for sheet in others if f"sheet {sheet}" not in used]:
        note = f"Sheets of {name} that are hidden or have no ids were not read: {listed(others)}."
        return replace(table, notes=(note,))
    return table


def _cleaned(cells: Iterable[str]) -> list[str]:
    return [cell and clean(cell) for cell in cells]


def _split(text: str, delimiter: str) -> Iterator[_Line]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    start, has_odd_quote = 1, text.count('"') % 2
    for cells in reader:
        # An unclosed quote swallows the rows below it, delimiters and all.
        if has_odd_quote and any("\n" in c and c.count(delimiter) >= len(cells) for c in cells):
            raise csv.Error
        while cells and not cells[-1]:
            cells.pop()
        if any(cleaned := _cleaned(cells)):
            yield start, cleaned
        start = reader.line_num + 1


def _find_headers(lines: Sequence[_Line], wanted: _Wanted) -> tuple[int, int]:
    """Return how many wanted columns the best row of headers has, and its position."""
    groups = [set(map(word_key, names)) for names in wanted]
    best = 0, 0
    for position, (_, cells) in enumerate(lines):
        words = {word_key(cell) for cell in cells if cell}
        if len(words) > 1 and (score := sum(bool(words & g) for g in groups)) > best[0]:
            best = score, position
    return best


def _no_headers(name: str, wanted: _Wanted, notes: Sequence[str]) -> bench.BenchError:
    expected = " and ".join(f"`{names[0]}`" for names in wanted[:2])
    cause = f"{name} has no row of headers with {expected}, between commas, semicolons or tabs."
    return bench.BenchError(" ".join((cause, *notes)))


def _table(name: str, lines: list[_Line], delimiter: str) -> Table:
    """Build a table from its headers and the lines below. A sheet has no delimiter."""
    if len(lines) > MOST_ROWS + 1 or len(lines[0][1]) > MOST_COLUMNS:
        raise bench.BenchError(
            f"{name} is over the limit of {MOST_ROWS:,} rows and {MOST_COLUMNS:,} columns"
        )
    (_, top), *body = lines
    headers = top
    if body and (joined := _two_rows_of_headers(top, body[0][1])):
        headers, body = joined, body[1:]
    named = list(filter(None, headers))
    is_spaced = "" in headers[headers.index(named[0]) : headers.index(named[-1])]
    rows = []
    for line, cells in body:
        if cells == top or cells[0].startswith("# "):
            continue
        overlong = any(cells[len(headers) :])
        filled = list(filter(None, cells))
        if delimiter == "\t" and (overlong or is_spaced) and len(filled) == len(named):
            pairs = zip(named, filled, strict=True)  # tabs doubled to line columns up
        elif overlong and delimiter:
            mark = "tab" if delimiter == "\t" else repr(delimiter)
            raise bench.BenchError(
                f"{name}, line {line} has more cells than the {len(headers)} headers. Put quotes "
                f"around any value that holds a {mark}."
            )
        else:
            pairs = zip(headers, cells, strict=False)
        rows.append(Row(line, Cells({header: cell for header, cell in pairs if header})))
    return Table(name, tuple(named), tuple(rows))


def _two_rows_of_headers(top: list[str], below: list[str]) -> list[str] | None:
    """Join a header that spans columns to the words below it: `PHQ-9 week 8`, `PHQ-9 baseline`."""
    pairs = list(zip_longest(top, below, fillvalue=""))
    first, under_first = next(pair for pair in pairs if pair[0])
    spans = any(lower and not upper for upper, lower in pairs)
    merged_down = under_first == first and below != top
    is_words = all(number(cell) is None for cell in below) or merged_down
    if not (merged_down or (spans and not under_first)) or not is_words:
        return None
    headers, over = [], ""
    for upper, lower in pairs:
        over = upper or over
        headers.append(f"{over} {lower}".strip() if lower and lower != upper else upper)
    return headers
