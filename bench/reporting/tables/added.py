"""The metrics that are shown only when a user states a prevalence, a specificity or a control."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from bench.data import covariate_names
from bench.errors import BenchError
from bench.metrics import check_share
from bench.reporting.formats.table import (
    Cell,
    Row,
    Table,
    footnotes,
    interval,
    number,
    with_symbols,
)
from bench.reporting.tables.controlled import controlled_scores, controlled_tables
from bench.results import Result


@dataclass(frozen=True)
class AddedMetrics:
    """The further metrics that a comparison was asked for. All come from stored scores.

    Attributes:
        prevalence: The share of depressed people for the predictive values.
        specificity: The specificity at which to give the sensitivity.
        control: The covariates to hold even.

    Example:
        >>> bench.AddedMetrics(prevalence=0.05).prevalence
        0.05
    """

    prevalence: float | None = None
    specificity: float | None = None
    control: str | Sequence[str] | None = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "control", covariate_names(self.control))
        for name in ("prevalence", "specificity"):
            share = getattr(self, name)
            if share is not None:
                check_share(name, share)

    def to_dict(self, result: Result) -> dict[str, Any]:
        """Return the keys that a result's JSON gains."""
        added = {}
        if self.prevalence:
            added["at_prevalence"] = result.at_prevalence(self.prevalence)
        if self.specificity:
            added["at_specificity"] = result.at_specificity(self.specificity)
        if self.control:
            try:
                added["controlled"] = result.controlled(self.control)
            except BenchError as error:
                added["controlled"] = {"by": list(self.control), "reason": str(error)}
        return added

    def check(self, results: Sequence[Result]) -> None:
        """Refuse a covariate that none of the results has."""
        if not self.control:
            return
        if all("reason" in self.to_dict(result)["controlled"] for result in results):
            controlled_scores(results, self.control)  # raises the first reason

    def to_frame(self, results: Sequence[Result]) -> pd.DataFrame:
        """Return the columns that the results' CSV gains."""
        return pd.DataFrame([_flatten(self.to_dict(result)) for result in results])

    def tables(self, results: Sequence[Result], header: str, names: Sequence[str]) -> list[Table]:
        """Return what to show after the usual tables. `names` fill the first column."""
        tables = []
        if results and self.control:
            tables += controlled_tables(results, self.control, header, names)
        if results and (self.prevalence or self.specificity):
            tables.append(self._clinical_table(results, header, names))
        return tables

    def _clinical_table(
        self, results: Sequence[Result], header: str, names: Sequence[str]
    ) -> Table:
        headers = [header]
        rows: list[Row] = [
            [with_symbols(name, result)] for name, result in zip(names, results, strict=True)
        ]
        conditions = []
        notes = []
        if self.prevalence:
            conditions.append(f"a prevalence of {100 * self.prevalence:g}%")
            headers += ["PPV", "95% CI", "NPV", "95% CI"]
            notes.append("PPV and NPV take the sensitivity and specificity to be this cohort's.")
            for row, result in zip(rows, results, strict=True):
                row += _prevalence_cells(result, self.prevalence)
        if self.specificity:
            conditions.append(f"a specificity of {100 * self.specificity:g}%")
            headers += ["Sensitivity", "95% CI", "Threshold"]
            notes.append("The threshold comes from these scores, so confirm it on other people.")
            for row, result in zip(rows, results, strict=True):
                row += _specificity_cells(result, self.specificity)
        title = f"Per person, at {' and at '.join(conditions)}"
        return Table(title, headers, rows, [*notes, *footnotes(results, names)])


def _prevalence_cells(result: Result, prevalence: float) -> list[Cell]:
    metrics = result.at_prevalence(prevalence)
    return [
        number(metrics["ppv"]),
        interval(metrics["ci"]["ppv"]),
        number(metrics["npv"]),
        interval(metrics["ci"]["npv"]),
    ]


def _specificity_cells(result: Result, specificity: float) -> list[Cell]:
    metrics = result.at_specificity(specificity)
    return [number(metrics["sensitivity"]), interval(metrics["ci"]), number(metrics["threshold"])]


def _flatten(content: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    """Join nested keys with `_`, to make CSV columns. An interval takes two columns."""
    columns = {}
    for key, value in content.items():
        name = prefix + key
        if key == "subgroups":
            continue
        if isinstance(value, dict):
            columns.update(_flatten(value, f"{name}_"))
        elif not isinstance(value, list):
            columns[name] = value
        elif "ci" in name.split("_"):
            columns[f"{name}_low"], columns[f"{name}_high"] = value
        else:
            columns[name] = "+".join(value)
    return columns


NOTHING_ADDED = AddedMetrics()
