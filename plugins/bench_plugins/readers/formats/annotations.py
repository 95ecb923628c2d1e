"""The annotations with which files show breaks and bad stretches."""

import math
import re
from collections.abc import Iterable, Sequence
from itertools import accumulate
from typing import NamedTuple

Gap = tuple[float, float]  # its start and end, in seconds
_BAD = re.compile(r"(?:^|/)\s*bad", re.IGNORECASE)
_BREAK = re.compile(
    r"(?:^|/)\s*(?:boundary|new segment|edge|dc[ _]?correction|discontinuity"
    r"|(?:rec|recording)[ _](?:pause|resume|gap))|^-99(?:\.0)?$",
    re.IGNORECASE,
)


class Annotation(NamedTuple):
    """An event in a recording. Its onset and duration are in seconds."""

    onset: float
    duration: float
    description: str


def gaps_of(annotations: Iterable[tuple[float, float, str]], sfreq: float) -> list[Gap]:
    """Return the stretches to avoid, from each annotation's onset, duration and description.

    A break is a gap of no length.
    """
    gaps = []
    for onset, duration, description in annotations:
        if _BAD.search(description):
            end = onset + duration
        elif _BREAK.search(description):
            end = onset  # its duration is that of the data which was cut out
        else:
            continue
        gaps.append((_round_to_sample(onset, sfreq), _round_to_sample(end, sfreq)))
    return gaps


def _round_to_sample(seconds: float, sfreq: float) -> float:
    # EEGLAB puts a boundary half-way between two samples, and that must round up.
    return math.floor(seconds * sfreq + 0.51) / sfreq


def breaks_between(lengths: Sequence[int]) -> list[int]:
    """Return the first sample of each piece but the first, when they are put end to end."""
    return list(accumulate(lengths[:-1]))
