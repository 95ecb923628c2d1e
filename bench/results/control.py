"""Controlling stored scores for the covariates that were stored with them."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from bench.data import (
    Array,
    Caution,
    Rows,
    check_covariate,
    covariate_names,
    is_known,
    read_covariates,
)
from bench.errors import BenchError, blame
from bench.metrics import Scored, controlled, covariates_alone, summarise
from bench.store import ResultRecord

_MOST_SUBGROUPS = 12
_MOST_UNKNOWN = 0.1  # of the people


def control_scores(scored: Scored, people: Rows, by: Sequence[str]) -> dict[str, Any]:
    """`scored` is per person, and `people` has a row for each person of the table, in order."""
    tested, first = np.unique(scored.people, return_index=True)
    labels = scored.labels[first]
    with blame("--control"):
        if not by:
            raise BenchError("name a covariate")
        for name in by:
            check_covariate(name, people.covariates)
            if not is_known(people.covariates[name][tested]).any():
                raise BenchError(f"'{name}' is known for nobody")
    covariates = [people.covariates[name][tested] for name in by]
    return {
        "by": list(by),
        **controlled(scored, covariates),
        "people": len(tested),
        "unknown": int((~np.all(list(map(is_known, covariates)), axis=0)).sum()),
        "covariates_alone": covariates_alone(covariates, labels),
        "subgroups": [
            _subgroup(f"{name} {title}", scored, tested[members], labels[members])
            for name, values in zip(by, covariates, strict=True)
            for title, members in _subgroups(values)
        ],
    }


def unknown_covariates(record: ResultRecord, balance: Sequence[str]) -> Iterator[Caution]:
    """Judge the covariates that `--balance`, or a selector's `by`, was to take out."""
    named = [p.parameters.get("by") for p in record.plugins if p.kind == "selector"]
    asked = [
        name for by in named if isinstance(by, str | list | tuple) for name in covariate_names(by)
    ]
    if not (names := dict.fromkeys([*balance[1:], *asked])):
        return
    people, known = len(record.attributes), read_covariates(record.attributes)
    for name in filter(known.__contains__, names):
        if (unknown := people - len(known[name])) > _MOST_UNKNOWN * people:
            yield Caution(
                "covariates",
                f"'{name}' is unknown for {unknown} of {people} people, so its effect on them was "
                "not taken out. Fill it in, or leave them out.",
            )


def _subgroups(values: Array) -> Iterator[tuple[str, Array]]:
    known = is_known(values)
    kinds = np.unique(values[known])
    if values.dtype.kind == "f" and len(kinds) > 4:
        middle = min(np.median(values[known]), kinds[-2])
        yield f"up to {middle:g}", values <= middle
        yield f"over {middle:g}", values > middle
    elif len(kinds) <= _MOST_SUBGROUPS:
        for kind in kinds:
            yield f"{kind:g}" if values.dtype.kind == "f" else str(kind).upper(), values == kind
    if not known.all():
        yield "unknown", ~known


def _subgroup(name: str, scored: Scored, people: Array, labels: Array) -> dict[str, Any]:
    metrics = summarise(scored.take(np.isin(scored.people, people)))
    shown = ("auc", "balanced_accuracy", "sensitivity", "specificity")
    return {
        "name": name,
        "healthy": int((labels == 0).sum()),
        "depressed": int(labels.sum()),
        **{key: metrics[key] for key in shown},
        "ci": {key: metrics["ci"][key] for key in shown},
    }
