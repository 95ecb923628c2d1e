"""Features that see every person's signal, never a label, and give one row a person."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np
import pandas as pd

from bench.data.arrays import Array
from bench.data.bands import Band
from bench.data.columns import Column
from bench.data.filters import butterworth
from bench.data.mapped import CohortSignals
from bench.data.recording import Recording
from bench.errors import BenchError, blame
from bench.plugin.code_digest import digest
from bench.runner.column_choice import wanted_measures
from bench.runner.extractor import Entry, Extractor
from bench.runner.feature_output import as_columns
from bench.runner.recipe import Block, Recipe
from bench.runner.roster import Member
from bench.runner.scratch import Scratch, allocate


def cohort_feature(
    recipe: Recipe,
    members: Sequence[Member],
    people: Mapping[Entry, str],
    sites: Mapping[str, str],
    extractor: Extractor,
    scratch: Scratch,
) -> tuple[pd.DataFrame, list[Column], str]:
    """Return the values by person, their columns, and a note on the cropping."""
    by_person = defaultdict(list)
    for member in members:
        by_person[people[member.entry]].append(member)
    # File names follow the label, and an embedding can depend on order. Fingerprints do not.
    order = sorted(
        by_person, key=lambda p: getattr(by_person[p][0].entry.survey, "fingerprint", "")
    )
    groups = [by_person[person] for person in order]
    cohort_key = digest([[m.entry.key for m in group] for group in groups], recipe.key, list(sites))
    key = digest(recipe.feature.key(), recipe.seed)
    if (block := extractor.cache.read_block(cohort_key, key)) is None:
        block = _compute(recipe, groups, sites, extractor, scratch)
        extractor.cache.write_block(cohort_key, key, block)
    kept = wanted_measures(recipe.feature, block.columns)
    note = (
        f"{recipe.feature.spec.name} used the first {block.starts[0]:g} s of each person's signal."
    )
    if screens := [step.spec.name for step in recipe.preprocessors if step.traits.screens_epochs]:
        note += f" It takes no epochs, so {' and '.join(screens)} left nothing out of that."
    return pd.DataFrame(block.values[:, kept], index=order), [block.columns[i] for i in kept], note


def _compute(
    recipe: Recipe,
    groups: Sequence[Sequence[Member]],
    sites: Mapping[str, str],
    extractor: Extractor,
    scratch: Scratch,
) -> Block:
    feature, facts, channels = recipe.feature, groups[0][0].facts, tuple(sites.values())
    read = partial(_person_signal, recipe, sites, extractor)
    length = min(read(group, None).shape[1] for group in groups)
    parts = []
    for band in feature.shared("bands") or [None]:
        path = scratch.new_file()
        with allocate(path, (len(channels), len(groups), length)) as write:
            for person, group in enumerate(groups):
                for channel, signal in enumerate(read(group, band)):
                    write((channel, person, 0), signal[:length])
        task = partial(
            feature.call, CohortSignals(path, channels, facts.sfreq), sfreq=facts.sfreq,
            channels=channels, montage=facts.montage, seed=recipe.seed,
            parallel=extractor.executor.map,
        )  # fmt: skip
        output = extractor.executor.here(task)
        path.unlink()
        parts.append(
            as_columns(output, feature, len(groups), channels, band.name if band else None)
        )
    values = np.hstack([part for part, _ in parts])
    if not np.isfinite(values).all():
        raise BenchError(f"{feature} gave non-finite values")
    columns = tuple(column for _, named in parts for column in named)
    return Block(values, columns, np.arange(len(groups)), np.full(1, length / facts.sfreq), facts)


def _person_signal(
    recipe: Recipe,
    sites: Mapping[str, str],
    extractor: Extractor,
    recordings: Sequence[Member],
    band: Band | None,
) -> Array:
    """Return one person's recordings end to end."""
    pieces = []
    for member in recordings:
        own = member.sites(member.facts.channels)
        piece = extractor.block(member.entry, recipe).values[[own.index(place) for place in sites]]
        if band:
            with blame(str(recipe.feature)):
                band.check(member.facts.sfreq)
            piece = butterworth(
                Recording(piece, member.facts.sfreq, tuple(sites)), band.low, band.high
            ).data
        pieces.append(piece)
    return np.hstack(pieces)
