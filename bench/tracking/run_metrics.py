"""The metrics of a result's MLflow run: its sizes, its scores, and the curves of its fits."""

from collections.abc import Iterator
from typing import NamedTuple

from bench.results import LEVELS, Result
from bench.store import FitRecord
from bench.tracking.connection import safe_key

UNSEEN_SCORE = "unseen_balanced_accuracy"
_MAX_FOLDS_WITH_CURVES = 50  # leave-one-out would fill the page


class MetricPoint(NamedTuple):
    """A metric's value. Only the points of a curve have a step."""

    key: str
    value: float
    step: int = 0


def metric_points(result: Result) -> Iterator[MetricPoint]:
    """Yield all the points. An undefined metric is left out, and never logged as 0."""
    yield from unseen_score_points(result)
    yield MetricPoint("n_subjects", result.n_subjects)
    yield MetricPoint("n_epochs", result.n_epochs)
    for class_key, count in result.epochs_lost.items():
        yield MetricPoint(f"epochs_lost_{class_key}", count)
    for level in LEVELS:
        yield from _score_points(result, level)
    if result.record.on_all:
        yield from _curve_points(result.record.on_all, "all_data")
    for fold in result.record.folds[:_MAX_FOLDS_WITH_CURVES]:
        yield from _curve_points(fold, f"repeat{fold.repeat}_fold{fold.fold}")


def unseen_score_points(result: Result) -> list[MetricPoint]:
    """Only a score on unseen people has this metric, so that no leaky run can outrank it."""
    score = result.subject["balanced_accuracy"]
    if not result.subject_wise or score is None:
        return []
    return [MetricPoint(UNSEEN_SCORE, score)]


def _score_points(result: Result, level: str) -> list[MetricPoint]:
    metrics = getattr(result, level)
    headline = result.target.headline_metric
    low, high = metrics["ci"][headline] or (None, None)
    values = {name: metrics[name] for name in result.target.metrics}
    values[f"{headline}_sd"] = metrics["sd"][headline]
    values[f"{headline}_low"] = low
    values[f"{headline}_high"] = high
    return [
        MetricPoint(f"{level}_{name}", value) for name, value in values.items() if value is not None
    ]


def _curve_points(fit: FitRecord, fit_name: str) -> Iterator[MetricPoint]:
    """Yield each trial's score and numeric parameters, and the curves that the model recorded."""
    for trial in fit.trials:
        if trial.value is None:
            continue
        yield MetricPoint(f"tuning/{fit_name}", trial.value, trial.number)
        for name, value in trial.parameters.items():
            if isinstance(value, int | float):
                yield MetricPoint(safe_key(f"tuning_{name}/{fit_name}"), value, trial.number)
    for name, curve in fit.curves.items():
        key = safe_key(f"{name}/{fit_name}")
        for step, value in enumerate(curve):
            if value is not None:
                yield MetricPoint(key, value, step)
