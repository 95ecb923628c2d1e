"""Correlations between features, across people."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from bench.reporting.figures import style
from bench.reporting.figures.picture import Picture
from bench.reporting.profile import Profile, column_label

_MAX_FEATURES = 24
_MAX_FEATURES_WITH_NUMBERS = 12


def correlations(profile: Profile) -> list[Picture]:
    shown = sorted(profile.most_different(profile.measured, _MAX_FEATURES))
    if len(shown) < 2:
        return []
    note = ""
    if len(shown) < len(profile.measured):
        note = (
            f"Drawn: the {len(shown)} of {len(profile.measured):,} features that differ most "
            "between the groups."
        )
    picture = Picture(
        name="correlations",
        title="Correlations between features",
        subject=profile.name,
        caption="Spearman's correlation of people's means, with both groups together.",
        draw=partial(_draw, profile, shown),
        height=min(5.2, 2.6 + 0.2 * len(shown)),
        notes=profile.footnotes,
        note=note,
    )
    return [picture]


def _draw(profile: Profile, shown: Sequence[int], figure: Figure) -> None:
    matrix = pd.DataFrame(profile.means[:, shown]).corr("spearman").to_numpy()
    axes = figure.add_subplot()
    mesh = axes.pcolormesh(matrix, cmap=style.DIVERGING, vmin=-1, vmax=1, ec="white", lw=0.3)
    names = [style.wrap(column_label(profile.columns[position]), 44) for position in shown]
    middles = np.arange(len(shown)) + 0.5
    axes.set_xticks(middles, names, rotation=90, size=6.2)
    axes.set_yticks(middles, names, size=6.2)
    axes.set(ylim=(len(shown), 0), aspect="equal")
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)
    if len(shown) <= _MAX_FEATURES_WITH_NUMBERS:
        for (row, column), value in np.ndenumerate(matrix):
            colour = "white" if abs(value) > 0.6 else style.INK
            text = f"{value:.2f}"
            axes.text(column + 0.5, row + 0.5, text, ha="center", va="center", size=6, color=colour)
    bar_axes = axes.inset_axes((1.04, 0.15, 0.035, 0.7))
    figure.colorbar(mesh, cax=bar_axes, ticks=[-1, -0.5, 0, 0.5, 1], label="Spearman's correlation")
