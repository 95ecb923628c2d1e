"""Stored results side by side, with the literature beside them if wanted."""

import dataclasses
import re
from collections import Counter
from collections.abc import Mapping, Sequence

from bench.analysis import HEADLINE, Metric, best_ids, comparable_groups, versions_of
from bench.reporting.formats.table import (
    SD_NOTE,
    Cell,
    Table,
    footnotes,
    interval,
    mark_notes,
    number,
    with_sd,
)
from bench.reporting.settings import VALIDATION, changed_settings, field_labels
from bench.reporting.tables.run import describe_people
from bench.results import PublishedRow, Result, mark_symbols

EPOCH_ACCURACY = Metric("epoch", "accuracy")
DEFAULT_METRICS = (HEADLINE, EPOCH_ACCURACY)
PUBLISHED_NOTE = "¶ Published: the paper's figure, not measured here."
BEST_NOTE = "The best is marked only among rows with the same recordings, protocol and marks."
_COHORT = 1  # its column, which becomes a note where all rows agree
_SPLITS = {"yes": "by person", "no": "mixes people", "not stated": "split not stated"}


def method_names(results: Sequence[Result]) -> dict[str, str]:
    """Name each result's method by its features, its classifier and the settings that differ."""
    changed = [changed_settings(result) for result in results]
    names, versions = {}, versions_of(results).tags
    for result, own in zip(results, changed, strict=True):
        differing = [each for each in own if not all(each in other for other in changed)]
        extras = ", ".join(filter(None, [*differing, versions.get(result.id)]))
        method = f"{result.features} + {result.classifier}"
        method = f"{result.title}: {method}" if result.title else method
        names[result.id] = f"{method} ({extras})" if extras else method
    return names


def comparison_table(
    results: Sequence[Result],
    metrics: Sequence[Metric] = DEFAULT_METRICS,
    published: Sequence[PublishedRow] = (),
    names: Mapping[str, str] | None = None,
    title: str = "Comparison",
    in_words: bool = False,
) -> Table:
    """Return a row a result, in the order given. The first metric gets its interval."""
    names = names or method_names(results)
    metrics = [*dict.fromkeys([*metrics, *[EPOCH_ACCURACY] * bool(published)])]
    columns = [_metric_cells(results, metric) for metric in metrics]
    ids = [result.id[:8] for result in results]
    cohorts, protocols = [r.dataset for r in results], [r.protocol for r in results]
    if in_words:
        cohorts, protocols = field_labels(results, ["dataset"]), field_labels(results, VALIDATION)
    rows: list[list[Cell | str]] = [
        [
            short_id,
            f"{cohort} ({result.n_subjects})",
            names[result.id],
            f"{protocol} {result.symbols}".strip(),
            cells[0],
            interval(getattr(result, metrics[0].level)["ci"][metrics[0].name]),
            *cells[1:],
        ]
        for result, short_id, cohort, protocol, *cells in zip(
            results, ids, cohorts, protocols, *columns, strict=True
        )
    ]
    rows += [_published_row(row, metrics) for row in by_cohort(published)]
    first, *others = (
        "Accuracy" if published and m == EPOCH_ACCURACY else m.header for m in metrics
    )
    headers = ["Source" if published else "Id", "Cohort (people)", "Method", "Protocol"]
    headers += [first, "95% CI", *others]
    table = Table(title, headers, rows, _notes(results, published))
    blank = [i for i in range(len(headers)) if all(row[i] == Cell("") for row in rows)]
    alike = len({row[_COHORT] for row in rows}) == len(set(map(describe_people, results))) == 1
    if len(rows) > 1 and alike:
        table = dataclasses.replace(table, notes=[f"{describe_people(results[0])}.", *table.notes])
        blank.append(_COHORT)
    return _without_columns(table, blank)


def _notes(results: Sequence[Result], published: Sequence[PublishedRow]) -> list[str]:
    both = bool(results and published)
    notes = ["Measured accuracy is per epoch, as in most papers."] if both else []
    if any(result.subject["sd"]["accuracy"] is not None for result in results):
        notes.append(SD_NOTE)
    if both or len(comparable_groups(results)) > 1:
        notes.append(BEST_NOTE)
    notes += versions_of(results).notes
    notes += mark_notes(mark for row in published for mark in row.all_marks)
    notes += footnotes(results, [result.id[:8] for result in results])
    return [*dict.fromkeys(notes), PUBLISHED_NOTE] if published else notes


def _metric_cells(results: Sequence[Result], metric: Metric) -> list[Cell]:
    values = [metric.value(result) for result in results]
    best = best_ids(results, list(map(metric.merit, values)))
    sds = (getattr(result, metric.level)["sd"][metric.name] for result in results)
    cells = map(with_sd, values, sds)
    return [Cell(c.text, c.value, r.id in best) for r, c in zip(results, cells, strict=True)]


def by_cohort(rows: Sequence[PublishedRow]) -> list[PublishedRow]:
    """Put each cohort's rows together, the best first; the cohorts with most rows lead."""
    count = Counter(row.cohort for row in rows)
    return sorted(rows, key=lambda r: (-count[r.cohort], r.cohort, -(r.value("accuracy") or 0)))


def is_of_cohort(row: PublishedRow, results: Sequence[Result]) -> bool:
    """Whether a published figure is from a cohort that one of the results was measured on."""
    plugins = (p for result in results for p in result.record.plugins if p.kind == "dataset")
    key = re.sub(r"channels?|[\W_]", "", row.cohort.lower().partition(",")[0])
    return key in {plugin.name.replace("-", "") for plugin in plugins}


def literature_table(rows: Sequence[PublishedRow], title: str) -> Table:
    """Return published figures in a line each, under their cohorts."""
    lines: list[list[Cell | str]] = []
    last = ""
    for row in by_cohort(rows):
        accuracy = Cell(row.as_fraction("accuracy"), row.value("accuracy"))
        split = f"{_SPLITS[row.by_person].removeprefix('split ')} {mark_symbols(row.all_marks)}"
        cohort = row.cohort * (row.cohort != last)
        lines.append(
            [cohort, number(row.size, "d"), row.method, split.strip(), accuracy, row.short]
        )
        last = row.cohort
    notes = [*mark_notes(mark for row in rows for mark in row.all_marks), PUBLISHED_NOTE]
    return Table(
        title, ["Cohort", "People", "Method", "Split", "Accuracy ¶", "As cited in"], lines, notes
    )


def _published_row(row: PublishedRow, metrics: Sequence[Metric]) -> list[Cell | str]:
    accuracy = Cell(f"{row.as_fraction('accuracy')} ¶", row.value("accuracy"))
    first, *others = (accuracy if metric == EPOCH_ACCURACY else Cell("") for metric in metrics)
    return [
        f"{row.source} ¶",
        f"{row.cohort} ({row.size})",
        f"{row.method} ({row.channels}{' ch.' * row.channels.isdigit()})",
        f"{_SPLITS[row.by_person]} {mark_symbols(row.all_marks)}".strip(),
        first,
        Cell(""),
        *others,
    ]


def _without_columns(table: Table, dropped: Sequence[int]) -> Table:
    kept = [i for i in range(len(table.headers)) if i not in dropped]
    rows = [[row[i] for i in kept] for row in table.rows]
    return dataclasses.replace(table, headers=[table.headers[i] for i in kept], rows=rows)
