"""Keeping each fold's model, and changing the test recordings as no illness would."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from bench.analysis.audit.verdicts import unchecked
from bench.data import Array, FeatureTable, Floats, Recording
from bench.errors import BenchError
from bench.execution import progress_bar
from bench.extraction import TableRequest
from bench.learning import Fold, Job, fit_models
from bench.metrics import predict, wilson
from bench.plugin import KINDS, Spec, bind, define
from bench.runner import Design, Runner
from bench.signal import butterworth
from bench.store import Check, Verdict

_TOLERATED = 0.1  # share of the people


def _low_pass(recording: Recording) -> Recording:
    return butterworth(recording, None, min(33.0, 0.4 * recording.sfreq), order=8)


def _high_pass(recording: Recording) -> Recording:
    return butterworth(recording, 1.5, None)


def _gain(recording: Recording) -> Recording:
    return recording.replace(data=1.2 * recording.data)


def _hum(recording: Recording) -> Recording:
    wave = np.sin(2 * np.pi * 50 * np.arange(recording.data.shape[1]) / recording.sfreq + 1)
    return recording.replace(data=recording.data + np.median(recording.data.std(axis=1)) * wave)


def _reference(recording: Recording) -> Recording:
    data = recording.data
    if len(data) < 2:
        raise BenchError("one channel has no other reference")
    if (average := data.mean(axis=0)).std() < 0.01 * data.std():  # it has that one already
        average = (data[0] + data[-1]) / 2
    return recording.replace(data=data - average, reference=None)


_CHANGES: dict[str, Callable[[Recording], Recording]] = {
    "stress_low_pass": _low_pass,
    "stress_high_pass": _high_pass,
    "stress_gain": _gain,
    "stress_hum": _hum,
    "stress_reference": _reference,
}


def stress_checks(runner: Runner, design: Design, request: TableRequest) -> list[Check]:
    """Return the share of people whose decision each change flips. `design` keeps people apart."""
    if design.table.is_of_table or any(step.traits.cohort for step in design.plan.features):
        return [unchecked(name, "It needs features of each person's signal") for name in _CHANGES]
    table, checks, changed = design.table, {}, {}
    for name, change in _CHANGES.items():
        try:
            other = runner.assemble(_with_change(request, name, change))
            changed[name] = _aligned(other, table)
        except BenchError:
            checks[name] = unchecked(name, "The method cannot run on such recordings")
    folds = [fold for fold in design.folds() if fold.part == "test"]
    folds = [fold for fold in folds if fold.repeat == folds[0].repeat]
    job = design.job(design.plan.classifiers)
    versions = [(table.values, np.arange(len(table.rows))), *changed.values()]
    scores = np.full((len(versions), len(table.rows)), np.nan)
    with progress_bar("Testing on changed recordings", len(folds)) as advance:
        tasks = ((fold, partial(_score, job, fold, versions)) for fold in folds)
        for fold, own in runner.executor.completed(tasks):
            scores[:, fold.test] = own
            advance(1)
    before, *afters = pd.DataFrame(scores.T).groupby(table.people).mean().to_numpy().T
    checks |= {name: _judge(name, before, own) for name, own in zip(changed, afters, strict=True)}
    return [checks[name] for name in _CHANGES]


def _with_change(request: TableRequest, name: str, change: Callable[..., Any]) -> TableRequest:
    step = bind(define(KINDS["preprocessor"], name, change, {}, "bench"), Spec(name))
    return request.with_first_step(step)


def _aligned(other: FeatureTable, table: FeatureTable) -> tuple[Any, Array]:
    """Return the other's values, and where each of the table's rows is in them; -1 if lost."""
    places = {column: place for place, column in enumerate(other.columns)}
    if not all(column in places for column in table.columns):
        raise BenchError("a column is lost")
    keys = (
        pd.MultiIndex.from_frame(t.rows[["dataset", "recording", "epoch"]]) for t in (other, table)
    )
    values = other.values.take(np.array([places[column] for column in table.columns]), axis=1)
    return values, next(keys).get_indexer(next(keys))


def _score(job: Job, fold: Fold, versions: Sequence[tuple[Any, Array]]) -> Floats:
    trained = job.subset(fold.train(len(job.training.labels)), fold.repeat, fold.number)
    model, _ = next(fit_models(trained))
    scores = np.full((len(versions), len(fold.test)), np.nan)
    for own, (values, places) in zip(scores, versions, strict=True):
        if (kept := places[fold.test] >= 0).any():
            rows = fold.test[kept]
            own[kept] = model.scores(
                values.take(places[rows], axis=0), job.training.rows.take(rows)
            )
    return scores


def _judge(name: str, before: Floats, after: Floats) -> Check:
    if not (people := int((tested := ~np.isnan(after)).sum())):
        return unchecked(name, "No epoch is left")
    moves = predict(after[tested]) - predict(before[tested])
    share = float(np.mean(moves != 0))
    low, high = wilson(share, people)
    reason = f"Of {people}: {(moves > 0).sum()} to depressed, {(moves < 0).sum()} to healthy"
    verdict: Verdict = "warning" if low > _TOLERATED else "ok"
    return Check(name=name, value=share, verdict=verdict, reason=reason, ci=(low, high))
