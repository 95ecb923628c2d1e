"""People's ids, which spreadsheets and file names spell in different ways."""

import re
import unicodedata

Key = tuple[str, ...]


def tidy_id(text: str) -> str:
    """Undo a spreadsheet's turning an id into a decimal number."""
    return re.sub(r"^(\d+)[.,]0+$", r"\1", text)


def words_of(text: str) -> Key:
    """Split into runs of letters and of digits, with no case and no leading zeros."""
    runs = re.findall(r"[0-9]+|[^\W0-9_]+", unicodedata.normalize("NFKC", text).casefold())
    return tuple(run.lstrip("0") or "0" for run in runs)


def spelling_in(name: str, subject: str) -> str:
    """Return an id as the table spells it, but a number with the zeros that a spreadsheet lost."""
    if not re.fullmatch(r"[1-9][0-9]*", subject):
        return subject
    return max(re.findall(rf"(?<![^\W_])0*{subject}(?![0-9])", name), key=len, default=subject)
