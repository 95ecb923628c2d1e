"""Checking the balance after weighting, in a way that assumes no shape. For two classes.

If the weights leave a pattern, then a person's label still goes with the scores of the people who
are most like them in the covariates. An effect of the label itself cannot cause that.
"""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from bench.data import Array, Floats
from bench.metrics.terms import indicators, is_amount, standardised

_N_NEIGHBOURS = 5
_CATEGORY_DISTANCE = 3.0  # in SDs of an amount, so that neighbours share their category
_MAX_Z = 2.8


def is_balanced(
    covariates: Sequence[Array], label_residuals: Floats, score_residuals: Floats
) -> bool:
    """Whether no pattern is left in any one covariate, in any two, or in all together."""
    coordinates = [_coordinates(values) for values in covariates]
    sizes = {1, 2, len(covariates)} - {0}
    for size in sizes:
        for positions in combinations(range(len(covariates)), size):
            if size == 1 and not is_amount(covariates[positions[0]]):
                continue  # each category has its own term
            points = np.hstack([coordinates[position] for position in positions])
            if _cross_correlation_z(points, label_residuals, score_residuals) > _MAX_Z:
                return False
    return True


def _coordinates(values: Array) -> Floats:
    if is_amount(values):
        return standardised(values)[:, None]
    return _CATEGORY_DISTANCE * indicators(values)


def _cross_correlation_z(points: Floats, first: Floats, second: Floats) -> float:
    """Return z of the products of one person's first value with a neighbour's second.

    This is the bivariate form of Moran's I, over pairs of nearest neighbours.
    """
    from scipy.spatial import KDTree

    # The jitter breaks ties, which would otherwise make a few people everyone's neighbours.
    points = points + np.random.default_rng(0).normal(0, 1e-6, points.shape)
    n_neighbours = min(_N_NEIGHBOURS, len(points) - 1)
    _, nearest = KDTree(points).query(points, n_neighbours + 1)
    people = np.repeat(np.arange(len(points)), n_neighbours)
    pairs = np.sort(np.column_stack([people, nearest[:, 1:].ravel()]), axis=1)
    one, other = np.unique(pairs, axis=0).T
    products = first[one] * second[other] + first[other] * second[one]
    return float(products.sum() / np.sqrt(products @ products + 1e-12))
