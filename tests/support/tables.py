"""Feature tables that are made up directly, for tests that need many cohorts."""

import numpy as np
import pandas as pd

import bench
from bench.data import DEPRESSION, FeatureTable
from bench.execution import InlineExecutor
from bench.metrics import summarise
from bench.runner import Design, cross_validate, make_plan


def made_up_table(seed, people=(10, 10), epochs=(4, 4), effect=0.0, columns=12):
    """Sorted by class. Each person has a signature, and `effect` parts the classes' means."""
    rng = np.random.default_rng(seed)
    labels = np.repeat([0, 1], people)
    centres = rng.standard_normal((len(labels), columns)) + effect * labels[:, None] / columns**0.5
    person = np.repeat(np.arange(len(labels)), np.take(epochs, labels))
    rows = pd.DataFrame(
        {"dataset": "", "person": [f"p{p:03}" for p in person], "label": labels[person]}
    )
    values = centres[person] + rng.standard_normal((len(person), columns))
    named = tuple(bench.Column(f"m{i}", None, ("Cz",), "made-up") for i in range(columns))
    return FeatureTable(
        values, named, rows, pd.DataFrame(), {}, (), (), 128.0, "10-20", target=DEPRESSION
    )


def cross_validated(table, **settings):
    """Return the metrics per person."""
    plan = make_plan(bench.Experiment(**settings), needs=("clf",))
    scored = cross_validate(Design(table, plan, plan.protocols[0], ""), InlineExecutor())
    return summarise(scored.per_person())
