"""A table with a row for each visit: a recording takes the row of the visit that it names."""

import re
from collections.abc import Sequence
from pathlib import Path

from bench_plugins.readers.people.covariates import is_known
from bench_plugins.readers.people.ids.spelling import Key, words_of
from bench_plugins.readers.tables.cells import is_missing, word_key
from bench_plugins.readers.tables.table_file import Table

_LEADS = r"ses|sess|session|visit|time|timepoint|tp|wave|phase|week|wk|month|day|t|v|w"
_HEADER = re.compile(
    r"(ses|session|visit|timepoint|wave|occasion|redcapevent|(mess)?zeitpunkt)"
    r"(id|name|label|no|nr|number)?"
)
_ANY_VISIT = re.compile(
    rf" (pre|post|baseline|follow ?up|before|after|retest|ses \w+|({_LEADS}) \d+) "
)


def visit_column(table: Table, people: Sequence[Key], label: str) -> str | None:
    """Return the column that is headed like visits, or that tells each person's rows apart."""
    others = [header for header in table.headers if header != label and not is_known(header)]
    if named := [header for header in others if is_visit_header(header)]:
        return named[0]
    rows = [(key, row) for key, row in zip(people, table.rows, strict=True) if label in row.cells]
    if len({(key, row.sheet) for key, row in rows}) == len(rows):
        return None
    for header in others:
        pairs = {(key, cell) for key, row in rows if not is_missing(cell := row.cells[header])}
        if len(pairs) == len(rows) and 2 * len({cell for _, cell in pairs}) <= len(rows):
            return header
    return None


def is_visit_header(header: str) -> bool:
    return bool(_HEADER.fullmatch(word_key(header)))


def visit_key(visit: str) -> Key:
    """Return what the spellings of a visit share: `ses-01` is `1`."""
    words = words_of(visit)
    return words[1:] if len(words) > 1 and words[0] in ("ses", "session", "visit") else words


def visit_in(name: Path, visits: set[Key]) -> Key | None:
    """Return the one visit that a path names. A bare number must follow a word such as `ses`."""

    def is_named(visit: Key) -> bool:
        lead = f"({_LEADS}) " if "".join(visit).isdigit() else ""
        letters = " ?".join(re.findall(r"\d+|\D", "".join(visit)))
        return bool(re.search(f" {lead}{letters} ", _spaced(name)))

    found = ["".join(visit) for visit in visits if is_named(visit)]
    longest = max(found, key=len, default="")
    if not found or not all(each in longest for each in found):
        return None
    return next(visit for visit in visits if "".join(visit) == longest)


def names_a_visit(name: Path) -> bool:
    return bool(_ANY_VISIT.search(_spaced(name)))


def _spaced(name: Path) -> str:
    return f" {' '.join(words_of(name.as_posix()))} "
