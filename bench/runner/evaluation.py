"""Running the folds of many cases as one stream of tasks, keeping each as it finishes."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from bench.data.table import FeatureTable
from bench.plugin.step import Step
from bench.runner.all_data import AllDataFits
from bench.runner.cache import Cache
from bench.runner.cases import Case, build_result
from bench.runner.executors import Executor, Task
from bench.runner.fitting import Outcome, in_chunks, run_folds
from bench.runner.fold import Fold
from bench.runner.jobs import Assignment, assign
from bench.runner.splits import make_folds
from bench.store.record import FitRecord
from bench.store.result import Result


@dataclass(frozen=True, eq=False)
class Wanted:
    """A case, its table, and the ids of the results that it still owes, by classifier."""

    case: Case
    table: FeatureTable
    ids: Mapping[Step, str]


@dataclass(eq=False)
class _Underway:
    """One result, and its outcomes so far by chunk of folds."""

    wanted: Wanted
    classifier: Step
    chunks: Sequence[Sequence[Fold]]
    on_all: FitRecord | None
    outcomes: dict[int, Sequence[Outcome]] = field(default_factory=dict)

    @property
    def id(self) -> str:
        return self.wanted.ids[self.classifier]


@dataclass(frozen=True)
class Evaluation:
    """`keep` gets each finished result; `advance` gets shares of a result as folds finish."""

    cache: Cache
    executor: Executor
    keep: Callable[[Result], None]
    advance: Callable[[float], None]

    def run(self, wanted: Iterable[Wanted]) -> None:
        tasks = (task for each in wanted for task in self._tasks(each))
        for (owners, chunk), by_learner in self.executor.completed(tasks):
            for underway, outcomes in zip(owners, by_learner, strict=True):
                records = [outcome.record.model_dump(exclude_defaults=True) for outcome in outcomes]
                scores = np.concatenate([outcome.scores for outcome in outcomes])
                self.cache.write(
                    self.cache.path("folds", underway.id, str(chunk)), records, scores=scores
                )
                self._add(underway, chunk, outcomes)

    def _tasks(self, wanted: Wanted) -> Iterator[tuple[tuple[list[_Underway], int], Task]]:
        case, table = wanted.case, wanted.table
        folds = make_folds(case.protocol, table.rows, case.target.name, case.plan.experiment.seed)
        if not folds:  # a pooling protocol was told to test another dataset
            self.advance(len(wanted.ids))
            return
        chunks = in_chunks(folds)
        task = partial(
            assign, table, case.plan, list(wanted.ids), case.protocol, self.executor.map,
            AllDataFits(self.cache, wanted.ids),
        )  # fmt: skip
        fits_here = "all" in (case.plan.experiment.select_on, case.plan.experiment.tune_on)
        assignments: list[Assignment] = self.executor.here(task) if fits_here else task()
        for assignment in assignments:
            results = [
                _Underway(wanted, each, chunks, assignment.on_all)
                for each in assignment.classifiers
            ]
            for number, chunk in enumerate(chunks):
                owing = [i for i, result in enumerate(results) if not self._resume(result, number)]
                if owing:
                    job = assignment.job.replace(
                        learners=[assignment.job.learners[i] for i in owing]
                    )
                    yield ([results[i] for i in owing], number), partial(run_folds, job, chunk)

    def _resume(self, underway: _Underway, chunk: int) -> bool:
        """Take up a chunk that an interrupted run finished."""
        if (entry := self.cache.read(self.cache.path("folds", underway.id, str(chunk)))) is None:
            return False
        records, arrays = entry
        edges = np.cumsum([len(fold.test) for fold in underway.chunks[chunk]])[:-1]
        pairs = zip(np.split(arrays["scores"], edges), records, strict=True)
        self._add(
            underway, chunk, [Outcome(scores, FitRecord(**record)) for scores, record in pairs]
        )
        return True

    def _add(self, underway: _Underway, chunk: int, outcomes: Sequence[Outcome]) -> None:
        underway.outcomes[chunk] = outcomes
        self.advance(1 / len(underway.chunks))
        if len(underway.outcomes) < len(underway.chunks):
            return
        done = [
            pair
            for number, folds in enumerate(underway.chunks)
            for pair in zip(folds, underway.outcomes[number], strict=True)
        ]
        case, table = underway.wanted.case, underway.wanted.table
        self.keep(
            build_result(underway.id, case, underway.classifier, table, done, underway.on_all)
        )
        self.cache.discard("folds", underway.id)
