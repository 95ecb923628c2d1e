"""The table of `bench stats`."""

import pandas as pd

from bench.data import Caution
from bench.reporting.formats.render import render, render_frame_csv, render_json
from bench.reporting.formats.table import (
    Cell,
    Table,
    caution_note,
    exact_p,
    interval,
    mark_notes,
    number,
)
from bench.results import mark_symbols

_SHOWN_BY_DEFAULT = 20


def render_stats(differences: pd.DataFrame, format: str, top: int | None) -> str:
    """Return `bench.stats` as text. Formats for programs hold every row unless `top` says."""
    if format == "json":
        shown = differences[:top].astype(object)
        return render_json({"features": shown.where(shown.notna(), None).to_dict("records")})
    if format == "csv":
        return render_frame_csv(differences[:top])
    return render([stats_table(differences, top or _SHOWN_BY_DEFAULT)], format)


def stats_table(differences: pd.DataFrame, top: int) -> Table:
    rows: list[list[Cell | str]] = [
        [
            row.feature,
            number(row.mean_healthy, ".4g"),
            number(row.mean_depressed, ".4g"),
            number(row.g, "+.2f"),
            interval(None if pd.isna(row.g) else (row.g_low, row.g_high), "+.2f"),
            exact_p(row.p),
            exact_p(row.q),
        ]
        for row in differences[:top].itertuples()
    ]
    first = differences.iloc[0]
    unit = "people" if first["level"] == "subject" else "epochs"
    marks = first["marks"].split()
    test = "the rank-sum test's"
    if "control" in first:
        test = f"from a linear model with {first['control']}, as g is"
    notes = [
        f"{(differences['q'] < 0.05).sum():,} of {len(differences):,} features differ at q < 0.05."
        + f" The first {top} are shown; --top changes that." * (top < len(differences)),
        f"p is {test}, and q its false discovery rate over all the features. "
        "A positive g means higher in depression.",
        *["Epochs of one person are not independent, so p, q and the intervals are too small."]
        * (unit == "epochs"),
        *mark_notes(marks),
    ]
    if first["cautions"]:
        notes.append(caution_note(Caution("", first["cautions"])))
    title = (
        f"Group differences: {first['n_healthy']:,} healthy and "
        f"{first['n_depressed']:,} depressed {unit}"
    )
    headers = ["Feature", "Healthy mean", "Depressed mean", "Hedges' g", "95% CI", "p", "q"]
    return Table(f"{title} {mark_symbols(marks)}".strip(), headers, rows, notes)
