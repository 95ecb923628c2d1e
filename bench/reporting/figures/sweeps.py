"""Accuracy against one numeric setting. A learning curve is one such sweep."""

import math
from collections import defaultdict
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, StrMethodFormatter
from matplotlib.transforms import ScaledTranslation

from bench.reporting.figures import style
from bench.reporting.figures.picture import Picture
from bench.reporting.formats.table import footnotes
from bench.reporting.settings import Setting, common_label, families, settings
from bench.reporting.shortlist import merit
from bench.reporting.words import title
from bench.results import Result

_LEAST_POINTS = 3
_MOST_SWEEPS = 6
_MOST_TICKS = 10
_AXIS_NAMES = {
    "epoch": "epoch length (s)",
    "overlap": "overlap of epochs",
    "tune": "tuning trials",
    "bandpass.low": "lower edge of the band (Hz)",
    "bandpass.high": "upper edge of the band (Hz)",
    "resample.sfreq": "sampling rate (Hz)",
    "crop.stop": "end of the recording (s)",
}
_Curve = dict[float, Result]


def sweeps(results: Sequence[Result]) -> list[Picture]:
    """Return a picture for each setting that takes several numbers while all else is fixed."""
    taken: dict[Setting, set[str]] = defaultdict(set)
    for result in results:
        for setting, value in settings(result).items():
            if _is_number(value) and "seed" not in (setting.field, setting.parameter):
                taken[setting].add(value)
    pictures = []
    for setting in (s for s, values in taken.items() if len(values) >= _LEAST_POINTS):
        curves = [
            {float(value): result for value, result in family.items() if _is_number(value)}
            for family in families(results, setting)
        ]
        if curves := [curve for curve in curves if len(curve) >= _LEAST_POINTS]:
            pictures.append(_sweep(setting, curves))
    return pictures[:_MOST_SWEEPS]


def _is_number(text: str) -> bool:
    try:
        return math.isfinite(float(text))
    except ValueError:
        return False


def _sweep(setting: Setting, curves: Sequence[_Curve]) -> Picture:
    ranked = sorted(curves, key=lambda curve: max(map(merit, curve.values())), reverse=True)
    shown = [curve for curve in curves if curve in ranked[: len(style.SERIES)]]
    shown.sort(key=lambda curve: not next(iter(curve.values())).subject_wise)
    firsts = [next(iter(curve.values())) for curve in shown]
    labels = style.marked_labels(firsts, 100, setting) if len(shown) > 1 else []
    name = _AXIS_NAMES.get(setting.field, setting.field.replace("_", " "))
    if setting.plugin:
        plugin = next(each for each in firsts[0].record.plugins if each.name == setting.plugin)
        name = f"{setting.parameter.replace('_', ' ')} ({title(plugin)})"
        name = _AXIS_NAMES.get(f"{setting.plugin}.{setting.parameter}", name)
    return Picture(
        f"sweep-{setting}",
        f"Balanced accuracy against {name} {firsts[0].symbols * (not labels)}",
        common_label(firsts, setting),
        "All other settings are fixed along a line. Bars are 95% intervals that count people, and "
        "the dashed line is chance. A value picked from this plot has seen the test people.",
        partial(_draw, name, shown, labels, style.levels_of(firsts)),
        2.5 + style.key_height(labels),
        footnotes(result for curve in shown for result in curve.values()),
        f"Drawn: the best {len(shown)} of {len(curves)} curves." * (len(shown) < len(curves)),
    )


def _draw(
    name: str,
    curves: Sequence[_Curve],
    labels: Sequence[str],
    levels: Sequence[str],
    figure: Figure,
) -> None:
    plots, key = style.key_below(figure, len(levels), labels)
    values = sorted({value for curve in curves for value in curve})
    for level, axes in zip(levels, plots, strict=True):
        axes.sharey(plots[0])
        _scale(axes, values)
        handles = [
            _draw_curve(axes, curve, level, place, len(curves))
            for place, curve in enumerate(curves)
        ]
        style.chance_line(axes)
        axes.grid(axis="y")
        axes.set(xlabel=style.fitted(name, 50), title=style.LEVEL_NAMES[level])
    plots[0].set(ylabel="Balanced accuracy", ylim=(min(0.45, plots[0].get_ylim()[0]), 1.02))
    style.draw_key(key, handles[: len(labels)], labels)


def _scale(axes: Axes, values: Sequence[float]) -> None:
    """Use a log axis where it spreads the values more evenly, and tick them where there is room."""

    def narrowest(places: Any) -> float:
        return float(np.diff(places).min() / np.ptp(places))

    room = narrowest(values)
    if values[0] > 0 and values[-1] >= 8 * values[0] and narrowest(np.log(values)) > room:
        room = narrowest(np.log(values))
        axes.set_xscale("log")
        axes.minorticks_off()
    if len(values) <= _MOST_TICKS and room > 0.05:
        axes.set_xticks(values)
    elif axes.get_xscale() == "linear":
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=all(v.is_integer() for v in values)))
    axes.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))


def _draw_curve(axes: Axes, curve: _Curve, level: str, place: int, count: int) -> Any:
    x = sorted(curve)
    measured = [getattr(curve[value], level) for value in x]
    y = np.array([m["balanced_accuracy"] for m in measured], dtype=float)
    ends = np.array([m["ci"]["balanced_accuracy"] or [np.nan] * 2 for m in measured])
    colour, honest = style.SERIES[place], curve[x[0]].subject_wise
    axes.update_datalim([(x[0], 0.5), (x[-1], 0.5), *((x[0], e) for e in ends.flat if e == e)])
    # A hair apart, so that one interval does not hide another.
    shift = ScaledTranslation(0.03 * (place - (count - 1) / 2), 0, axes.figure.dpi_scale_trans)
    shifted = axes.transData + shift
    for value, interval in zip(x, ends, strict=True):
        axes.plot([value] * 2, interval, color=colour, lw=0.8, alpha=0.45, transform=shifted)
    (line,) = axes.plot(
        x, y, color=colour, marker=style.MARKERS[place], ls="-" if honest else "--",
        markerfacecolor=colour if honest else "white", transform=shifted,
    )  # fmt: skip
    axes.autoscale_view()
    return line
