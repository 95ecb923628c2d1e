"""Features that see every person's signal, never a label, and give one row a person."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np
import pandas as pd

from bench.data import Array, Band, CohortSignals, Column, Recording
from bench.digests import digest
from bench.errors import BenchError, blame
from bench.execution import Scratch, allocate
from bench.extraction.cached_blocks import Entry, Extractor
from bench.extraction.recording.feature_output import as_columns, wanted_measures
from bench.extraction.recording.pipeline import Block, Pipeline
from bench.extraction.table.inclusion import Member
from bench.files import remove_if_free
from bench.signal import butterworth


def cohort_feature(
    pipeline: Pipeline,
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
    cohort_key = digest(
        [[m.entry.key for m in group] for group in groups], pipeline.key, list(sites)
    )
    key = digest(pipeline.feature.key(), pipeline.seed)
    if (block := extractor.store.read_block(cohort_key, key)) is None:
        block = _compute(pipeline, groups, sites, extractor, scratch)
        extractor.store.write_block(cohort_key, key, block)
    kept = wanted_measures(pipeline.feature, block.columns)
    name = pipeline.feature.spec.name
    note = f"{name} used the first {block.starts[0]:g} s of each person's signal."
    if screens := [step.spec.name for step in pipeline.preprocessors if step.traits.screens_epochs]:
        note += f" It takes no epochs, so {' and '.join(screens)} left nothing out of that."
    return pd.DataFrame(block.values[:, kept], index=order), [block.columns[i] for i in kept], note


def _compute(
    pipeline: Pipeline,
    groups: Sequence[Sequence[Member]],
    sites: Mapping[str, str],
    extractor: Extractor,
    scratch: Scratch,
) -> Block:
    feature, facts, channels = pipeline.feature, groups[0][0].facts, tuple(sites.values())
    read = partial(_person_signal, pipeline, sites, extractor)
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
            channels=channels, montage=facts.montage, seed=pipeline.seed,
            parallel=partial(extractor.executor.map, doing=f"Computing {feature.plugin.name}"),
        )  # fmt: skip
        output = extractor.executor.here(task)
        remove_if_free(path)
        parts.append(
            as_columns(output, feature, len(groups), channels, band.name if band else None)
        )
    values = np.hstack([part for part, _ in parts])
    if not np.isfinite(values).all():
        raise BenchError(f"{feature} gave non-finite values")
    columns = tuple(column for _, named in parts for column in named)
    return Block(values, columns, np.arange(len(groups)), np.full(1, length / facts.sfreq), facts)


def _person_signal(
    pipeline: Pipeline,
    sites: Mapping[str, str],
    extractor: Extractor,
    recordings: Sequence[Member],
    band: Band | None,
) -> Array:
    """Return one person's recordings end to end."""
    pieces = []
    for member in recordings:
        own = member.sites(member.facts.channels)
        block = extractor.block(member.entry, pipeline)
        signal = block.values[[own.index(place) for place in sites]]
        if not band:
            pieces.append(signal)
            continue
        with blame(str(pipeline.feature)):
            band.check(member.facts.sfreq)
        for stretch in np.split(signal, block.facts.joins, axis=1):
            alone = Recording(stretch, member.facts.sfreq, tuple(sites))
            pieces.append(butterworth(alone, band.low, band.high).data)
    return np.hstack(pieces)
