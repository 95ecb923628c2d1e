"""The tables of `bench run`."""

from collections import Counter
from collections.abc import Sequence

from bench.plugin import as_text
from bench.reporting.formats.render import render, render_frame_csv, render_json
from bench.reporting.formats.table import (
    SD_NOTE,
    Cell,
    Table,
    footnotes,
    interval,
    number,
    with_sd,
)
from bench.reporting.settings import changed_settings
from bench.reporting.tables.added import NOTHING_ADDED, AddedMetrics
from bench.results import Result, Results

_DETAILS = {
    "accuracy": "Acc.", "sensitivity": "Sens.", "specificity": "Spec.", "precision": "Prec.",
    "npv": "NPV", "f1": "F1", "auc": "AUC", "brier": "Brier",
}  # fmt: skip
_CELLS = ("tp", "fn", "fp", "tn")
_MOST_FOLDS = 5


def render_results(
    results: Results, format: str = "table", added: AddedMetrics = NOTHING_ADDED
) -> str:
    """Return results as `bench run` prints them."""
    added.check(results)
    if format == "json":
        return render_json({"results": [each.to_dict() | added.to_dict(each) for each in results]})
    if format == "csv":
        return render_frame_csv(results.to_frame().join(added.to_frame(results)))
    return render(run_tables(results, added), format)


def run_tables(results: Sequence[Result], added: AddedMetrics = NOTHING_ADDED) -> list[Table]:
    """Return the headline table, the table of details, and what any tuning chose."""
    positions = [str(position) for position in range(1, len(results) + 1)]
    ids = ", ".join(f"{position}={result.id}" for position, result in enumerate(results, 1))
    notes = [f"Result ids: {ids}", *footnotes(results, positions)]
    tables = [_headline(results, positions), *added.tables(results, "#", positions)]
    tables.append(details_table(results, "#", positions, notes))
    return [*tables, tuning] if (tuning := _tuning(results)).rows else tables


def _tuning(results: Sequence[Result]) -> Table:
    rows: list[list[Cell | str]] = []
    cut = False
    for position, result in enumerate(results, 1):
        tuned = [fold for fold in result.record.folds if fold.trials and fold.part != "nested"]
        cut |= len(tuned) > _MOST_FOLDS
        choices = [(str(n), fold.chosen) for n, fold in enumerate(tuned[:_MOST_FOLDS], 1)]
        if (on_all := result.record.on_all) and on_all.trials:
            choices = [("all data", on_all.chosen)]
        for where, chosen in choices:
            values = (
                f"{k}={f'{v:.3g}' if isinstance(v, float) else as_text(v)}"
                for k, v in chosen.items()
            )
            rows.append([str(position), where, " ".join(values)])
    note = f"These are the first {_MOST_FOLDS} folds; --format json lists all."
    return Table("Chosen by tuning", ["#", "Fold", "Parameters"], rows, [note] * cut)


def describe_people(result: Result) -> str:
    """Return who was measured."""
    people = result.cohort_rows.drop_duplicates("person")["label"]
    classes = f"{(people == 0).sum()} healthy, {people.sum()} depressed"
    return f"{result.dataset}: {len(people)} people ({classes})"


def describe_cohort(result: Result) -> str:
    """Return a sentence on who was measured, and on how much was left out."""
    counts: Counter[str] = Counter()
    for exclusion in result.exclusions:
        counts[exclusion.kind.removesuffix("s")] += exclusion.count
    left_out = ", ".join(f"{n:,} {kind}{'s' * (n != 1)}" for kind, n in counts.items())
    if any(result.epochs_lost.values()):
        lost = " and ".join(f"{count:,} {name}" for name, count in result.epochs_lost.items())
        left_out += f". Epochs lost by class: {lost}"
    sizes = f"{result.n_epochs:,} epochs, {len(result.column_frame):,} features"
    return f"{describe_people(result)}, {sizes}." + f" Left out: {left_out}." * bool(left_out)


def _headline(results: Sequence[Result], positions: Sequence[str]) -> Table:
    several = len({result.dataset for result in results}) > 1
    headers = ["#", *["Dataset"] * several, "Classifier", "Protocol"]
    headers += ["Person bal. acc.", "95% CI", "Epoch acc.", "Epoch bal. acc."]
    rows: list[list[Cell | str]] = [
        [
            str(position),
            *[result.dataset] * several,
            result.classifier,
            f"{result.protocol} {result.symbols}".strip(),
            _mean(result, "subject", "balanced_accuracy"),
            interval(result.subject["ci"]["balanced_accuracy"]),
            _mean(result, "epoch", "accuracy"),
            _mean(result, "epoch", "balanced_accuracy"),
        ]
        for position, result in enumerate(results, 1)
    ]
    notes = list(dict.fromkeys(map(describe_cohort, results)))
    notes += filter(None, map(_one_class, results))
    if changed := max(map(changed_settings, results), key=len):
        notes.append(f"With {', '.join(changed)}.")
    if any(result.subject["sd"]["accuracy"] is not None for result in results):
        notes.append(SD_NOTE)
    if any(result.is_nested for result in results):
        notes.append("With nested=true, the intervals come from nested cross-validation.")
    notes += footnotes(results, positions)
    datasets = ", ".join(dict.fromkeys(result.dataset for result in results))
    return Table(f"{results[0].features} on {datasets}", headers, rows, notes)


def _one_class(result: Result) -> str:
    values = result.subject
    if values["balanced_accuracy"] is not None:
        return ""
    name = "sensitivity" if values["specificity"] is None else "specificity"
    return (
        f"One class alone gives just the {name}: {number(values[name]).text} "
        f"{interval(values['ci'][name]).text} per person."
    )


def _mean(result: Result, level: str, metric: str) -> Cell:
    values = getattr(result, level)
    return with_sd(values[metric], values["sd"][metric])


def details_table(
    results: Sequence[Result], header: str, names: Sequence[str], notes: Sequence[str]
) -> Table:
    """Return every metric at both levels. `names` fill the first column, under `header`."""
    rows: list[list[Cell | str]] = [
        [
            f"{name} {result.symbols}".strip(),
            level,
            *(number(values[metric]) for metric in _DETAILS),
            *(number(round(values["confusion"][cell], 1), ".10g") for cell in _CELLS),
        ]
        for name, result in zip(names, results, strict=True)
        for level, values in (("person", result.subject), ("epoch", result.epoch))
    ]
    headers = [header, "Per", *_DETAILS.values(), *map(str.upper, _CELLS)]
    return Table("In detail (depressed is the positive class)", headers, rows, notes)
