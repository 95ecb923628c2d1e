"""The cautions that a result's own rows and folds show. They reach results of any age."""

from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd

from bench.data import CLASS_NAMES, Caution
from bench.metrics import auc, effective_people
from bench.plugin import Split

_UNEVEN = 1.5  # times
_TELLING = 0.7  # the AUC of a model that sees only the class counts


def imbalance(trained: pd.DataFrame) -> Iterator[Caution]:
    """Judge the rows that models are trained on, where `--balance` was not used."""
    labels = trained["label"]
    counts = {"people": trained.groupby("person")["label"].first(), "epochs": labels}
    uneven = []
    for unit, own in counts.items():
        sizes = np.bincount(own, minlength=2)
        if sizes.max() > _UNEVEN * sizes.min() > 0:
            uneven.append(
                f"There are {sizes.max() / sizes.min():.1f} times as many "
                f"{CLASS_NAMES[sizes.argmax()]} {unit} as {CLASS_NAMES[sizes.argmin()]} ones, so "
                "the classifier may favour that class."
            )
    lengths = trained["person"].value_counts().to_numpy(float)
    if len(lengths) > _UNEVEN * effective_people(lengths):
        uneven.append(
            f"People have from {lengths.min():,.0f} to {lengths.max():,.0f} epochs, so a few of "
            "them may decide the model."
        )
    if uneven:
        yield Caution("imbalance", f"{uneven[0]} Add --balance people.")


def telling_class_counts(rows: pd.DataFrame, splits: Iterable[Split]) -> Iterator[Caution]:
    """Judge whether a training set's class counts give away the labels of its test set."""
    _, first, person = np.unique(
        pd.factorize(rows["person"])[0], return_index=True, return_inverse=True
    )
    labels = rows["label"].to_numpy()[first]
    tested, lacking = [], []
    for split in splits:
        if split.part == "test":
            tested.append(labels[np.unique(person[split.test])])
            lacking.append(np.full(len(tested[-1]), -labels[np.unique(person[split.train])].mean()))
    if (auc(np.concatenate(tested), np.concatenate(lacking)) or 0) >= _TELLING:
        yield Caution(
            "class_counts",
            "Each training set lacks the class that its test set holds, which can push the score "
            "far above or below the truth. Use fewer folds, or rebalance=true with loso or "
            "subject-kfold.",
        )
