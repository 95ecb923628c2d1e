"""Scoring new people with a saved model."""

import dataclasses
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from bench.data import Caution, Cohort, Exclusion, FeatureCohort, Floats
from bench.errors import BenchError, abridge
from bench.execution import Executor
from bench.extraction import bad_recording_error, gather_notes
from bench.models.bundle import Bundle
from bench.models.covariates import rows_with_covariates
from bench.models.feature_shift import feature_cautions
from bench.models.inputs import input_of
from bench.models.measurement import Measurement
from bench.models.recognition import hash_subjects

TRAINED_ON = Caution(
    "training_person",
    "The model was trained on this person, so the score says nothing about how well it works.",
)


@dataclass(frozen=True)
class Prediction:
    """One person's score. It is no diagnosis.

    Attributes:
        subject: The person's id; without one, the recording's name.
        score: The mean of their epochs' scores, from 0 to 1. It is not a calibrated probability.
        depressed: Whether the score is above 0.5.
        n_epochs: How many epochs were scored.
        cautions: How the person's recordings are unlike those that the model was trained on.

    Example:
        >>> model = bench.train(dataset="simulated", features="bandpower", clf="lda")
        >>> found = model.predict(dataset="simulated:seed=1:subjects=4")
        >>> found[0].subject, found[0].n_epochs
        ('sim-001', 12)
    """

    subject: str
    score: float
    depressed: bool
    n_epochs: int
    cautions: tuple[Caution, ...]


class ScoredRecording(NamedTuple):
    """A recording's measurement, and the score of each of its epochs."""

    measurement: Measurement
    scores: Floats


@dataclass(frozen=True, eq=False)
class Scoring:
    """A cohort's scores by recording and by person, and all that was left out or changed."""

    recordings: Sequence[ScoredRecording]
    predictions: Sequence[Prediction]
    exclusions: Sequence[Exclusion]
    notes: Sequence[str]

    @property
    def measurements(self) -> list[Measurement]:
        return [recording.measurement for recording in self.recordings]


def score_cohort(
    bundle: Bundle, cohort: Cohort, table: FeatureCohort | None, executor: Executor, skip_bad: bool
) -> Scoring:
    """Score each recording by itself, so that no one's score depends on who else is scored."""
    exclusions = list(cohort.exclusions)
    by_name = {}
    for outcome in input_of(bundle.card).measure(cohort, table, executor):
        if isinstance(outcome, Measurement):
            by_name[outcome.source.name] = _score_recording(bundle, outcome, executor)
        elif skip_bad:
            exclusions.append(outcome)
        else:
            raise bad_recording_error(f"{outcome.name}: {outcome.reason}")
    recordings = [by_name[source.name] for source in cohort.sources if source.name in by_name]
    if not recordings:
        left_out = f": {abridge(map(str, exclusions), 2)}" if exclusions else ""
        raise BenchError(f"there is no recording to score{left_out}")

    measured = [recording.measurement for recording in recordings]
    for measurement in measured:
        exclusions += measurement.exclusions
    notes = gather_notes([(measurement.source.name, measurement.notes) for measurement in measured])
    predictions = _predict_people(bundle, recordings, _training_subjects(bundle, cohort, measured))
    return Scoring(recordings, predictions, exclusions, [*cohort.notes, *notes])


def _score_recording(
    bundle: Bundle, measurement: Measurement, executor: Executor
) -> ScoredRecording:
    rows, covariate_cautions = rows_with_covariates(bundle, measurement)
    values = measurement.values
    scores = executor.here(partial(bundle.fitted.scores, values, rows))
    if values.ndim == 3:
        values = np.empty(0)  # raw epochs are large, and are not needed again
    cautions = [*measurement.cautions, *covariate_cautions]
    measurement = dataclasses.replace(measurement, values=values, cautions=cautions)
    return ScoredRecording(measurement, scores)


def _training_subjects(bundle: Bundle, cohort: Cohort, measured: Sequence[Measurement]) -> set[str]:
    """Return who took part in training, as told by their id in a named population or their data."""
    subjects = np.array([measurement.source.subject for measurement in measured])
    hashes = hash_subjects(cohort.population, subjects)
    known_by_id = subjects[np.isin(hashes, bundle.arrays["known_people"])]
    known_by_data = input_of(bundle.card).recognise(bundle.arrays, measured)
    return known_by_data.union(known_by_id.tolist())


def _predict_people(
    bundle: Bundle, recordings: Sequence[ScoredRecording], training_subjects: set[str]
) -> list[Prediction]:
    by_subject = defaultdict(list)
    for recording in recordings:
        by_subject[recording.measurement.source.subject].append(recording)
    predictions = []
    for subject, subject_recordings in by_subject.items():
        cautions = [TRAINED_ON] if subject in training_subjects else []
        cautions += _data_cautions(bundle, [measurement for measurement, _ in subject_recordings])
        epoch_scores = np.concatenate([scores for _, scores in subject_recordings])
        score = float(epoch_scores.mean())
        is_positive = bool(bundle.card.target.predict(np.array(score)))
        distinct_cautions = tuple(dict.fromkeys(cautions))
        predictions.append(
            Prediction(subject, score, is_positive, len(epoch_scores), distinct_cautions)
        )
    return predictions


def _data_cautions(bundle: Bundle, measured: Sequence[Measurement]) -> list[Caution]:
    """Return the cautions about one person's recordings, and about their mean features."""
    cautions = [caution for measurement in measured for caution in measurement.cautions]
    features = [measurement.values for measurement in measured if measurement.values.ndim == 2]
    if features:
        mean = pd.DataFrame(np.vstack(features)).mean().to_numpy()
        cautions += feature_cautions(bundle.arrays, bundle.card.feature_limit, mean)
    return cautions
