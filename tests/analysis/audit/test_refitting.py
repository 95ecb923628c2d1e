import numpy as np
import pandas as pd

from bench.analysis.audit.refitting import permutation_p, shuffle_between_people
from bench.data import DEPRESSION


def test_labels_move_between_people_of_the_same_datasets():
    people = {"a": range(12), "b": range(8, 20)}
    rows = pd.DataFrame(
        {"dataset": dataset, "person": f"p{person}", "label": int(person % 4 == 0 or person > 15)}
        for dataset, own in people.items()
        for person in own
        for _ in range(1 + person % 3)
    )
    shuffled = rows.assign(label=shuffle_between_people(rows, DEPRESSION, np.random.default_rng(0)))
    assert (shuffled.groupby("person")["label"].nunique() == 1).all()
    assert (shuffled["label"] != rows["label"]).any()
    before, after = (
        r.drop_duplicates().groupby("dataset")["label"].sum() for r in (rows, shuffled)
    )
    assert before.equals(after)


def test_the_true_labels_and_ties_count_against_significance():
    assert permutation_p(0.9, [0.5] * 19) == 0.05
    assert permutation_p(0.1 + 0.2, [0.3, 0.2, 0.4]) == 0.75
