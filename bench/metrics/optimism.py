"""How much the best of many scores overstates its method. For two classes.

This is bootstrap bias corrected cross-validation (Tsamardinos, Greasidou and Borboudakis 2018).
The winner is chosen on people drawn with replacement, and scored on those who were not drawn.
"""

import numpy as np

from bench.data import SCORE_DECIMALS, Array, Floats

_N_DRAWS = 500


def optimism_of_best(scores: Floats, labels: Array, weights: Floats) -> float:
    """Return the highest AUC less the AUC that choosing the highest gives on other people.

    Args:
        scores: Methods x people, with NaN where a method did not test a person.
        labels: Each person's.
        weights: How much each person counts.
    """
    rng = np.random.default_rng(0)
    counts = np.zeros((_N_DRAWS, len(labels)))
    for label in (0, 1):
        members = np.flatnonzero((labels == label) & (weights > 0))
        equal_chances = np.full(len(members), 1 / len(members))
        counts[:, members] = rng.multinomial(len(members), equal_chances, _N_DRAWS)

    on_drawn = np.array([_weighted_aucs(row, labels, counts * weights) for row in scores])
    winners = np.nan_to_num(on_drawn).argmax(axis=0)
    on_others = np.full(_N_DRAWS, np.nan)
    for winner in np.unique(winners):
        is_won = winners == winner
        on_others[is_won] = _weighted_aucs(scores[winner], labels, (counts[is_won] == 0) * weights)
    if np.isnan(on_others).all():
        return 0.0
    on_everyone = [_weighted_aucs(row, labels, weights[None])[0] for row in scores]
    return max(0.0, float(np.nanmax(on_everyone) - np.nanmean(on_others)))


def _weighted_aucs(scores: Floats, labels: Array, weights: Floats) -> Floats:
    """Return the AUC under each row of weights; NaN if a class has no weight."""
    scores = np.round(scores, SCORE_DECIMALS)
    is_tested = ~np.isnan(scores)
    positives = np.flatnonzero(is_tested & (labels == 1))
    negatives = np.flatnonzero(is_tested & (labels == 0))
    negatives = negatives[np.argsort(scores[negatives])]
    cumulative = np.zeros((len(weights), len(negatives) + 1))
    cumulative[:, 1:] = weights[:, negatives].cumsum(axis=1)
    below = cumulative[:, np.searchsorted(scores[negatives], scores[positives], side="left")]
    not_above = cumulative[:, np.searchsorted(scores[negatives], scores[positives], side="right")]
    ordered_pairs = (weights[:, positives] * (below + not_above) / 2).sum(axis=1)
    all_pairs = weights[:, positives].sum(axis=1) * cumulative[:, -1]
    return np.asarray(ordered_pairs / np.where(all_pairs > 0, all_pairs, np.nan))
