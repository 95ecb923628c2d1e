"""The one cross-validation. The folds of many designs run as one stream of tasks."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np
import pandas as pd

from bench.execution import Cache, Executor, Task
from bench.learning import Fold, Outcome, in_chunks, run_folds
from bench.metrics import Scored
from bench.plugin import Step
from bench.results import scored_rows
from bench.runner.design import Design
from bench.runner.on_all_data import AllDataFits, Assignment, fit_on_all
from bench.store import FitRecord


@dataclass(eq=False)
class CrossValidation:
    """One classifier on one design, and its outcomes so far by chunk of folds."""

    id: str
    design: Design
    classifier: Step
    chunks: Sequence[Sequence[Fold]]
    on_all: FitRecord | None
    outcomes: dict[int, Sequence[Outcome]] = field(default_factory=dict)

    @property
    def done(self) -> list[tuple[Fold, Outcome]]:
        return [
            pair
            for number, folds in enumerate(self.chunks)
            for pair in zip(folds, self.outcomes[number], strict=True)
        ]

    def score_frame(self) -> pd.DataFrame:
        """Return a row for each out-of-fold score."""
        folds, outcomes = zip(*self.done, strict=True)
        sizes = [len(fold.test) for fold in folds]
        return pd.DataFrame(
            {
                "repeat": np.repeat([fold.repeat for fold in folds], sizes),
                "fold": np.repeat([fold.number for fold in folds], sizes),
                "part": np.repeat([fold.part for fold in folds], sizes),
                "row": np.concatenate([fold.test for fold in folds]),
                "score": np.concatenate([outcome.scores for outcome in outcomes]),
            }
        )


@dataclass(frozen=True)
class Evaluation:
    """Runs folds, and keeps each chunk of them in the `cache` if there is one.

    `keep` gets each finished cross-validation, and `advance` gets shares of one as folds finish.
    """

    executor: Executor
    keep: Callable[[CrossValidation], None]
    cache: Cache | None = None
    advance: Callable[[float], None] = lambda share: None
    parts: tuple[str, ...] = ("test", "validation", "nested")

    def run(self, pending: Iterable[tuple[Design, Mapping[Step, str]]], few: int = 0) -> None:
        """Each design comes with its classifiers, and the id under which each is kept.

        `few` is about how many folds there are, if each is a plain fit that may be short.
        """
        tasks = (task for design, ids in pending for task in self._tasks(design, ids))
        done = self.executor.completed_soon(tasks, few) if few else self.executor.completed(tasks)
        for (owners, chunk), by_learner in done:
            for owner, outcomes in zip(owners, by_learner, strict=True):
                self._checkpoint(owner, chunk, outcomes)
                self._add(owner, chunk, outcomes)

    def _tasks(
        self, design: Design, ids: Mapping[Step, str]
    ) -> Iterator[tuple[tuple[list[CrossValidation], int], Task]]:
        folds = [fold for fold in design.folds() if fold.part in self.parts]
        if not folds:  # a pooling protocol was told to test another dataset
            self.advance(len(ids))
            return
        chunks = in_chunks(folds)
        for assignment in self._assignments(design, ids):
            job = assignment.job
            owners = [
                CrossValidation(ids[classifier], design, classifier, chunks, assignment.on_all)
                for classifier in assignment.classifiers
            ]
            for number, chunk in enumerate(chunks):
                if missing := [i for i, own in enumerate(owners) if not self._resume(own, number)]:
                    rest = job.replace(learners=[job.learners[i] for i in missing])
                    yield ([owners[i] for i in missing], number), partial(run_folds, rest, chunk)

    def _assignments(self, design: Design, ids: Mapping[Step, str]) -> list[Assignment]:
        """Return one job for all the classifiers, or one each if they are fitted on all data."""
        job, experiment = design.job(list(ids)), design.plan.experiment
        if "all" not in (experiment.select_on, experiment.tune_on):
            return [Assignment(job, list(ids))]
        kept = AllDataFits(self.cache, ids) if self.cache else None
        mixes = design.protocol.traits.mixes_people
        parallel = partial(self.executor.map, doing="One step of fitting on all data")
        task = partial(fit_on_all, job, experiment, mixes, parallel, kept)
        return list(self.executor.here(task))

    def _checkpoint(self, owner: CrossValidation, chunk: int, outcomes: Sequence[Outcome]) -> None:
        if self.cache:
            records = [outcome.record.model_dump(exclude_defaults=True) for outcome in outcomes]
            scores = np.concatenate([outcome.scores for outcome in outcomes])
            self.cache.write(self.cache.path("folds", owner.id, str(chunk)), records, scores=scores)

    def _resume(self, owner: CrossValidation, chunk: int) -> bool:
        """Take up a chunk that an interrupted run finished."""
        if self.cache is None:
            return False
        if (entry := self.cache.read(self.cache.path("folds", owner.id, str(chunk)))) is None:
            return False
        records, arrays = entry
        edges = np.cumsum([len(fold.test) for fold in owner.chunks[chunk]])[:-1]
        pairs = zip(np.split(arrays["scores"], edges), records, strict=True)
        self._add(owner, chunk, [Outcome(scores, FitRecord(**record)) for scores, record in pairs])
        return True

    def _add(self, owner: CrossValidation, chunk: int, outcomes: Sequence[Outcome]) -> None:
        owner.outcomes[chunk] = outcomes
        self.advance(1 / len(owner.chunks))
        if len(owner.outcomes) == len(owner.chunks):
            self.keep(owner)
            if self.cache:
                self.cache.discard("folds", owner.id)


def cross_validate(design: Design, executor: Executor) -> Scored:
    """Return the test predictions of a design that has one classifier, and store nothing."""
    finished: list[CrossValidation] = []
    ids = dict.fromkeys(design.plan.classifiers, "")
    Evaluation(executor, finished.append, parts=("test",)).run([(design, ids)])
    (only,) = finished
    return scored_rows(design.table.rows, only.score_frame(), design.table.target)
