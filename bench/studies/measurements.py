"""Running a study's points through the one runner, sharing all the work that they can."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field

import pandas as pd

from bench.analysis import table_differences
from bench.experiment import Experiment
from bench.plugin import Spec
from bench.results import Result
from bench.runner import Runner
from bench.studies.points import Point
from bench.studies.recipe import Where


def merge(experiments: Mapping[Point, Experiment]) -> dict[Experiment, list[Point]]:
    """Join experiments that differ only in classifier or protocol, to share their folds."""
    by_classifier: dict[Experiment, list[Point]] = defaultdict(list)
    for point, experiment in experiments.items():
        if experiment.clf:
            by_classifier[experiment.replace(clf=())].append(point)
    by_protocol: dict[Experiment, list[Point]] = defaultdict(list)
    for rest, points in by_classifier.items():
        by_protocol[rest.replace(protocol=(), clf=_distinct(experiments, points, "clf"))] += points
    return {
        rest.replace(protocol=_distinct(experiments, points, "protocol")): points
        for rest, points in by_protocol.items()
    }


def _distinct(
    experiments: Mapping[Point, Experiment], points: list[Point], name: str
) -> list[Spec]:
    return list(dict.fromkeys(getattr(experiments[point], name)[0] for point in points))


@dataclass
class Measurements:
    """What a study's tables draw on. A point with no classifier has features but no result."""

    runner: Runner
    experiments: Mapping[Point, Experiment]
    results: dict[Point, Result] = field(default_factory=dict)
    _differences: dict[tuple[Point, str], pd.DataFrame] = field(default_factory=dict)

    def run(self) -> None:
        merged = merge(self.experiments)
        features_only = [e for e in self.experiments.values() if not e.clf]
        outcomes = self.runner.run(list(merged), also_extract=features_only)
        for points, results in zip(merged.values(), outcomes, strict=True):
            by_plugins = {(result.classifier, result.protocol): result for result in results}
            for point in points:
                experiment = self.experiments[point]
                self.results[point] = by_plugins[
                    str(experiment.clf[0]), str(experiment.protocol[0])
                ]

    def points(self, grid: str, where: Where) -> list[Point]:
        return [point for point in self.experiments if point.grid == grid and point.is_in(where)]

    def differences(self, point: Point, level: str) -> pd.DataFrame:
        """Return the group differences of a point's features, with each one's `measure`."""
        if (point, level) not in self._differences:
            table = self.runner.table(self.experiments[point])
            measures = [column.measure for column in table.columns]
            self._differences[point, level] = table_differences(table, level).assign(
                measure=measures
            )
        return self._differences[point, level]
