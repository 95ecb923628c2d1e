"""Several results as one sequence, with a row for each."""

from collections.abc import Sequence
from typing import Any, overload

import pandas as pd

from bench.metrics import METRICS
from bench.results.result import Result
from bench.store import ShownAsTables


class Results(Sequence[Result], ShownAsTables):
    """The results of a run: one for each dataset, classifier and protocol.

    Args:
        results: The results, in order.

    Example:
        >>> results = bench.run(dataset="simulated", features="bandpower", clf="lda,knn")
        >>> results.to_frame()["classifier"].tolist()
        ['lda', 'knn']
    """

    def __init__(self, results: Sequence[Result]) -> None:
        self._results = list(results)

    @overload
    def __getitem__(self, index: int) -> Result: ...
    @overload
    def __getitem__(self, index: slice) -> "Results": ...
    def __getitem__(self, index: int | slice) -> "Result | Results":
        return Results(self._results[index]) if isinstance(index, slice) else self._results[index]

    def __len__(self) -> int:
        return len(self._results)

    def __repr__(self) -> str:
        return "\n".join(map(repr, self)) or "<no results>"

    def to_frame(self) -> pd.DataFrame:
        """Return a row for each result, with columns such as `subject_balanced_accuracy`."""
        return pd.DataFrame([_flat(result) for result in self])

    def to_dict(self) -> dict[str, Any]:
        """Return what `--format json` prints."""
        return {"results": [result.to_dict() for result in self]}


def _flat(result: Result) -> dict[str, Any]:
    names = ("id", "dataset", "features", "classifier", "protocol", "subject_wise")
    row = {name: getattr(result, name) for name in (*names, "n_subjects", "n_epochs")}
    row["marks"] = " ".join(result.marks)
    for level, values in (("subject", result.subject), ("epoch", result.epoch)):
        for name in METRICS:
            low, high = values["ci"][name] or (None, None)
            key = f"{level}_{name}"
            row |= {key: values[name], f"{key}_low": low, f"{key}_high": high}
            row[f"{key}_sd"] = values["sd"][name]
        row |= {f"{level}_{cell}": count for cell, count in values["confusion"].items()}
    row |= {f"epochs_lost_{name}": count for name, count in result.epochs_lost.items()}
    return row | {"cautions": " ".join(f"{c.name}: {c.text}" for c in result.cautions)}
