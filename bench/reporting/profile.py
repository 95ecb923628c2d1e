"""The features behind stored results, rebuilt and reduced to a row a person."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from bench.analysis.group_differences import person_means, table_differences
from bench.data.arrays import Array, Floats
from bench.data.columns import Column
from bench.data.table import FeatureTable
from bench.errors import BenchError
from bench.experiment import Experiment
from bench.runner.engine import Runner
from bench.runner.plan import Plan, make_plan
from bench.store.marks import MARKS
from bench.store.result import Result

_FIELDS = ("dataset", "preprocess", "channels", "epoch", "overlap", "features", "seed", "skip_bad")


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
    """

    results: Sequence[Result]
    columns: tuple[Column, ...]
    means: Floats
    labels: Array
    differences: pd.DataFrame
    measured: Sequence[int]
    montage: str
    notes: Sequence[str]

    @property
    def name(self) -> str:
        first = self.results[0]
        parts = [first.dataset, ", ".join(map(str, first.experiment.features))]
        parts += [", ".join(map(str, first.experiment.preprocess)), *self._channels()]
        return " · ".join(filter(None, [*parts, f"{first.experiment.epoch:g} s epochs"]))

    def _channels(self) -> list[str]:
        channels = self.results[0].experiment.channels
        return [f"channels {', '.join(channels)}"] if channels else []

    @property
    def marks(self) -> list[str]:
        """Those that concern the features; no split has a part in a picture of all the people."""
        return [mark for mark in self.results[0].marks if not MARKS[mark].leaks]

    def most_different(self, among: Sequence[int], most: int) -> list[int]:
        """Return columns by the size of their effect, largest first."""
        sizes = self.differences["g"].iloc[list(among)].abs().dropna()
        return list(sizes.sort_values(ascending=False, kind="stable").index[:most])


def by_table(results: Sequence[Result]) -> list[list[Result]]:
    """Group results by feature table, the table with the most channels and uses first."""
    groups: dict[str, list[Result]] = defaultdict(list)
    for result in results:
        fingerprints = [recording["fingerprint"] for recording in result.record.recordings]
        groups[repr(([result.record.experiment[f] for f in _FIELDS], fingerprints))].append(result)

    def fullness(own: Sequence[Result]) -> tuple[bool, int, int, int]:
        channels = {name for column in own[0].columns for name in column.channels}
        return len(own[0].experiment.dataset) == 1, len(channels), len(own), len(own[0].columns)

    return sorted(groups.values(), key=fullness, reverse=True)


def unlike(tables: Sequence[list[Result]]) -> list[list[Result]]:
    """Keep the first table of each kind, and put one for each dataset before all others."""
    kinds: dict[object, list[Result]] = {}
    for own in tables:
        made_of = frozenset((column.feature, len(column.channels)) for column in own[0].columns)
        kinds.setdefault((own[0].dataset, made_of), own)
    firsts = {own[0].dataset: own for own in reversed(kinds.values())}
    return sorted(kinds.values(), key=lambda own: own is not firsts[own[0].dataset])


def rebuild(results: Sequence[Result], runner: Runner) -> Profile:
    """Return the profile of results that share a table, or raise the reason why there is none."""
    first = results[0]
    if len(first.experiment.dataset) > 1:
        raise BenchError("these results pool several datasets; report on a run of each alone")
    # Without the model's settings, a missing classifier cannot stand in the way.
    experiment = Experiment(**{f: getattr(first.experiment, f) for f in (*_FIELDS, "data")})
    plan = make_plan(experiment, needs=("dataset", "features"))
    if any(step.traits.raw for step in plan.features):
        raise BenchError("raw epochs are signals, not measures")
    table = runner.table(experiment)
    _check_same(table, first)
    means, labels = person_means(table.matrix, table.labels, table.people)
    of_cohort = {step.spec.name for step in plan.features if step.traits.cohort}
    return Profile(
        results,
        table.columns,
        means,
        labels,
        table_differences(table),
        [place for place, column in enumerate(table.columns) if column.feature not in of_cohort],
        table.montage,
        _changed_code(plan, first),
    )


def _check_same(table: FeatureTable, result: Result) -> None:
    facts = ["fingerprint", "person", "label"]
    if not np.array_equal(table.recordings[facts], result.recordings[facts]):
        raise BenchError("the recordings or their labels have changed since the run; run it again")
    if table.columns != result.columns or len(table.rows) != len(result.rows):
        raise BenchError("the plugins now give other rows or columns than in the run; run it again")


def _changed_code(plan: Plan, result: Result) -> list[str]:
    then = {(plugin.kind, plugin.name): plugin.code for plugin in result.record.plugins}
    return [
        f"The code or libraries of {step.plugin.name} have changed since the run, so these "
        "features may differ from those that were scored."
        for step in (*plan.preprocessors, *plan.features)
        if then.get((step.plugin.kind.name, step.plugin.name)) != step.plugin.code
    ]
