"""Telling the user what a run left out or changed."""

import logging
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence

from bench.data import Exclusion

log = logging.getLogger("bench")
_MAX_LINES = 12


def report_changes(exclusions: Iterable[Exclusion], notes: Iterable[str]) -> None:
    """Warn of what was left out or changed. A long list is cut; the result holds all of it."""
    _warn([f"Left out {exclusion}" for exclusion in dict.fromkeys(exclusions)])
    _warn(_merge_similar(notes))


def _warn(lines: Sequence[str]) -> None:
    for line in lines[:_MAX_LINES]:
        log.warning("%s", line)
    if len(lines) > _MAX_LINES:
        log.warning("%d more like these; --format json lists all", len(lines) - _MAX_LINES)


def _merge_similar(notes: Iterable[str]) -> list[str]:
    """Return the distinct notes, with one line for three or more that have the same wording."""
    by_wording = defaultdict(list)
    for note in dict.fromkeys(notes):
        by_wording[_wording(note)].append(note)
    lines = []
    for similar in by_wording.values():
        if len(similar) > 2:
            shortest = min(similar, key=len)
            n_more = len(similar) - 1
            lines.append(f"{shortest}. {n_more} more notes like this; --format json lists all")
        else:
            lines.extend(similar)
    return lines


def _wording(note: str) -> str:
    """Return the words between a recording's name and the first digit. ICA's notes share them."""
    _, _, after_name = note.partition(": ")
    before_digit = re.split(r"\d", after_name)[0]
    return before_digit or note
