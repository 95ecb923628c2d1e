"""The papers' figures, from `registry/published/`. They are never shown as measurements."""

import re
from functools import cache
from pathlib import Path
from typing import Annotated, Any, Literal

import pydantic

from bench.errors import BenchError, suggest
from bench.files import read_yaml
from bench.results.marks import MIXES_PEOPLE

# A number, an optional percent sign and an optional SD, as in "98.36% ± 0.5%".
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
        match = re.match(_FIGURE, self.figures.get(figure, ""))
        if match is None:
            return None
        number, percent_sign = match.groups()
        if re.match(r"0\d", number):  # a leading zero shows that the decimal point was lost
            return None
        if percent_sign:
            return round(float(number) / 100, 10)
        return float(number)

    def as_fraction(self, figure: str) -> str:
        """Return a score on bench's scale, to three places. Any other figure stays as printed."""
        printed = self.figures[figure]
        value = self.value(figure)
        is_percentage = "%" in printed
        is_fraction = re.fullmatch(r"[01]\.\d+", printed) is not None
        if value is None or not (is_percentage or is_fraction):
            return printed
        printed_sd = printed.partition(" ± ")[2].rstrip("%")
        if not printed_sd:
            return f"{value:.3f}"
        # Only a percentage gets here: a fraction with an SD does not match in full.
        return f"{value:.3f} ± {float(printed_sd) / 100:.3f}"

    def to_dict(self) -> dict[str, Any]:
        fields = self.model_dump(exclude={"short", "headline"})
        fields["marks"] = self.all_marks
        values = {figure: self.value(figure) for figure in self.figures}
        return {"published": True, **fields, "values": values}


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
        rows = [_published_row(paper, table, row) for table in paper.tables for row in table.rows]
    except pydantic.ValidationError as error:
        problem = error.errors()[0]
        location = ".".join(map(str, problem["loc"]))
        raise BenchError(f"{path}: {location}: {problem['msg']}") from None
    if len({(row.table, row.row) for row in rows}) < len(rows):
        raise BenchError(f"{path}: two rows of one table have the same name")
    return rows


def _published_row(paper: _Paper, table: _Table, row: dict[str, Any]) -> PublishedRow:
    """Fill in a row from its table and its paper. The row's own fields win."""
    inherited = {
        "paper": paper.paper,
        "short": paper.short,
        "table": table.table,
        "headline": table.comparison,
    }
    return PublishedRow.model_validate(inherited | table.common | row)


@cache
def published(paper: str) -> list[PublishedRow]:
    """Return all of a paper's rows."""
    if paper.lower() not in papers():
        raise BenchError(
            f"there are no published figures for '{paper}'. {suggest(paper, papers())}"
        )
    return read_published(registry_folder("published") / f"{paper.lower()}.yaml")


def papers() -> list[str]:
    """Return the names of the papers whose figures are in the registry."""
    return sorted(path.stem for path in registry_folder("published").glob("*.yaml"))
