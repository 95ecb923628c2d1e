"""The features behind stored results, rebuilt and reduced to a row a person."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from bench.analysis import group_differences, person_means
from bench.data import Array, Caution, Column, Floats
from bench.errors import BenchError, abridge
from bench.reporting.formats.table import caution_note, mark_notes
from bench.reporting.settings import single_channel
from bench.reporting.words import sentence_case, title
from bench.results import MARKS, Result
from bench.runner import (
    TABLE_FIELDS,
    Plan,
    Runner,
    folders_now,
    reopen_table,
    table_plan,
)


@dataclass(frozen=True, eq=False)
class Profile:
    """One feature table, by person.

    Attributes:
        results: Those that were measured on it.
        means: People x columns.
        labels: Each person's label.
        differences: `group_differences`, a row a column.
        measured: The columns that are measures of a person's own signal, not a cohort feature's.
        notes: What a reader should know about the rebuilding.
        cautions: What is known against the features.
        units: By feature and measure; under `None`, that of all others.
    """

    results: Sequence[Result]
    columns: tuple[Column, ...]
    means: Floats
    labels: Array
    differences: pd.DataFrame
    measured: Sequence[int]
    montage: str
    notes: Sequence[str]
    cautions: Sequence[Caution]
    units: Mapping[tuple[str, str] | None, str] = field(default_factory=dict)

    @property
    def name(self) -> str:
        """The features, the cohort and any choice of channels, in words."""
        first = self.results[0]
        chosen = dict.fromkeys(name for r in self.results for name in r.experiment.channels)
        cohort = next(title(plugin) for plugin in first.record.plugins if plugin.kind == "dataset")
        features = " + ".join(dict.fromkeys(self.titles.values()))
        parts = [features, cohort, f"at {abridge(chosen)}" * (0 < len(chosen) <= 6)]
        return sentence_case(", ".join(filter(None, parts)))

    @cached_property
    def titles(self) -> dict[str, str]:
        """Each feature's name in words."""
        plugins = self.results[0].record.plugins
        known = {plugin.name: title(plugin) for plugin in plugins if plugin.kind == "feature"}
        return {c.feature: known.get(c.feature, c.feature or "features") for c in self.columns}

    def unit(self, column: Column) -> str:
        return self.units.get((column.feature, column.measure), self.units.get(None, "no unit"))

    @property
    def footnotes(self) -> list[str]:
        """Those that concern the features; no split has a part in a picture of all the people."""
        marks = (mark for mark in self.results[0].marks if not MARKS[mark].leaks)
        return [*mark_notes(marks), *map(caution_note, self.cautions)]

    def most_different(self, among: Sequence[int], most: int) -> list[int]:
        """Return columns by the size of their effect, largest first."""
        sizes = self.differences["g"].iloc[list(among)].abs().dropna()
        return list(sizes.sort_values(ascending=False, kind="stable").index[:most])


def by_table(results: Sequence[Result]) -> list[list[Result]]:
    """Group results by feature table, the table with the most channels and uses first.

    The tables of single channels count as one, so that their features can be mapped.
    """
    groups: dict[str, list[Result]] = defaultdict(list)
    for result in results:
        asked = {name: result.record.experiment[name] for name in TABLE_FIELDS}
        if single_channel(result):
            asked["channels"] = "single"
        cohort = [(r["fingerprint"], r["person"], r["label"]) for r in result.record.recordings]
        groups[repr((asked, cohort))].append(result)

    def fullness(own: Sequence[Result]) -> tuple[bool, int, int, int]:
        channels = {name for r in _one_a_table(own) for c in r.columns for name in c.channels}
        return len(own[0].experiment.dataset) == 1, len(channels), len(own), len(own[0].columns)

    return sorted(groups.values(), key=fullness, reverse=True)


def _one_a_table(results: Sequence[Result]) -> list[Result]:
    return list({single_channel(result): result for result in results}.values())


def unlike(tables: Sequence[list[Result]]) -> list[list[Result]]:
    """Keep the first table of each kind, and put one for each dataset before all others."""
    kinds: dict[object, list[Result]] = {}
    for own in tables:
        made_of = frozenset((column.feature, len(column.channels)) for column in own[0].columns)
        kinds.setdefault((own[0].dataset, made_of), own)
    firsts = {own[0].dataset: own for own in reversed(kinds.values())}
    return sorted(kinds.values(), key=lambda own: own is not firsts[own[0].dataset])


def rebuild(results: Sequence[Result], runner: Runner, moved: Mapping[str, Path]) -> Profile:
    """Return the profile of results that share a table, or raise the reason why there is none."""
    first = results[0]
    if len(first.experiment.dataset) > 1:
        raise BenchError("these results pool several datasets; report on a run of each alone")
    plan = table_plan(first, folders_now(first, moved))
    if any(step.traits.raw for step in plan.features):
        raise BenchError("raw epochs are signals, not measures")
    columns: list[Column] = []
    parts = []
    for result in _one_a_table(results):
        table = reopen_table(runner, result, folders_now(result, moved))
        part, labels = person_means(table.matrix, table.labels, table.people)
        columns += table.columns
        parts.append(part)
    means = np.hstack(parts)
    names = [column.name for column in columns]
    of_cohort = {step.spec.name for step in plan.features if step.traits.cohort}
    return Profile(
        results,
        tuple(columns),
        means,
        labels,
        group_differences(means, names, labels, np.arange(len(labels))),
        [place for place, column in enumerate(columns) if column.feature not in of_cohort],
        first.record.montage,
        _changed_code(plan, first),
        table.cautions,
        _units(plan, table.unit),
    )


def _units(plan: Plan, of_signal: str) -> dict[tuple[str, str] | None, str]:
    if plan.is_of_table:
        return {None: "as in the table"}
    return {
        (step.plugin.name, measure): unit if of_signal == "uV" else unit.replace("µV", of_signal)
        for step in plan.features
        for measure, unit in step.traits.units.items()
    }


def column_label(column: Column) -> str:
    """Return a column's name in words, such as `Log power, alpha, O1`."""
    parts = column.measure.replace("_", " "), column.band, "-".join(column.channels)
    return sentence_case(", ".join(filter(None, parts)))


def _changed_code(plan: Plan, result: Result) -> list[str]:
    then = {(plugin.kind, plugin.name, plugin.code) for plugin in result.record.plugins}
    changed = [
        step.plugin.name
        for step in (*plan.preprocessors, *plan.features)
        if (step.plugin.kind.name, step.plugin.name, step.code) not in then
    ]
    note = (
        f"The code or libraries of {abridge(changed)} have changed since the run, so these "
        "features may differ from those that were scored."
    )
    return [note] * bool(changed)
