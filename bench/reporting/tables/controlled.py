"""The tables of `--control`."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from bench.data import Target
from bench.errors import BenchError
from bench.reporting.formats.table import (
    Row,
    Table,
    footnotes,
    interval,
    number,
    p_value,
    with_symbols,
)
from bench.reporting.words import class_headings
from bench.results import Result

_MAX_RESULTS_BY_SUBGROUP = 6
_METHOD_NOTE = (
    "People are weighted so that the covariates no longer predict the label. People is their "
    "effective number. p tests whether the score holds more than the covariates alone."
)


def controlled_scores(results: Sequence[Result], by: Sequence[str]) -> list[dict[str, Any]]:
    """Return `Result.controlled` of each result, or only a `reason` if it lacks a covariate.

    Raises:
        BenchError: If every result lacks one.
    """
    all_scores = []
    for result in results:
        try:
            all_scores.append(result.controlled(by))
        except BenchError as error:
            all_scores.append({"by": list(by), "reason": str(error).removeprefix("--control: ")})
    if all_scores and all("reason" in scores for scores in all_scores):
        raise BenchError(f"--control: {all_scores[0]['reason']}")
    return all_scores


def controlled_tables(
    results: Sequence[Result], by: Sequence[str], header: str, names: Sequence[str]
) -> list[Table]:
    """Return the controlled scores, and for a few results the scores by subgroup."""
    rows: list[Row] = []
    subgroup_rows: list[Row] = []
    notes = [_METHOD_NOTE]
    for name, result, scores in zip(names, results, controlled_scores(results, by), strict=True):
        label = with_symbols(name, result, concluded=True)
        rows.append([label, number(result.subject["auc"]), *_controlled_cells(scores)])
        notes += _notes(result, scores)
        for subgroup in scores.get("subgroups", ()):
            subgroup_rows.append([label, *_subgroup_cells(subgroup, result.target)])
    headers = [header, "Plain AUC", "AUC", "95% CI", "Bal. acc.", "95% CI", "People", "p"]
    notes = [*dict.fromkeys(notes), *footnotes(results, names, concluded=True)]
    tables = [Table(f"Per person, controlled for {', '.join(by)}", headers, rows, notes)]
    if subgroup_rows and len(results) <= _MAX_RESULTS_BY_SUBGROUP:
        classes = class_headings(results[0].target)
        headers = [header, "Subgroup", *classes, "Sens.", "Spec.", "AUC", "95% CI"]
        tables.append(Table("By subgroup", headers, subgroup_rows))
    return tables


def _controlled_cells(scores: Mapping[str, Any]) -> Row:
    if "reason" in scores:
        return ["not stored", *[number(None)] * 5]
    return [
        "cannot be told apart" if scores["auc"] is None else number(scores["auc"]),
        interval(scores["ci"]["auc"]),
        number(scores["balanced_accuracy"]),
        interval(scores["ci"]["balanced_accuracy"]),
        number(scores["effective_people"], ".0f"),
        p_value(scores["p"]),
    ]


def _subgroup_cells(subgroup: Mapping[str, Any], target: Target) -> Row:
    return [
        subgroup["name"],
        *(number(subgroup[key], "d") for key in target.class_keys),
        number(subgroup["sensitivity"], ".2f"),
        number(subgroup["specificity"], ".2f"),
        number(subgroup["auc"], ".2f"),
        interval(subgroup["ci"]["auc"]),
    ]


def _notes(result: Result, scores: Mapping[str, Any]) -> Iterator[str]:
    if "reason" in scores:
        yield f"Not stored: {scores['reason']}"
        return
    alone = scores["covariates_alone"]
    if alone["auc"] is not None:
        note = (
            f"On {result.dataset}, the covariates alone give an AUC of {alone['auc']:.2f} and "
            f"a balanced accuracy of {alone['balanced_accuracy']:.2f}."
        )
        if scores["unknown"]:
            n_known = scores["people"] - scores["unknown"]
            note += f" Only the {n_known} of {scores['people']} people with every value take part."
        yield note
    if scores["auc"] is None:
        yield f"Cannot be told apart: {scores['obstacle']}."
