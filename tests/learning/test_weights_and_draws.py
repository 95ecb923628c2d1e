"""The weights of rows, and the even draws that stand in for them, in hand-worked cases."""

import numpy as np
import pytest

import bench
from bench.data import DEPRESSION
from bench.learning.balance import even_draws, row_weights
from bench_plugins._covariates import person_weights


def draws_of(labels, n_rows, weights=None, seed=0):
    """Return the person of each drawn row. The arguments have a value for each person."""
    people = np.repeat(np.arange(len(labels)), n_rows)
    weights = np.ones(len(labels)) if weights is None else np.array(weights)
    rows = bench.Rows(people, weights=(weights / n_rows)[people])
    return [people[draw] for draw in even_draws(DEPRESSION, np.array(labels)[people], rows, seed)]


def test_each_class_has_half_the_weight_and_its_people_share_it():
    people = np.array([4, 9, 4, 2, 4, 2])
    labels = (people == 2).astype(int)
    weights = row_weights(DEPRESSION, labels, bench.Rows(people), ["people"])
    assert weights == pytest.approx([0.5, 1.5, 0.5, 1.5, 0.5, 1.5])


def test_with_a_covariate_a_person_weighs_the_share_of_the_other_class_at_their_site():
    labels = np.array([0, 0, 0, 1, 0, 1, 1, 1])
    rows = bench.Rows(np.arange(8), {"site": np.repeat(["a", "b"], 4)})
    expected = np.array([1, 1, 1, 3, 3, 1, 1, 1]) / 1.5
    assert row_weights(DEPRESSION, labels, rows, ["site"]) == pytest.approx(expected, rel=0.01)


def test_a_selector_that_adjusts_for_covariates_counts_each_person_once():
    weights = person_weights(bench.Rows(np.array([4, 9, 4, 2, 4, 2])))
    assert weights == pytest.approx([1 / 3, 1, 1 / 3, 1 / 2, 1 / 3, 1 / 2])


@pytest.mark.parametrize(
    ("n_healthy", "n_depressed", "n_draws"),
    [(2, 2, 1), (3, 2, 3), (9, 2, 6), (4, 1, 5), (40, 2, 10)],
)
def test_there_are_enough_draws_to_use_each_row_twice(n_healthy, n_depressed, n_draws):
    draws = draws_of([0] * n_healthy + [1] * n_depressed, n_rows=3)
    assert len(draws) == n_draws
    for people in draws:
        assert len(np.unique(people)) == 2 * n_depressed
        assert np.bincount(people >= n_healthy).tolist() == [3 * n_depressed] * 2


def test_a_person_is_drawn_in_proportion_to_their_weight_and_once_at_most():
    weights = [4, 2, 1, 1, 1, 1, 1]
    draws = [
        people for seed in range(100) for people in draws_of([0] * 4 + [1] * 3, 1, weights, seed)
    ]
    assert {len(np.unique(people)) for people in draws} == {4}
    shares = np.bincount(np.concatenate(draws)) / len(draws)
    assert shares == pytest.approx([1, 1 / 2, 1 / 4, 1 / 4, 2 / 3, 2 / 3, 2 / 3], abs=0.07)
