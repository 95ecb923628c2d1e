"""Fitting a classifier on the views of a training set, and reading what it tells of the fit."""

import copy
import inspect
import json
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from bench.data import Floats
from bench.errors import blame
from bench.learning.balance import even_draws
from bench.learning.fitted_model import Branch, FittedModel, call_with_rows, estimator_scores
from bench.learning.training import Training
from bench.learning.views import View
from bench.metrics import balanced_accuracy
from bench.plugin import Step

_MEMORISED = 0.99  # balanced accuracy on the training rows


def fit_classifier(
    classifier: Step, views: Sequence[View], training: Training, start: Floats | None = None
) -> FittedModel:
    """Fit an estimator for each view.

    One that leaves `solution_`, a number for each training row, may get a guess as `start`.
    """
    branches = []
    for view in views:
        view = view.standardised(training.rows)
        if training.balance:
            estimators = _fit_balanced(classifier, view, training)
        else:
            estimator = _fit_one(classifier, view, training, start)
            estimators = [snapshot(estimator) if len(views) > 1 else estimator]
        branches.append(Branch(view.transforms, view.columns, tuple(estimators), view.channel))
    return FittedModel(str(classifier), tuple(branches), training.seed, training.target)


def _fit_balanced(classifier: Step, view: View, training: Training) -> list[Any]:
    """Return one weighted fit, or where weights cannot work, a fit on each of some even draws."""
    blank = classifier.call(columns=view.columns, sfreq=training.sfreq, seed=training.seed)
    in_use = classifier.called[0] if classifier.called else classifier
    if "sample_weight" in inspect.signature(blank.fit).parameters and not in_use.traits.resampled:
        weighted = _fit_one(classifier, view, training, None)
        with blame(str(classifier)):
            own = estimator_scores(weighted, view.values, training.rows)
        # Weights only say which errors cost more, so they do nothing for a fit that makes none.
        if balanced_accuracy(training.labels, own) < _MEMORISED:
            return [snapshot(weighted)]
    plain = replace(training, balance=(), rows=replace(training.rows, weights=None))
    estimators = []
    for number, rows in enumerate(even_draws(training.labels, training.rows, training.seed)):
        drawn = replace(view, values=view.values.take(rows, axis=0))
        estimators.append(snapshot(_fit_one(classifier, drawn, plain.subset(rows, number), None)))
    return estimators


def _fit_one(classifier: Step, view: View, training: Training, start: Floats | None) -> Any:
    estimator = classifier.call(columns=view.columns, sfreq=training.sfreq, seed=training.seed)
    with blame(str(classifier)):
        seed_estimator(estimator, classifier, training.seed)
        wanted = inspect.signature(estimator.fit).parameters
        extras: dict[str, Any] = {"groups": training.people} if "groups" in wanted else {}
        if "folds" in wanted:
            extras["folds"] = training.inner_folds
        if "start" in wanted and start is not None:
            extras["start"] = start
        if training.rows.weights is not None:
            extras["sample_weight"] = training.rows.weights.copy()
        call_with_rows(estimator.fit, training.rows, view.values, training.labels, **extras)
    return estimator


def snapshot(fitted: Any) -> Any:
    """Copy a fitted object, since a plugin may return the same one for the next fit."""
    try:
        return copy.deepcopy(fitted)
    except Exception:  # it holds a lock or a file, and so was made for this fit
        return fitted


def solution_of(model: FittedModel) -> Floats | None:
    """Return what the next fit on nearly the same rows can `start` from."""
    first, *others = (each for branch in model.branches for each in branch.estimators)
    resumes = not others and "start" in inspect.signature(first.fit).parameters
    return getattr(first, "solution_", None) if resumes else None


def fit_report(model: FittedModel) -> dict[str, Any]:
    """Return the `curves` and `details` that the estimators left, by channel under fusion."""
    curves: dict[str, list[float]] = {}
    details: dict[str, Any] = {}
    with blame(model.classifier):
        for branch in model.branches:
            prefix = "" if branch.channel is None else f"{branch.channel}/"
            for name, curve in getattr(branch.estimators[0], "curves_", {}).items():
                curves[f"{prefix}{name}"] = list(map(float, curve))
            if own := as_json(getattr(branch.estimators[0], "details_", {})):
                details |= own if branch.channel is None else {branch.channel: own}
    return {"curves": as_json(curves), "details": details}


def seed_estimator(estimator: Any, step: Step, seed: int) -> None:
    """Seed a scikit-learn estimator whose plugin did not, so that one seed gives one result."""
    if (step.takes("seed") and not step.called) or not hasattr(estimator, "get_params"):
        return
    parameters = estimator.get_params()
    unset = [
        name
        for name, value in parameters.items()
        if name.endswith("random_state") and value is None
    ]
    if unset:
        estimator.set_params(**dict.fromkeys(unset, seed))


def as_json(values: Any) -> dict[str, Any]:
    """Return a plugin's mapping as plain values, the same before and after it is stored."""
    text = json.dumps(
        dict(values), default=lambda v: v.tolist() if hasattr(v, "tolist") else str(v)
    )
    return dict(json.loads(text, parse_constant=lambda _: None))
