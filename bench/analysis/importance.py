"""What a method relies on: swapping a band, channel or measure between held-out people."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from scipy.special import logit, stdtrit

from bench.data import Array, Column, Floats, Rows
from bench.errors import BenchError, abridge
from bench.execution import Executor, progress_bar
from bench.learning import FittedModel, Fold, Job, fit_models
from bench.metrics import auc
from bench.results import Result
from bench.runner import Design
from bench.store import Activation, Explanation, Grouping, Importance

_Groups = Mapping[tuple[Grouping, str], Array]
_FEWEST_DONORS = 4
_DESIGN_EFFECT = 2  # the most that cross-validation multiplies a variance by
_LINEAR = 0.999  # the correlation between a model's output and its slope at the centre


@dataclass(frozen=True, eq=False)
class _FoldScores:
    """`swapped` is groups x permutations x test people; NaN where a swap cannot be scored."""

    people: Array
    plain: Floats
    swapped: Floats
    pattern: Floats | None


def explain_design(
    result: Result, design: Design, permutations: int, executor: Executor
) -> Explanation:
    """`design` keeps people apart. Only its first repeat is used, unless each is a hold-out."""
    table, groups = design.table, _groups(design.table.columns, design.table.values.ndim == 3)
    if not groups:
        raise BenchError("there is nothing to tell apart: the features have one measure and place")
    folds = [fold for fold in design.folds() if fold.part == "test"]
    first = [fold for fold in folds if fold.repeat == folds[0].repeat]
    job = design.job(design.plan.classifiers)
    with progress_bar(f"Swapping {len(groups)} groups of features", 1):
        task = partial(_score_fold, job, groups, permutations)
        tried = first if len(first) > 1 else folds
        done: list[_FoldScores] = executor.map(task, tried, "Swapping features")
    people, own = np.unique(np.concatenate([each.people for each in done]), return_inverse=True)
    share = (own[:, None] == np.arange(len(people))) / np.bincount(own)  # to each one's mean
    plain = np.concatenate([each.plain for each in done]) @ share
    swapped = np.concatenate([each.swapped for each in done], axis=2) @ share
    labels = table.labels[np.unique(table.people, return_index=True)[1]][people]
    if np.bincount(labels, minlength=2).min() < 2:
        raise BenchError("an explanation needs two or more test people of each class")
    usable = {key: own for key, own in zip(groups, swapped, strict=True) if not np.isnan(own).any()}
    importance = [_importance(key, labels, plain, own, len(usable)) for key, own in usable.items()]
    patterns = [each.pattern for each in done if each.pattern is not None]
    is_linear = len(patterns) == len(done)
    notes = []
    if failed := [name for by, name in groups if (by, name) not in usable]:
        notes.append(
            f"The model cannot score rows in which only {abridge(failed)} is swapped, so these "
            "have no figure."
        )
    return Explanation(
        id=result.id,
        name=result.name,
        marks=design.plan.table_marks(design.plan.datasets),
        montage=table.montage,
        permutations=permutations,
        gap=_gap(labels, plain),
        auc=auc(labels, plain) or 0.0,
        importance=sorted(importance, key=lambda each: (each.by, -each.drop)),
        patterns=[
            Activation(column=column, value=value)
            for column, value in zip(table.columns, np.mean(patterns, axis=0), strict=True)
        ]
        if is_linear
        else [],
        cautions=result.cautions,
        notes=notes,
        target=result.target,
    )


def _groups(columns: Sequence[Column], is_raw: bool) -> _Groups:
    """A group of all the columns would say only that the model uses its input."""
    places: dict[tuple[Grouping, str], list[int]] = defaultdict(list)
    for place, column in enumerate(columns):
        for channel in dict.fromkeys(column.channels):
            places["channel", channel].append(place)
        if column.band:
            places["band", column.band].append(place)
        if not is_raw:
            places["measure", column.measure].append(place)
    return {key: np.array(own) for key, own in places.items() if len(own) < len(columns)}


def _score_fold(job: Job, groups: _Groups, permutations: int, fold: Fold) -> _FoldScores:
    everyone = job.training.people
    trained = job.subset(fold.train(len(everyone)), fold.repeat, fold.number)
    model, _ = next(fit_models(trained))
    values = np.array(job.values.take(fold.test, axis=0))
    rows = job.training.rows.take(fold.test)
    people, person = np.unique(rows.people, return_inverse=True)

    def by_person(x: Array) -> Floats:
        return np.bincount(person, model.scores(x, rows)) / np.bincount(person)

    plain = by_person(values)
    swapped = np.full((len(groups), permutations, len(people)), np.nan)
    rng = np.random.default_rng([trained.training.seed, 5])
    for number in range(permutations):
        # A fold of one or two has no one to swap with. Only the others' values are used.
        enough = len(people) >= _FEWEST_DONORS
        donors = rng.permutation(people) if enough else rng.choice(np.unique(everyone), len(people))
        lent = np.empty(len(person), dtype=np.int64)
        for place, donor in enumerate(donors):
            lent[person == place] = np.resize(
                np.flatnonzero(everyone == donor), sum(person == place)
            )
        borrowed = np.asarray(job.values.take(lent, axis=0))
        for own, columns in zip(swapped, groups.values(), strict=True):
            changed = values.copy()
            changed[:, columns] = borrowed[:, columns]
            try:
                own[number] = by_person(changed)
            except BenchError:  # such as a covariance matrix with another person's row in it
                continue
    return _FoldScores(
        people, plain, swapped, _pattern(model, trained.values, trained.training.rows)
    )


def _pattern(model: FittedModel, values: Any, rows: Rows) -> Floats | None:
    """Haufe's pattern, as each column's correlation with the output; `None` unless it is linear."""
    if values.ndim == 3:
        return None
    centre = np.nan_to_num(np.nanmean(values, axis=0))
    offsets = np.nan_to_num(values - centre)
    # Near the centre no score is rounded to 0 or 1, so its logit is the linear output itself.
    near, far = (logit(model.scores(centre + size * offsets, rows)) for size in (0.01, 1.0))
    fine = np.abs(far) < 20
    if not np.isfinite(near).all() or fine.sum() < 10 or not near[fine].std() * far[fine].std():
        return None
    if np.corrcoef(near[fine], far[fine])[0, 1] < _LINEAR:
        return None
    spread = offsets.std(axis=0)
    output = (near - near.mean()) / near.std()
    return np.asarray(output @ offsets / len(output) / np.where(spread > 0, spread, 1.0))


def _gap(labels: Array, scores: Floats) -> float:
    return float(scores[labels == 1].mean() - scores[labels == 0].mean())


def _importance(
    key: tuple[Grouping, str], labels: Array, plain: Floats, swapped: Floats, n_groups: int
) -> Importance:
    moves = plain - swapped.mean(axis=0)
    classes = [moves[labels == label] for label in (0, 1)]
    error = np.sqrt(_DESIGN_EFFECT * sum(own.var(ddof=1) / len(own) for own in classes))
    half = error * stdtrit(min(map(len, classes)) - 1, 1 - 0.025 / n_groups) + 1e-12
    drop = _gap(labels, moves)
    aucs = [auc(labels, own) or 0.0 for own in (plain, *swapped)]
    return Importance(
        by=key[0], name=key[1], drop=drop, ci=(drop - half, drop + half),
        auc_drop=aucs[0] - np.mean(aucs[1:]),
    )  # fmt: skip
