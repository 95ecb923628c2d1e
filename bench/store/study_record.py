"""A finished study: its tables as they were shown, and the results behind them."""

from typing import Any

import pydantic

FORMAT_VERSION = 1


class GridResult(pydantic.BaseModel):
    """One result of a grid, its label on each axis, and the accuracies `published` for it.

    Attributes:
        id: The result's id.
        labels: By axis.
        published: As fractions.

    Example:
        >>> bench.GridResult(id="3f2a", labels={"channel": "T4"}).labels["channel"]
        'T4'
    """

    id: str
    labels: dict[str, str]
    published: list[float] = []


class StudyRecord(pydantic.BaseModel):
    """The schema of `studies/ID.json`. Each of `tables` is a `Table.to_dict()`.

    Attributes:
        format_version: The version of the stored format.
        id: The study's id.
        created: The time in UTC.
        name: The recipe's name.
        title: Its title.
        dataset: The cohort.
        quick: Whether it ran in its quick form.
        variables: Their values in this run.
        notes: What was cut, adapted or skipped.
        grids: The results of each grid.
        tables: As they were shown.

    Example:
        >>> study = bench.study("zhu2022", dataset="simulated:subjects=12", table=4, quick=True)
        >>> study.record.quick
        True
    """

    model_config = pydantic.ConfigDict(frozen=True)

    format_version: int = FORMAT_VERSION
    id: str
    created: str
    name: str
    title: str
    dataset: str
    quick: bool
    variables: dict[str, str]
    notes: list[str]
    grids: dict[str, list[GridResult]]
    tables: list[dict[str, Any]]

    @property
    def result_ids(self) -> list[str]:
        return list(dict.fromkeys(point.id for grid in self.grids.values() for point in grid))
