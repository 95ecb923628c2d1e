import numpy as np
import pytest

import bench
from bench_plugins.protocols.learning_curve import learning_curve
from bench_plugins.protocols.subject_kfold import subject_kfold

GROUPS = np.repeat(np.arange(33), 3)
Y = (GROUPS % 3 == 0).astype(int)


def test_sizes_share_the_test_folds_and_grow_by_adding_people():
    whole = list(subject_kfold(Y, GROUPS, 7, repeats=2))
    smaller = [set()] * len(whole)
    for people in (2, 9, 26):
        splits = list(learning_curve(Y, GROUPS, 7, people, repeats=2))
        for split, full, before in zip(splits, whole, smaller, strict=True):
            assert (list(split.test), split.repeat) == (list(full.test), full.repeat)
            assert before < set(split.train) <= set(full.train)
            assert len(split.train) == 3 * len(set(GROUPS[split.train])) == 3 * people
            assert 0 < Y[split.train].sum() / 3 == pytest.approx(people / 3, abs=1)
        smaller = [set(split.train) for split in splits]


def test_too_many_people_are_refused_with_the_most_that_fit():
    with pytest.raises(bench.BenchError, match="people=26 or fewer"):
        list(learning_curve(Y, GROUPS, 0, 27))
