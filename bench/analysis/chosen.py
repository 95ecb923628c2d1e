"""Which columns the selectors chose, and how much the fits agree."""

import itertools
from collections import Counter
from collections.abc import Sequence

import numpy as np

from bench.data import Column
from bench.results import Result
from bench.store import FitRecord


def chosen_sets(result: Result) -> list[list[Column]]:
    """Return the columns that reached the classifier in each fit, best first."""
    by_name = {column.name: column for column in result.columns}
    sets = []
    for fit in _fits_with_selection(result):
        # Selectors run in a chain, so only the last one of each channel counts.
        last_selections = {selection.channel: selection for selection in fit.selections}
        names = [name for selection in last_selections.values() for name in selection.columns]
        sets.append([by_name[name] for name in names if name in by_name])
    return sets


def choice_shares(sets: Sequence[Sequence[Column]]) -> dict[Column, float]:
    """Return the share of the fits that chose each column, highest first."""
    counts = Counter(column for chosen in sets for column in chosen)
    return {column: count / len(sets) for column, count in counts.most_common()}


def mean_jaccard(sets: Sequence[Sequence[Column]]) -> float | None:
    """Return the mean Jaccard index of two fits' choices: their intersection over their union."""
    indices = []
    for first, second in itertools.combinations(map(set, sets), 2):
        union = first | second
        if union:
            indices.append(len(first & second) / len(union))
    return float(np.mean(indices)) if indices else None


def stability(sets: Sequence[Sequence[Column]], n_columns: int) -> float | None:
    """Return Nogueira's stability: 1 if every fit chooses alike, about 0 if they choose at random.

    It is 1 - mean(s²) / (k/d (1 - k/d)). Here s² is the sample variance over the fits of whether
    a column is chosen, and a mean fit chooses k of the d columns.
    """
    n_fits = len(sets)
    shares = np.array(list(choice_shares(sets).values()))
    mean_share = shares.sum() / n_columns
    if n_fits < 2 or not 0 < mean_share < 1:
        return None
    mean_variance = n_fits / (n_fits - 1) * np.sum(shares * (1 - shares)) / n_columns
    variance_at_random = mean_share * (1 - mean_share)
    return float(1 - mean_variance / variance_at_random)


def size_curve(result: Result) -> dict[int, float]:
    """Return the mean inner score for each subset size that every fit tried."""
    curves = []
    for fit in _fits_with_selection(result):
        for selection in fit.selections:
            details = selection.details
            if "sizes" in details and "scores" in details:
                curves.append(dict(zip(details["sizes"], details["scores"], strict=True)))
    if not curves:
        return {}
    shared_sizes = [size for size in curves[0] if all(size in curve for curve in curves)]
    return {size: float(np.mean([curve[size] for curve in curves])) for size in shared_sizes}


def _fits_with_selection(result: Result) -> list[FitRecord]:
    """Return the fits in which selectors ran: the one on all data, or each fold's."""
    on_all = result.record.on_all
    if on_all and on_all.selections:
        return [on_all]
    return [fold for fold in result.record.folds if fold.selections]
