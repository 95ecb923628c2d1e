"""A new person's covariates, for a model that adjusts for some."""

import re
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from bench.data import (
    Array,
    Caution,
    Rows,
    covariate_name,
    covariate_names,
    describe_rows,
    facts_of,
    is_known,
)
from bench.errors import abridge
from bench.extraction import describe_facts
from bench.learning import FittedTransformer
from bench.models.bundle import Bundle
from bench.models.measurement import Measurement
from bench.models.recognition import hash_categories
from bench.results import selector_covariates
from bench.store import ModelCard


def rows_with_covariates(bundle: Bundle, measurement: Measurement) -> tuple[Rows, list[Caution]]:
    """Describe a recording's rows by the model's covariates, with a caution if some are unknown."""
    card = bundle.card
    attributes = {
        name: value
        for name, value in measurement.source.attributes.items()
        if covariate_name(name) not in card.facts
    }
    if measurement.survey:
        facts = facts_of([describe_facts(measurement.survey)])
        attributes |= {name: facts.get(name) for name in card.facts}
    if measurement.setup is not None:  # the model knows only the names of its own set-ups
        attributes["setup"] = measurement.setup
    one_person = pd.Series([""] * len(measurement.epochs))
    listed = describe_rows(one_person, {"": attributes}, card.covariates)

    covariates = {}
    unknown = []
    for name, is_number in card.covariates.items():
        values = listed.covariates.get(name)
        if values is None or not _is_as_in_training(bundle, name, values):
            values = np.full(len(listed), np.nan if is_number else "")
            unknown.append(name)
        covariates[name] = values
    rows = Rows(listed.people, covariates)
    unadjusted = [*_used_by_model(card, unknown), *_left_by_selectors(bundle, rows)]
    if not unadjusted:
        return rows, []
    text = (
        f"The model adjusts for {abridge(covariate_names(unadjusted))}, which this person lacks or "
        "has in a category that training did not have, or had too rarely. So no such adjustment "
        "was made."
    )
    return rows, [Caution("covariates", text)]


def _is_as_in_training(bundle: Bundle, name: str, values: Array) -> bool:
    """Return whether values are known, of the training's type, and in categories that it had."""
    is_number = values.dtype.kind == "f"
    if is_number != bundle.card.covariates[name] or not is_known(values).all():
        return False
    return bool(np.isin(hash_categories({name: values}), bundle.arrays["known_levels"]).all())


def _used_by_model(card: ModelCard, unknown: Sequence[str]) -> list[str]:
    # The card lists every covariate of training. One that a step names is surely used; if all but
    # the facts are unknown, then so is whichever is used.
    defaults = [name for _, name in selector_covariates(card.plugins)]  # a spec may omit `by`
    specs = "+".join([*card.experiment["select"], *card.experiment["clf"], *defaults]).lower()
    words = set(map(covariate_name, re.split(r"[^\w -]", specs)))
    named_facts = words.intersection(card.facts)  # as whole words: `learning_rate` is not `rate`
    listed = [name for name in card.covariates if name not in card.facts]
    used = [name for name in unknown if name in named_facts or (name in listed and name in specs)]
    if not used and not named_facts and set(listed) <= set(unknown):
        return listed
    return used


def _left_by_selectors(bundle: Bundle, rows: Rows) -> Iterator[str]:
    """Ask the selectors that can tell: ComBat cannot adjust a site of one training person."""
    for branch in bundle.fitted.branches:
        for step in branch.transforms:
            if isinstance(step, FittedTransformer) and hasattr(step.transformer, "unadjusted"):
                yield from step.transformer.unadjusted(rows)
