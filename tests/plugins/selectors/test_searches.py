import numpy as np
import pytest

from bench.plugin.outputs import in_turn
from bench_plugins.selectors.best_size import best_size
from bench_plugins.selectors.genetic import genetic

X = np.zeros((4, 7))


@pytest.mark.parametrize(
    ("settings", "sizes", "best"),
    [
        ({}, [1, 2, 3, 4, 5, 6, 7], 4),
        ({"step": 3}, [3, 6, 7], 6),
        ({"step": 2, "max": 3}, [2, 3], 3),
        ({"step": 50, "max": 99}, [7], 7),
    ],
)
def test_best_size_takes_the_smallest_of_the_best(settings, sizes, best):
    selection = best_size(X, lambda keep: min(len(keep), 4) / 4, in_turn, **settings)
    assert selection.keep.tolist() == list(range(best))
    assert selection.details == {"sizes": sizes, "scores": [min(s, 4) / 4 for s in sizes]}


def test_genetic_weights_approach_a_known_optimum_and_repeat():
    target = np.array([0, 1, 0.5, 0, 0.2, 1, 0.8])

    def score(keep, weights):
        return -np.abs(weights - target[keep]).sum()

    found, again = (genetic(X, score, 0, in_turn, generations=60) for _ in range(2))
    np.testing.assert_allclose(found.weights, target[found.keep], atol=0.1)
    np.testing.assert_array_equal(found.weights, again.weights)
    assert 0 <= found.weights.min() <= found.weights.max() <= 1
    assert (np.diff(found.details["scores"]) >= 0).all()
    assert found.details["scores"][-1] == pytest.approx(score(found.keep, found.weights))


def test_genetic_leaves_the_weights_alone_when_nothing_beats_that():
    assert genetic(X, lambda keep, weights: 0.5, 0, in_turn).weights.tolist() == [1] * 7
