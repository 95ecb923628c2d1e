"""Auditing one result: finding its data again, and taking each measurement."""

import dataclasses
from collections.abc import Iterator

import numpy as np

from bench.analysis.audit import verdicts
from bench.analysis.audit.confounds import confound_checks, person_facts
from bench.analysis.audit.identity import identification
from bench.analysis.audit.noise_power import noise_power
from bench.analysis.audit.refitting import Metrics, by_epoch, by_person, measure, shuffled_scores
from bench.analysis.audit.same_person import same_person
from bench.analysis.audit.stress import stress_checks
from bench.digests import digest, framework_digest
from bench.experiment import Experiment
from bench.extraction import Listing
from bench.results import Result, as_scored
from bench.runner import Design, Runner, cross_validate, reopen_design
from bench.store import Audit, Check

_SHUFFLES = 5  # of the epoch-wise score; they differ little
_ONE_ROW = "There is one row a person"


def examine(
    runner: Runner, result: Result, experiment: Experiment, permutations: int, *, fresh: bool
) -> Audit:
    """Return the audit of a result, whose `experiment` may name other folders.

    Unless the result is `fresh` from the runner, today's data and code must still give it.
    """
    design, case = reopen_design(runner, result, experiment, fresh=fresh)
    plan, table = design.plan, design.table
    keys = [step.key() for step in case.steps(plan.classifiers[0])]
    code = digest(
        framework_digest("analysis"), keys, design.table.attributes, case.tested.cohort.mains
    )
    known = runner.workdir.load_audit(result.id)
    if known and (known.code, len(known.null_scores)) == (code, permutations):
        return known

    honest = by_person(design)
    scored = (
        as_scored(result, "epoch") if honest is design else cross_validate(honest, runner.executor)
    )
    per_epoch, per_person = measure(scored), measure(scored.per_person())
    checks = list(_leakage(runner, result, design, per_epoch, per_person))
    null_scores = shuffled_scores(honest, permutations, runner.executor, per_person=True)
    chance = verdicts.permutation(per_person["balanced_accuracy"], null_scores)
    if table.is_of_table:
        twins = verdicts.unchecked("same_person", "A table has no signals to compare")
    else:
        twins = same_person(runner, case.request.listings, table.recordings)
    confounds = _confounds(runner, design, case.tested)
    stresses = stress_checks(runner, honest, case.request)
    cautions = dataclasses.replace(result, audit=None).cautions
    standing = verdicts.standing(chance, [twins, *stresses, *confounds], bool(cautions))
    checks += [
        verdicts.new_people("person_wise_epochs", per_epoch, "Split by person"),
        verdicts.new_people("person_wise", per_person, standing),
        verdicts.precision(per_person, len(np.unique(scored.people))),
        chance,
        verdicts.duplicates(design.table.exclusions),
        twins,
        *stresses,
        *confounds,
    ]
    return Audit(
        id=result.id, name=result.name, marks=result.marks, code=code, checks=checks,
        null_scores=null_scores, run_cautions=cautions, target=result.target,
    )  # fmt: skip


def _leakage(
    runner: Runner, result: Result, design: Design, per_epoch: Metrics, per_person: Metrics
) -> Iterator[Check]:
    """Measure what knowing the test people adds to the person-wise metrics."""
    mixes, several_rows = design.protocol.traits.mixes_people, result.n_epochs > result.n_subjects
    if several_rows:
        mixed = by_epoch(design)
        metrics = result.epoch if mixes else measure(cross_validate(mixed, runner.executor))
        yield verdicts.inflation("epoch_wise", metrics, per_epoch, applies=mixes)
        scores = shuffled_scores(mixed, _SHUFFLES, runner.executor, per_person=False)
        yield verdicts.shuffled(scores, applies=mixes)
    else:
        yield from (verdicts.unchecked(name, _ONE_ROW) for name in ("epoch_wise", "shuffled"))
    if traced := runner.executor.here(lambda: identification(design.table, design.dataset)):
        yield verdicts.identity(*traced, applies=mixes)
    else:
        yield verdicts.unchecked("identity", "Too few people have several epochs")
    if not result.subject_wise and not (mixes and several_rows):
        yield verdicts.inflation("as_run", result.subject, per_person, applies=True)


def _confounds(runner: Runner, design: Design, listing: Listing) -> list[Check]:
    table = design.table
    recordings = table.recordings[table.recordings["dataset"] == design.dataset]
    noise = {} if table.is_of_table else noise_power(runner, listing, list(recordings["recording"]))
    facts = person_facts(recordings, table.attributes, noise)
    labels = recordings.groupby("person")["label"].first()
    return confound_checks(facts, labels, design.plan.experiment.seed)
