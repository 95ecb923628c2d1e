"""The tables of `bench audit`."""

from collections.abc import Sequence

import pandas as pd

from bench.errors import counted
from bench.reporting.formats.render import render, render_frame_csv, render_json
from bench.reporting.formats.table import (
    Cell,
    Row,
    Table,
    caution_note,
    interval,
    mark_notes,
    number,
    p_value,
)
from bench.store import SCORE_CHECKS, Audit, Check, confound_title

_VERDICTS = {"ok": "ok", "note": "note", "warning": "WARNING", "unchecked": "-"}


def render_audits(audits: Sequence[Audit], format: str = "table") -> str:
    """Return audits as `bench audit` prints them."""
    if format == "json":
        return render_json({"audits": [audit.to_dict() for audit in audits]})
    if format == "csv":
        rows = [row for audit in audits for row in _csv_rows(audit)]
        return render_frame_csv(pd.DataFrame(rows))
    return render([table for audit in audits for table in audit_tables(audit)], format)


def audit_tables(audit: Audit) -> list[Table]:
    """Return the table of checks, and the learning curve's if there is one."""
    tables = [_check_table(audit)]
    if audit.curve:
        tables.append(_curve_table(audit))
    return tables


def _check_table(audit: Audit) -> Table:
    """Return a line for each check. Confounds with no value share a line for each reason."""
    rows: list[Row] = []
    unmeasured: dict[tuple[str, str], list[str]] = {}
    for check in audit.checks:
        verdict = _VERDICTS[check.verdict]
        if check.name in SCORE_CHECKS:
            rows.append([SCORE_CHECKS[check.name], _value_cell(check), verdict, check.reason])
        elif check.value is None:
            unmeasured.setdefault((verdict, check.reason), []).append(confound_title(check.name))
        else:
            title = f"{confound_title(check.name)} alone"
            rows.append([title, _value_cell(check), verdict, check.reason])
    for (verdict, reason), titles in unmeasured.items():
        rows.append([_joined_titles(titles), number(None), verdict, reason])
    notes = [
        _conclusion(audit),
        f"Scores are balanced accuracies: chance is {audit.target.chance:.2f}. The p-values of "
        "confounds allow for their number.",
        *mark_notes(audit.marks),
        *map(caution_note, audit.run_cautions),
    ]
    headers = ["Check", "Figure", "Verdict", "Why"]
    return Table(f"Audit of {audit.id}: {audit.name}", headers, rows, notes)


def _curve_table(audit: Audit) -> Table:
    """Return the per-person score by the number of training people."""
    rows: list[Row] = [
        [
            number(point.people, "d"),
            number(point.balanced_accuracy),
            interval(point.ci),
            number(point.auc),
            point.id,
        ]
        for point in audit.curve
    ]
    headers = ["Training people", "Person bal. acc.", "95% CI", "AUC", "Result"]
    notes = ["Every row tests the same people in the same folds."]
    return Table(f"Learning curve of {audit.id}", headers, rows, notes)


def _joined_titles(titles: Sequence[str]) -> str:
    """Only the first title keeps its capital."""
    first, *others = titles
    return ", ".join([first, *(title[:1].lower() + title[1:] for title in others)])


def _value_cell(check: Check) -> Cell:
    if check.name == "permutation":
        return p_value(check.value)
    is_count = check.name in ("duplicates", "same_person")
    return number(check.value, ".0f" if is_count else ".2f")


def _conclusion(audit: Audit) -> str:
    if audit.warnings:
        summary = f"{counted(len(audit.warnings), 'warning')}."
    elif audit.run_cautions:
        summary = "No warnings, but see the cautions below."
    else:
        summary = "Clean: no warnings."
    sentences = [summary, f"On new people this method scores {audit['person_wise'].value:.2f}."]
    confounds = [check for check in audit.warnings if check.name not in SCORE_CHECKS]
    if confounds:
        worst = max(confounds, key=lambda check: check.value or 0)
        sentences.append(f"{confound_title(worst.name)} alone scores {worst.value:.2f}.")
    return " ".join(sentences)


def _csv_rows(audit: Audit) -> list[dict[str, object]]:
    """Return a row for each check, and for each point of the learning curve."""
    points = [
        Check(
            name=f"curve_{point.people}",
            value=point.balanced_accuracy,
            verdict="note",
            ci=point.ci,
            reason=f"Result {point.id}",
        )
        for point in audit.curve
    ]
    return [_csv_row(audit, check) for check in (*audit.checks, *points)]


def _csv_row(audit: Audit, check: Check) -> dict[str, object]:
    low, high = check.ci or (None, None)
    return {
        "id": audit.id,
        "result": audit.name,
        "check": check.name,
        "value": check.value,
        "low": low,
        "high": high,
        "p": check.p,
        "verdict": check.verdict,
        "reason": check.reason,
    }
