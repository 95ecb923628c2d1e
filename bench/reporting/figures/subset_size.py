"""Accuracy against the number of features, where a selector recorded that curve."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from bench.data import Floats
from bench.reporting.figures import style
from bench.reporting.figures.picture import Picture
from bench.reporting.formats.table import footnotes
from bench.reporting.settings import common_label
from bench.reporting.shortlist import shortlist, shortlist_note
from bench.results import Result

_MOST_RESULTS = 9
_MOST_FOLDS = 25


@dataclass(frozen=True, eq=False)
class _Curve:
    sizes: Floats
    scores: Floats
    kept: int


def subset_sizes(results: Sequence[Result]) -> list[Picture]:
    having = [result for result in results if _curves(result)]
    if not having:
        return []
    shown = shortlist(having, _MOST_RESULTS)
    across = 2 if len(shown) == 4 else min(3, len(shown))
    return [
        Picture(
            "subset-size",
            "Score against the number of features",
            common_label(shown),
            "The score on the inner folds, which chose the size; it is not a test score. A thin "
            "line is one training fold, the thick line their mean, and a dot the size kept.",
            partial(_draw, shown, across),
            2.0 * style.rows_for(len(shown), across),
            footnotes(shown),
            shortlist_note(len(shown), len(having)),
            width=style.WIDTH if across > 1 else style.COLUMN,
        )
    ]


def _curves(result: Result) -> list[_Curve]:
    fits = [*filter(None, [result.record.on_all]), *result.record.folds]
    curves = []
    for selection in (selection for fit in fits for selection in fit.selections):
        try:
            sizes, scores = np.array([selection.details[k] for k in ("sizes", "scores")], float)
        except (KeyError, TypeError, ValueError):  # details are whatever a plugin chose to store
            continue
        if sizes.ndim == 1 and len(sizes):
            order = np.argsort(sizes)
            curves.append(_Curve(sizes[order], scores[order], len(selection.columns)))
    return curves


def _draw(results: Sequence[Result], across: int, figure: Figure) -> None:
    plots = style.panels(figure, len(results), across)
    labels = style.marked_labels(results, 108 // max(2, across))
    for axes, label, result in zip(plots, labels, results, strict=True):
        curves = _curves(result)
        colour = style.BLUE if result.subject_wise else style.VERMILION
        for curve in curves[:_MOST_FOLDS]:
            axes.plot(curve.sizes, curve.scores, color=colour, lw=0.5, alpha=0.4)
            score = np.interp(curve.kept, curve.sizes, curve.scores)
            axes.plot(curve.kept, score, "o", color=style.INK, ms=2.8, zorder=4)
        sizes = np.unique(np.concatenate([curve.sizes for curve in curves]))
        each = [np.interp(sizes, c.sizes, c.scores, left=np.nan, right=np.nan) for c in curves]
        axes.plot(sizes, np.mean(each, axis=0), color=colour, lw=1.4)
        axes.set_title(label, size=7)
        axes.sharey(plots[0])
        axes.xaxis.set_major_locator(MaxNLocator(5, integer=True))
        axes.grid(axis="y")
        axes.set_xlabel("Features kept")
    for axes in plots[::across]:
        axes.set_ylabel("Inner balanced accuracy")
