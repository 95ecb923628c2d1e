"""What a method relies on: the permutation importance of each band, channel and measure.

A group of features is swapped between held-out people. Its importance is how much the gap between
the mean scores of the two classes then drops.
"""

from collections import defaultdict
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from bench.analysis.audit.refitting import Headline, measure, read_headline
from bench.analysis.swapping import FoldScores, score_swaps
from bench.data import Array, Column, Floats
from bench.errors import BenchError, abridge
from bench.execution import Executor, progress_bar
from bench.learning import Fold
from bench.metrics import Scored, auc
from bench.results import Result
from bench.runner import Design
from bench.store import Activation, Explanation, Grouping, Importance

_MAX_DESIGN_EFFECT = 2  # the most that cross-validation multiplies a variance by


class _Group(NamedTuple):
    """Columns that are swapped together, such as those of the `band` named `alpha`."""

    by: Grouping
    name: str


def explain_design(
    result: Result, design: Design, permutations: int, executor: Executor
) -> Explanation:
    """Return the explanation of a result, from a `design` that keeps people apart."""
    table = design.table
    groups = _column_groups(table.columns, is_raw=table.values.ndim == 3)
    if not groups:
        raise BenchError("there is nothing to tell apart: the features have one measure and place")

    folds = _folds_to_use(design)
    job = design.job(design.plan.classifiers)
    task = partial(score_swaps, job, list(groups.values()), permutations)
    with progress_bar(f"Swapping {len(groups)} groups of features", 1):
        fold_scores: list[FoldScores] = executor.map(task, folds, "Swapping features")

    scores = _mean_by_person(fold_scores)
    labels = table.unit_labels[scores.people]
    if min(table.target.class_counts(labels)) < 2:
        raise BenchError("an explanation needs two or more test people of each class")

    swapped_by_group = {
        group: swapped
        for group, swapped in zip(groups, scores.swapped, strict=True)
        if not np.isnan(swapped).any()
    }
    importances = [
        _importance(group, labels, scores.original, swapped, n_groups=len(swapped_by_group))
        for group, swapped in swapped_by_group.items()
    ]
    importances.sort(key=lambda importance: (importance.by, -importance.drop))

    notes = []
    score = _score_on_new_people(result, labels, scores.original)
    low, high = score.ci
    beats_chance = low > result.target.chance
    if not beats_chance:
        notes.append(
            f"No patterns are shown, because the model does not clearly beat chance: it scores "
            f"{score.value:.2f} per person (95% CI {low:.2f} to {high:.2f})."
        )
    unscored = [group.name for group in groups if group not in swapped_by_group]
    if unscored:
        notes.append(
            f"The model cannot score rows in which only {abridge(unscored)} is swapped, so these "
            "have no figure."
        )
    return Explanation(
        id=result.id,
        name=result.name,
        marks=design.plan.table_marks(design.plan.datasets),
        montage=table.montage,
        permutations=permutations,
        gap=_class_gap(labels, scores.original),
        auc=auc(labels, scores.original) or 0.0,
        importance=importances,
        patterns=_activations(table.columns, scores.pattern) if beats_chance else [],
        cautions=result.cautions,
        notes=notes,
        target=result.target,
        beats_chance=beats_chance,
    )


def _score_on_new_people(result: Result, labels: Array, scores: Floats) -> Headline:
    """Return the result's own score if it applies to new people, and else that of the refit."""
    if result.subject_wise:
        return read_headline(result.subject, result.target)
    people = np.arange(len(labels))
    repeats = np.zeros_like(people)
    return measure(Scored(labels, scores, people, repeats, target=result.target))


def _column_groups(columns: Sequence[Column], is_raw: bool) -> dict[_Group, Array]:
    """Return the positions of the columns of each channel, band and measure."""
    groups: dict[_Group, list[int]] = defaultdict(list)
    for position, column in enumerate(columns):
        for channel in dict.fromkeys(column.channels):
            groups[_Group("channel", channel)].append(position)
        if column.band:
            groups[_Group("band", column.band)].append(position)
        if not is_raw:
            groups[_Group("measure", column.measure)].append(position)
    # A group of all the columns would show only that the model uses its input.
    return {
        group: np.array(positions)
        for group, positions in groups.items()
        if len(positions) < len(columns)
    }


def _folds_to_use(design: Design) -> list[Fold]:
    """Return the test folds of the first repeat, or those of all repeats if each is a hold-out."""
    folds = [fold for fold in design.folds() if fold.part == "test"]
    first_repeat = [fold for fold in folds if fold.repeat == folds[0].repeat]
    return first_repeat if len(first_repeat) > 1 else folds


def _mean_by_person(folds: Sequence[FoldScores]) -> FoldScores:
    """Join the folds. A person who was tested in several gets their mean scores."""
    tested = np.concatenate([fold.people for fold in folds])
    people, person_of_score = np.unique(tested, return_inverse=True)
    is_of_person = person_of_score[:, None] == np.arange(len(people))
    averaging = is_of_person / np.bincount(person_of_score)
    original = np.concatenate([fold.original for fold in folds]) @ averaging
    swapped = np.concatenate([fold.swapped for fold in folds], axis=2) @ averaging

    patterns = [fold.pattern for fold in folds if fold.pattern is not None]
    is_linear = len(patterns) == len(folds)
    return FoldScores(people, original, swapped, np.mean(patterns, axis=0) if is_linear else None)


def _activations(columns: Sequence[Column], pattern: Floats | None) -> list[Activation]:
    if pattern is None:
        return []
    return [
        Activation(column=column, value=value)
        for column, value in zip(columns, pattern, strict=True)
    ]


def _class_gap(labels: Array, scores: Floats) -> float:
    """Return the mean score of the positive class minus that of the negative class."""
    return float(scores[labels == 1].mean() - scores[labels == 0].mean())


def _importance(
    group: _Group, labels: Array, original: Floats, swapped: Floats, n_groups: int
) -> Importance:
    """Return the drops in the gap and in the AUC. `swapped` is permutations x people."""
    changes = original - swapped.mean(axis=0)
    drop = _class_gap(labels, changes)
    half_width = _half_width(changes[labels == 0], changes[labels == 1], n_groups)
    original_auc = auc(labels, original) or 0.0
    swapped_aucs = [auc(labels, scores) or 0.0 for scores in swapped]
    return Importance(
        by=group.by,
        name=group.name,
        drop=drop,
        ci=(drop - half_width, drop + half_width),
        auc_drop=original_auc - np.mean(swapped_aucs),
    )


def _half_width(negatives: Floats, positives: Floats, n_groups: int) -> float:
    """Return half of the 95% interval of a difference of two means, for one of many groups.

    It has Welch's standard error, the degrees of freedom of the smaller class, and Bonferroni's
    correction.
    """
    variance = negatives.var(ddof=1) / len(negatives) + positives.var(ddof=1) / len(positives)
    standard_error = np.sqrt(_MAX_DESIGN_EFFECT * variance)
    degrees_of_freedom = min(len(negatives), len(positives)) - 1
    t = stdtrit(degrees_of_freedom, 1 - 0.025 / n_groups)
    # The small margin keeps a rounding error from counting as a clear drop.
    return float(standard_error * t + 1e-12)
