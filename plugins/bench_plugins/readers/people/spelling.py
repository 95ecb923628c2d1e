"""Comparing names that spreadsheets and file systems spell in different ways."""

import re
import unicodedata

# Words with no case and no leading zeros, as `words_of` and `bench.subject_key` return them.
Key = tuple[str, ...]


def normalise(name: str) -> str:
    """Return a name with one form for each character, such as `S` for a full-width one."""
    return unicodedata.normalize("NFKC", name)


def tidy_id(text: str) -> str:
    """Return `7` for the `7.0` or `7,0` that a spreadsheet made of an id."""
    return re.sub(r"^(\d+)[.,]0+$", r"\1", text)


def words_of(text: str) -> Key:
    """Split into runs of letters and of digits, with no case and no leading zeros."""
    runs = re.findall(r"[0-9]+|[^\W0-9_]+", normalise(text).casefold())
    return tuple(run.lstrip("0") or "0" for run in runs)


def spaced_words(text: str) -> str:
    """Return the words with a space on both sides of each, so that a search finds whole words."""
    return f" {' '.join(words_of(text))} "


def split_camel_case(text: str) -> str:
    """Return `is Control` for `isControl`."""
    return re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)


def spelling_in(name: str, subject: str) -> str:
    """Return a table's id, with the leading zeros that it has in a file's name if it is a number.

    A spreadsheet drops those zeros.
    """
    if not re.fullmatch(r"[1-9][0-9]*", subject):
        return subject
    spellings = re.findall(rf"(?<![^\W_])0*{subject}(?![0-9])", name)
    return max(spellings, key=len, default=subject)
