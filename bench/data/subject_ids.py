"""Which spellings of an id are one subject.

An id is cut into runs of letters and runs of digits. Case, punctuation, leading zeros and a
leading `sub` do not count. Text from files and values from a program differ in three details:

| | `subject_key`: files | `literal_subject_key`: programs |
|---|---|---|
| `-5` and `5` | One: a hyphen only separates | Two: it is a number's sign |
| `7,0` and `7` | One: a spreadsheet's decimal comma | Two |
| Unicode's variants of a character | One: systems store names differently | Two |
"""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache

_PREFIXES = ("sub", "subj", "subject")


def subject_key(subject: str) -> tuple[str, ...]:
    """Return what all spellings of an id share, as the built-in datasets read it.

    Args:
        subject: An id from a table or a file's name.

    Returns:
        Its runs of letters and of digits, with no case, no leading zeros and no leading `sub`.

    Example:
        >>> bench.subject_key("sub-007"), bench.subject_key("7.0"), bench.subject_key("S_03")
        (('7',), ('7',), ('s', '3'))
    """
    return _cached_subject_key(str(subject))


@lru_cache(maxsize=8192)
def _cached_subject_key(subject: str) -> tuple[str, ...]:
    text = unicodedata.normalize("NFKC", without_decimal_zeros(subject))
    return _key_of(re.findall(r"[0-9]+|[^\W0-9_]+", text.casefold()))


def literal_subject_key(subject: object) -> tuple[str, ...]:
    """Return what all spellings share of an id that a program gave, as text or as a number."""
    return _key_of(re.findall(r"^-|\d+|[^\W\d_]+", literal_subject(subject).casefold()))


def literal_subject(subject: object) -> str:
    """Return the text of an id that a program gave. The float 7.0 is `7`."""
    return re.sub(r"^(-?\d+)\.0+$", r"\1", str(subject).strip())


def without_decimal_zeros(text: str) -> str:
    """Return `7` for the `7.0` or `7,0` that a spreadsheet made of it."""
    return re.sub(r"^(\d+)[.,]0+$", r"\1", text)


def _key_of(words: Sequence[str]) -> tuple[str, ...]:
    if len(words) > 1 and words[0] in _PREFIXES:
        words = words[1:]
    return tuple(word.lstrip("0") or "0" for word in words)
