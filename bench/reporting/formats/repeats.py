"""Saying each note once in an output."""

import re
from collections.abc import Iterable
from dataclasses import replace

from bench.reporting.formats.table import Table
from bench.results import CAUTION_SYMBOL

# The first sentence of a mark's footnote: its symbol and name, and then what it means.
_MARK_NOTE = re.compile(r"(?P<name>[†‡§¶] [^:.]+): [^.]+\.")


def without_repeats(tables: Iterable[Table], said: Iterable[str] = ()) -> list[Table]:
    """Drop each note that an earlier table has, or that was `said` elsewhere in the output.

    A mark keeps its name, so that a table that is copied by itself still carries it.
    """
    known = set(map(_gist, said))
    shortened = []
    for table in tables:
        notes = []
        for note in table.notes:
            mark = _MARK_NOTE.match(note)
            if _gist(note) not in known:
                notes.append(note)
            elif mark:
                notes.append(f"{mark['name']}.{note[mark.end() :]}")
            known.add(_gist(note))
        shortened.append(replace(table, notes=notes))
    return shortened


def _gist(note: str) -> str:
    """Return a note without the words that say which rows it is about."""
    if note.startswith(CAUTION_SYMBOL):
        return note.partition(": ")[2]
    mark = _MARK_NOTE.match(note)
    return mark[0] if mark else note
