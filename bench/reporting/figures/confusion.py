"""Confusion matrices."""

from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from bench.metrics import CELLS
from bench.reporting.figures import style
from bench.reporting.figures.picture import Picture
from bench.reporting.formats.table import footnotes, number
from bench.reporting.settings import common_label
from bench.reporting.shortlist import shortlist, shortlist_note
from bench.results import Result

_MOST_RESULTS = 4


def confusion(results: Sequence[Result]) -> Picture:
    shown = shortlist(results, _MOST_RESULTS)
    levels = style.levels_of(shown)
    named = list(zip(style.marked_labels(shown, 26), shown, strict=True))
    cells = [(label, result, level) for level in levels for label, result in named]
    across = len(cells) if len(cells) <= _MOST_RESULTS else len(shown)
    extra_lines = max(label.count("\n") for label, _ in named)
    return Picture(
        "confusion",
        "Confusion matrices",
        common_label(shown),
        "Counts, and their share of each true class, which sets the shade. With repeats, the mean "
        "count of one repeat.",
        partial(_draw, cells, across),
        (min(1.9 + (across == 1), 7.2 / across) + 0.12 * extra_lines)
        * style.rows_for(len(cells), across)
        + 0.2,
        footnotes(shown),
        shortlist_note(len(shown), len(results)),
        width=style.width_for(1.7 * across),
    )


def _draw(cells: Sequence[tuple[str, Result, str]], across: int, figure: Figure) -> None:
    for place, axes in enumerate(style.panels(figure, len(cells), across)):
        label, result, level = cells[place]
        axes.set_title(f"{label}\n{style.LEVEL_NAMES[level].lower()}", size=7)
        _draw_matrix(axes, getattr(result, level)["confusion"])
        axes.set(xlabel="Predicted", ylabel="True" * (place % across == 0))


def _draw_matrix(axes: Axes, counted: Mapping[str, float]) -> None:
    counts = np.array([counted[cell] for cell in CELLS], dtype=float).reshape(2, 2)
    totals = counts.sum(axis=1, keepdims=True)
    shares = counts / np.where(totals > 0, totals, np.nan)
    axes.pcolormesh(shares, cmap="Blues", vmin=0, vmax=1.1, edgecolors="white", linewidth=1)
    for (row, column), share in np.ndenumerate(shares):
        text = f"{counts[row, column].round(1):,.10g}\n{number(share, '.0%').text}"
        colour = "white" if share > 0.65 else style.INK
        axes.text(column + 0.5, row + 0.5, text, ha="center", va="center", color=colour)
    names = [name for name, _, _ in style.GROUPS]
    axes.set_xticks([0.5, 1.5], names, size=6.5)
    axes.set_yticks([0.5, 1.5], names, size=6.5, rotation=90, va="center")
    axes.set_ylim(2, 0)
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)
