"""The tables of `bench run`."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from bench.analysis import winners_of
from bench.data import covariate_names
from bench.plugin import as_text
from bench.reporting.formats.render import render, render_frame_csv, render_json
from bench.reporting.formats.table import (
    SD_NOTE,
    Cell,
    Row,
    Table,
    footnotes,
    interval,
    number,
    with_sd,
    with_symbols,
)
from bench.reporting.settings import changed_settings
from bench.reporting.tables.added import NOTHING_ADDED, AddedMetrics
from bench.results import Result, Results

_DETAIL_HEADERS = {
    "accuracy": "Acc.", "sensitivity": "Sens.", "specificity": "Spec.", "precision": "Prec.",
    "npv": "NPV", "f1": "F1", "auc": "AUC", "brier": "Brier",
}  # fmt: skip
_CONFUSION_CELLS = ("tp", "fn", "fp", "tn")
_MAX_TUNED_FOLDS = 5


def render_results(
    results: Results, format: str = "table", added: AddedMetrics = NOTHING_ADDED
) -> str:
    """Return results as `bench run` prints them."""
    added.check(results)
    if format == "json":
        contents = [result.to_dict() | added.to_dict(result) for result in results]
        winners = winners_of(results, covariate_names(added.control))
        return render_json({"results": contents, "winners": [one.to_dict() for one in winners]})
    if format == "csv":
        return render_frame_csv(results.to_frame().join(added.to_frame(results)))
    return render(run_tables(results, added), format)


def run_tables(results: Sequence[Result], added: AddedMetrics = NOTHING_ADDED) -> list[Table]:
    """Return the headline table, the table of details, and what any tuning chose."""
    positions = [str(position) for position in range(1, len(results) + 1)]
    ids = ", ".join(f"{position}={result.id}" for position, result in enumerate(results, 1))
    notes = [f"Result ids: {ids}", *footnotes(results, positions)]
    tables = [
        _headline_table(results, positions),
        *added.tables(results, "#", positions),
        details_table(results, "#", positions, notes),
    ]
    tuning = _tuning_table(results, positions)
    if tuning.rows:
        tables.append(tuning)
    return tables


def describe_people(result: Result) -> str:
    """Return who was measured."""
    target = result.target
    labels = target.unit_labels(result.cohort_rows)
    classes = target.describe_counts(target.class_counts(labels), ", ")
    return f"{result.dataset}: {len(labels)} people ({classes})"


def describe_cohort(result: Result) -> str:
    """Return a sentence on who was measured, and one on how much was left out."""
    sizes = f"{result.n_epochs:,} epochs, {len(result.column_frame):,} features"
    text = f"{describe_people(result)}, {sizes}."
    left_out = _describe_exclusions(result)
    return f"{text} Left out: {left_out}." if left_out else text


def _describe_exclusions(result: Result) -> str:
    counts: Counter[str] = Counter()
    for exclusion in result.exclusions:
        counts[exclusion.kind.removesuffix("s")] += exclusion.count
    parts = []
    for noun, count in counts.items():
        parts.append(f"1 {noun}" if count == 1 else f"{count:,} {noun}s")
    text = ", ".join(parts)
    epochs_lost = result.epochs_lost
    if any(epochs_lost.values()):
        by_class = [epochs_lost[key] for key in result.target.class_keys]
        text += f". Epochs lost by class: {result.target.describe_counts(by_class)}"
    return text


def has_repeats(result: Result) -> bool:
    """Whether its metrics are means over repeats, and so have an SD."""
    return result.subject["sd"]["accuracy"] is not None


def _headline_table(results: Sequence[Result], positions: Sequence[str]) -> Table:
    datasets = list(dict.fromkeys(result.dataset for result in results))
    headers = ["#", "Classifier", "Protocol"]
    headers += ["Person bal. acc.", "95% CI", "Epoch acc.", "Epoch bal. acc."]
    rows: list[Row] = [
        [
            position,
            result.classifier,
            with_symbols(result.protocol, result),
            _metric_cell(result.subject, "balanced_accuracy"),
            interval(result.subject["ci"]["balanced_accuracy"]),
            _metric_cell(result.epoch, "accuracy"),
            _metric_cell(result.epoch, "balanced_accuracy"),
        ]
        for position, result in zip(positions, results, strict=True)
    ]
    if len(datasets) > 1:
        headers.insert(1, "Dataset")
        for row, result in zip(rows, results, strict=True):
            row.insert(1, result.dataset)
    notes = [*_headline_notes(results), *footnotes(results, positions)]
    return Table(f"{results[0].features} on {', '.join(datasets)}", headers, rows, notes)


def _metric_cell(metrics: Mapping[str, Any], name: str) -> Cell:
    return with_sd(metrics[name], metrics["sd"][name])


def _headline_notes(results: Sequence[Result]) -> list[str]:
    notes = list(dict.fromkeys(map(describe_cohort, results)))
    for result in results:
        if result.subject["balanced_accuracy"] is None:
            notes.append(_one_class_note(result.subject))
    changed = max(map(changed_settings, results), key=len)
    if changed:
        notes.append(f"With {', '.join(changed)}.")
    if any(map(has_repeats, results)):
        notes.append(SD_NOTE)
    if any(result.is_nested for result in results):
        notes.append("With nested=true, the intervals come from nested cross-validation.")
    return notes


def _one_class_note(metrics: Mapping[str, Any]) -> str:
    name = "sensitivity" if metrics["specificity"] is None else "specificity"
    return (
        f"One class alone gives just the {name}: {number(metrics[name]).text} "
        f"{interval(metrics['ci'][name]).text} per person."
    )


def details_table(
    results: Sequence[Result], header: str, names: Sequence[str], notes: Sequence[str]
) -> Table:
    """Return every metric at both levels. `names` fill the first column, under `header`."""
    rows: list[Row] = []
    for name, result in zip(names, results, strict=True):
        label = with_symbols(name, result)
        rows.append([label, "person", *_detail_cells(result.subject)])
        rows.append([label, "epoch", *_detail_cells(result.epoch)])
    headers = [header, "Per", *_DETAIL_HEADERS.values(), *map(str.upper, _CONFUSION_CELLS)]
    title = f"In detail ({results[0].target.positive_class} is the positive class)"
    return Table(title, headers, rows, notes)


def _detail_cells(metrics: Mapping[str, Any]) -> list[Cell]:
    scores = [number(metrics[name]) for name in _DETAIL_HEADERS]
    # With repeats, a count is a mean and can have a decimal.
    counts = [number(round(metrics["confusion"][cell], 1), ".10g") for cell in _CONFUSION_CELLS]
    return scores + counts


def _tuning_table(results: Sequence[Result], positions: Sequence[str]) -> Table:
    rows = []
    notes = []
    for position, result in zip(positions, results, strict=True):
        folds = [fold for fold in result.record.folds if fold.trials and fold.part != "nested"]
        if len(folds) > _MAX_TUNED_FOLDS:
            notes = [f"These are the first {_MAX_TUNED_FOLDS} folds; --format json lists all."]
        on_all = result.record.on_all
        if on_all and on_all.trials:
            rows.append([position, "all data", _chosen_text(on_all.chosen)])
            continue
        for fold_number, fold in enumerate(folds[:_MAX_TUNED_FOLDS], 1):
            rows.append([position, str(fold_number), _chosen_text(fold.chosen)])
    return Table("Chosen by tuning", ["#", "Fold", "Parameters"], rows, notes)


def _chosen_text(chosen: Mapping[str, Any]) -> str:
    parts = []
    for name, value in chosen.items():
        text = f"{value:.3g}" if isinstance(value, float) else as_text(value)
        parts.append(f"{name}={text}")
    return " ".join(parts)
