"""Ranking by mutual information with the label."""

import numpy as np
from pydantic import PositiveInt
from sklearn.feature_selection import mutual_info_classif

import bench
from bench_plugins import _citations


def mi_rank(
    x: bench.Floats, y: bench.Array, seed: int, k: PositiveInt | None = None
) -> bench.Array:
    """Rank the columns by mutual information with the label, estimated from 3 nearest neighbours.

    Args:
        k: Keep only the best k.
    """
    information = mutual_info_classif(x, y, discrete_features=False, random_state=seed)
    is_constant = np.ptp(x, axis=0) == 0
    information[is_constant] = -1  # the estimator adds noise, which can make them seem informative
    return np.argsort(-information, kind="stable")[:k]


@bench.hookimpl
def register_selectors(register: bench.Register) -> None:
    prose = "ranking by mutual information with the label, estimated from 3 neighbours"
    register(
        "mi-rank", mi_rank, title="MI ranking", prose=prose, references=[_citations.KRASKOV_2004]
    )
