"""ROC curves of the pooled out-of-fold scores."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from bench.data import Array, Floats
from bench.metrics import Scored
from bench.reporting.figures import style
from bench.reporting.figures.picture import Picture
from bench.reporting.formats.table import footnotes, number
from bench.reporting.settings import common_label
from bench.reporting.shortlist import shortlist, shortlist_note
from bench.results import Result, as_scored

_STEPS = 1_001
_BAND = np.linspace(0.001, 0.999, 21)
_DASHES = ("-", (0, (5, 1.2)), (0, (1, 1)), (0, (5, 1, 1, 1)), (0, (2.5, 1.2)), (0, (8, 2)))


def roc(results: Sequence[Result]) -> Picture:
    shown = sorted(shortlist(results, len(style.SERIES)), key=lambda r: not r.subject_wise)
    levels = style.levels_of(shown)
    labels = [
        f"AUC {' / '.join(number(getattr(r, level)['auc'], '.2f').text for level in levels)}   "
        + label
        for label, r in zip(
            style.marked_labels(shown, 95 if len(levels) > 1 else 40), shown, strict=True
        )
    ]
    return Picture(
        "roc",
        "ROC curves",
        common_label(shown),
        "Out-of-fold scores, pooled over the folds; with repeats, the mean of their curves. "
        "Depressed is the positive class. The band is the first curve's 95% interval per person, "
        "at each specificity." + " AUC is per person / per epoch." * (len(levels) > 1),
        partial(_draw, shown, levels, labels),
        3.1 + style.key_height(labels),
        footnotes(shown),
        shortlist_note(len(shown), len(results)),
        width=style.width_for(3.4 * len(levels)),
    )


def roc_curve(scored: Scored) -> tuple[Floats, Floats] | None:
    """Return false and true positive rates whose area is the AUC; `None` with one class."""
    masks = (scored.repeats == repeat for repeat in np.unique(scored.repeats))
    curves = [
        _corners(scored.labels[mask], scored.scores[mask])
        for mask in masks
        if np.ptp(scored.labels[mask])
    ]
    if len(curves) < 2:
        return curves[0] if curves else None
    grid = np.linspace(0, 1, _STEPS)
    mean = np.mean([np.interp(grid, *curve) for curve in curves], axis=0)
    return np.append(0, grid), np.append(0, mean)


def _corners(labels: Array, scores: Floats) -> tuple[Floats, Floats]:
    _, rank = np.unique(-np.round(scores, 12), return_inverse=True)  # ties as in `auc`
    false, true = (np.append(0, np.bincount(rank, labels == label).cumsum()) for label in (0, 1))
    return false / false[-1], true / true[-1]


def _draw(
    results: Sequence[Result], levels: Sequence[str], labels: Sequence[str], figure: Figure
) -> None:
    plots, key = style.key_below(figure, len(levels), labels)
    looks = list(zip(style.SERIES, _DASHES, strict=True))[: len(results)]
    for level, axes in zip(levels, plots, strict=True):
        axes.plot([0, 1], [0, 1], color=style.FAINT, lw=0.9)
        for result, (colour, dashes) in zip(results, looks, strict=True):
            if curve := roc_curve(as_scored(result, level)):
                axes.plot(*curve, color=colour, ls=dashes)
        if level == "subject" and results[0].subject["auc"] is not None:
            low, high = np.transpose([results[0].at_specificity(1 - x)["ci"] for x in _BAND])
            axes.fill_between(_BAND, low, high, color=style.SERIES[0], alpha=0.13, lw=0)
        axes.set(xlim=(-0.02, 1.02), ylim=(-0.02, 1.02), title=style.LEVEL_NAMES[level])
        axes.set(xlabel="False positive rate", ylabel="True positive rate", aspect="equal")
    style.draw_key(key, [Line2D([], [], color=c, ls=dashes) for c, dashes in looks], labels)
