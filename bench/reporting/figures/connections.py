"""Connection maps: pairs of channels, by band and by the direction of the groups' difference."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from bench.analysis import choice_shares, chosen_sets
from bench.data import Floats
from bench.errors import counted
from bench.reporting.figures import style
from bench.reporting.figures.head import draw_head, flat_positions
from bench.reporting.figures.picture import Picture
from bench.reporting.formats.table import footnotes
from bench.reporting.labels import full_labels
from bench.reporting.profile import FALSE_DISCOVERY_RATE, Profile
from bench.reporting.shortlist import shortlist

_MAX_PAIRS = 30  # of those that differ most
_MAX_SELECTIONS = 2
_MAX_MEASURES = 2
_MAX_BANDS = 6
_MAX_NAMED_CHANNELS = 21


class _Direction(NamedTuple):
    """The sign of an effect. Each has a row of heads."""

    sign: int
    word: str
    colour: str


_HIGHER = _Direction(1, "Higher", style.VERMILION)
_LOWER = _Direction(-1, "Lower", style.BLUE)


@dataclass(frozen=True, eq=False)
class _Measure:
    """One measure of connectivity. `pairs` are the positions of its columns in the profile."""

    name: str
    pairs: Sequence[int]
    profile: Profile
    sensors: Mapping[str, Floats]

    @property
    def title(self) -> str:
        """The feature's title, if the measure is named after its feature."""
        feature = self.profile.columns[self.pairs[0]].feature
        return self.profile.titles[feature] if feature.replace("-", "_") == self.name else self.name


def connections(profile: Profile) -> list[Picture]:
    """Return maps of the pairs that selectors kept, then of those that differ most."""
    channel_pairs = [column.channels for column in profile.columns if len(column.channels) == 2]
    channels = dict.fromkeys(name for pair in channel_pairs for name in pair)
    sensors = flat_positions(list(channels), profile.montage)
    by_measure: dict[str, list[int]] = defaultdict(list)
    for position in profile.measured:
        column = profile.columns[position]
        if len(column.channels) == 2 and all(name in sensors for name in column.channels):
            by_measure[column.measure].append(position)
    pictures = []
    for name, pairs in list(by_measure.items())[:_MAX_MEASURES]:
        measure = _Measure(name, pairs, profile, sensors)
        pictures += _selected_pairs(measure)
        pictures += _most_different_pairs(measure)
    return pictures


def _selected_pairs(measure: _Measure) -> list[Picture]:
    columns = measure.profile.columns
    kept_by_result = {}
    for result in measure.profile.results:
        shares = choice_shares(chosen_sets(result))
        names = {column.name for column, share in shares.items() if share > 0.5}
        kept = [position for position in measure.pairs if columns[position].name in names]
        if kept:
            kept_by_result[result] = kept
    shown = shortlist(list(kept_by_result), _MAX_SELECTIONS)
    return [
        _picture(
            measure,
            kept_by_result[result],
            title=f"Selected {measure.title} connections {style.symbols(result)}",
            subject=label,
            notes=footnotes([result], concluded=True),
            note="Drawn: the pairs that were kept in more than half of the folds.",
        )
        for result, label in zip(shown, full_labels(shown), strict=True)
    ]


def _most_different_pairs(measure: _Measure) -> list[Picture]:
    profile = measure.profile
    largest = profile.most_different(measure.pairs, _MAX_PAIRS)
    if not largest:
        return []
    n_significant = (profile.differences["q"].iloc[largest] < FALSE_DISCOVERY_RATE).sum()
    picture = _picture(
        measure,
        largest,
        title=f"The {measure.title} connections that differ most",
        subject=profile.name,
        notes=profile.footnotes,
        note=f"Drawn: the {len(largest)} largest differences of {len(measure.pairs):,}; "
        f"{n_significant} have q < {FALSE_DISCOVERY_RATE}.",
    )
    return [picture]


def _picture(
    measure: _Measure,
    drawn: Sequence[int],
    title: str,
    subject: str,
    notes: Sequence[str],
    note: str,
) -> Picture:
    columns = measure.profile.columns
    all_bands = dict.fromkeys(columns[position].band for position in measure.pairs)
    drawn_bands = {columns[position].band for position in drawn}
    bands = [band for band in all_bands if band in drawn_bands]
    band_note = ""
    if len(bands) > _MAX_BANDS:
        band_note = f"Drawn: the first {_MAX_BANDS} of {len(bands)} bands."
        bands = bands[:_MAX_BANDS]
    directions = _directions(measure.profile, drawn)
    width = style.width_for(0.3 + 1.6 * len(bands))
    head_size = min(2.1, (width - 0.3) / len(bands))
    return Picture(
        name=f"connections-{measure.name}",
        title=title,
        subject=subject,
        caption="A line's row and width give the sign and size of Hedges' g over all the people. "
        "Nose up.",
        draw=partial(_draw, measure, drawn, bands, directions),
        height=len(directions) * (head_size + 0.22),
        notes=notes,
        note=f"{note} {band_note}",
        width=width,
    )


def _directions(profile: Profile, drawn: Sequence[int]) -> list[_Direction]:
    """Return the directions that any pair has, and at least one."""
    effects = profile.differences["g"].iloc[list(drawn)]
    present = [direction for direction in (_HIGHER, _LOWER) if (direction.sign * effects > 0).any()]
    return present or [_HIGHER]


def _draw(
    measure: _Measure,
    drawn: Sequence[int],
    bands: Sequence[str | None],
    directions: Sequence[_Direction],
    figure: Figure,
) -> None:
    profile = measure.profile
    effects = profile.differences["g"].to_numpy()
    grid = figure.subplots(len(directions), len(bands), squeeze=False)
    for row, direction in zip(grid, directions, strict=True):
        heading = f"{direction.word} in {profile.target.positive_class}"
        row[0].set_ylabel(heading, color=direction.colour)
        in_row = [position for position in drawn if direction.sign * effects[position] > 0]
        for axes, band in zip(row, bands, strict=True):
            pairs = [position for position in in_row if profile.columns[position].band == band]
            if not pairs:
                axes.set(xticks=[], yticks=[], frame_on=False)
                continue
            for position in pairs:
                channels = profile.columns[position].channels
                ends = np.array([measure.sensors[name] for name in channels])
                width = 0.3 + min(2.2, abs(effects[position]))
                axes.plot(*ends.T, color=direction.colour, lw=width, alpha=0.8)
            _draw_sensors(axes, measure.sensors)
            count = counted(len(pairs), "pair")
            title = f"{band}: {count}" if band else count
            axes.set_title(style.wrap(title, 24, max_lines=1), size=7.5)


def _draw_sensors(axes: Axes, sensors: Mapping[str, Floats]) -> None:
    xy = np.array(list(sensors.values()))
    if len(sensors) > _MAX_NAMED_CHANNELS:
        axes.plot(*xy.T, ".", color=style.MUTED, ms=2, mew=0)
    else:
        axes.plot(*xy.T, "o", mfc="white", mec=style.MUTED, mew=0.3, ms=10.5)
        for name, (x, y) in sensors.items():
            text = style.wrap(name, 5, max_lines=1)
            axes.text(x, y, text, ha="center", va="center_baseline", size=4.8)
    draw_head(axes)
