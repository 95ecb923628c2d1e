"""Reading one cell of a table, however it was typed."""

import math
import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

_MISSING = {"", "na", "n/a", "n.a.", "#n/a", "nan", "null", "-", "--", "?", ".", "\u2013", "\u2014"}
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\0\x1a"))


def clean(cell: str) -> str:
    """Strip spaces, invisible characters and the quotes that make a spreadsheet keep text."""
    text = " ".join(unicodedata.normalize("NFC", cell).translate(_INVISIBLE).split())
    if quoted := re.fullmatch(r"""=?"(.*)"|'(.*?)'?""", text):
        return (quoted[1] or quoted[2] or "").strip()
    return text


@lru_cache(maxsize=8192)
def word_key(text: str) -> str:
    """Reduce a header or label to its letters and digits, so `PHQ-9 ` and `phq_9` are equal."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", text).casefold())


def is_missing(cell: str) -> bool:
    """Whether a cell is empty, says so, or holds a spreadsheet's error such as `#DIV/0!`."""
    return cell.lower() in _MISSING or bool(re.fullmatch(r"#[A-Z/0]+[!?]", cell))


def number(cell: str) -> float | None:
    """Read a finite number with a decimal point or comma; `None` if the cell is anything else."""
    try:
        value = float(unicodedata.normalize("NFKC", cell).replace(",", ".").replace("\u2212", "-"))
    except ValueError:
        return None
    return value if math.isfinite(value) and "_" not in cell else None


def listed(names: Iterable[str], most: int = 8) -> str:
    """Join names with commas, counting those past the first few."""
    all_names = list(names)
    rest = f" and {len(all_names) - most} more" if len(all_names) > most else ""
    return ", ".join(all_names[:most]) + rest
