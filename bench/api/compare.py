"""Comparing stored results from Python."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from bench.analysis import Metric, best_first, best_first_in_groups, best_ids, matches, versions_of
from bench.api.keywords import for_programs
from bench.errors import BenchError, abridge, blame
from bench.reporting import (
    DEFAULT_METRICS,
    NOTHING_ADDED,
    AddedMetrics,
    Table,
    comparison_table,
    is_of_cohort,
    literature_table,
    paired_table,
    render,
    render_frame_csv,
    render_json,
)
from bench.results import MARKS, PublishedRow, Result, Results, StoredResults, papers
from bench.results import published as published_rows
from bench.store import ResultRecord, ShownAsTables, load_study

_OTHERS = "Published on other cohorts"


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(ShownAsTables):
    """Results in ranked order, the published rows beside them, and the tables of both.

    Attributes:
        results: In ranked order.
        published: The papers' rows.
        tables: What `render` prints.
        best: The ids that lead their groups of comparable results.
        added: The further metrics that were asked for.

    Example:
        >>> (result,) = bench.run(dataset="simulated", features="bandpower", clf="lda")
        >>> bench.compare(result).to_frame()["source"].tolist()
        ['measured']
    """

    results: Results
    published: Sequence[PublishedRow]
    tables: Sequence[Table]
    best: frozenset[str]
    added: AddedMetrics = field(default=NOTHING_ADDED, kw_only=True)

    def __repr__(self) -> str:
        return self.render()

    @cached_property
    def _versions(self) -> dict[str, str]:
        return versions_of(self.results).tags

    def to_frame(self) -> pd.DataFrame:
        """Return a row for each result and published figure; `source` tells which is which."""
        measured = self.results.to_frame().assign(best=[r.id in self.best for r in self.results])
        measured = measured.join(self.added.to_frame(self.results))
        measured.insert(0, "source", "measured")
        measured["version"] = [self._versions.get(result.id, "") for result in self.results]
        fields = ("cohort", "size", "channels", "method", "protocol", "by_person")
        printed = pd.DataFrame(
            {"source": f"published: {row.source}"}
            | {f"published_{name}": getattr(row, name) for name in fields}
            | {"published_accuracy": row.value("accuracy"), "marks": " ".join(row.all_marks)}
            for row in self.published
        )
        return pd.concat([f for f in (measured, printed) if len(f)], ignore_index=True)

    def to_dict(self) -> dict[str, Any]:
        """Return what `--format json` prints."""
        return {
            "results": [
                r.to_dict()
                | self.added.to_dict(r)
                | {"best": r.id in self.best, "version": self._versions.get(r.id, "")}
                for r in self.results
            ],
            "published": [row.to_dict() for row in self.published],
            "tables": [table.to_dict() for table in self.tables],
        }

    def render(self, format: str = "table") -> str:
        """Return the comparison as `bench compare` prints it."""
        if format == "json":
            return render_json(self.to_dict())
        if format == "csv":
            paired = [
                render([table], format) for table in self.tables[1:] if table.title != _OTHERS
            ]
            return "\n\n".join([render_frame_csv(self.to_frame()), *paired])
        return render(self.tables, format)


@for_programs
def compare(
    results: Result | str | Iterable[Result | str] | None = None,
    /,
    *,
    workdir: str | Path | None = None,
    study: str | None = None,
    dataset: str | Sequence[str] = (),
    features: str | Sequence[str] = (),
    clf: str | Sequence[str] = (),
    protocol: str | Sequence[str] = (),
    subject_wise: bool = False,
    metrics: str | Sequence[str] = (),
    sort: str | None = None,
    top: int | None = None,
    published: bool = False,
    paper: str | None = None,
    paired: bool = False,
    baseline: str | None = None,
    prevalence: float | None = None,
    specificity: float | None = None,
    control: str | Sequence[str] | None = (),
) -> Comparison:
    """Compare results with each other, and with the literature.

    Args:
        results: Results or their ids; by default all that are stored.
        workdir: Where results and the cache are; by default `$BENCH_WORKDIR`, else `bench-runs`.
        study: Take the results of this finished study.
        dataset: Keep results with any of these datasets.
        features: Likewise for features.
        clf: Likewise for classifiers, such as `knn:k=1`.
        protocol: Likewise for protocols.
        subject_wise: Keep only scores on unseen people.
        metrics: The columns, such as `subject.auc`.
        sort: Rank all rows together by this metric.
        top: Keep the first rows of each ranking.
        published: Add the papers' comparison tables.
        paper: Add all of one paper's accuracies.
        paired: Test the differences on the same people.
        baseline: The id of the result to test against; by default the first.
        prevalence: Add the predictive values where this share of people is depressed.
        specificity: Add the sensitivity at this specificity.
        control: Add the scores that are left with these covariates held even.

    Returns:
        The results in ranked order, with their tables.

    Example:
        >>> (result,) = bench.run(dataset="simulated", features="bandpower", clf="lda")
        >>> bench.compare([result], published=True).tables[0].title
        'Comparison'
    """
    added = AddedMetrics(prevalence, specificity, control)
    stored = StoredResults.locate(workdir)
    words = metrics.split(",") if isinstance(metrics, str) else metrics
    with blame("--metrics"):
        shown = [Metric.parse(word) for word in words] or list(DEFAULT_METRICS)
    with blame("--sort"):
        order = Metric.parse(sort) if sort else None
    rows = _literature(published, paper)
    filters = {"dataset": dataset, "features": features, "clf": clf, "protocol": protocol}
    found: dict[str, dict[str, Any]] = {}

    def wanted(record: ResultRecord) -> bool:
        found[record.id] = {field: record.experiment[field] for field in filters}
        leaks = any(MARKS[mark].leaks for mark in record.marks)
        return matches(record, filters) and not (subject_wise and leaks)

    chosen = [] if study and results is None else stored.open(results, wanted)
    if study:
        chosen = stored.open([*chosen, *load_study(stored.workdir, study).result_ids], wanted)
    if not chosen and not rows:
        if found:
            values = _stored_values(list(found.values()), filters)
            raise BenchError(f"none of the {len(found)} results passes the filters.{values}")
        if results is not None:
            raise BenchError("the list of results to compare is empty")
        raise BenchError(
            f"there are no results in {stored.workdir.path}. Use `bench run` first, or --workdir."
        )
    for result in chosen if top is None else ():
        _ = result.subject, result.epoch, result.cautions  # each unpacks its scores only once
    if order:
        ranked = best_first(chosen, order)[:top]
    else:
        ranked = best_first_in_groups(chosen, shown[0], top)
    if order and order not in shown:
        shown.append(order)
    beside = [row for row in rows if is_of_cohort(row, ranked)]
    tables = [comparison_table(ranked, shown, beside)] if ranked else []
    if paired or baseline:
        tables.append(_paired(ranked, stored.load(baseline) if baseline else None))
    tables += added.tables(ranked, "Id", [result.id[:8] for result in ranked])
    if others := [row for row in rows if row not in beside]:
        tables.append(literature_table(others, _OTHERS if ranked else "Published"))
    best = best_ids(ranked, [shown[0].merit(shown[0].value(result)) for result in ranked])
    return Comparison(Results(ranked), rows, tables, frozenset(best), added=added)


def _stored_values(experiments: Sequence[Mapping[str, Any]], filters: Mapping[str, Any]) -> str:
    """Say what each filter that was given could have matched."""
    values = {
        flag: sorted({spec for own in experiments for spec in own[flag]})
        for flag, given in filters.items()
        if given
    }
    return "".join(f" They have --{flag} {abridge(its, 12)}." for flag, its in values.items())


def _literature(headlines: bool, paper: str | None) -> list[PublishedRow]:
    if paper:
        with blame("--paper"):
            return [row for row in published_rows(paper) if "accuracy" in row.figures]
    rows = (row for name in papers() for row in published_rows(name))
    return [row for row in rows if row.headline] if headlines else []


def _paired(ranked: Sequence[Result], baseline: Result | None) -> Table:
    if len({r.id for r in [*ranked, *filter(None, [baseline])]}) < 2:
        raise BenchError("--paired needs two or more results")
    return paired_table(ranked, baseline)
