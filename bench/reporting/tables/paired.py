"""The table of paired differences in `bench compare`."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from bench.analysis import Contrast, contrasts
from bench.reporting.formats.table import (
    Cell,
    Table,
    footnotes,
    interval,
    number,
    p_value,
)
from bench.results import Result


def paired_table(
    results: Sequence[Result],
    baseline: Result | None = None,
    names: Mapping[str, str] | None = None,
) -> Table:
    """Return each result against the baseline, which is the first unless one is given."""
    baseline = baseline or results[0]
    by_id = {result.id: result for result in results}
    comparisons = contrasts(results, baseline)
    repeated = any(each.corrected_t_p is not None for each in comparisons)
    headers = [
        "Result",
        "Method" if names else "Differs in",
        "Bal. acc. gain",
        "95% CI",
        "McNemar p",
        "AUC gain",
    ]
    headers += ["DeLong p", *["Corrected t p"] * repeated]
    rows: list[list[Cell | str]] = [
        [
            f"{each.id[: 8 if names else None]} {by_id[each.id].symbols}".strip(),
            names[each.id] if names else _differences(by_id[each.id], baseline),
            number(each.balanced_accuracy, "+.3f"),
            interval(each.ci, "+.2f"),
            _with_raw(each.mcnemar_p, each.raw_mcnemar_p),
            number(each.auc, "+.3f"),
            _with_raw(each.delong_p, each.raw_delong_p),
            *[p_value(each.corrected_t_p)] * repeated,
        ]
        for each in comparisons
    ]
    both = list({result.id: result for result in (baseline, *results)}.values())
    named = f"{baseline.id}: {baseline.name}"
    title = f"Paired by person against {names[baseline.id] if names else named}"
    return Table(
        title, headers, rows, [*_notes(comparisons), *footnotes(both, [r.id for r in both])]
    )


def _with_raw(p: float | None, raw: float | None) -> Cell:
    cell = p_value(p)
    return cell if p is None else Cell(f"{cell.text} ({p_value(raw).text})", p)


def _differences(result: Result, baseline: Result) -> str:
    ours, theirs = baseline.record.experiment, result.record.experiment
    ours, theirs = {**ours, "dataset": baseline.dataset}, {**theirs, "dataset": result.dataset}
    changed = [
        f"{name.replace('_', '-')} {_as_typed(value)}"
        for name, value in theirs.items()
        if name != "data" and value != ours.get(name)
    ]
    return "; ".join(changed) or "data or code"


def _as_typed(value: object) -> str:
    return (",".join(value) or "none") if isinstance(value, list) else str(value).removesuffix(".0")


def _notes(comparisons: Sequence[Contrast]) -> list[str]:
    untested = defaultdict(list)
    for each in comparisons:
        untested[each.obstacle].append(each.id)
    tested = len(untested.pop("", []))
    notes = [f"No paired test for {', '.join(ids)}: {why}." for why, ids in untested.items()]
    if tested:
        holm = f", and are Holm-adjusted over the {tested} comparisons" * (tested > 1)
        notes.append(
            f"The p-values allow for any overlap of training sets{holm}. In brackets: the textbook "
            "test, unadjusted, which is too eager under cross-validation."
        )
    if any(c.ci and c.ci[0] * c.ci[1] > 0 and (c.mcnemar_p or 0) > 0.05 for c in comparisons):
        notes.append(
            "An interval can exclude 0 beside a p above 0.05. It is for one comparison of balanced "
            "accuracy; McNemar's test counts only the people on whom two methods disagree, is "
            "cautious, and is adjusted. Claim a difference only where both agree."
        )
    return notes
