"""The input of a model that was trained on a ready table."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from bench.data import Array, Cohort, Exclusion, FeatureCohort, Floats, Source
from bench.digests import digest
from bench.errors import BenchError, abridge
from bench.execution import Executor
from bench.models.measurement import Measurement, match_columns
from bench.models.recognition import hash_rows
from bench.store import ModelCard


@dataclass(frozen=True, eq=False)
class TableInput:
    """Takes the model's columns from the rows of a table."""

    card: ModelCard
    sfreq: float = 0.0  # as a result of a ready table stores them
    montage: str = "10-20"

    def measure(
        self, cohort: Cohort, table: FeatureCohort | None, executor: Executor
    ) -> Iterator[Measurement | Exclusion]:
        """Yield each source's rows, or why it has none."""
        if table is None:
            raise BenchError(
                "the model was trained on a table of features, so it cannot score signals"
            )
        positions, missing = match_columns(self.card.columns, table.columns, self.montage)
        if missing:
            raise BenchError(f"the table lacks columns that the model needs: {abridge(missing)}")
        values = table.values[:, positions]
        recording_of_row = np.array(table.recordings)
        for source in cohort.sources:
            yield _measure_rows(source, values[recording_of_row == source.name])

    def recognise(self, arrays: Mapping[str, Array], measured: Sequence[Measurement]) -> set[str]:
        """Return the subjects who have a row of the training table."""
        return {
            measurement.source.subject
            for measurement in measured
            if np.isin(hash_rows(measurement.values), arrays["known_rows"]).any()
        }

    def make_feature_probes(self, rng: np.random.Generator) -> dict[str, Array]:
        """Return no probes, since the model computes no features."""
        return {}

    def rerun_feature_probes(self, arrays: Mapping[str, Array]) -> dict[str, Array]:
        """Return no features, since the model computes none."""
        return {}


def _measure_rows(source: Source, values: Floats) -> Measurement | Exclusion:
    is_empty = np.isnan(values).all(axis=1)
    values = values[~is_empty]
    if len(values) == 0:
        return Exclusion("recording", source.name, "no value in any of the model's columns")
    notes = []
    if np.isnan(values).any():
        notes.append("missing values were filled as in training")
    return Measurement(
        source=source,
        fingerprint=digest(values.tobytes()),
        values=values,
        epochs=np.arange(len(values)),
        starts=np.zeros(len(values)),
        notes=notes,
    )
