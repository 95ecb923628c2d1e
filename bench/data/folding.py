"""Dividing people, or epochs, into stratified folds."""

from collections.abc import Iterator

import numpy as np

from bench.data.arrays import Array
from bench.errors import BenchError


def stratified_folds(
    y: Array, groups: Array, folds: int, rng: np.random.Generator, unit: str = "people"
) -> Iterator[tuple[Array, Array]]:
    """Yield training and test rows, keeping each group whole and the classes even.

    The deal depends on the groups and their labels alone. So every pipeline on a cohort gets the
    same folds from one seed, however many epochs it cuts.

    Args:
        y: Each row's label.
        groups: Each row's person.
        folds: How many.
        rng: Draws the folds.
        unit: What a group is called in an error.

    Yields:
        Each fold's training rows and test rows.

    Example:
        >>> people = np.arange(10)
        >>> folds = bench.stratified_folds(people % 2, people, 5, np.random.default_rng(0))
        >>> [len(test) for _, test in folds]
        [2, 2, 2, 2, 2]
    """
    _, first_rows, group_of_row = np.unique(groups, return_index=True, return_inverse=True)
    n_groups = len(first_rows)
    if folds > n_groups:
        raise BenchError(f"{folds} folds need at least {folds} {unit}, and there are {n_groups}")
    group_labels = y[first_rows]
    shuffled = rng.permutation(n_groups)
    # The groups of each class, in a random order, go to the folds in turn.
    in_class_order = shuffled[np.argsort(group_labels[shuffled], kind="stable")]
    fold_of_group = np.empty(n_groups, dtype=np.int64)
    fold_of_group[in_class_order] = np.arange(n_groups) % folds
    fold_of_row = fold_of_group[group_of_row]
    for fold in range(folds):
        yield np.flatnonzero(fold_of_row != fold), np.flatnonzero(fold_of_row == fold)
