"""The forest plot: each result's balanced accuracy with its interval."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from bench.reporting.figures import style
from bench.reporting.figures.picture import Picture, full_height
from bench.reporting.formats.table import footnotes, interval, number
from bench.reporting.settings import VALIDATION, common_label, field_labels, numbered_apart
from bench.reporting.shortlist import by_method, shortlist, shortlist_note
from bench.results import Result

_MOST_RESULTS = 40
_LINE = 0.16  # inches
_FIGURES_WIDTH = 0.92
_LETTERS = 42
_Published = Mapping[str, Sequence[float]]
_HEADING_LETTERS = 26  # a longer heading runs over the panels


@dataclass(frozen=True)
class _Row:
    """A result, or with none the heading of a method."""

    label: str
    result: Result | None = None

    @property
    def height(self) -> float:
        return 1 + 0.65 * self.label.count("\n") + 0.25 * (self.result is None)


def forest(results: Sequence[Result], published: _Published | None = None) -> Picture:
    """Draw as many of the best results as fit on a page. `published` has accuracies by id."""
    most = min(len(results), _MOST_RESULTS)
    while full_height(picture := _forest(results, most, published or {})) > style.PAGE_HEIGHT:
        if (most := most - 2) < 1:
            break
    return picture


def _forest(results: Sequence[Result], most: int, published: _Published) -> Picture:
    shown = shortlist(results, most)
    rows = _rows(shown)
    alike = len({(result.dataset, result.n_subjects) for result in shown}) == 1
    people = f"{shown[0].n_subjects} people" * alike
    starred = any(published.get(result.id) for result in shown)
    star = "¶ A star is the accuracy that the paper published, on its own cohort."
    return Picture(
        "forest",
        "Balanced accuracy with 95% intervals",
        ", ".join(filter(None, [common_label(shown), people])),
        "The intervals count people, not epochs. A filled circle is a score on unseen people, and "
        "an open diamond is not. The dashed line is chance.",
        partial(_draw, rows, style.levels_of(shown), published),
        0.8 + _LINE * sum(row.height for row in rows),
        [*footnotes(shown), *[star] * starred],
        shortlist_note(len(shown), len(results)),
    )


def _rows(results: Sequence[Result]) -> list[_Row]:
    methods = by_method(results)
    if len(methods) == 1 or len(methods) > 0.6 * len(results):
        labels = style.marked_labels(results, _LETTERS)
        return [_Row(label, result) for label, result in zip(labels, results, strict=True)]
    rows = []
    splits = dict(zip(results, field_labels(results, VALIDATION), strict=True))
    for method, own in methods.items():
        rows.append(_Row(style.fitted(method, 105)))
        for label, result in zip(numbered_apart([splits[r] for r in own], own), own, strict=True):
            rows.append(_Row(style.marked(label, result, _LETTERS), result))
    return rows


def _draw(
    rows: Sequence[_Row], levels: Sequence[str], published: _Published, figure: Figure
) -> None:
    edges = np.cumsum([0, *(row.height for row in rows)])
    middles = (edges[:-1] + edges[1:]) / 2
    longest = max(
        min(len(line), _LETTERS if row.result else _HEADING_LETTERS)
        for row in rows
        for line in row.label.split("\n")
    )
    names_width = 0.1 + 0.056 * longest
    plot_width = (style.WIDTH - names_width) / len(levels) - _FIGURES_WIDTH
    widths = [names_width, *[plot_width, _FIGURES_WIDTH] * len(levels)]
    names, *others = style.panels(figure, len(widths), len(widths), width_ratios=widths, wspace=0)
    for axes in (names, *others):
        axes.set_ylim(edges[-1] + 0.2, -0.1)
    names.set_axis_off()
    names.set_zorder(2)
    indent = 0.08 / names_width * any(row.result is None for row in rows)
    for row, y in zip(rows, middles, strict=True):
        if row.result:
            names.text(indent, y, row.label, va="center", size=7, in_layout=False)
        else:
            backing = {"facecolor": "white", "linewidth": 0, "pad": 1}
            names.text(
                0, y + 0.15, row.label, va="center", size=7, weight="bold", bbox=backing,
                in_layout=False,
            )  # fmt: skip
    placed = [(y, row.result) for y, row in zip(middles, rows, strict=True) if row.result]
    lows = [
        ends[0]
        for _, result in placed
        for level in levels
        if (ends := getattr(result, level)["ci"]["balanced_accuracy"])
    ]
    lowest = math.floor(min([0.45, *lows]) * 10) / 10
    for level, plot, figures in zip(levels, others[::2], others[1::2], strict=True):
        _draw_level(plot, figures, placed, level, lowest)
    for y, result in placed:  # papers count epochs, so on the last panel
        for value in published.get(result.id, ()):
            others[-2].plot(value, y, "*", color=style.INK, ms=6, mew=0, zorder=5, clip_on=False)


def _draw_level(
    plot: Axes, figures: Axes, placed: Sequence[tuple[float, Result]], level: str, lowest: float
) -> None:
    figures.set_axis_off()
    plot.set(xlim=(lowest, 1.02), yticks=[], xlabel="Balanced accuracy")
    plot.set_xticks([tick for tick in (0, 0.25, 0.5, 0.75, 1) if tick >= lowest])
    plot.set_title(style.LEVEL_NAMES[level])
    plot.spines["left"].set_visible(False)
    plot.grid(axis="x")
    style.chance_line(plot, vertical=True)
    for y, result in placed:
        measured = getattr(result, level)
        value, ends = measured["balanced_accuracy"], measured["ci"]["balanced_accuracy"]
        text = number(value, ".2f").text + f" {interval(ends).text}" * bool(ends)
        figures.text(0, y, text, va="center", size=6.8, in_layout=False)
        if value is None:
            continue
        colour = style.BLUE if result.subject_wise else style.VERMILION
        marker, face = ("o", colour) if result.subject_wise else ("D", "white")
        plot.plot(ends, [y, y], color=colour, solid_capstyle="butt")
        plot.plot(value, y, marker, color=colour, markerfacecolor=face, clip_on=False)
