"""Dates and times in a file's name, whose numbers must not be taken for an id."""

import re
from collections.abc import Container
from itertools import pairwise

from bench_plugins.readers.people.ids.name_words import (
    has_subject_prefix,
    identifying_words,
    split_words,
)
from bench_plugins.readers.people.spelling import Key, normalise

_MONTH = (
    r"(?:jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?"
    r"|sep(?:t|tember)?|oct(?:ober)?|nov(?:ember)?|dec(?:ember)?)"
)
_YEAR = r"(?:19|20)\d\d"
_DAY = r"(?:[12]\d|3[01]|0?[1-9])"
_DD = r"(?:[12]\d|3[01]|0[1-9])"
_MM = r"(?:1[0-2]|0[1-9])"
_DATES = [
    re.compile(rf"(?<!\d)(?:{form})(?!\d)", re.IGNORECASE)
    for form in (
        rf"{_YEAR}([-_. ])(?:1[0-2]|0?[1-9])\1{_DAY}|{_YEAR}{_MM}{_DD}(?:\d{{4}}|\d{{6}})?",
        rf"(?<![a-z]){_DAY}([-_. ]){_DAY}\1{_YEAR}|(?:{_DD}{_MM}|{_MM}{_DD}){_YEAR}",
        rf"(?<![a-z])(?:{_DAY}[-_. ]?{_MONTH}|{_MONTH}[-_. ]?{_DAY}(?!\d),?)[-_. ]?{_YEAR}"
        rf"|{_YEAR}[-_. ]?{_MONTH}[-_. ]?{_DAY}",
    )
]
_SHORT_DATE = re.compile(r"(?<![^\W_])(?<![-.])\d\d([-.])[0-3]\d\1\d\d(?![-.]?\d)")
# Six digits may be a date or an id, so they are never blanked out.
SIX_DIGIT_DATE = re.compile(rf"(?<!\d)(?:{_DD}{_MM}\d\d|{_MM}{_DD}\d\d|\d\d{_MM}{_DD})(?!\d)")
# A time counts only just after a date, which is blanked by then.
_CLOCK = re.compile(r"(?<=\0)[T_ -]+[0-2]\d([-.:_h])[0-5]\d(?:\1|m)[0-5]\d(?!\d)")
_SHORT_CLOCK = re.compile(r"(?<=\0)[T_ -]+(?:[01]\d|2[0-3])[.:h]?[0-5]\d(?:[0-5]\d)?(?!\d)")
_BLANK = "\0"


def without_dates(name: str, ids: Container[Key] = ()) -> str:
    """Blank out dates and times, except those that are someone's id. The length stays."""

    def blank(match: re.Match[str]) -> str:
        as_id = (match[0].strip("T_ -").lstrip("0"),)
        return match[0] if as_id in ids else _BLANK * len(match[0])

    name = normalise(name)
    if _has_overlapping_dates(name):
        return name  # two readings share a year, so it is unclear which numbers are the date
    for pattern in (*_DATES, _SHORT_DATE, _CLOCK):
        name = pattern.sub(blank, name)
    # Four digits after a date are a time only if something else can be the id.
    without_time = _SHORT_CLOCK.sub(blank, name)
    return without_time if _has_id(without_time, date_start=name.find(_BLANK)) else name


def _has_overlapping_dates(name: str) -> bool:
    spans = {match.span() for pattern in _DATES for match in pattern.finditer(name)}
    return any(end > next_start for (_, end), (next_start, _) in pairwise(sorted(spans)))


def _has_id(name: str, date_start: int) -> bool:
    """Whether a number stands before the date, or anywhere after a prefix such as `S`."""
    words = identifying_words(split_words(name))
    return any(
        word.is_number and (word.end <= date_start or has_subject_prefix(words, position))
        for position, word in enumerate(words)
    )
