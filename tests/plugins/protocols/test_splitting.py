import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import bench
from tests.support.cohorts import run


def splits(spec, healthy, depressed, seed=0):
    people = np.repeat(np.arange(healthy + depressed), np.arange(healthy + depressed) % 3 + 1)
    labels = (people >= healthy).astype(int)
    return (
        people,
        labels,
        list(bench.configure("protocol", spec).call(y=labels, groups=people, seed=seed)),
    )


@given(st.integers(3, 15), st.integers(3, 15), st.integers(2, 6), st.integers(0, 9))
def test_person_folds_cover_everyone_once_and_spread_each_class_evenly(
    healthy, depressed, folds, seed
):
    people, labels, made = splits(f"subject-kfold:folds={folds}", healthy, depressed, seed)
    assert sorted(np.concatenate([split.test for split in made])) == list(range(len(people)))
    assert all(not set(people[split.train]) & set(people[split.test]) for split in made)
    for label in (0, 1):
        counts = [len(set(people[split.test][labels[split.test] == label])) for split in made]
        assert max(counts) - min(counts) <= 1


def test_repeats_deal_anew():
    _, _, made = splits("subject-kfold:folds=2:repeats=2", 10, 10)
    assert [split.repeat for split in made] == [0, 0, 1, 1]
    assert set(made[0].test) not in (set(made[2].test), set(made[3].test))


def test_leaving_one_out():
    people, _, by_person = splits("loso", 3, 4)
    assert [set(people[split.test]) for split in by_person] == [{i} for i in range(7)]
    assert [list(split.test) for split in splits("epoch-loo", 3, 4)[2]] == [
        [i] for i in range(len(people))
    ]


def test_a_holdout_takes_its_share_of_each_class():
    people, labels, (split,) = splits("subject-holdout:test=0.3", 10, 20)
    assert [len(set(people[split.test][labels[split.test] == label])) for label in (0, 1)] == [3, 6]


def test_validation_folds_stay_inside_the_training_share_and_out_of_the_test_score():
    (result,) = run(protocol="epoch-holdout:test=0.25:folds=3")
    *validation, test = result.splits()
    assert all(set(split.train) | set(split.test) == set(test.train) for split in validation)
    counts = {
        part: sum(result.measure("epoch", part)["confusion"].values()) for part in result.parts
    }
    assert counts == {"validation": 36, "test": 12, "overall": 48}
    assert result.epoch == result.measure("epoch", "test")


@pytest.mark.parametrize("name", ["epoch-kfold", "epoch-loo", "epoch-holdout"])
def test_the_papers_protocols_are_marked(name):
    assert "mixes-people" in run(protocol=name)[0].marks
