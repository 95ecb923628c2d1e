"""Cohorts simulated as features, and two quick classifiers that go through the real folds."""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from bench.metrics.scores import Scored
from bench_plugins.protocols.subject_kfold import subject_kfold

EPOCHS = 6
FEATURES = 10


@dataclass(frozen=True)
class Cohort:
    x: np.ndarray
    y: np.ndarray
    people: np.ndarray


def draw(rng, size, effect, depressed=0.5):
    """Each person has a signature of SD 1, and each epoch noise of SD 1.

    `effect` is the distance between the classes' means.
    """
    labels = (np.arange(size) < round(depressed * size)).astype(np.int64)
    centres = rng.standard_normal((size, FEATURES)) + effect * labels[:, None] / FEATURES**0.5
    people = np.repeat(np.arange(size), EPOCHS)
    x = centres[people] + rng.standard_normal((len(people), FEATURES))
    return Cohort(x, labels[people], people)


def linear(x, y, test):
    """The nearer class mean: a stable model."""
    healthy, depressed = x[y == 0].mean(axis=0), x[y == 1].mean(axis=0)
    return expit((test - (healthy + depressed) / 2) @ (depressed - healthy))


def nearest(x, y, test):
    """The nearest epoch: an unstable model."""
    return y[((x**2).sum(axis=1) - 2 * test @ x.T).argmin(axis=1)].astype(float)


def cross_validate(cohort, model, seed, repeats=1):
    """Return the out-of-fold predictions, and each one's fold."""
    x, y = cohort.x, cohort.y
    splits = list(subject_kfold(y, cohort.people, seed, repeats=repeats))
    rows, sizes = np.concatenate([s.test for s in splits]), [len(s.test) for s in splits]
    scores = np.concatenate([model(x[s.train], y[s.train], x[s.test]) for s in splits])
    repeat = np.repeat([s.repeat for s in splits], sizes)
    folds = np.repeat(np.arange(len(splits)), sizes)
    return Scored(y[rows], scores, cohort.people[rows], repeat), folds
