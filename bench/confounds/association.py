"""One permutation test of whether any of many candidates goes with the label.

Each candidate's statistic is compared with the largest of all under shuffled labels, so the
p-values allow for the number of candidates (the max-T method of Westfall and Young).
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from bench.confounds.rules import Predictor
from bench.data import Array, Floats
from bench.metrics import indicators, relative_midranks

_N_PERMUTATIONS = 1999
_STEP_RANKS = np.linspace(0.1, 0.9, 9)


@dataclass(frozen=True, eq=False)
class Reading:
    """One way to read a candidate.

    Attributes:
        predictor: Its values for the people who have one.
        people: The positions of those people.
        handicap: How many SDs it must beat the others by, if it is one of many long shots.
    """

    predictor: Predictor
    people: Array
    handicap: float = 0.0


def association_p(readings: Sequence[Reading], labels: Array, rng: np.random.Generator) -> Floats:
    """Return each reading's p-value, adjusted for all of them."""
    if not readings:
        return np.empty(0)
    shuffled = rng.permuted(np.tile(labels, (_N_PERMUTATIONS, 1)), axis=1)
    labellings = np.vstack([labels, shuffled]).astype(np.float64)
    statistics = np.array([_standard_statistics(reading, labellings) for reading in readings])
    maxima = statistics.max(axis=0)
    observed = statistics[:, :1]
    return np.asarray(np.mean(maxima >= observed - 1e-9, axis=1))


def _standard_statistics(reading: Reading, labellings: Floats) -> Floats:
    """Return the statistic of each labelling, in SDs of its own distribution."""
    if len(reading.people) < labellings.shape[1]:
        labellings = labellings[:, reading.people]
    shares = labellings.mean(axis=1)
    label_sds = np.sqrt(shares * (1 - shares)).clip(min=1e-9)
    values = reading.predictor.values
    if reading.predictor.categorical:
        levels = indicators(values[:, 0])
        terms = (levels - levels.mean(axis=0)) / np.sqrt(levels.sum(axis=0))
        statistics = np.linalg.norm(labellings @ terms, axis=1)  # the root of Pearson's chi²
    else:
        statistics = np.abs(labellings @ _amount_terms(values)).max(axis=1)
    statistics = statistics / label_sds
    return np.asarray(
        (statistics - statistics.mean()) / (statistics.std() + 1e-6) - reading.handicap
    )


def _amount_terms(values: Floats) -> Floats:
    """Return each column's ranks and steps, centred and of length 1."""
    ranks = np.column_stack([relative_midranks(column) for column in values.T])
    terms = np.hstack([ranks, *(ranks > rank for rank in _STEP_RANKS)])
    terms = terms - terms.mean(axis=0)
    return np.asarray(terms / np.linalg.norm(terms, axis=0).clip(min=1e-9))
