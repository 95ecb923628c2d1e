"""The contracts of selectors and classifiers."""

from functools import partial
from pathlib import Path
from typing import Any, Self

import numpy as np

from bench.authoring.contract import Contract
from bench.authoring.samples import FLAT_VALUE, SHORT_SAMPLES
from bench.authoring.table_leaks import check_leaks, check_memory
from bench.authoring.table_samples import SampleFold, sample_fold, sample_table
from bench.data import Array, Floats
from bench.errors import BenchError
from bench.learning import fit_classifier, select, transform
from bench.plugin import KINDS, Spec, Step, bind, define


class _NearestMean:
    """A quick classifier, for selectors that ask for `score`."""

    def fit(self, x: Floats, y: Array) -> Self:
        self.negative_mean = x[y == 0].mean(axis=0)
        self.positive_mean = x[y == 1].mean(axis=0)
        return self

    def decision_function(self, x: Floats) -> Floats:
        middle = (self.negative_mean + self.positive_mean) / 2
        return np.asarray((x - middle) @ (self.positive_mean - self.negative_mean))


def table_contract(step: Step, folder: Path, feature: Step | None) -> Contract:
    """Return a contract on the columns of `feature`, or on made-up columns without one."""
    is_selector = step.plugin.kind.name == "selector"
    use = _select if is_selector else _classify
    fold_of = partial(sample_fold, step, folder)
    values, columns = sample_table(0, step, feature, folder)
    other_values, other_columns = sample_table(1, step, feature, folder)

    awkward = {"a single column": fold_of(values[:, :1], columns[:1])}
    if step.traits.raw:
        short_epochs = values[..., :SHORT_SAMPLES]
        awkward[f"epochs of {SHORT_SAMPLES} samples"] = fold_of(short_epochs, columns)

    unavoidable = {}
    memory = None
    # A feature's columns may depend on each other, as those of a covariance matrix do.
    if not feature:
        one_flat = values.copy()
        one_flat[:, 0] = FLAT_VALUE
        unavoidable["a flat column"] = fold_of(one_flat, columns)
        if not is_selector:
            memory = partial(check_memory, folder)

    return Contract(
        use=use,
        sample=fold_of(values, columns),
        other=fold_of(other_values, other_columns),
        awkward=awkward,
        leak=partial(check_leaks, use),
        unavoidable=unavoidable,
        memory=memory,
    )


def _select(step: Step, fold: SampleFold) -> Any:
    """Return the transformed test rows, and their columns."""
    nearest_mean = define(KINDS["classifier"], "mean", _NearestMean, {}, "")
    scorer = bind(nearest_mean, Spec("mean"))
    (view,) = select([fold.view], [step], fold.training, scorer)
    test = transform(view.transforms, fold.test_values, fold.test_rows)
    if view.values.shape != (len(fold.view.values), len(view.columns)):
        raise BenchError(
            "its transformer must keep every row, and `columns_` must name each column."
        )
    if not (np.isfinite(view.values).all() and np.isfinite(test).all()):
        raise BenchError("it gave NaN or infinity. Keep weights and transformed values finite.")
    return test, view.columns


def _classify(step: Step, fold: SampleFold) -> Any:
    """Return the test rows' scores, and no columns: a pair, as `_select` gives."""
    view = fold.view.standardised(fold.training.rows)
    test = transform(view.transforms, fold.test_values, fold.test_rows)
    inputs = [view.values, test, fold.training.labels]
    copies = [np.array(array) for array in inputs]
    model = fit_classifier(step, [view], fold.training)
    scores = model.classify([test], fold.test_rows)
    for array, copy in zip(inputs, copies, strict=True):
        if not np.array_equal(copy, array):
            raise BenchError(
                "it wrote to its input, which other classifiers share. Work on a copy."
            )
    if scores.min() < 0 or scores.max() > 1:
        raise BenchError(
            f"its scores run from {scores.min():g} to {scores.max():g}. `predict_proba` must give "
            "probabilities, and `predict` 0 or 1."
        )
    return scores, ()
