"""The people who are most alike in some covariates. They show a pattern of any shape."""

from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np

from bench.data import Array, Floats
from bench.metrics.terms import indicators, is_amount, standardised

_N_NEIGHBOURS = 5
_CATEGORY_DISTANCE = 3.0  # in SDs of an amount, so that neighbours share their category
_MAX_Z = 2.5


def _neighbourhoods(covariates: Sequence[Array]) -> Iterator[Array]:
    """Yield people x their nearest neighbours: in each covariate, in each two, and in all."""
    from scipy.spatial import KDTree

    coordinates = [_coordinates(values) for values in covariates]
    for size in sorted({1, 2, len(covariates)} - {0}):
        for positions in combinations(range(len(covariates)), size):
            if not any(is_amount(covariates[position]) for position in positions):
                continue  # everyone in a category is as near as everyone else
            points = np.hstack([coordinates[position] for position in positions])
            # The jitter breaks ties, which would make a few people everyone's neighbours.
            points = points + np.random.default_rng(0).normal(0, 1e-6, points.shape)
            _, nearest = KDTree(points).query(points, 1 + min(_N_NEIGHBOURS, len(points) - 1))
            yield nearest[:, 1:]


def is_balanced(
    covariates: Sequence[Array], label_residuals: Floats, score_residuals: Floats
) -> bool:
    """Whether the weights leave no pattern in the covariates that the score also follows.

    If they do, a person's label still goes with their neighbours' scores. An effect of the label
    itself cannot cause that.
    """
    return all(
        _cross_correlation_z(nearest, label_residuals, score_residuals) <= _MAX_Z
        for nearest in _neighbourhoods(covariates)
    )


def _coordinates(values: Array) -> Floats:
    if is_amount(values):
        return standardised(values)[:, None]
    return _CATEGORY_DISTANCE * indicators(values)


def _cross_correlation_z(nearest: Array, first: Floats, second: Floats) -> float:
    """Return z of the products of one person's first value with a neighbour's second.

    This is the bivariate form of Moran's I, over pairs of nearest neighbours.
    """
    people = np.repeat(np.arange(len(nearest)), nearest.shape[1])
    pairs = np.sort(np.column_stack([people, nearest.ravel()]), axis=1)
    one, other = np.unique(pairs, axis=0).T
    products = first[one] * second[other] + first[other] * second[one]
    return float(products.sum() / np.sqrt(products @ products + 1e-12))
