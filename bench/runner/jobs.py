"""From a table and a plan to the jobs that folds run, with any fitting on all data done."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass

from bench.data.table import FeatureTable
from bench.plugin.outputs import Parallel, in_turn
from bench.plugin.step import Step
from bench.runner.all_data import AllDataFits
from bench.runner.fitting import Fitted, Job, Learner, prepare
from bench.runner.plan import Plan
from bench.runner.training import Training, whole_views
from bench.store.record import FitRecord


@dataclass(frozen=True, eq=False)
class Assignment:
    """A job, the classifiers that its learners stand for, and what was fitted on all data."""

    job: Job
    classifiers: Sequence[Step]
    on_all: FitRecord | None = None


def assign(
    table: FeatureTable,
    plan: Plan,
    classifiers: Sequence[Step],
    protocol: Step,
    parallel: Parallel = in_turn,
    kept: AllDataFits | None = None,
) -> list[Assignment]:
    """Return one job for all the classifiers, or one each if they were fitted on all data."""
    experiment = plan.experiment
    training = Training(
        table.labels, table.people, table.sfreq, experiment.seed, experiment.inner_folds
    )
    learners = [Learner(classifier, plan.trials(classifier)) for classifier in classifiers]
    job = Job(
        whole_views(table, experiment.fusion), training, plan.selectors, learners, experiment.search
    )
    select_now, tune_now = experiment.select_on == "all", experiment.tune_on == "all"
    if not select_now and not tune_now:
        return [Assignment(job, classifiers)]
    # The papers that fit on all data also choose by their own kind of split.
    whole = job.replace(
        training=dataclasses.replace(training, may_mix=protocol.traits.mixes_people),
        learners=[Learner(each.classifier, each.trials if tune_now else 0) for each in learners],
    )
    assignments = []
    for learner, fitted in zip(learners, _fit_on_all(whole, parallel, kept), strict=True):
        rest = job.replace(learners=[Learner(fitted.classifier, 0 if tune_now else learner.trials)])
        record = fitted.record
        if select_now:
            rest = rest.replace(views=fitted.views, selectors=())
        else:
            record = record.model_copy(update={"selections": []})
        assignments.append(Assignment(rest, [learner.classifier], record))
    return assignments


def _fit_on_all(job: Job, parallel: Parallel, kept: AllDataFits | None) -> list[Fitted]:
    """Fit each learner, unless an interrupted run did."""
    known = {each: kept and kept.read(each.classifier, job.views) for each in job.learners}
    fits = {learner: fitted for learner, fitted in known.items() if fitted}
    owing = [learner for learner in job.learners if learner not in fits]
    for learner, fitted in zip(owing, prepare(job.replace(learners=owing), parallel), strict=False):
        fits[learner] = fitted
        if kept:
            kept.write(learner.classifier, fitted)
    return [fits[learner] for learner in job.learners]
