"""Asking a protocol for its splits, and passing each through the guard."""

import inspect
from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from bench.data import DEPRESSION, Array, Attributes, Target, describe_rows
from bench.errors import BenchError, blame
from bench.learning.fold import Fold
from bench.learning.guard import check_classes, check_split
from bench.plugin import Split, Step


def make_folds(
    protocol: Step,
    rows: pd.DataFrame,
    dataset: str,
    seed: int,
    attributes: Attributes | None = None,
    *,
    target: Target = DEPRESSION,
) -> list[Fold]:
    """Return the protocol's folds over rows that have a `label`, `person` and `dataset`."""
    labels = rows["label"].to_numpy(dtype=np.int64)
    people, names = pd.factorize(rows["person"], sort=True)
    asks = protocol.plugin.rows_arguments
    with blame(f"--dataset {dataset}"):
        check_classes(labels)
    # Copies, so that a protocol cannot change what the guard checks against.
    made = protocol.call(
        y=labels.copy(), groups=people.copy(), datasets=rows["dataset"].to_numpy(str),
        target=dataset, seed=seed,
        rows=describe_rows(rows["person"], attributes or {}) if asks else None,
    )  # fmt: skip
    folds = []
    tested: dict[int, Array] = {}
    count: Counter[int] = Counter()
    with blame(str(protocol)):
        for split in _as_splits(made, labels, people):
            train, test = np.asarray(split.train), np.asarray(split.test)
            mixes, advice = protocol.traits.mixes_people, protocol.traits.leak_advice
            check_split(
                train, test, labels, people, may_mix=mixes, names=list(names), advice=advice
            )
            if split.part == "nested":
                repeat = int(split.repeat or 0)
            else:
                repeat = _place(split, test, tested, len(rows))
            unused = np.delete(np.arange(len(rows)), np.concatenate([train, test]))
            folds.append(Fold(repeat, count[repeat], split.part, np.sort(test), unused))
            count[repeat] += 1
        if not any(f.part == "test" for f in folds) and (
            folds or not protocol.traits.pools_datasets
        ):
            raise BenchError("it gave no test split")
    return folds


def _as_splits(made: Any, labels: Array, people: Array) -> Iterator[Split]:
    if hasattr(made, "split"):  # a scikit-learn splitter; only some want the groups
        wants = getattr(made, "get_metadata_routing", None)
        grouped = wants is None or wants().consumes("split", ["groups"])
        takes = "groups" in inspect.signature(made.split).parameters
        groups = {"groups": people.copy()} if grouped and takes else {}
        made = made.split(np.zeros((len(labels), 1)), labels.copy(), **groups)
    for item in made:
        yield item if isinstance(item, Split) else Split(*item)


def _place(split: Split, test: Array, tested: dict[int, Array], n_rows: int) -> int:
    """Return the split's repeat, in which no row may be tested twice."""
    repeat = max(tested, default=0) if split.repeat is None else int(split.repeat)
    if repeat in tested and tested[repeat][test].any():
        if split.repeat is not None:
            raise BenchError(f"repeat {repeat} tests a row twice")
        repeat += 1
    if repeat < 0:
        raise BenchError("repeats count from 0")
    tested.setdefault(repeat, np.zeros(n_rows, dtype=bool))[test] = True
    return repeat
