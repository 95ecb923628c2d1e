"""Each person's score."""

from functools import partial

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from bench.metrics import predict
from bench.reporting.figures import style
from bench.reporting.figures.picture import Picture
from bench.reporting.formats.table import footnotes
from bench.results import Result

_MOST_NAMED = 70


def person_scores(result: Result) -> pd.DataFrame:
    """Return `subject`, `label`, `score`, quartiles `low` and `high`, and `predicted`, by score."""
    people = result.subject_predictions.groupby("person")
    frame = people.agg(
        subject=("subject", "first"), label=("label", "first"), score=("score", "mean")
    )
    epochs = result.predictions.query("part == 'test'").groupby("person")["score"]
    frame = frame.assign(low=epochs.quantile(0.25), high=epochs.quantile(0.75))
    frame = frame.reset_index().sort_values(["label", "score"], ignore_index=True)
    return frame.assign(predicted=predict(frame["score"].to_numpy()))


def people(result: Result, label: str) -> Picture:
    frame = person_scores(result)
    names = [style.fitted(name, 16, 1) for name in frame["subject"]]
    names = names if len(names) <= _MOST_NAMED else []
    return Picture(
        "people",
        f"Score of each person {result.symbols}",
        label,
        "A marker is the mean of a person's out-of-fold scores in all repeats, and its line "
        "spans their middle half. Above the dashed line the prediction is depressed. "
        "Open markers are wrong.",
        partial(_draw, frame, names),
        2.2 + 0.045 * max(map(len, names), default=0),
        footnotes([result]),
    )


def _draw(frame: pd.DataFrame, names: list[str], figure: Figure) -> None:
    axes = figure.add_subplot()
    places = np.arange(len(frame)) + frame["label"].to_numpy() * max(1, len(frame) / 40)
    for label, (group, colour, marker) in enumerate(style.GROUPS):
        own = frame[frame["label"] == label]
        if own.empty:
            continue
        x, right = places[own.index], (own["predicted"] == label).to_numpy()
        axes.vlines(x, own["low"], own["high"], color=colour, lw=0.9, alpha=0.45)
        axes.scatter(
            x, own["score"], s=16 if names else 6, marker=marker, edgecolors=colour,
            facecolors=np.where(right, colour, "white"), linewidths=0.8, zorder=3,
        )  # fmt: skip
        heading = f"{group}: {right.sum()} of {len(own)} right"
        side = "right" if label else "left"
        axes.text(label, 1.03, heading, color=colour, ha=side, transform=axes.transAxes)
    style.chance_line(axes)
    axes.set(ylabel="Score for depression", xlim=(places[0] - 1, places[-1] + 1))
    axes.set_ylim(min(0, frame["low"].min()) - 0.04, max(1, frame["high"].max()) + 0.04)
    axes.set_xticks([])
    under = axes.get_xaxis_transform()
    for x, name in zip(places, names, strict=False):  # as text, since ticks are slow to make
        axes.text(x, -0.02, name, rotation=90, size=5.8, ha="center", va="top", transform=under)
    axes.set_xlabel("" if names else "People, in order of score")
