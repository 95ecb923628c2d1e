"""A case: one table under one protocol. It gives a result for each classifier."""

import datetime
import importlib.metadata
import platform
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache

import pandas as pd

from bench.authoring import SEES_TEST_ROWS
from bench.data import Caution, Column
from bench.digests import digest, framework_digest
from bench.experiment import Experiment
from bench.extraction import Entry, Listing, TableRequest
from bench.plugin import DISTRIBUTION, Step
from bench.results import TRANSDUCTIVE, Result
from bench.runner.evaluation import CrossValidation
from bench.runner.plan import Plan
from bench.store import FoldRecord, PluginRecord, ResultRecord

_LIBRARIES = (
    DISTRIBUTION, "numpy", "scipy", "pandas", "numba", "scikit-learn", "optuna", "mne", "xgboost",
    "xgboost-cpu", "pyriemann", "pywavelets", "torch", "skorch", "autoreject", "meegkit",
    "mne-icalabel", "onnxruntime",
)  # fmt: skip


@dataclass(frozen=True, eq=False)
class Case:
    """`tested` is the dataset that is scored; the request holds others only if they are pooled."""

    plan: Plan
    request: TableRequest
    tested: Listing
    protocol: Step

    @property
    def datasets(self) -> tuple[Step, ...]:
        return tuple(listing.step for listing in self.request.listings)

    @property
    def preprocessors(self) -> tuple[Step, ...]:
        """The plan's, after any notch that was added for mains hum."""
        return () if self.request.is_of_table else self.request.pipelines[0].preprocessors

    def steps(self, classifier: Step) -> list[Step]:
        plan = self.plan
        return [
            *self.datasets,
            *self.preprocessors,
            *plan.features,
            *plan.selectors,
            classifier,
            self.protocol,
        ]

    def experiment(self, classifier: Step) -> Experiment:
        """Return the experiment narrowed to one result, with its folders spelt out."""
        listings = self.request.listings
        trials = self.plan.trials(classifier)
        untuned = {} if trials else {"tune": 0, "tune_on": "fold", "search": "tpe"}
        return self.plan.experiment.replace(
            dataset=[step.spec for step in self.datasets],
            data={
                s.step.spec.name: s.root for s in listings if s.root and not s.step.shared("data")
            },
            preprocess=[step.spec for step in self.preprocessors],
            remove_hum=self.request.remove_hum and not self.request.notched,
            clf=[classifier.spec],
            protocol=[self.protocol.spec],
            **untuned,
        )

    def result_id(self, classifier: Step, data_digest: str) -> str:
        """Return an id that depends on all that could change the result, and on no folder."""
        settings = self.experiment(classifier).model_dump_json(exclude={"data"})
        keys = [step.key() for step in self.steps(classifier)]
        return digest(framework_digest(), settings, keys, self.tested.name, data_digest)[:12]


def digest_data(request: TableRequest, entries: Sequence[Entry]) -> str:
    """Cover the signals, labels and all else that a result says about its cohort."""
    said = [(s.cohort.exclusions, s.cohort.notes, s.cohort.population) for s in request.listings]
    sources = [
        (e.source.name, e.source.subject, e.source.label, dict(e.source.attributes))
        for e in entries
    ]
    return digest(said, sources, [(entry.survey, entry.failure) for entry in entries])


def build_result(
    case: Case, finished: CrossValidation, doubts: Mapping[Step, Sequence[Caution]]
) -> Result:
    """Put a classifier's outcomes together with their provenance and their plugins' `doubts`."""
    classifier, table = finished.classifier, finished.design.table
    cautions = [caution for step in case.steps(classifier) for caution in doubts.get(step, ())]
    marks = case.plan.marks(case.datasets, classifier, case.protocol)
    if SEES_TEST_ROWS in (caution.name for caution in cautions):
        marks = list(dict.fromkeys([*marks, TRANSDUCTIVE.name]))
    record = ResultRecord(
        id=finished.id,
        created=datetime.datetime.now(datetime.UTC).isoformat(timespec="microseconds"),
        dataset=case.tested.name,
        experiment=case.experiment(classifier).to_dict(),
        marks=marks,
        plugins=[plugin_record(step) for step in case.steps(classifier)],
        versions=library_versions(),
        sfreq=table.sfreq,
        montage=table.montage,
        recordings=[
            {str(k): None if pd.isna(v) else v for k, v in row.items()}
            for row in table.recordings.to_dict("records")
        ],
        attributes=table.attributes,
        exclusions=list(table.exclusions),
        notes=list(table.notes),
        folds=[
            FoldRecord(
                repeat=f.repeat,
                fold=f.number,
                part=f.part,
                unused=f.unused_ranges(),
                **dict(o.record),
            )
            for f, o in finished.done
        ],
        on_all=finished.on_all,
        cautions=[*table.cautions, *cautions],
        epochs_lost=table.epochs_lost,
        target=table.target,
    )
    return Result(record, table.rows, finished.score_frame(), column_frame(table.columns))


def column_frame(columns: Sequence[Column]) -> pd.DataFrame:
    """Return columns as a result stores them."""
    return pd.DataFrame(
        [(c.feature, c.measure, c.band, list(c.channels)) for c in columns],
        columns=["feature", "measure", "band", "channels"],
    )


def plugin_record(step: Step) -> PluginRecord:
    plugin = step.plugin
    return PluginRecord(
        kind=plugin.kind.name,
        name=plugin.name,
        parameters=step.settings(),
        origin=plugin.origin,
        code=step.code,
        summary=plugin.summary,
        references=list(plugin.traits.references),
    )


@cache
def library_versions() -> dict[str, str]:
    versions = {"python": platform.python_version()}
    for name in _LIBRARIES:
        with suppress(importlib.metadata.PackageNotFoundError):
            versions[name] = importlib.metadata.version(name)
    return versions
