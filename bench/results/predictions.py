"""From stored frames of rows and scores to the arrays that metrics take."""

import dataclasses

import numpy as np
import pandas as pd

from bench.data import Target
from bench.metrics import Scored, nested_design_effect


def scored_rows(rows: pd.DataFrame, scores: pd.DataFrame, target: Target) -> Scored:
    """Join a frame of out-of-fold scores to the people and labels of the table's rows."""
    tested_rows = scores["row"].to_numpy()
    repeats = scores["repeat"].to_numpy()
    folds = scores["fold"].to_numpy()
    people, _ = pd.factorize(rows["person"], sort=True)
    split_numbers = repeats * (folds.max() + 1) + folds
    has_several_folds = len(np.unique(split_numbers)) > len(np.unique(repeats))
    return Scored(
        labels=rows["label"].to_numpy()[tested_rows],
        scores=scores["score"].to_numpy(),
        people=people[tested_rows],
        repeats=repeats,
        cross_validated=has_several_folds,
        target=target,
    )


def scored_part(
    rows: pd.DataFrame, scores: pd.DataFrame, target: Target, part: str, *, is_nested: bool
) -> Scored:
    """Return the predictions of one part. `overall` is the validation and test parts together.

    If the protocol `is_nested`, they carry the design effect that its nested splits measure.
    """
    in_nested = scores["part"] == "nested"
    in_part = ~in_nested if part == "overall" else scores["part"] == part
    part_scores = scores[in_part]
    scored = scored_rows(rows, part_scores, target)
    if not is_nested:
        return scored
    nested_scores = scores[in_nested]
    effect = nested_design_effect(
        scored,
        part_scores["fold"].to_numpy(),
        scored_rows(rows, nested_scores, target),
        nested_scores["fold"].to_numpy(),
    )
    return dataclasses.replace(scored, design_effect=effect)
