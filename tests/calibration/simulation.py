"""Cohorts simulated as features, and two quick classifiers that go through the real folds."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import expit

from bench.data import DEPRESSION
from bench.metrics import Scored
from bench.metrics.nested import nested_design_effect
from bench_plugins.protocols.loso import loso
from bench_plugins.protocols.subject_holdout import subject_holdout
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


PROTOCOLS = {
    "k-fold": lambda y, people, seed, repeats: subject_kfold(y, people, seed, repeats=repeats),
    "nested": lambda y, people, seed, repeats: subject_kfold(
        y, people, seed, 5, repeats, nested=True
    ),
    "loso": lambda y, people, seed, repeats: loso(people, y, seed),
    "hold-out": lambda y, people, seed, repeats: subject_holdout(y, people, seed, repeats=repeats),
}


def cross_validate(cohort, model, seed, repeats=1, protocol="k-fold"):
    """Return the out-of-fold predictions, each one's fold, and the first fold's training rows."""
    x, y = cohort.x, cohort.y

    def predicted(splits):
        rows, sizes = np.concatenate([s.test for s in splits]), [len(s.test) for s in splits]
        scores = np.concatenate([model(x[s.train], y[s.train], x[s.test]) for s in splits])
        repeat = np.repeat([s.repeat for s in splits], sizes)
        scored = Scored(
            y[rows], scores, cohort.people[rows], repeat, protocol != "hold-out", target=DEPRESSION
        )
        return scored, np.repeat(np.arange(len(splits)), sizes)

    splits = list(PROTOCOLS[protocol](y, cohort.people, seed, repeats))
    scored, folds = predicted([split for split in splits if split.part == "test"])
    if nested := [split for split in splits if split.part == "nested"]:
        scored = replace(
            scored, design_effect=nested_design_effect(scored, folds, *predicted(nested))
        )
    return scored, folds, splits[0].train
