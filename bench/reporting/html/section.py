"""One section of a report."""

from collections.abc import Sequence
from dataclasses import dataclass

from bench.reporting.figures.picture import Picture
from bench.reporting.formats.table import Table

MAX_OPEN_TABLES = 3  # of one kind; the rest are folded


@dataclass(frozen=True)
class Section:
    """A heading and what stands under it. `folded` tables open on a click."""

    title: str
    notes: Sequence[str] = ()
    tables: Sequence[Table] = ()
    pictures: Sequence[Picture] = ()
    folded: Sequence[Table] = ()
