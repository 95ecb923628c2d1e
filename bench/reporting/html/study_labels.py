"""A study's results under the study's own labels."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from bench.reporting.settings import VALIDATION, field_labels
from bench.results import Result
from bench.store import GridResult


def titled(grid: Sequence[GridResult], by_id: Mapping[str, Result]) -> list[Result]:
    """Title each result by the axes that vary, but for those that only change the split."""
    points = list({each.id: each for each in reversed(grid) if each.id in by_id}.values())[::-1]
    results = [by_id[point.id] for point in points]
    splits = field_labels(results, VALIDATION)

    def names_method(axis: str) -> bool:
        labels = [point.labels[axis] for point in points]
        is_split = (
            len(set(labels)) == len(set(splits)) == len(set(zip(labels, splits, strict=True)))
        )
        return len(set(labels)) > 1 and not is_split

    axes = list(filter(names_method, points[0].labels)) if points else []
    return [
        replace(result, title=", ".join(_told(axis, point.labels[axis]) for axis in axes))
        for result, point in zip(results, points, strict=True)
    ]


def _told(axis: str, label: str) -> str:
    if not label.replace(".", "").isdigit():
        return label
    return f"{label} s epochs" if axis == "epoch" else f"{axis.replace('_', ' ')} {label}"


def published_by_id(
    grid: Sequence[GridResult], results: Sequence[Result]
) -> dict[str, list[float]]:
    """A published figure stands beside the rerun of the paper's protocol, where there is one."""
    leaky = {result.id for result in results if not result.subject_wise}
    return {each.id: each.published for each in grid if each.id in leaky or not leaky}
