"""Calibration curves: whether a score can be read as the chance of depression."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from matplotlib.figure import Figure

from bench.reporting.figures import style
from bench.reporting.figures.picture import Picture
from bench.reporting.formats.table import footnotes
from bench.reporting.settings import common_label
from bench.reporting.shortlist import shortlist, shortlist_note
from bench.results import Result

_MOST_RESULTS = 4


def calibration(results: Sequence[Result]) -> Picture:
    shown = shortlist(results, _MOST_RESULTS)
    labels = [
        f"Brier {result.subject['brier']:.2f}   {label}"
        for label, result in zip(style.marked_labels(shown, 36), shown, strict=True)
    ]
    return Picture(
        "calibration",
        "Calibration per person",
        common_label(shown),
        "People are put in five bins by their score. Lines are 95% intervals. On the diagonal, a "
        "score is the chance of depression in a cohort with this share of patients.",
        partial(_draw, shown, labels),
        3.0 + style.key_height(labels),
        footnotes(shown),
        shortlist_note(len(shown), len(results)),
        width=style.COLUMN,
    )


def _draw(results: Sequence[Result], labels: Sequence[str], figure: Figure) -> None:
    (axes,), key = style.key_below(figure, 1, labels)
    axes.plot([0, 1], [0, 1], color=style.FAINT, lw=0.9)
    handles = []
    for result, colour, marker in zip(results, style.SERIES, style.MARKERS, strict=False):
        curve = result.calibration
        axes.vlines(
            curve["score"], *np.transpose(list(curve["ci"])), color=colour, lw=0.7, alpha=0.4
        )
        handles += axes.plot(curve["score"], curve["depressed"], color=colour, marker=marker)
    axes.set(xlim=(-0.03, 1.03), ylim=(-0.03, 1.03), aspect="equal")
    axes.set(xlabel="Mean score", ylabel="Share who are depressed")
    style.draw_key(key, handles, labels)
