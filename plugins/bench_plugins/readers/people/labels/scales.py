"""Symptom scales: their names in headers, their ranges and their usual cut-offs."""

import re
from dataclasses import dataclass

from bench_plugins.readers.tables.cells import word_key


@dataclass(frozen=True)
class Scale:
    """`cutoffs` are the highest healthy score and the lowest depressed one."""

    pattern: str
    highest: float
    cutoffs: tuple[float, float] | None = None


_SCALES = (
    Scale(r"phq[\W_]*9", 27, (4, 20)),
    Scale(r"phq", 30),
    Scale(r"(?:ham[\W_]*d|hdrs|hrsd)[\W_]*2[1489]", 90),
    Scale(r"(?:ham[\W_]*d|hdrs|hrsd)(?:[\W_]*17)?", 54, (7, 17)),
    Scale(r"bdi(?:[\W_]*(?:ii|2))?", 63),
    Scale(r"madrs", 60),
    Scale(r"ces[\W_]*d", 60),
    Scale(r"qids(?:[\W_]*(?:sr|c))?(?:[\W_]*16)?", 27),
    Scale(r"gds(?:[\W_]*(?:15|30))?", 30),
    Scale(r"epds", 30),
    Scale(r"gad[\W_]*7", 21),
)
_TOTAL = re.compile(r"(?:total|score|sum|points|0(?:27|5[0-4]))*")
_ITEM = re.compile(r"(?:item|question|q|i)?\d{1,2}")
USUAL_HEADERS = tuple(
    name + ending
    for name in ("phq9", "hamd17", "hamd", "hdrs17", "hdrs")
    for ending in ("", "score", "total")
)


def _parse(header: str) -> tuple[Scale | None, str]:
    """Return the scale that a header names, and the header's other words."""
    for scale in _SCALES:
        if found := re.search(scale.pattern, header, re.IGNORECASE):
            return scale, word_key(header[: found.start()] + header[found.end() :])
    return None, ""


def scale_of(header: str) -> Scale | None:
    """Return the scale whose total a column holds, at whatever visit."""
    return None if is_item(header) else _parse(header)[0]


def is_item(header: str) -> bool:
    """Whether a column holds one question of a scale, as `PHQ9_3` does."""
    return bool(_ITEM.fullmatch(rest := _parse(header)[1])) and not _TOTAL.fullmatch(rest)


def is_plain_total(header: str) -> bool:
    """Whether a header names a scale and no visit, change or other qualifier."""
    scale, rest = _parse(header)
    return bool(scale and _TOTAL.fullmatch(rest))
