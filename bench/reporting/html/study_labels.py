"""A study's results under the study's own labels."""

from collections.abc import Mapping, Sequence
from copy import copy

from bench.reporting.labels import field_labels
from bench.reporting.settings import VALIDATION_FIELDS
from bench.results import Result
from bench.store import GridResult, StudyRecord


def titled_grids(study: StudyRecord, results: Sequence[Result]) -> dict[str, list[Result]]:
    """Return the titled results of each grid that has any among `results`."""
    by_id = {result.id: result for result in results}
    grids = {}
    for name, grid in study.grids.items():
        points = _distinct_points([point for point in grid if point.id in by_id])
        if points:
            grids[name] = _titled(points, [by_id[point.id] for point in points])
    return grids


def _distinct_points(points: Sequence[GridResult]) -> list[GridResult]:
    """Where points share a result, the first gives the labels, and the last gives the order."""
    backwards = {point.id: point for point in reversed(points)}
    return list(reversed(backwards.values()))


def _titled(points: Sequence[GridResult], results: Sequence[Result]) -> list[Result]:
    """Title each result by the axes that vary, except those that only change the validation."""
    validations = field_labels(results, VALIDATION_FIELDS)
    axes = []
    for axis in points[0].labels:
        labels = [point.labels[axis] for point in points]
        if len(set(labels)) > 1 and not _match_one_to_one(labels, validations):
            axes.append(axis)
    return [
        _with_title(result, ", ".join(_axis_phrase(axis, point.labels[axis]) for axis in axes))
        for result, point in zip(results, points, strict=True)
    ]


def _with_title(result: Result, title: str) -> Result:
    """Unlike `replace`, a copy keeps the metrics and conclusions, which are slow to compute."""
    titled = copy(result)
    object.__setattr__(titled, "title", title)
    return titled


def _match_one_to_one(first: Sequence[str], second: Sequence[str]) -> bool:
    pairs = set(zip(first, second, strict=True))
    return len(set(first)) == len(set(second)) == len(pairs)


def _axis_phrase(axis: str, label: str) -> str:
    """A bare number needs the name of its axis."""
    if not label.replace(".", "").isdigit():
        return label
    return f"{label} s epochs" if axis == "epoch" else f"{axis.replace('_', ' ')} {label}"


def results_of_grids(grids: Mapping[str, Sequence[Result]]) -> list[Result]:
    """Return each result once."""
    return list({result.id: result for results in grids.values() for result in results}.values())


def published_by_id(
    grid: Sequence[GridResult], results: Sequence[Result]
) -> dict[str, list[float]]:
    """A published figure stands beside the rerun of the paper's leaky protocol, if there is one."""
    leaky = {result.id for result in results if not result.subject_wise}
    return {point.id: point.published for point in grid if point.id in leaky or not leaky}
