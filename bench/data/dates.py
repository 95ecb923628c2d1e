"""Reading a covariate whose values are dates."""

import datetime
import re

import pandas as pd

_YEAR = re.compile(r"(?<!\d)(19|20)\d\d(?!\d)")
_TIME_OF_DAY = re.compile(r"[t\s,]+\d\d?:\d\d.*")
_ORDINAL_ENDING = re.compile(r"(?<=\d)(st|nd|rd|th)\b")
_WORD = re.compile(r"\d+|[a-z]+")
_CLEAR_FORMATS = (
    "%Y %m %d", "%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y", "%Y %b %d",
    "%Y %m", "%m %Y", "%b %Y", "%B %Y",
)  # fmt: skip
_DAY_FIRST = "%d %m %Y"
_MONTH_FIRST = "%m %d %Y"
_UNIX_EPOCH = datetime.date(1970, 1, 1)


def read_days(texts: pd.Series) -> pd.Series:
    """Return the days since 1970 of the texts, in lower case, that are dates with a full year.

    `03/04/2020` counts only if the other texts show whether the day or the month comes first.
    """
    spaced = {text: _spaced(text) for text in set(texts) if _YEAR.search(text)}
    days = _parse(spaced, _CLEAR_FORMATS)
    day_first = _parse(spaced, (_DAY_FIRST,))
    month_first = _parse(spaced, (_MONTH_FIRST,))
    if day_first.keys() > month_first.keys():
        days |= day_first
    elif month_first.keys() > day_first.keys():
        days |= month_first
    else:
        days |= dict(day_first.items() & month_first.items())
    return texts.map(days).dropna().astype(float)


def _spaced(text: str) -> str:
    """Return the words and numbers of a date, with one space between them."""
    date = _ORDINAL_ENDING.sub("", _TIME_OF_DAY.sub("", text))
    return " ".join(_WORD.findall(date))


def _parse(spaced: dict[str, str], formats: tuple[str, ...]) -> dict[str, int]:
    """Return the days of each text that fits one of the formats."""
    days = {}
    for text, words in spaced.items():
        for format in formats:
            try:
                date = datetime.datetime.strptime(words, format).date()
            except ValueError:
                continue
            days[text] = (date - _UNIX_EPOCH).days
            break
    return days
