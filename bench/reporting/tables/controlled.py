"""The tables of `--control`."""

from collections.abc import Sequence
from typing import Any

from bench.data import CLASS_NAMES
from bench.errors import BenchError
from bench.reporting.formats.table import Cell, Table, footnotes, interval, number, p_value
from bench.results import Result

_MOST_BY_SUBGROUP = 6  # results


def control_each(results: Sequence[Result], by: Sequence[str]) -> list[dict[str, Any]]:
    """A result that lacks a covariate gets a `reason`, unless they all do."""
    found = []
    for result in results:
        try:
            found.append(result.controlled(by))
        except BenchError as error:
            found.append({"by": list(by), "reason": str(error).removeprefix("--control: ")})
    if found and all("reason" in each for each in found):
        raise BenchError(f"--control: {found[0]['reason']}")
    return found


def controlled_tables(
    results: Sequence[Result], by: Sequence[str], header: str, names: Sequence[str]
) -> list[Table]:
    """Return the controlled scores, and for a few results the scores by subgroup."""
    found = control_each(results, by)
    rows: list[list[Cell | str]] = []
    subgroups: list[list[Cell | str]] = []
    notes = [
        "People are weighted so that the covariates no longer predict the label. People is their "
        "effective number. p tests whether the score holds more than the covariates alone."
    ]
    for name, result, own in zip(names, results, found, strict=True):
        title = f"{name} {result.symbols}".strip()
        plain = number(result.subject["auc"])
        if "reason" in own:
            rows.append([title, plain, "not stored", *[number(None)] * 5])
            notes.append(f"Not stored: {own['reason']}")
            continue
        alone = own["covariates_alone"]
        if alone["auc"] is not None:
            notes.append(
                f"On {result.dataset}, the covariates alone give an AUC of {alone['auc']:.2f} and "
                f"a balanced accuracy of {alone['balanced_accuracy']:.2f}."
                + f" {own['unknown']} people lack a value, and count as a group."
                * bool(own["unknown"])
            )
        area = "cannot be told apart" if own["auc"] is None else number(own["auc"])
        rows.append(
            [
                title, plain, area, interval(own["ci"]["auc"]), number(own["balanced_accuracy"]),
                interval(own["ci"]["balanced_accuracy"]), number(own["effective_people"], ".0f"),
                p_value(own["p"]),
            ]
        )  # fmt: skip
        if own["auc"] is None:
            notes.append("Cannot be told apart: too few people of the two classes are alike.")
        subgroups += [
            [
                title, group["name"], *(number(group[key], "d") for key in CLASS_NAMES),
                number(group["sensitivity"], ".2f"), number(group["specificity"], ".2f"),
                number(group["auc"], ".2f"), interval(group["ci"]["auc"]),
            ]
            for group in own["subgroups"]
        ]  # fmt: skip
    headers = [header, "Plain AUC", "AUC", "95% CI", "Bal. acc.", "95% CI", "People", "p"]
    notes = [*dict.fromkeys(notes), *footnotes(results, names)]
    tables = [Table(f"Per person, controlled for {', '.join(by)}", headers, rows, notes)]
    if subgroups and len(results) <= _MOST_BY_SUBGROUP:
        headers = [header, "Subgroup", "Healthy", "Depressed", "Sens.", "Spec.", "AUC", "95% CI"]
        tables.append(Table("By subgroup", headers, subgroups))
    return tables
