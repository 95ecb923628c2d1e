"""An external validation: a saved model's scores for a labelled dataset, as a result."""

import dataclasses
import datetime
from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from bench.data import CLASS_NAMES, Caution, Exclusion, plain_attributes
from bench.digests import digest, framework_digest
from bench.errors import BenchError
from bench.extraction import Listing, find_equipment, join_people
from bench.models.measuring import Measurement
from bench.models.scoring import TRAINED_ON, Prediction, Scoring
from bench.plugin import Spec
from bench.results import SIMULATED, Result
from bench.runner import column_frame, library_versions, plugin_record
from bench.store import FoldRecord, ModelCard, PluginRecord, ResultRecord

_UNLIKE = {
    "setup": "were recorded with a set-up unlike those of training",
    "unit": "have another unit or amplitude than the training recordings",
    "features": "have features far from those of the training people",
    "mains": "have mains hum that survives preprocessing",
    "covariates": "lack a covariate that the model adjusts for, or have a new category of it",
    "reference": "have another reference than the training recordings",
    "flat_channels": "are flat on channels that preprocessing uses",
}
_BY_CHANCE = 0.15  # of the people may have unusual features in any cohort


def external_result(card: ModelCard, listing: Listing, scoring: Scoring) -> tuple[Result, Scoring]:
    """Return the result, and the scoring less the training people and any duplicate."""
    scoring = _of_new_people(scoring)
    measured = [each for each, _ in scoring.scored]
    people = [listing.person(each.source) for each in measured]
    recordings = [_describe(listing, *pair) for pair in zip(measured, people, strict=True)]
    if surveys := [each.survey for each in measured if each.survey]:
        for own, name in zip(recordings, find_equipment(surveys).names, strict=True):
            own["setup"] = name
    rows = pd.concat(
        pd.DataFrame(
            {name: own[name] for name in ("dataset", "person", "subject", "recording")}
            | {"epoch": each.epochs, "start": each.starts, "label": own["label"]}
        )
        for each, own in zip(measured, recordings, strict=True)
    ).reset_index(drop=True)
    scores = np.concatenate([own for _, own in scoring.scored])
    protocol = Spec("external").updated(model=card.id)
    summary = f"A model that was trained on {card.dataset} and saved, tested with no change."
    lost: Counter[str] = Counter()
    for each in measured:
        lost[CLASS_NAMES[each.source.label]] += sum(own.count for own in each.lost)
    is_simulated = listing.step.traits.simulated or SIMULATED.name in card.marks
    attributes = {
        person: plain_attributes(each.source.attributes)
        | ({"setup": str(own["setup"])} if "setup" in own else {})
        for each, person, own in zip(measured, people, recordings, strict=True)
    }
    record = ResultRecord(
        id=digest(framework_digest(), card.id, recordings, attributes, scoring.exclusions)[:12],
        created=datetime.datetime.now(datetime.UTC).isoformat(timespec="microseconds"),
        dataset=listing.name,
        experiment=card.experiment
        | {"dataset": [listing.name], "protocol": [str(protocol)]}
        | {"data": {listing.step.spec.name: str(listing.root)} if listing.root else {}},
        marks=[SIMULATED.name] * is_simulated,
        plugins=[
            plugin_record(listing.step),
            *(each for each in card.plugins if each.kind not in ("dataset", "protocol")),
            PluginRecord(
                kind="protocol", name="external", parameters={"trained_on": card.dataset},
                origin="bench", code="", summary=summary, references=[],
            ),
        ],
        versions=library_versions(),
        sfreq=card.input.sfreq if card.input else 0.0,
        montage=card.input.montage if card.input else "10-20",
        recordings=recordings,
        attributes=attributes,
        exclusions=list(scoring.exclusions),
        notes=list(scoring.notes),
        folds=[FoldRecord(repeat=0, fold=0, **dict(card.fit))],
        cautions=[*_of_training(card), *_of_cohort(scoring.predictions)],
        epochs_lost={name: lost[name] for name in CLASS_NAMES},
        model=card.id,
        target=card.target,
    )  # fmt: skip
    frame = pd.DataFrame(
        {"repeat": 0, "fold": 0, "part": "test", "row": rows.index, "score": scores}
    )
    return Result(record, rows, frame, column_frame(card.columns)), scoring


def _of_new_people(scoring: Scoring) -> Scoring:
    same_as = join_people((m.source.subject, m.fingerprint) for m, _ in scoring.scored if m.survey)
    labels = {each.source.subject: each.source.label for each, _ in scoring.scored}
    for one, other in same_as.items():
        if labels[one] != labels[other]:
            raise BenchError(
                f"{one} and {other} hold identical signals under different labels. Remove or "
                "relabel one."
            )
    reasons = {subject: f"duplicate of {first}" for subject, first in same_as.items()} | {
        each.subject: "the model was trained on this person"
        for each in scoring.predictions
        if TRAINED_ON in each.cautions
    }
    if reasons.keys() >= labels.keys():
        raise BenchError(
            "the model was trained on everyone in this dataset, so it cannot be tested on them. "
            "Its card has the cross-validated score."
        )
    return dataclasses.replace(
        scoring,
        scored=[pair for pair in scoring.scored if pair[0].source.subject not in reasons],
        predictions=[each for each in scoring.predictions if each.subject not in reasons],
        exclusions=[
            *scoring.exclusions,
            *(Exclusion("subject", *pair) for pair in reasons.items()),
        ],
    )


def _describe(listing: Listing, each: Measurement, person: str) -> dict[str, object]:
    source, survey = each.source, each.survey
    facts = ("sfreq", "duration", "file_channels", "unit", "date")
    return {
        "dataset": listing.name,
        "recording": source.name,
        "person": person,
        "subject": source.subject,
        "label": source.label,
        "fingerprint": each.fingerprint,
        "channels": len(survey.channels) if survey else None,
        **{name: getattr(survey, name, None) for name in facts},
    }


def _of_training(card: ModelCard) -> Iterator[Caution]:
    for caution in card.cautions:
        yield Caution(caution.name, f"About the training cohort, {card.dataset}: {caution.text}")


def _of_cohort(predictions: Sequence[Prediction]) -> Iterator[Caution]:
    for name, phrase in _UNLIKE.items():
        count = sum(name in (c.name for c in each.cautions) for each in predictions)
        if count > _BY_CHANCE * len(predictions) * (name in ("features", "setup")):
            yield Caution(
                name,
                f"{count} of the {len(predictions)} people {phrase}. The score may reflect that "
                "difference more than the method.",
            )
