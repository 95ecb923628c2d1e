"""Keeping what was fitted on all data until the folds are done, since it can take the longest."""

import dataclasses
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from bench.data.columns import Column
from bench.plugin.step import Step
from bench.runner.cache import Cache
from bench.runner.fitting import Fitted
from bench.runner.training import View
from bench.store.record import FitRecord, SelectionRecord


@dataclass(frozen=True)
class AllDataFits:
    """The checkpoints of some results, whose ids are given by classifier."""

    cache: Cache
    ids: Mapping[Step, str]

    def write(self, classifier: Step, fitted: Fitted) -> None:
        values = fitted.classifier.values
        tuned = {name: v for name, v in values.items() if v is not classifier.values.get(name, ...)}
        if json.loads(json.dumps(tuned, default=lambda _: None)) != tuned:
            return  # JSON would change them, so a rerun must tune again
        views = [view for view in fitted.views if isinstance(view.train, np.ndarray)]
        facts = {
            "tuned": tuned,
            "record": fitted.record.model_dump(),
            "columns": [[dataclasses.astuple(c) for c in view.columns] for view in views],
            "selections": [[s.model_dump() for s in view.selections] for view in views],
        }
        arrays = {f"view{number}": view.train for number, view in enumerate(views)}
        self.cache.write(self._path(classifier), facts, **arrays)

    def read(self, classifier: Step, whole: Sequence[View]) -> Fitted | None:
        """Return what `write` kept. `whole` are the views that were fitted."""
        if (entry := self.cache.read(self._path(classifier))) is None:
            return None
        facts, arrays = entry
        views = list(whole)  # raw epochs pass through unchanged
        for number, columns in enumerate(facts["columns"]):
            train = arrays[f"view{number}"]
            views[number] = whole[number].replace(
                train=train,
                test=train[:1],
                columns=tuple(Column(m, band, tuple(at), made) for m, band, at, made in columns),
                scaled=True,
                selections=tuple(SelectionRecord(**s) for s in facts["selections"][number]),
            )
        return Fitted(views, classifier.with_values(facts["tuned"]), FitRecord(**facts["record"]))

    def _path(self, classifier: Step) -> Path:
        return self.cache.path("folds", self.ids[classifier], "all-data")
