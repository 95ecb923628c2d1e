"""Which columns selection chose, and how steadily."""

import itertools
from collections import Counter
from collections.abc import Sequence

import numpy as np

from bench.data import Column
from bench.results import Result
from bench.store import FitRecord


def fits(result: Result) -> list[FitRecord]:
    """Return the fits in which selectors ran: the one on all data, or each fold's."""
    on_all = result.record.on_all
    return (
        [on_all]
        if on_all and on_all.selections
        else [f for f in result.record.folds if f.selections]
    )


def chosen_sets(result: Result) -> list[list[Column]]:
    """Return the columns that reached the classifier in each fit, best first."""
    by_name = {column.name: column for column in result.columns}
    sets = []
    for fit in fits(result):
        last = {selection.channel: selection for selection in fit.selections}
        sets.append([by_name[n] for each in last.values() for n in each.columns if n in by_name])
    return sets


def choice_shares(sets: Sequence[Sequence[Column]]) -> dict[Column, float]:
    """Return the share of the fits that chose each column, highest first."""
    counts = Counter(column for chosen in sets for column in chosen)
    return {column: count / len(sets) for column, count in counts.most_common()}


def mean_jaccard(sets: Sequence[Sequence[Column]]) -> float | None:
    """Return the mean overlap of two fits' choices."""
    pairs = itertools.combinations(map(set, sets), 2)
    overlaps = [len(a & b) / len(a | b) for a, b in pairs if a | b]
    return float(np.mean(overlaps)) if overlaps else None


def stability(sets: Sequence[Sequence[Column]], n_columns: int) -> float | None:
    """Nogueira's stability: 1 if every fit chooses alike, about 0 if they choose at random."""
    rates = np.array(list(choice_shares(sets).values()))
    chosen = rates.sum() / n_columns
    if len(sets) < 2 or not 0 < chosen < 1:
        return None
    variance = len(sets) / (len(sets) - 1) * np.sum(rates * (1 - rates)) / n_columns
    return float(1 - variance / (chosen * (1 - chosen)))


def size_curve(result: Result) -> dict[int, float]:
    """Return the mean inner score for each subset size that every fit tried."""
    curves = [
        dict(zip(each.details["sizes"], each.details["scores"], strict=True))
        for fit in fits(result)
        for each in fit.selections
        if {"sizes", "scores"} <= each.details.keys()
    ]
    sizes = [size for size in curves[0] if all(size in curve for curve in curves)] if curves else []
    return {size: float(np.mean([curve[size] for curve in curves])) for size in sizes}
