"""Selecting and tuning once on all data, as some papers did. It leaks, and is marked."""

import dataclasses
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from bench.data import Column
from bench.execution import Cache
from bench.experiment import Experiment
from bench.learning import Job, Layout, Learner, Prepared, View, prepare
from bench.plugin import Parallel, Step
from bench.store import FitRecord


@dataclass(frozen=True, eq=False)
class Assignment:
    """A job, the classifiers that its learners stand for, and what was fitted on all data."""

    job: Job
    classifiers: Sequence[Step]
    on_all: FitRecord | None = None


@dataclass(frozen=True)
class AllDataCheckpoints:
    """Keeps each fit on all data, which can be the longest step of a run, in the cache."""

    cache: Cache
    result_ids: Mapping[Step, str]

    def write(self, classifier: Step, prepared: Prepared) -> None:
        tuned = {
            name: value
            for name, value in prepared.classifier.values.items()
            if name not in classifier.values or value is not classifier.values[name]
        }
        if json.loads(json.dumps(tuned, default=lambda _: None)) != tuned:
            return  # JSON would change them, so a rerun must tune again
        views = [view for view in prepared.views if isinstance(view.values, np.ndarray)]
        content = {
            "tuned": tuned,
            "record": prepared.record.model_dump(),
            "views": [
                (view.channel, [dataclasses.astuple(column) for column in view.columns])
                for view in views
            ],
        }
        arrays = {f"view{number}": view.values for number, view in enumerate(views)}
        self.cache.write(self._path(classifier), content, **arrays)

    def read(self, classifier: Step) -> Prepared | None:
        """Return what `write` kept. Raw epochs have no selectors, and so need no views."""
        entry = self.cache.read(self._path(classifier))
        if entry is None:
            return None
        content, arrays = entry
        views = []
        for number, (channel, stored_columns) in enumerate(content["views"]):
            columns = tuple(
                Column(measure, band, tuple(channels), feature)
                for measure, band, channels, feature in stored_columns
            )
            views.append(View(arrays[f"view{number}"], columns, channel))
        tuned = classifier.with_values(content["tuned"])
        return Prepared(views, tuned, FitRecord(**content["record"]))

    def _path(self, classifier: Step) -> Path:
        return self.cache.path("folds", self.result_ids[classifier], "all-data")


def fit_on_all(
    job: Job,
    experiment: Experiment,
    mixes_people: bool,
    parallel: Parallel,
    checkpoints: AllDataCheckpoints | None,
) -> list[Assignment]:
    """Select or tune on all data, and return for each learner the job that is left to the folds."""
    selects_on_all = experiment.select_on == "all"
    tunes_on_all = experiment.tune_on == "all"
    learners = job.learners
    if not tunes_on_all:
        learners = [Learner(learner.classifier, 0) for learner in learners]
    # The papers that fit on all data also choose by their own kind of split.
    training = dataclasses.replace(job.training, may_mix=mixes_people)
    fits = _prepare(job.replace(training=training, learners=learners), parallel, checkpoints)

    assignments = []
    for learner, prepared in zip(job.learners, fits, strict=True):
        trials_in_folds = 0 if tunes_on_all else learner.trials
        fold_job = job.replace(learners=[Learner(prepared.classifier, trials_in_folds)])
        record = prepared.record
        if selects_on_all:
            fold_job = _on_selected_columns(fold_job, prepared.views)
        else:
            record = record.model_copy(update={"selections": []})
        assignments.append(Assignment(fold_job, [learner.classifier], record))
    return assignments


def _prepare(
    job: Job, parallel: Parallel, checkpoints: AllDataCheckpoints | None
) -> list[Prepared]:
    """Prepare each learner, unless an interrupted run did."""
    fits = {}
    for learner in job.learners:
        resumed = checkpoints.read(learner.classifier) if checkpoints else None
        if resumed:
            fits[learner] = resumed
    missing = [learner for learner in job.learners if learner not in fits]
    computed = prepare(job.replace(learners=missing), parallel)
    for learner, prepared in zip(missing, computed, strict=False):
        fits[learner] = prepared
        if checkpoints:
            checkpoints.write(learner.classifier, prepared)
    return [fits[learner] for learner in job.learners]


def _on_selected_columns(job: Job, views: Sequence[View]) -> Job:
    """Return the job with just the selected columns as its table."""
    edges = np.cumsum([0, *(len(view.columns) for view in views)])
    layouts = [
        Layout(view.columns, True, view.channel, np.arange(start, stop))
        for view, start, stop in zip(views, edges, edges[1:], strict=False)
    ]
    values = np.hstack([view.values for view in views])
    return job.replace(values=values, layouts=layouts, selectors=())
