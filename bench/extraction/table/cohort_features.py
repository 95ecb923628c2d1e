"""Features that see every person's signal, never a label, and give one row a person."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from bench.data import Array, Band, CohortSignals, Column, Recording
from bench.digests import digest
from bench.errors import BenchError, blame
from bench.execution import Scratch, allocate
from bench.extraction.cached_blocks import Extractor
from bench.extraction.recording.bands import find_limits, named_frequencies
from bench.extraction.recording.feature_output import as_columns, wanted_measures
from bench.extraction.recording.features import FeatureValues, without_measures
from bench.extraction.recording.pipeline import Block, Pipeline
from bench.extraction.table.inclusion import IncludedSource
from bench.files import remove_if_free
from bench.signal import butterworth


class CohortFeature(NamedTuple):
    """The values, indexed by person; their columns; and a note on how much signal was used."""

    values: pd.DataFrame
    columns: list[Column]
    note: str


def cohort_feature(
    pipeline: Pipeline,
    sources: Sequence[IncludedSource],
    sites: Mapping[str, str],
    extractor: Extractor,
    scratch: Scratch,
) -> CohortFeature:
    """Return the pipeline's feature for each person, from the cache if it is there."""
    by_person = defaultdict(list)
    for source in sources:
        by_person[source.person].append(source)
    # File names follow the label, and an embedding can depend on order. Fingerprints do not.
    people = sorted(by_person, key=lambda person: by_person[person][0].survey.fingerprint)
    groups = [by_person[person] for person in people]

    source_keys = [[source.key for source in group] for group in groups]
    cohort_key = digest(source_keys, pipeline.key, list(sites))
    feature_key = digest(pipeline.feature.key(), pipeline.seed, named_frequencies(pipeline.feature))
    limits = find_limits(pipeline.feature, sources[0].info.passband)
    block = extractor.store.read_block(cohort_key, feature_key)
    if block is None:
        limited = replace(pipeline, feature=pipeline.feature.with_values(limits.values))
        block = _Computation(limited, groups, sites, extractor, scratch).block()
        extractor.store.write_block(cohort_key, feature_key, block)

    measured = FeatureValues(block.values, list(block.columns))
    values, columns = without_measures(measured, limits.dropped_measures)
    wanted = wanted_measures(pipeline.feature, columns)
    return CohortFeature(
        values=pd.DataFrame(values[:, wanted], index=people),
        columns=[columns[i] for i in wanted],
        note=_cropping_note(pipeline, seconds=block.starts[0]),
    )


def _cropping_note(pipeline: Pipeline, seconds: float) -> str:
    note = f"{pipeline.feature.spec.name} used the first {seconds:g} s of each person's signal."
    screens = [step.spec.name for step in pipeline.preprocessors if step.traits.screens_epochs]
    if screens:
        note += f" It takes no epochs, so {' and '.join(screens)} left nothing out of that."
    return note


@dataclass(frozen=True, eq=False)
class _Computation:
    """One cohort feature to compute. Each of `groups` holds one person's sources."""

    pipeline: Pipeline
    groups: Sequence[Sequence[IncludedSource]]
    sites: Mapping[str, str]
    extractor: Extractor
    scratch: Scratch

    def block(self) -> Block:
        """Return a block with a row a person. Its `starts` holds the seconds that were used."""
        feature = self.pipeline.feature
        info = self.groups[0][0].info
        n_samples = min(self._person_signal(group, None).shape[1] for group in self.groups)
        parts = []
        columns = []
        for band in feature.shared("bands") or [None]:
            band_values, band_columns = self._measure_band(band, n_samples)
            parts.append(band_values)
            columns += band_columns
        values = np.hstack(parts)
        if not np.isfinite(values).all():
            raise BenchError(f"{feature} gave non-finite values")
        seconds = np.full(1, n_samples / info.sfreq)
        return Block(values, tuple(columns), np.arange(len(self.groups)), seconds, info)

    def _measure_band(self, band: Band | None, n_samples: int) -> tuple[Array, list[Column]]:
        """Write everyone's signal to one scratch file, and call the feature on it."""
        feature = self.pipeline.feature
        info = self.groups[0][0].info
        channels = tuple(self.sites.values())
        executor = self.extractor.executor
        path = self.scratch.new_file()
        with allocate(path, (len(channels), len(self.groups), n_samples)) as write:
            for person, group in enumerate(self.groups):
                for channel, signal in enumerate(self._person_signal(group, band)):
                    write((channel, person, 0), signal[:n_samples])
        task = partial(
            feature.call,
            CohortSignals(path, channels, info.sfreq),
            sfreq=info.sfreq,
            channels=channels,
            montage=info.montage,
            seed=self.pipeline.seed,
            parallel=partial(executor.map, doing=f"Computing {feature.plugin.name}"),
        )
        output = executor.here(task)
        remove_if_free(path)
        return as_columns(output, feature, len(self.groups), channels, band.name if band else None)

    def _person_signal(self, sources: Sequence[IncludedSource], band: Band | None) -> Array:
        """Return one person's recordings end to end, each stretch filtered by itself."""
        pieces = []
        for included in sources:
            block = self.extractor.block(included.key, included.source, self.pipeline)
            live_sites = included.live_sites
            signal = block.values[[live_sites.index(name) for name in self.sites]]
            if not band:
                pieces.append(signal)
                continue
            with blame(str(self.pipeline.feature)):
                band.check(included.info.sfreq)
            for samples in np.split(signal, block.info.joins, axis=1):
                stretch = Recording(samples, included.info.sfreq, tuple(self.sites))
                pieces.append(butterworth(stretch, band.low, band.high).data)
        return np.hstack(pieces)
