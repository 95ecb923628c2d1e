"""The runner. Single runs, studies and audits all go through it."""

import logging
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Self

import pandas as pd

from bench.authoring import first_use_cautions
from bench.data import FeatureTable
from bench.errors import BenchError, counted
from bench.execution import Cache, ClusterExecutor, Scratch, local_executor, progress_bar
from bench.experiment import Experiment
from bench.extraction import (
    Alignment,
    Entry,
    Equipment,
    Extractor,
    Listing,
    Pipeline,
    TableRequest,
    assemble,
    assemble_ready,
    describe_alignment,
    distinct_entries,
    extract_without_hum,
    find_alignment,
    find_equipment,
    find_root,
    list_cohort,
    ready_digest,
    with_cohort_values,
)
from bench.learning import make_folds
from bench.plugin import Step
from bench.results import Result, Results, StoredResults
from bench.runner.cases import Case, build_result, digest_data
from bench.runner.design import Design
from bench.runner.evaluation import CrossValidation, Evaluation
from bench.runner.plan import Plan, make_plan
from bench.store import Workdir

log = logging.getLogger("bench")
_USUAL_FOLDS = 5


class Runner:
    """Holds the workers and the cache for a series of experiments. Use it in a `with` block."""

    def __init__(
        self,
        workdir: str | Path | None = None,
        jobs: int | None = None,
        scheduler: str | None = None,
    ) -> None:
        self.workdir = Workdir.locate(workdir)
        self.stored = StoredResults(self.workdir)
        self.cache = Cache(self.workdir.cache)
        self._scratch = Scratch(self.workdir.cache)
        self.executor = (
            ClusterExecutor(scheduler) if scheduler else local_executor(jobs, self._scratch)
        )
        self._extractor = Extractor(self.cache, self.executor)
        self._listings: dict[tuple[str, Path | None], Listing] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, error_type: type[BaseException] | None, *_: object) -> None:
        self.executor.close(abandon=error_type is not None)
        self._scratch.close()

    def listings(self, plan: Plan) -> list[Listing]:
        """List the plan's datasets, reading no signal."""
        found = []
        for step in plan.datasets:
            key = str(step.spec), find_root(step, plan.experiment.data)
            if key not in self._listings:
                self._listings[key] = list_cohort(step, key[1])
            found.append(self._listings[key])
        return found

    def survey(self, listings: Sequence[Listing], skip_bad: bool) -> list[Entry]:
        """Return each recording's rate, channels, duration and fingerprint."""
        request = TableRequest(tuple(listings), (), skip_bad)
        if request.is_of_table:
            raise BenchError(f"this needs signals, but {listings[0].step} is a ready table")
        self._extractor.ensure([request])
        return self._extractor.entries(request)

    def table(self, experiment: Experiment) -> FeatureTable:
        """Return the feature table of an experiment that has one dataset."""
        plan = make_plan(experiment, needs=("dataset", "features"))
        if len(plan.datasets) > 1:
            raise BenchError("--dataset: a feature table is of one dataset; give just one")
        return self.assemble(self._request(plan, self.listings(plan)))

    def pooled_request(self, plan: Plan) -> TableRequest:
        """Return the request for one table of all the plan's datasets, on common ground."""
        listings = self.listings(plan)
        if plan.is_of_table:
            return self._request(plan, listings)
        alignment = find_alignment(self.survey(listings, plan.experiment.skip_bad))
        return self._request(plan, listings, alignment)

    def assemble(self, request: TableRequest) -> FeatureTable:
        """Return a request's table, extracting what the cache lacks."""
        if request.is_of_table:
            return assemble_ready(request)
        request = extract_without_hum(self._extractor, [request])[request]
        table = assemble(request, self._extractor, self._scratch)
        if alignment := request.pipelines[0].alignment:
            return replace(table, notes=(describe_alignment(alignment), *table.notes))
        return table

    def cases(self, plan: Plan) -> list[Case]:
        """Return the plan's cases, having tried its person-wise protocols on the listed people."""
        listings = self.listings(plan)
        for protocol in plan.protocols:
            for listing in listings:
                _try_protocol(
                    protocol,
                    listings if protocol.traits.pools_datasets else [listing],
                    listing,
                    plan,
                )
        pools = any(protocol.traits.pools_datasets for protocol in plan.protocols)
        pooled = self.pooled_request(plan) if pools else None
        alone = [self._request(plan, [listing]) for listing in listings]
        return [
            Case(
                plan,
                pooled if pooled and protocol.traits.pools_datasets else request,
                listing,
                protocol,
            )
            for listing, request in zip(listings, alone, strict=True)
            for protocol in plan.protocols
        ]

    def run(
        self, experiments: Sequence[Experiment], also_extract: Sequence[Experiment] = ()
    ) -> list[Results]:
        """Return each experiment's results. Those already stored are not computed again.

        The features of `also_extract` go to the cache in the same pass over the recordings.
        """
        plans = [make_plan(experiment) for experiment in experiments]
        extra = [make_plan(each, needs=("dataset", "features")) for each in also_extract]
        cases = [self.cases(plan) for plan in plans]
        doubts = {
            step: first_use_cautions(step, plan.features, self.cache)
            for plan in plans
            for step in (*plan.preprocessors, *plan.features, *plan.selectors, *plan.classifiers)
        }
        requests = [case.request for own in cases for case in own]
        requests += [self._request(plan, self.listings(plan)) for plan in extra]
        settled = extract_without_hum(self._extractor, requests)
        cases = [[replace(case, request=settled[case.request]) for case in own] for own in cases]
        ids = {case: self._result_ids(case) for own in cases for case in own}
        known = {i: self.stored.reuse(i) for own in ids.values() for i in own.values()}
        results = {result_id: result for result_id, result in known.items() if result}
        if results:
            log.info("Already stored: %d of %d results", len(results), len(known))
        missing = len(known) - len(results)

        case_of = {result_id: case for case, own in ids.items() for result_id in own.values()}

        def keep(finished: CrossValidation) -> None:
            result = results[finished.id] = build_result(case_of[finished.id], finished, doubts)
            self.stored.save(result)

        with progress_bar(f"Evaluating {counted(missing, 'result')}", missing) as advance:
            evaluation = Evaluation(self.executor, keep, self.cache, advance)
            few = _USUAL_FOLDS * len(ids) * all(plan.is_light for plan in plans)
            evaluation.run(self._pending(ids, set(results)), few)
        return [_in_order(plan, own, ids, results) for plan, own in zip(plans, cases, strict=True)]

    def equipment(self, listings: Sequence[Listing], skip_bad: bool) -> Equipment:
        """Return the set-ups and lines of the distinct recordings."""
        entries, _ = distinct_entries(self.survey(listings, skip_bad))
        if not (surveys := [entry.survey for entry in entries if entry.survey]):
            raise BenchError(f"{listings[0].step}: no recording can be used")
        return find_equipment(surveys)

    def _request(
        self, plan: Plan, listings: Sequence[Listing], alignment: Alignment | None = None
    ) -> TableRequest:
        e, steps = plan.experiment, plan.preprocessors
        if plan.is_of_table:
            measures = tuple(spec.name for spec in e.features)
            return TableRequest(
                tuple(listings), (), e.skip_bad, measures=measures, channels=e.channels
            )
        if any(step.values[switch] for step in steps for switch in step.traits.from_cohort):
            shared = self.equipment(listings, e.skip_bad).shared
            steps = tuple(with_cohort_values(step, shared) for step in steps)
        pipelines = tuple(
            Pipeline(alignment, steps, e.channels, e.epoch, e.overlap, feature, e.seed)
            for feature in plan.features
        )
        return TableRequest(tuple(listings), pipelines, e.skip_bad, e.remove_hum)

    def _result_ids(self, case: Case) -> dict[Step, str]:
        request = case.request
        entries = self._extractor.entries
        data = (
            ready_digest(request) if request.is_of_table else digest_data(request, entries(request))
        )
        return {
            classifier: case.result_id(classifier, data) for classifier in case.plan.classifiers
        }

    def _pending(
        self, ids: dict[Case, dict[Step, str]], claimed: set[str]
    ) -> Iterator[tuple[Design, dict[Step, str]]]:
        """Assemble tables one at a time, as the folds reach them."""
        tables: dict[TableRequest, FeatureTable] = {}
        for case, own in ids.items():
            if missing := {
                step: result_id for step, result_id in own.items() if result_id not in claimed
            }:
                claimed.update(missing.values())
                if case.request not in tables:
                    tables = {case.request: self.assemble(case.request)}
                yield (
                    Design(tables[case.request], case.plan, case.protocol, case.tested.name),
                    missing,
                )


def _try_protocol(protocol: Step, listings: Sequence[Listing], tested: Listing, plan: Plan) -> None:
    """Split a row for each recording, so that too few people show before any signal is read."""
    rows = pd.DataFrame(
        {"dataset": listing.name, "person": listing.person(source), "label": source.label}
        for listing in listings
        for source in listing.cohort.sources
    )
    if protocol.plugin.rows_arguments and not plan.is_of_table:
        return  # it may ask for `setup`, which only the signals tell
    if not protocol.traits.mixes_people or rows["label"].nunique() < 2:
        attributes = {
            s.person(each): each.attributes for s in listings for each in s.cohort.sources
        }
        make_folds(
            protocol, rows, tested.name, plan.experiment.seed, attributes, target=tested.target
        )


def _in_order(
    plan: Plan, cases: Sequence[Case], ids: dict[Case, dict[Step, str]], results: dict[str, Result]
) -> Results:
    ordered = [
        ids[case][classifier]
        for dataset in plan.datasets
        for classifier in plan.classifiers
        for case in cases
        if case.tested.step.spec == dataset.spec
    ]
    if not (found := [results[result_id] for result_id in ordered if result_id in results]):
        raise BenchError(f"{plan.protocols[0]} gave no split for any dataset")
    return Results(found)
