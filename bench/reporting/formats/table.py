"""A table as content, apart from any format."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

import pandas as pd

from bench.data import Caution
from bench.errors import abridge
from bench.results import CAUTION_SYMBOL, MARKS, Result, marks_of
from bench.store import ShownAsTables

UNDEFINED = "n/a"
SD_NOTE = "± is the SD over repeats."
_MOST_VARIANTS = 3  # of one kind of caution under one table


@dataclass(frozen=True)
class Cell:
    """A figure as it is shown, with the number behind it. A plain `str` is a cell of text.

    Attributes:
        text: As it is shown.
        value: The number behind it.
        bold: Whether it is the best.

    Example:
        >>> bench.Cell("0.88", 0.883).value
        0.883
    """

    text: str
    value: float | None = None
    bold: bool = False


@dataclass(frozen=True)
class Table(ShownAsTables):
    """A title, column headers, rows and footnotes.

    Attributes:
        title: Its caption.
        headers: One for each column.
        rows: Lists of cells or text.
        notes: Footnotes.

    Example:
        >>> bench.Table("Scores", ["AUC"], [[bench.Cell("0.88", 0.883)]]).to_dict()["values"]
        [[0.883]]
    """

    title: str
    headers: Sequence[str]
    rows: Sequence[Sequence[Cell | str]]
    notes: Sequence[str] = ()

    def to_dict(self) -> dict[str, Any]:
        """Return JSON values: `rows` as shown, and `values` with the numbers behind them."""
        return {
            "title": self.title,
            "columns": list(self.headers),
            "rows": [[c if isinstance(c, str) else c.text for c in row] for row in self.rows],
            "values": [[c if isinstance(c, str) else c.value for c in row] for row in self.rows],
            "bold": [
                [r, c]
                for r, row in enumerate(self.rows)
                for c, cell in enumerate(row)
                if isinstance(cell, Cell) and cell.bold
            ],
            "notes": list(self.notes),
        }

    @classmethod
    def from_dict(cls, content: Mapping[str, Any]) -> Self:
        """Rebuild a table from `to_dict`."""
        bold = set(map(tuple, content["bold"]))
        rows = [
            [
                text if isinstance(value, str) else Cell(text, value, (r, c) in bold)
                for c, (text, value) in enumerate(zip(texts, content["values"][r], strict=True))
            ]
            for r, texts in enumerate(content["rows"])
        ]
        return cls(content["title"], content["columns"], rows, content["notes"])

    def to_frame(self) -> pd.DataFrame:
        """Return the table with numbers in place of their text."""
        return pd.DataFrame(self.to_dict()["values"], columns=list(self.headers))


def number(value: float | None, pattern: str = ".3f") -> Cell:
    """Show a number; an undefined one is never shown as 0."""
    if value is None or value != value:
        return Cell(UNDEFINED)
    return Cell(format(value, pattern), float(value))


def p_value(value: float | None) -> Cell:
    """Show a p-value; a small one is never shown as 0."""
    return Cell("<0.001", value) if value is not None and value < 0.001 else number(value)


def exact_p(value: float) -> Cell:
    """Show a p-value however small it is, as the papers do."""
    return number(value, ".1e" if value < 0.001 else ".3f")


def with_sd(value: float | None, sd: float | None, pattern: str = ".3f") -> Cell:
    """Show a mean, and its SD where there were repeats."""
    cell = number(value, pattern)
    return (
        cell if sd is None or value is None else Cell(f"{cell.text} ± {sd:{pattern}}", cell.value)
    )


def interval(edges: Sequence[float] | None, pattern: str = ".2f") -> Cell:
    """Show an interval as `[low, high]`."""
    return Cell(f"[{edges[0]:{pattern}}, {edges[1]:{pattern}}]" if edges else UNDEFINED)


def mark_notes(marks: Iterable[str]) -> list[str]:
    """Return the footnotes that explain some marks."""
    used = set(marks)
    return [f"{mark.symbol} {mark.meaning}" for name, mark in MARKS.items() if name in used]


def footnotes(results: Iterable[Result], names: Sequence[str] = ()) -> list[str]:
    """Return the notes for some results' marks and cautions. `names` say which result is which."""
    results = list(results)
    return [*mark_notes(marks_of(results)), *_caution_notes(results, names)]


def caution_note(caution: Caution, about: str = "") -> str:
    return f"{CAUTION_SYMBOL} Caution{about}: {caution.text}"


def _caution_notes(results: Sequence[Result], names: Sequence[str]) -> Iterator[str]:
    kinds: dict[str, dict[Caution, list[int]]] = defaultdict(lambda: defaultdict(list))
    for place, result in enumerate(results):
        for caution in result.cautions:
            kinds[caution.name][caution].append(place)
    flagged = sum(bool(result.cautions) for result in results)
    for variants in kinds.values():
        if len(variants) > (_MOST_VARIANTS if names else 1):
            count = len({place for places in variants.values() for place in places})
            about = f" for {count} of the {len(results)} results, with the figures of one"
            yield caution_note(next(iter(variants)), about)
            continue
        for caution, places in variants.items():
            if len(places) == flagged:
                yield caution_note(caution)
            elif names:
                yield caution_note(caution, f" for {abridge(names[place] for place in places)}")
            else:
                yield caution_note(caution, f" for {len(places)} of the {len(results)} results")
