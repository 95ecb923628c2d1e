"""Out-of-fold predictions, in the form that every metric takes."""

from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from bench.data import Array, Floats, Target
from bench.metrics.intervals import design_effect


@dataclass(frozen=True, eq=False)
class Scored:
    """Parallel arrays, with one item for each prediction.

    Attributes:
        labels: The true label.
        scores: The model's score.
        people: A whole number for the person.
        repeats: A whole number for the repeat of the protocol.
        cross_validated: Whether the people tested in one fold were trained on in another.
        design_effect: How many times that multiplies the variance, if it was measured.
        target: What the labels stand for.
    """

    labels: Array
    scores: Floats
    people: Array
    repeats: Array
    cross_validated: bool = True
    design_effect: float | None = None
    target: Target = field(kw_only=True)

    @property
    def n_repeats(self) -> int:
        return len(np.unique(self.repeats))

    def take(self, items: Array) -> Self:
        """Return some of the predictions, chosen by a mask or by their positions."""
        return replace(
            self,
            labels=self.labels[items],
            scores=self.scores[items],
            people=self.people[items],
            repeats=self.repeats[items],
        )

    def by_repeat(self) -> list[Self]:
        """Return the predictions of each repeat."""
        return [self.take(self.repeats == repeat) for repeat in np.unique(self.repeats)]

    def per_person(self) -> Self:
        """Return each person's label and mean score in each repeat, sorted by repeat and person.

        This is the one step from rows to the unit that carries a label.
        """
        n_people = int(self.people.max()) + 1
        keys = self.repeats.astype(np.int64) * n_people + self.people
        _, first_rows, groups = np.unique(keys, return_index=True, return_inverse=True)
        mean_scores = np.bincount(groups, weights=self.scores) / np.bincount(groups)
        return replace(self.take(first_rows), scores=mean_scores)

    def across_repeats(self) -> Self:
        """Return each person once, in order, with their label and their mean score."""
        return replace(self, repeats=np.zeros_like(self.repeats)).per_person()

    def variance_factor(self, score: float, share: float = 1.0) -> float:
        """Return how many times the splits multiply the variance of a metric.

        The arguments are those of `intervals.design_effect`.
        """
        if self.design_effect is not None:
            return 1 + share * (self.design_effect - 1)
        if self.cross_validated:
            return design_effect(score, share)
        return 1.0
