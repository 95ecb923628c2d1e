"""Estimating a study's time from one recording, and from short fits on made-up people."""

import math
import time
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from bench.data import Array, FeatureTable
from bench.errors import BenchError
from bench.experiment import Experiment
from bench.extraction import Block, Listing, Pipeline, follow, read, wanted_measures
from bench.learning import Learner, fit_classifier, make_folds, prepare
from bench.runner import Design, Plan, Runner, make_plan

_MOST_TRIED = 12  # models of one grid
_LONG_ENOUGH = 0.3  # seconds, from which a fit's time is extrapolated
_PEOPLE, _TRAITS, _FIRST_ROWS = 40, 3, 240
_TRAINED_SHARE = 0.8


def estimate(runner: Runner, grids: Mapping[str, Sequence[Experiment]]) -> dict[str, float]:
    """Return each grid's seconds on one core. Networks and cohort features are left out."""
    return {name: runner.executor.here(partial(_grid, runner, own)) for name, own in grids.items()}


def _grid(runner: Runner, experiments: Sequence[Experiment]) -> float:
    plans = [make_plan(each, needs=("dataset", "features")) for each in experiments]
    plans = [plan for plan in plans if not any(f.traits.cohort for f in plan.features)]
    if not plans or plans[0].is_of_table:
        return 0.0
    listing = runner.listings(plans[0])[0]
    source = listing.cohort.sources[0]
    pipelines = {plan: _pipelines(plan) for plan in plans}
    distinct = list({each.key: each for own in pipelines.values() for each in own}.values())
    reading = read(source)
    seconds, extraction = _timed(partial(follow, reading, source.name, distinct))
    if seconds < 5:  # the first time also loads kernels
        seconds, _ = _timed(partial(follow, reading, source.name, distinct))
    # A grid's time lies in its few slow models on its longest tables, so each model is tried.
    by_model: dict[str, dict[Plan, list[Block]]] = defaultdict(dict)
    for plan in plans:
        if (
            plan.classifiers
            and not (plan.classifiers[0].traits.network or plan.classifiers[0].traits.raw)
            and all(each.key in extraction.blocks for each in pipelines[plan])
        ):
            model = str([*plan.experiment.select, plan.experiment.clf[0]])
            by_model[model][plan] = [extraction.blocks[each.key] for each in pipelines[plan]]
    models, tried = list(by_model.values()), []
    for number in np.random.default_rng(0).permutation(len(models))[:_MOST_TRIED]:
        try:
            tried.append(_model(models[number], listing))
        except BenchError:  # made-up people may leave a selector no column
            continue
    return seconds * len(listing.cohort.sources) + len(models) * sum(tried) / max(1, len(tried))


def _pipelines(plan: Plan) -> list[Pipeline]:
    e = plan.experiment
    steps = tuple(  # what is asked of the cohort is not known yet
        step
        for step in plan.preprocessors
        if not any(map(step.values.get, step.traits.from_cohort))
    )
    return [Pipeline(None, steps, e.channels, e.epoch, e.overlap, f, e.seed) for f in plan.features]


@dataclass(frozen=True)
class _Growth:
    """The seconds of selection and of one fit on so many rows, and their power in the rows."""

    rows: float
    seconds: tuple[float, float]
    power: float

    def at(self, rows: float) -> Array:
        return np.asarray(np.array(self.seconds) * (rows / self.rows) ** self.power)


def _model(blocks: Mapping[Plan, Sequence[Block]], listing: Listing) -> float:
    """Return the seconds of the experiments that share a model, from fits of a middling one."""
    labels = {source.subject: source.label for source in listing.cohort.sources}
    people = pd.DataFrame({"dataset": "", "person": list(labels), "label": list(labels.values())})
    share = len(listing.cohort.sources) / len(labels)
    rows_each = {plan: int(len(own[0].epochs) * share) for plan, own in blocks.items()}
    trained = {p: max(_PEOPLE, _TRAINED_SHARE * n * len(labels)) for p, n in rows_each.items()}
    longest = [plan for plan in blocks if trained[plan] == max(trained.values())]
    longest.sort(key=lambda plan: sum(len(block.columns) for block in blocks[plan]))
    middling = longest[len(longest) // 2]
    growth, total = _growth(middling, blocks[middling], trained[middling]), 0.0
    alike = {(plan.experiment.protocol[0], rows_each[plan]): plan for plan in blocks}
    n_folds = {key: _count_folds(plan, people, key[1]) for key, plan in alike.items()}
    for plan in blocks:
        e, trials = plan.experiment, plan.trials(plan.classifiers[0])
        folds = n_folds[e.protocol[0], rows_each[plan]]
        searches = trials * e.inner_folds * (1 if e.tune_on == "all" else folds)
        selections = 1 if e.select_on == "all" else folds * (1 + bool(trials) * e.inner_folds)
        total += float(growth.at(trained[plan]) @ (selections, folds + searches))
    return total


def _count_folds(plan: Plan, people: pd.DataFrame, rows_each: int) -> float:
    if not plan.protocols[0].traits.mixes_people:
        return len(make_folds(plan.protocols[0], people, "", 0))
    few, more = (len(make_folds(plan.protocols[0], _repeat(people, n), "", 0)) for n in (4, 8))
    return few * rows_each / 4 if more > few else few


def _growth(plan: Plan, blocks: Sequence[Block], real: float) -> _Growth:
    """Double the rows until a fit is long enough to extrapolate from, or has the real size."""
    sizes = [min(_FIRST_ROWS, real)]
    if sum(first := _fit(plan, blocks, sizes[0])) < 5:
        first = _fit(plan, blocks, sizes[0])  # the first one imports libraries
    times = [first]
    while sizes[-1] < real and (len(sizes) < 2 or sum(times[-1]) < _LONG_ENOUGH):
        sizes.append(min(real, 2 * sizes[-1]))
        times.append(_fit(plan, blocks, sizes[-1]))
    power = 1.0
    if len(times) > 1:
        power = math.log(sum(times[-1]) / sum(times[-2]), sizes[-1] / sizes[-2])
    return _Growth(sizes[-1], times[-1], min(2, max(1, power)))


def _repeat(frame: pd.DataFrame, times: int) -> pd.DataFrame:
    return frame.loc[frame.index.repeat(times)].reset_index(drop=True)


def _fit(plan: Plan, blocks: Sequence[Block], n_rows: float) -> tuple[float, float]:
    """Return the seconds of selection, and of one fit with its scoring."""
    table = _made_up(plan, blocks, max(1, round(n_rows / _PEOPLE)))
    job = Design(table, plan, plan.protocols[0], "").job(plan.classifiers)
    job = replace(job, learners=[Learner(plan.classifiers[0], 0)])
    skipped = []

    def sampled(function: Callable[[Any], Any], items: Iterable[Any]) -> list[Any]:
        """Do only the middle one of a selector's many like tasks."""
        if not (items := list(items)):
            return []
        seconds, value = _timed(partial(function, items[len(items) // 2]))
        skipped.append(seconds * (len(items) - 1))
        return [value] * len(items)

    selecting, prepared = _timed(lambda: next(prepare(job, sampled)))
    fitting, model = _timed(
        partial(fit_classifier, prepared.classifier, prepared.views, job.training)
    )
    tested = np.arange(0, len(table.rows), 4)
    scoring, _ = _timed(partial(model.scores, job.values[tested], job.training.rows.take(tested)))
    return selecting + sum(skipped), fitting + scoring


def _made_up(plan: Plan, blocks: Sequence[Block], rows_each: int) -> FeatureTable:
    """Blend the recording's epochs, and shift each person and each class."""
    rng = np.random.default_rng(0)
    wanted = [
        wanted_measures(f, list(b.columns)) for f, b in zip(plan.features, blocks, strict=True)
    ]
    real = np.nan_to_num(np.hstack([b.values[:, w] for b, w in zip(blocks, wanted, strict=True)]))
    columns = tuple(b.columns[i] for b, own in zip(blocks, wanted, strict=True) for i in own)
    people = pd.DataFrame(
        {"dataset": "", "person": range(_PEOPLE), "label": np.arange(_PEOPLE) % 2}
    )
    rows = _repeat(people, rows_each)
    picks, share = rng.integers(len(real), size=(2, len(rows))), rng.random((len(rows), 1))
    values = share * real[picks[0]] + (1 - share) * real[picks[1]]
    if not any(step.traits.unscaled for step in plan.selectors):
        # Real people differ in a few ways that move many columns. A shift of its own in each
        # column would set them so far apart that an SVM finishes several times too soon.
        traits = rng.normal(size=(_PEOPLE, _TRAITS))
        traits[:, 0] += 2 * people["label"]
        shifts = traits[rows["person"]] @ rng.normal(0, _TRAITS**-0.5, (_TRAITS, len(columns)))
        values += shifts * real.std(axis=0)
    return FeatureTable(values, columns, rows, people, {}, (), (), blocks[0].facts.sfreq, "10-20")


def _timed(work: Callable[[], Any]) -> tuple[float, Any]:
    start = time.process_time()
    value = work()
    return time.process_time() - start + 1e-6, value
