"""The table of `bench stats`."""

from typing import Any

import pandas as pd

from bench.data import Caution, Target
from bench.reporting.formats.render import render, render_frame_csv, render_json
from bench.reporting.formats.table import (
    Row,
    Table,
    caution_note,
    exact_p,
    interval,
    mark_notes,
    number,
)
from bench.reporting.words import class_headings
from bench.results import mark_symbols

_DEFAULT_N_ROWS = 20
_FALSE_DISCOVERY_RATE = 0.05


def render_stats(differences: pd.DataFrame, format: str, top: int | None, target: Target) -> str:
    """Return `bench.stats` as text. JSON and CSV hold every row, unless `top` is given."""
    if format == "json":
        shown = differences[:top].astype(object)
        return render_json({"features": shown.where(shown.notna(), None).to_dict("records")})
    if format == "csv":
        return render_frame_csv(differences[:top])
    return render([_stats_table(differences, top or _DEFAULT_N_ROWS, target)], format)


def _stats_table(differences: pd.DataFrame, top: int, target: Target) -> Table:
    first = differences.iloc[0]  # every row repeats what holds for the whole table
    unit = "people" if first["level"] == "subject" else "epochs"
    counts = target.describe_counts(first[f"n_{key}"] for key in target.class_keys)
    title = f"Group differences: {counts} {unit} {mark_symbols(first['marks'].split())}".strip()
    mean_headers = [f"{name} mean" for name in class_headings(target)]
    headers = ["Feature", *mean_headers, "Hedges' g", "95% CI", "p", "q"]
    rows = [_row(difference, target) for difference in differences[:top].itertuples()]
    return Table(title, headers, rows, _notes(differences, top, target))


def _row(difference: Any, target: Target) -> Row:
    edges = None if pd.isna(difference.g) else (difference.g_low, difference.g_high)
    return [
        difference.feature,
        *(number(getattr(difference, f"mean_{key}"), ".4g") for key in target.class_keys),
        number(difference.g, "+.2f"),
        interval(edges, "+.2f"),
        exact_p(difference.p),
        exact_p(difference.q),
    ]


def _notes(differences: pd.DataFrame, top: int, target: Target) -> list[str]:
    first = differences.iloc[0]
    n_different = (differences["q"] < _FALSE_DISCOVERY_RATE).sum()
    summary = (
        f"{n_different:,} of {len(differences):,} features differ at q < {_FALSE_DISCOVERY_RATE}."
    )
    if top < len(differences):
        summary += f" The first {top} are shown; --top changes that."
    test = "the rank-sum test's"
    if "control" in first:
        test = f"from a linear model with {first['control']}, as g is"
    notes = [
        summary,
        f"p is {test}, and q its false discovery rate over all the features. "
        f"A positive g means higher in {target.name}.",
    ]
    if first["level"] != "subject":
        notes.append(
            "Epochs of one person are not independent, so p, q and the intervals are too small."
        )
    notes += mark_notes(first["marks"].split())
    if first["cautions"]:
        notes.append(caution_note(Caution("", first["cautions"])))
    return notes
