"""A training set: its labels and rows, and its inner folds."""

import dataclasses
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from bench.data import DEPRESSION, Array, Floats, Rows, Target, stratified_folds
from bench.errors import BenchError, blame
from bench.learning.balance import row_weights
from bench.learning.guard import check_split
from bench.metrics import Scored, balanced_accuracy


@dataclass(frozen=True, eq=False)
class Training:
    """All that a fit may know beside the values. It never holds a test label.

    `may_mix` is true only when a paper's fitting on all data meets a protocol that mixes people.
    """

    labels: Array
    rows: Rows
    sfreq: float
    seed: int
    n_inner: int
    may_mix: bool = False
    balance: tuple[str, ...] = ()
    target: Target = DEPRESSION

    @property
    def people(self) -> Array:
        return self.rows.people

    def subset(self, indices: Array, *path: int) -> Self:
        """Return some of the rows, with a seed and weights of their own."""
        seed = int(np.random.SeedSequence([self.seed, *path]).generate_state(1)[0] >> 1)
        rows = self.rows.take(indices)
        return dataclasses.replace(
            self, labels=self.labels[indices], rows=rows, seed=seed
        ).weighted()

    def weighted(self) -> Self:
        """Return the set with the weights that `balance` asks for."""
        if not self.balance:
            return self
        weights = row_weights(self.labels, self.rows, self.balance)
        return dataclasses.replace(self, rows=dataclasses.replace(self.rows, weights=weights))

    @cached_property
    def inner_folds(self) -> list[tuple[Array, Array]]:
        """Guarded folds of this training set; fewer than asked for if a class is small."""
        groups = np.arange(len(self.labels)) if self.may_mix else self.people
        smallest = min(len(np.unique(groups[self.labels == label])) for label in (0, 1))
        if smallest < 2:
            raise BenchError("inner folds need two or more training people of each class")
        rng = np.random.default_rng(self.seed)
        folds = list(stratified_folds(self.labels, groups, min(self.n_inner, smallest), rng))
        with blame("an inner fold"):
            for train, test in folds:
                check_split(train, test, self.labels, self.people, may_mix=self.may_mix)
        return folds

    def objective(self, scores: Floats) -> float:
        """Rate scores from the inner folds: the mean of balanced accuracy per epoch and per person.

        Per person alone is too coarse to tell settings apart.
        """
        by_epoch = balanced_accuracy(self.labels, scores)
        if self.may_mix:
            return by_epoch
        people = Scored(self.labels, scores, self.people, np.zeros_like(self.people)).per_person()
        return (by_epoch + balanced_accuracy(people.labels, people.scores)) / 2
