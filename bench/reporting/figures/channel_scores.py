"""Scalp maps of accuracy, where results differ only in the one channel that they used."""

from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np
from matplotlib.figure import Figure

from bench.data import Floats
from bench.reporting.figures import style
from bench.reporting.figures.head import draw_map, flat_positions
from bench.reporting.figures.picture import Picture
from bench.reporting.formats.table import footnotes, number
from bench.reporting.settings import Setting, families, full_labels, single_channel
from bench.results import Result

_CHANNELS = Setting("channels")
_LEAST_CHANNELS = 3
_MOST_MAPS = 6
_MOST_NAMED = 32


def channel_scores(results: Sequence[Result]) -> list[Picture]:
    single = [result for result in results if single_channel(result)]
    maps = []
    for family in families(single, _CHANNELS):
        by_channel = {single_channel(result): result for result in family.values()}
        first = next(iter(family.values()))
        places = flat_positions(list(by_channel), first.record.montage)
        if len(places) >= _LEAST_CHANNELS:
            maps.append((first, by_channel, places))
    shown = maps[:_MOST_MAPS]
    scores = [
        score
        for _, by_channel, _ in shown
        for result in by_channel.values()
        for level in style.LEVEL_NAMES
        if (score := getattr(result, level)["balanced_accuracy"]) is not None
    ]
    limits = min([0.5, *scores]), 1.0
    subjects = full_labels([first for first, _, _ in shown], _CHANNELS)
    return [
        Picture(
            "channels",
            f"Balanced accuracy of each channel alone {first.symbols}",
            subject,
            "Seen from above, nose up. Only the values at the sensors were measured; colour "
            "between them is interpolated.",
            partial(_draw, by_channel, places, limits),
            3.2,
            footnotes(by_channel.values()),
            f"Drawn: the first {len(shown)} of {len(maps)} maps. " * (len(shown) < len(maps))
            + f"{len(by_channel) - len(places)} channels have no known place."
            * (len(places) < len(by_channel)),
        )
        for subject, (first, by_channel, places) in zip(subjects, shown, strict=True)
    ]


def _draw(
    by_channel: Mapping[str, Result],
    places: Mapping[str, Floats],
    limits: tuple[float, float],
    figure: Figure,
) -> None:
    levels = style.levels_of(list(by_channel.values()))
    plots = style.panels(figure, len(levels), len(levels))
    xy = np.array(list(places.values()))
    for level, axes in zip(levels, plots, strict=True):
        scores = [getattr(by_channel[name], level)["balanced_accuracy"] for name in places]
        values = np.array(scores, dtype=float)
        scale = draw_map(axes, xy, values, limits, style.SEQUENTIAL)
        axes.set_title(style.LEVEL_NAMES[level])
        if len(places) > _MOST_NAMED:
            axes.plot(*xy.T, ".", color=style.INK, ms=1.5)
            continue
        for (name, (x, y)), value in zip(places.items(), values, strict=True):
            text = f"{style.fitted(name, 8, 1)}\n{number(value, '.2f').text}"
            colour = "white" if np.interp(value, limits, (0, 1)) < 0.5 else style.INK
            axes.text(x, y, text, ha="center", va="center", size=6.2, color=colour, zorder=6)
    figure.colorbar(scale, ax=plots, shrink=0.7, aspect=25, label="Balanced accuracy")
