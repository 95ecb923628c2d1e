"""Tables of what feature selection chose."""

from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from bench.analysis import choice_shares, chosen_sets, mean_jaccard, size_curve, stability
from bench.data import Column, lobe
from bench.reporting import PUBLISHED_NOTE, Cell, Table, number
from bench.results import PublishedRow, Result
from bench.studies.measurements import Measurements
from bench.studies.points import Point

_MEAN_NOTE = "Where selection ran inside the folds, a count is the mean over them."
Row = list[Cell | str]


@dataclass(frozen=True)
class Choices:
    """The results that a table sets side by side, by their names in it."""

    title: str
    points: Mapping[str, Point]
    measured: Measurements
    published: Sequence[PublishedRow]

    @property
    def results(self) -> dict[str, Result]:
        found = {name: self.measured.results[point] for name, point in self.points.items()}
        return {f"{name} {result.symbols}".strip(): result for name, result in found.items()}

    def counts(
        self, key: Callable[[Column, Result], tuple[str, ...] | None]
    ) -> dict[str, Mapping[tuple[str, ...], float]]:
        """Return, for each result, the mean number of chosen columns under each key."""
        tallies: dict[str, Mapping[tuple[str, ...], float]] = {}
        for name, result in self.results.items():
            tally = tallies[name] = defaultdict(float)
            for column, share in choice_shares(chosen_sets(result)).items():
                if (place := key(column, result)) is not None:
                    tally[place] += share
        return tallies


def _count(value: float) -> Cell:
    return number(round(value, 1), "g")


def _family(column: Column, _: Result) -> tuple[str, ...]:
    return column.feature, column.band or "all"


def chosen_counts(choices: Choices) -> Table:
    """Count the chosen columns by family and band."""
    counts = choices.counts(_family)
    keys = dict.fromkeys(_family(c, r) for r in choices.results.values() for c in r.columns)
    printed = {
        (f, row.row): Cell(text, row.value(f))
        for row in choices.published
        for f, text in row.figures.items()
    }
    rows: list[Row] = [
        [
            *key,
            *[printed.get((key[0], key[1]), Cell(""))] * bool(printed),
            *(_count(c[key]) for c in counts.values()),
        ]
        for key in keys
    ]
    total = sum(cell.value or 0 for cell in printed.values())
    rows.append(
        [
            "Total",
            "",
            *[_count(total)] * bool(printed),
            *(_count(sum(c.values())) for c in counts.values()),
        ]
    )
    headers = ["Family", "Rhythm", *["Published ¶"] * bool(printed), *counts]
    return Table(choices.title, headers, rows, [_MEAN_NOTE, *[PUBLISHED_NOTE] * bool(printed)])


def chosen_regions(choices: Choices) -> Table:
    """Count the chosen pairs by the lobes that they join."""

    def lobes(column: Column, result: Result) -> tuple[str, ...] | None:
        names = sorted(lobe(name, result.record.montage) or "unknown" for name in column.channels)
        return tuple(names) if len(names) == 2 else None

    counts = choices.counts(lobes)
    keys = sorted({key for tally in counts.values() for key in tally})
    rows: list[Row] = [
        [" - ".join(key), *(_count(c[key]) for c in counts.values())] for key in keys
    ]
    frontal = [
        sum(n for key, n in tally.items() if "frontal" in key) / total
        if (total := sum(tally.values()))
        else None
        for tally in counts.values()
    ]
    rows.append(["Share with a frontal end", *(number(share, ".0%") for share in frontal)])
    return Table(choices.title, ["Regions", *counts], rows, [_MEAN_NOTE])


def chosen_directions(choices: Choices) -> Table:
    """Give each column that half the fits or more chose, with the direction of its difference."""
    rows: list[Row] = []
    notes = ["g is Hedges' g between people's means; q is the rank-sum p after FDR correction."]
    for (name, result), point in zip(choices.results.items(), choices.points.values(), strict=True):
        differences = choices.measured.differences(point, "subject").set_index("feature")
        higher: Counter[str] = Counter()
        total: Counter[str] = Counter()
        for column, share in choice_shares(chosen_sets(result)).items():
            if share >= 0.5:
                g, q = differences.loc[column.name, ["g", "q"]]
                direction = "higher" if g > 0 else "lower" if g < 0 else "the same"
                rows.append([name, column.name, direction, number(g, "+.2f"), number(q, ".2g")])
                family = " ".join(_family(column, result))
                total[family] += 1
                higher[family] += g > 0
        tally = "; ".join(
            f"{family} {higher[family]} of {n}" for family, n in sorted(total.items())
        )
        notes += [f"{name}: higher in depression are {tally}."] * bool(tally)
    return Table(choices.title, ["Selection", "Feature", "In depression", "g", "q"], rows, notes)


def chosen_stability(choices: Choices) -> Table:
    """Say how alike the folds' choices are."""
    rows: list[Row] = []
    for name, result in choices.results.items():
        sets = chosen_sets(result)
        sizes, shares = [len(each) for each in sets] or [0], choice_shares(sets)
        rows.append(
            [
                name,
                _count(len(sets)),
                Cell(
                    f"{np.median(sizes):g} ({min(sizes)} to {max(sizes)})", float(np.median(sizes))
                ),
                _count(len(shares)),
                _count(sum(share == 1 for share in shares.values())),
                number(mean_jaccard(sets), ".2f"),
                number(stability(sets, len(result.columns)), ".2f"),
            ]
        )
    headers = [
        "Selection",
        "Folds",
        "Median size (range)",
        "Ever chosen",
        "Always chosen",
        "Jaccard",
        "Stability",
    ]
    note = (
        "Jaccard is the mean overlap of two folds' choices. Stability is Nogueira's: 1 if all "
        "folds choose alike, and about 0 for choices at random."
    )
    return Table(choices.title, headers, rows, [note])


def size_curves(choices: Choices) -> Table:
    """Give the inner folds' score at each subset size."""
    curves = {name: size_curve(result) for name, result in choices.results.items()}
    sizes = sorted({size for curve in curves.values() for size in curve})
    rows: list[Row] = [
        [
            str(size),
            *(Cell(f"{c[size]:.3f}", c[size]) if size in c else Cell("") for c in curves.values()),
        ]
        for size in sizes
    ]
    note = "Balanced accuracy on the inner folds that chose the size; it is not a test score."
    return Table(choices.title, ["Features", *curves], rows, [note])


SELECTION_TABLES = {
    "chosen-counts": chosen_counts,
    "chosen-regions": chosen_regions,
    "chosen-directions": chosen_directions,
    "chosen-stability": chosen_stability,
    "size-curve": size_curves,
}
