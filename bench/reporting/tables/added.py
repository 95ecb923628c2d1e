"""The metrics that are shown only when a user states a prevalence, a specificity or a control."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from bench.data import covariate_names
from bench.errors import BenchError
from bench.metrics import check_share
from bench.reporting.formats.table import Cell, Table, footnotes, interval, number
from bench.reporting.tables.controlled import control_each, controlled_tables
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
            if (value := getattr(self, name)) is not None:
                check_share(name, value)

    def to_dict(self, result: Result) -> dict[str, Any]:
        """Return the keys that a result's JSON gains."""
        found = {}
        if self.prevalence:
            found["at_prevalence"] = result.at_prevalence(self.prevalence)
        if self.specificity:
            found["at_specificity"] = result.at_specificity(self.specificity)
        if self.control:
            try:
                found["controlled"] = result.controlled(self.control)
            except BenchError as error:
                found["controlled"] = {"by": list(self.control), "reason": str(error)}
        return found

    def check(self, results: Sequence[Result]) -> None:
        """Refuse a covariate that none of the results has."""
        if self.control and not any("reason" not in self.to_dict(r)["controlled"] for r in results):
            control_each(results, self.control)

    def to_frame(self, results: Sequence[Result]) -> pd.DataFrame:
        """Return the columns that the results' CSV gains."""
        return pd.DataFrame([_flat("", self.to_dict(result)) for result in results])

    def tables(self, results: Sequence[Result], header: str, names: Sequence[str]) -> list[Table]:
        """Return what to show after the usual tables. `names` fill the first column."""
        by = self.control if results else ()
        controlled = controlled_tables(results, by, header, names) if by else []
        return [*controlled, *self._clinical(results, header, names)]

    def _clinical(
        self, results: Sequence[Result], header: str, names: Sequence[str]
    ) -> list[Table]:
        if not results or not (self.prevalence or self.specificity):
            return []
        headers, stated, notes = [header], [], []
        rows: list[list[Cell | str]] = [
            [f"{name} {result.symbols}".strip()]
            for name, result in zip(names, results, strict=True)
        ]
        if self.prevalence:
            stated.append(f"a prevalence of {100 * self.prevalence:g}%")
            headers += ["PPV", "95% CI", "NPV", "95% CI"]
            notes.append("PPV and NPV take the sensitivity and specificity to be this cohort's.")
            for row, result in zip(rows, results, strict=True):
                found = result.at_prevalence(self.prevalence)
                for name in ("ppv", "npv"):
                    row += [number(found[name]), interval(found["ci"][name])]
        if self.specificity:
            stated.append(f"a specificity of {100 * self.specificity:g}%")
            headers += ["Sensitivity", "95% CI", "Threshold"]
            notes.append("The threshold comes from these scores, so confirm it on other people.")
            for row, result in zip(rows, results, strict=True):
                found = result.at_specificity(self.specificity)
                row += [number(found["sensitivity"]), interval(found["ci"])]
                row.append(number(found["threshold"]))
        title = f"Per person, at {' and at '.join(stated)}"
        return [Table(title, headers, rows, [*notes, *footnotes(results, names)])]


def _flat(prefix: str, value: Any) -> dict[str, Any]:
    if isinstance(value, dict):
        parts = (
            _flat(f"{prefix}_{key}".lstrip("_"), item)
            for key, item in value.items()
            if key != "subgroups"
        )
        return {key: item for part in parts for key, item in part.items()}
    if isinstance(value, list) and "ci" in prefix.split("_"):
        return {f"{prefix}_low": value[0], f"{prefix}_high": value[1]}
    return {prefix: "+".join(value) if isinstance(value, list) else value}


NOTHING_ADDED = AddedMetrics()
