"""The papers' figures, from `registry/published/`. They are never shown as measurements."""

import re
from functools import cache
from pathlib import Path
from typing import Annotated, Any, Literal

import pydantic

from bench.errors import BenchError, suggest
from bench.files import read_yaml
from bench.results.marks import MIXES_PEOPLE

_FIGURE = r"^(\d*\.?\d+(?:e-?\d+)?)(%?)(?: ± \d*\.?\d+%?)?$"


def registry_folder(name: str) -> Path:
    """Return a folder of the registry: beside the package in a checkout, inside it in a wheel."""
    package = Path(__file__).resolve().parents[1]
    shipped = package / "_registry"
    return (shipped if shipped.is_dir() else package.parent / "registry") / name


class PublishedRow(pydantic.BaseModel):
    """One row of a paper's table. `figures` holds text, as printed.

    Attributes:
        paper: Its file in the registry, such as `li2023`.
        short: The paper's short name.
        table: The number of its table.
        row: The row's name.
        cohort: Who was measured.
        size: How many people.
        channels: Their number or names.
        method: In a few words.
        protocol: In a few words.
        by_person: Whether the split kept people apart.
        figures: By name, as printed.
        headline: Whether `compare --published` shows it.
        note: Any doubt about the row.
        marks: Those that the paper's procedure would get.

    Example:
        >>> bench.compare(paper="li2023").published[0].value("accuracy")
        0.9836
    """

    model_config = pydantic.ConfigDict(frozen=True, extra="forbid")

    paper: str
    short: str
    table: str
    row: str
    cohort: str
    size: pydantic.PositiveInt
    channels: str
    method: str
    protocol: str
    by_person: Literal["yes", "no", "not stated"]
    figures: dict[str, Annotated[str, pydantic.Field(pattern=_FIGURE)]]
    headline: bool = False
    note: str = ""
    marks: list[Literal["selected-on-all", "tuned-on-all", "transductive"]] = []

    @property
    def source(self) -> str:
        return f"{self.short}, Table {self.table}"

    @property
    def all_marks(self) -> list[str]:
        """The marks that a result with this paper's procedure would carry."""
        return [MIXES_PEOPLE.name, *self.marks] if self.by_person == "no" else list(self.marks)

    def value(self, figure: str) -> float | None:
        """Return a figure, a percentage as a fraction; `None` if it is absent or misprinted."""
        parts = re.match(_FIGURE, self.figures.get(figure, ""))
        if parts is None or re.match(r"0\d", parts[1]):
            return None
        return round(float(parts[1]) / 100, 10) if parts[2] else float(parts[1])

    def as_fraction(self, figure: str) -> str:
        """Return a score on bench's scale, to three places. Any other figure stays as printed."""
        printed, value = self.figures[figure], self.value(figure)
        if value is None or not (printed.count("%") or re.fullmatch(r"[01]\.\d+", printed)):
            return printed
        sd = printed.partition(" ± ")[2].rstrip("%")
        return f"{value:.3f}" + (
            f" ± {float(sd) / (100 if '%' in printed else 1):.3f}" if sd else ""
        )

    def to_dict(self) -> dict[str, Any]:
        described = self.model_dump(exclude={"short", "headline"}) | {"marks": self.all_marks}
        return {"published": True, **described, "values": {f: self.value(f) for f in self.figures}}


class _Table(pydantic.BaseModel, extra="forbid"):
    table: str
    about: str
    comparison: bool = False
    common: dict[str, Any]
    rows: list[dict[str, Any]]


class _Paper(pydantic.BaseModel, extra="forbid"):
    paper: str
    short: str
    citation: str
    tables: list[_Table]


def read_published(path: Path) -> list[PublishedRow]:
    """Validate one paper's file. The rows of a comparison table count as headlines."""
    try:
        paper = _Paper(**read_yaml(path))
        rows = [
            PublishedRow.model_validate(
                {"paper": paper.paper, "short": paper.short, "table": table.table}
                | {"headline": table.comparison, **table.common, **row}
            )
            for table in paper.tables
            for row in table.rows
        ]
    except pydantic.ValidationError as error:
        problem = error.errors()[0]
        raise BenchError(
            f"{path}: {'.'.join(map(str, problem['loc']))}: {problem['msg']}"
        ) from None
    if len({(row.table, row.row) for row in rows}) < len(rows):
        raise BenchError(f"{path}: two rows of one table have the same name")
    return rows


@cache
def published(paper: str) -> list[PublishedRow]:
    """Return all of a paper's rows."""
    if paper.lower() not in papers():
        raise BenchError(
            f"there are no published figures for '{paper}'. {suggest(paper, papers())}"
        )
    return read_published(registry_folder("published") / f"{paper.lower()}.yaml")


def papers() -> list[str]:
    return sorted(path.stem for path in registry_folder("published").glob("*.yaml"))
