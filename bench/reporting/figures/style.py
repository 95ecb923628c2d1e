"""The look that all figures share. Colours are Okabe and Ito's, and never the only cue."""

import textwrap
from collections.abc import Sequence
from functools import cache
from typing import Any

from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from bench.reporting.formats.escaping import plain
from bench.reporting.settings import Setting, distinct_labels
from bench.results import Result

WIDTH, COLUMN, PAGE_HEIGHT = 7.0, 3.4, 9.0  # inches, of a journal's page and of one column
INK, MUTED, FAINT = "#1a1a1a", "#595959", "#e4e4e4"
BLUE, VERMILION = "#0072B2", "#D55E00"
SERIES = (BLUE, VERMILION, "#009E73", "#CC79A7", "#E69F00", "#000000")
MARKERS = ("o", "s", "^", "D", "v", "P")
GROUPS = (("Healthy", BLUE, "o"), ("Depressed", VERMILION, "^"))  # by label
SEQUENTIAL, DIVERGING = "viridis", "RdBu_r"
LEVEL_NAMES = {"subject": "Per person", "epoch": "Per epoch"}
_FONT = "DejaVu Sans"  # ships with Matplotlib, so a figure is the same on every machine
RC: dict[str, Any] = {
    "font.family": "sans-serif", "font.sans-serif": [_FONT, "Verdana"],
    "font.size": 7.5, "text.color": INK, "text.parse_math": False,
    "axes.titlesize": 8, "axes.labelsize": 7.5, "axes.linewidth": 0.6, "axes.edgecolor": MUTED,
    "axes.spines.top": False, "axes.spines.right": False, "axes.axisbelow": True,
    "xtick.labelsize": 7, "ytick.labelsize": 7, "xtick.major.width": 0.6, "ytick.major.width": 0.6,
    "xtick.major.size": 2.5, "ytick.major.size": 2.5, "grid.color": FAINT, "grid.linewidth": 0.5,
    "legend.frameon": False, "legend.fontsize": 7, "lines.linewidth": 1.2, "lines.markersize": 4,
    "axes.titley": 1.0, "pdf.fonttype": 42, "svg.hashsalt": "bench", "svg.fonttype": "none",
}  # fmt: skip


def fitted(text: str, width: int, most_lines: int = 12) -> str:
    """Wrap a name. A character that the font lacks shows as its code point."""
    drawable = "".join(c if ord(c) in _glyphs() else f"(U+{ord(c):04X})" for c in plain(text))
    lines = textwrap.wrap(drawable, width, break_on_hyphens=False)
    if len(lines) > most_lines:
        lines[most_lines - 1 :] = [" ".join(lines[most_lines - 1 :])[: width - 1] + "…"]
    return "\n".join(lines)


@cache
def _glyphs() -> frozenset[int]:
    return frozenset(font_manager.get_font(font_manager.findfont(_FONT)).get_charmap())


def marked_labels(
    results: Sequence[Result], width: int, without: Setting | None = None
) -> list[str]:
    """Return labels that tell results apart, with their marks."""
    return [
        marked(label, result, width)
        for label, result in zip(distinct_labels(results, without), results, strict=True)
    ]


def marked(label: str, result: Result, width: int) -> str:
    return f"{fitted(label, width)} {result.symbols}".strip()


def width_for(inches: float) -> float:
    """Return the width of a column if that is enough, and else that of the page."""
    return COLUMN if inches <= 1.15 * COLUMN else WIDTH


def levels_of(results: Sequence[Result]) -> list[str]:
    """Return the levels worth drawing: with one row a person, the two are the same."""
    has_epochs = any(result.n_epochs > result.n_subjects for result in results)
    return ["subject", "epoch"] if has_epochs else ["subject"]


def panels(figure: Figure, count: int, across: int, **options: Any) -> list[Axes]:
    """Return `count` axes in rows of `across`."""
    grid = figure.add_gridspec(rows_for(count, across), across, **options)
    return [figure.add_subplot(grid[divmod(place, across)]) for place in range(count)]


def rows_for(count: int, across: int) -> int:
    return -(-count // across)


def key_below(figure: Figure, columns: int, labels: Sequence[str]) -> tuple[list[Axes], Axes]:
    """Return a row of panels, and blank axes beneath them with room for a legend of `labels`."""
    grid = figure.add_gridspec(2, columns, height_ratios=[2.5, key_height(labels)])
    key = figure.add_subplot(grid[1, :])
    key.set_axis_off()
    return [figure.add_subplot(grid[0, column]) for column in range(columns)], key


def key_height(labels: Sequence[str]) -> float:
    """Return the inches that a legend of one column needs."""
    return 0.05 + sum(0.15 + 0.11 * label.count("\n") for label in labels)


def draw_key(key: Axes, handles: Sequence[Any], labels: Sequence[str]) -> None:
    legend = key.legend(handles, labels, loc="upper left", borderaxespad=0, handlelength=2.8)
    legend.set_in_layout(False)


def chance_line(axes: Axes, vertical: bool = False) -> None:
    (axes.axvline if vertical else axes.axhline)(0.5, color=MUTED, lw=0.6, ls=(0, (3, 3)), zorder=1)
