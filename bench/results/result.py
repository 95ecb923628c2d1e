"""A result: the out-of-fold scores of one dataset, classifier and protocol."""

import dataclasses
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from bench.data import (
    CLASS_NAMES,
    Array,
    Caution,
    Column,
    Exclusion,
    Target,
    covariate_names,
    describe_rows,
)
from bench.errors import BenchError, suggest
from bench.experiment import Experiment
from bench.metrics import (
    METRICS,
    Scored,
    at_prevalence,
    at_specificity,
    calibration_curve,
    nested_design_effect,
    predict,
    summarise,
)
from bench.plugin import Split
from bench.results.cautions import imbalance, telling_class_counts
from bench.results.control import control_scores, unknown_covariates
from bench.results.marks import CAUTION_SYMBOL, MARKS, MIXES_PEOPLE, mark_symbols, with_marks
from bench.store import Audit, ResultRecord, ShownAsTables

LEVELS = ("subject", "epoch")


@dataclass(frozen=True, eq=False, repr=False)
class Result(ShownAsTables):
    """The stored truth of a run. Metrics are derived from it whenever they are wanted.

    Attributes:
        record: The experiment, folds, exclusions, fingerprints and versions.
        rows: The feature table's rows.
        scores: `repeat`, `fold`, `part`, `row` and `score` of each prediction.
        column_frame: `feature`, `measure`, `band` and `channels` of each column.
        audit: Its last audit, if it had one when it was opened.
        title: The name that its user gave it, for figures and reports.

    Example:
        >>> (result,) = bench.run(dataset="simulated", features="bandpower", clf="lda")
        >>> low, high = result.subject["ci"]["balanced_accuracy"]
        >>> low < result.subject["balanced_accuracy"] < high
        True
    """

    record: ResultRecord
    rows: pd.DataFrame
    scores: pd.DataFrame
    column_frame: pd.DataFrame
    audit: Audit | None = None
    title: str = ""

    def __repr__(self) -> str:
        return f"<Result {self.id}: {self.name}>" + "".join(
            f"\n  Caution: {caution.text}" for caution in self.cautions
        )

    @property
    def id(self) -> str:
        """The same for the same experiment, data and code."""
        return self.record.id

    @cached_property
    def experiment(self) -> Experiment:
        """The experiment that gives this result."""
        return Experiment(**self.record.experiment)

    @property
    def dataset(self) -> str:
        """The dataset that was tested."""
        return self.record.dataset

    @property
    def target(self) -> Target:
        """What was predicted."""
        return self.record.target

    @property
    def features(self) -> str:
        return ",".join(self.record.experiment["features"]) or "all features"

    @property
    def is_of_table(self) -> bool:
        """Whether its features came ready, in a table."""
        return not self.record.sfreq

    @property
    def is_external(self) -> bool:
        """Whether it is a saved model's test on another dataset."""
        return bool(self.record.model)

    @property
    def classifier(self) -> str:
        return str(self.record.experiment["clf"][0])

    @property
    def protocol(self) -> str:
        return str(self.record.experiment["protocol"][0])

    @property
    def marks(self) -> list[str]:
        return self.record.marks

    @property
    def symbols(self) -> str:
        """The footnote symbols of its marks, and `!` if it has cautions."""
        return mark_symbols(self.marks) + (CAUTION_SYMBOL if self.cautions else "")

    @cached_property
    def cautions(self) -> list[Caution]:
        """What bench knows against this result: from its run, its folds and its audit."""
        found = list(self.record.cautions)
        if self.is_external:  # none of its rows was trained on
            return found
        found += unknown_covariates(self.record, self.experiment.balance)
        if not self.experiment.balance:
            others = self.rows[self.rows["dataset"] != self.dataset]
            found += imbalance(others if len(others) else self.rows)
        if MIXES_PEOPLE.name not in self.marks:
            found += telling_class_counts(self.rows, self.splits())
        return found + (self.audit.cautions if self.audit else [])

    @property
    def name(self) -> str:
        """A readable line that carries the marks."""
        parts = (self.dataset, self.features, self.classifier, self.protocol)
        return with_marks(" | ".join(parts), self.marks)

    @property
    def subject_wise(self) -> bool:
        """Whether no test person's label had any part in the model."""
        return not any(MARKS[mark].leaks for mark in self.marks)

    @property
    def cohort_rows(self) -> pd.DataFrame:
        """The rows of the tested dataset; all of them unless datasets were pooled."""
        return self.rows[self.rows["dataset"] == self.dataset]

    @cached_property
    def n_subjects(self) -> int:
        return int(self.cohort_rows["person"].nunique())

    @property
    def n_epochs(self) -> int:
        return len(self.cohort_rows)

    @property
    def exclusions(self) -> list[Exclusion]:
        return self.record.exclusions

    @property
    def epochs_lost(self) -> dict[str, int]:
        """How many epochs were left out, by class."""
        lost = dict.fromkeys(CLASS_NAMES, 0)
        labels = {each["recording"]: each["label"] for each in self.record.recordings}
        for exclusion in self.exclusions:  # older results do not store the totals
            if exclusion.kind == "epochs" and exclusion.name in labels:
                lost[CLASS_NAMES[labels[exclusion.name]]] += exclusion.count
        return lost | self.record.epochs_lost

    @cached_property
    def columns(self) -> tuple[Column, ...]:
        fields = self.column_frame[["measure", "band", "channels", "feature"]].to_numpy()
        return tuple(
            Column(m, b if isinstance(b, str) else None, tuple(c), f) for m, b, c, f in fields
        )

    @cached_property
    def epoch(self) -> dict[str, Any]:
        """Metrics per epoch, with `sd`, `ci` and `confusion`."""
        return self.measure("epoch")

    @cached_property
    def subject(self) -> dict[str, Any]:
        """Metrics per person, with `sd`, `ci` and `confusion`."""
        return self.measure("subject")

    def is_cross_validated(self, part: str = "test") -> bool:
        """Whether a repeat has several folds in this part, unlike a hold-out."""
        repeats = [fold.repeat for fold in self.record.folds if part in (fold.part, "overall")]
        return len(repeats) > len(set(repeats))

    def measure(self, level: str, part: str = "test") -> dict[str, Any]:
        """Return the metrics of one level (`subject` or `epoch`) and one of `parts`."""
        return summarise(as_scored(self, level, part))

    @property
    def calibration(self) -> pd.DataFrame:
        """People in bins of their `score`: the share that is `depressed`, `people` and `ci`."""
        return pd.DataFrame(calibration_curve(as_scored(self, "subject")))

    def at_prevalence(self, prevalence: float) -> dict[str, Any]:
        """Return `ppv`, `npv` and their `ci` where this share of the people is depressed."""
        return at_prevalence(as_scored(self, "subject"), prevalence)

    def at_specificity(self, specificity: float) -> dict[str, Any]:
        """Return the `sensitivity` per person at this specificity, its `ci` and its `threshold`."""
        return at_specificity(as_scored(self, "subject"), specificity)

    def controlled(self, by: str | Sequence[str]) -> dict[str, Any]:
        """Return the `auc`, `balanced_accuracy` and `p` that are left with covariates held even.

        They are `None` where the classes overlap too little. It also has `ci`, `effective_people`,
        the score of the `covariates_alone`, and `subgroups`.
        """
        persons = self.rows["person"].drop_duplicates().sort_values()
        people = describe_rows(persons, self.record.attributes)
        return control_scores(as_scored(self, "subject"), people, covariate_names(by))

    @property
    def is_nested(self) -> bool:
        """Whether its intervals come from nested cross-validation."""
        return any(fold.part == "nested" for fold in self.record.folds)

    @property
    def parts(self) -> list[str]:
        """The parts that can be measured."""
        validated = any(fold.part == "validation" for fold in self.record.folds)
        return ["validation", "test", "overall"] if validated else ["test"]

    @property
    def metrics(self) -> pd.DataFrame:
        """A row for each level and metric: `value`, `sd`, `low` and `high`."""
        rows = [
            (level, name, values[name], values["sd"][name], *(values["ci"][name] or (None, None)))
            for level, values in (("subject", self.subject), ("epoch", self.epoch))
            for name in METRICS
        ]
        frame = pd.DataFrame(rows, columns=["level", "metric", "value", "sd", "low", "high"])
        return frame.set_index(["level", "metric"]).astype(float)

    @property
    def predictions(self) -> pd.DataFrame:
        """A row for each out-of-fold prediction, with its person, label and score."""
        frame = self.scores.join(self.rows, on="row")
        return frame.assign(predicted=predict(frame["score"].to_numpy()))

    @property
    def subject_predictions(self) -> pd.DataFrame:
        """A row for each tested person in each repeat, with their mean score."""
        scored = as_scored(self, "subject")
        named = self.rows.assign(tested=self.rows["dataset"] == self.dataset)
        named = named.sort_values("tested", ascending=False, kind="stable")
        names = named.groupby("person", as_index=False)["subject"].first().iloc[scored.people]
        return pd.DataFrame(
            {
                "repeat": scored.repeats,
                **{field: names[field].to_numpy() for field in ("person", "subject")},
                "label": scored.labels,
                "score": scored.scores,
                "predicted": predict(scored.scores),
            }
        )

    @property
    def recordings(self) -> pd.DataFrame:
        """A row for each recording used, with its fingerprint."""
        return pd.DataFrame(self.record.recordings)

    @property
    def trials(self) -> pd.DataFrame:
        """A row for each tuning trial. `fold` is empty for tuning on all data."""
        fits = [(f.repeat, f.fold, f.trials) for f in self.record.folds]
        on_all = [(None, None, self.record.on_all.trials)] if self.record.on_all else []
        return pd.DataFrame(
            {"repeat": repeat, "fold": fold, "trial": t.number, "value": t.value, **t.parameters}
            for repeat, fold, trials in [*on_all, *fits]
            for t in trials
        )

    def splits(self) -> Iterator[Split]:
        """Yield the outer splits as they ran."""
        tested: dict[Any, Array] = {
            key: group.to_numpy() for key, group in self.scores.groupby(["repeat", "fold"])["row"]
        }
        for fold in self.record.folds:
            train = np.ones(len(self.rows), dtype=bool)
            train[tested[fold.repeat, fold.fold]] = False
            for start, stop in fold.unused:
                train[start:stop] = False
            yield Split(
                np.flatnonzero(train), tested[fold.repeat, fold.fold], fold.repeat, fold.part
            )

    def to_dict(self) -> dict[str, Any]:
        """Return what `--format json` prints."""
        others = [part for part in self.parts if part != "test"]
        return {
            "id": self.id,
            "title": self.title,
            "dataset": self.dataset,
            "features": self.features,
            "classifier": self.classifier,
            "protocol": self.protocol,
            "subject_wise": self.subject_wise,
            "marks": self.marks,
            "cautions": list(map(dataclasses.asdict, self.cautions)),
            "n_subjects": self.n_subjects,
            "n_epochs": self.n_epochs,
            "n_features": len(self.column_frame),
            "n_repeats": len({fold.repeat for fold in self.record.folds}),
            "epoch": self.epoch,
            "subject": self.subject,
            "calibration": calibration_curve(as_scored(self, "subject")),
            "epochs_lost": self.epochs_lost,
            "parts": {p: {level: self.measure(level, p) for level in LEVELS} for p in others},
            "chosen": [
                fit.chosen for fit in (self.record.on_all, *self.record.folds) if fit and fit.chosen
            ],
            "exclusions": [dataclasses.asdict(exclusion) for exclusion in self.exclusions],
            "notes": self.record.notes,
            "experiment": self.record.experiment,
        }


def as_scored(result: Result, level: str, part: str = "test") -> Scored:
    """Return the predictions of one level and part as arrays."""
    if level not in LEVELS:
        raise BenchError(f"there is no level '{level}'. {suggest(level, LEVELS)}")
    if part not in (*result.parts, "overall"):
        raise BenchError(f"result {result.id} has no part '{part}'. {suggest(part, result.parts)}")
    parts = result.scores["part"]
    scores = result.scores[parts != "nested" if part == "overall" else parts == part]
    scored = scored_rows(result.rows, scores, result.target)
    if result.is_nested:
        inner = result.scores[parts == "nested"]
        folds, splits = scores["fold"].to_numpy(), inner["fold"].to_numpy()
        measured = nested_design_effect(
            scored, folds, scored_rows(result.rows, inner, result.target), splits
        )
        scored = dataclasses.replace(scored, design_effect=measured)
    return scored.per_person() if level == "subject" else scored


def scored_rows(rows: pd.DataFrame, scores: pd.DataFrame, target: Target) -> Scored:
    """Join a frame of out-of-fold scores to the people and labels of the table's rows."""
    tested, repeat, fold = (scores[name].to_numpy() for name in ("row", "repeat", "fold"))
    people = pd.factorize(rows["person"], sort=True)[0]
    folds = np.unique(repeat * (fold.max() + 1) + fold)
    return Scored(
        rows["label"].to_numpy()[tested], scores["score"].to_numpy(), people[tested], repeat,
        cross_validated=len(folds) > len(np.unique(repeat)), target=target,
    )  # fmt: skip


def marks_of(results: Iterable[Result]) -> list[str]:
    """Return the marks that any of the results has."""
    return list(dict.fromkeys(mark for result in results for mark in result.marks))
