"""Running a study's points through the one runner, sharing all the work that they can."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import pandas as pd

from bench.analysis import table_differences
from bench.data import Target
from bench.experiment import Experiment
from bench.plugin import Spec
from bench.results import Result
from bench.runner import Runner
from bench.studies.points import Point
from bench.studies.recipe import Where


def merge(experiments: Mapping[Point, Experiment]) -> dict[Experiment, list[Point]]:
    """Join experiments that differ only in classifier or protocol, to share their folds."""
    # Each key is what its points have in common.
    but_for_classifier: dict[Experiment, list[Point]] = defaultdict(list)
    for point, experiment in experiments.items():
        if experiment.clf:
            but_for_classifier[experiment.replace(clf=())].append(point)
    but_for_protocol: dict[Experiment, list[Point]] = defaultdict(list)
    for common, points in but_for_classifier.items():
        classifiers = _distinct(experiments[point].clf[0] for point in points)
        but_for_protocol[common.replace(protocol=(), clf=classifiers)] += points
    merged = {}
    for common, points in but_for_protocol.items():
        protocols = _distinct(experiments[point].protocol[0] for point in points)
        merged[common.replace(protocol=protocols)] = points
    return merged


def _distinct(specs: Iterable[Spec]) -> list[Spec]:
    return list(dict.fromkeys(specs))


class Differences(NamedTuple):
    """The frame of `table_differences` with each feature's `measure`, and the table's target."""

    frame: pd.DataFrame
    target: Target


@dataclass
class Measurements:
    """What a study's tables draw on. A point with no classifier has features but no result."""

    runner: Runner
    experiments: Mapping[Point, Experiment]
    results: dict[Point, Result] = field(default_factory=dict)
    _differences: dict[tuple[Point, str], Differences] = field(default_factory=dict)

    def run(self) -> None:
        merged = merge(self.experiments)
        features_only = [
            experiment for experiment in self.experiments.values() if not experiment.clf
        ]
        outcomes = self.runner.run(list(merged), also_extract=features_only)
        for points, results in zip(merged.values(), outcomes, strict=True):
            by_plugins = {(result.classifier, result.protocol): result for result in results}
            for point in points:
                experiment = self.experiments[point]
                plugins = str(experiment.clf[0]), str(experiment.protocol[0])
                self.results[point] = by_plugins[plugins]

    def points(self, grid: str, where: Where) -> list[Point]:
        return [point for point in self.experiments if point.grid == grid and point.is_in(where)]

    def differences(self, point: Point, level: str) -> Differences:
        """Return how the classes differ in each of a point's features."""
        if (point, level) not in self._differences:
            table = self.runner.table(self.experiments[point])
            measures = [column.measure for column in table.columns]
            frame = table_differences(table, level).assign(measure=measures)
            self._differences[point, level] = Differences(frame, table.target)
        return self._differences[point, level]
