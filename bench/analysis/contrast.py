"""Results against a baseline: whether they can be paired, and what the paired tests then say."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from bench.analysis import paired
from bench.analysis.ranking import protocol_key
from bench.metrics import Interval, Scored
from bench.results import MIXES_PEOPLE, Result

_TESTS = ("mcnemar_p", "delong_p", "corrected_t_p")


@dataclass(frozen=True)
class Contrast:
    """One result less the baseline, per person. With an `obstacle` there are no figures.

    The p-values allow for cross-validation, and are Holm-adjusted, each test over the results
    that were compared together. The `raw` ones are the textbook tests, with neither.
    """

    id: str
    baseline: str
    obstacle: str = ""
    balanced_accuracy: float | None = None
    ci: Interval | None = None
    auc: float | None = None
    mcnemar_p: float | None = None
    delong_p: float | None = None
    corrected_t_p: float | None = None
    raw_mcnemar_p: float | None = None
    raw_delong_p: float | None = None


def contrasts(results: Sequence[Result], baseline: Result) -> list[Contrast]:
    """Return a contrast for each distinct result other than the baseline."""
    others = {result.id: result for result in results if result.id != baseline.id}
    raw = [_contrast(result, baseline) for result in others.values()]
    adjusted = {test: paired.holm([getattr(each, test) for each in raw]) for test in _TESTS}
    return [
        dataclasses.replace(each, **{test: adjusted[test][i] for test in _TESTS})  # type: ignore[arg-type]
        for i, each in enumerate(raw)
    ]


def _contrast(result: Result, baseline: Result) -> Contrast:
    ours = _tested(baseline, {})
    theirs = _tested(result, _same_signals(result, baseline))
    if obstacle := _obstacle(result, baseline, theirs, ours):
        return Contrast(result.id, baseline.id, obstacle)
    pair = paired.Pair(*(_as_scored(t, baseline.is_cross_validated()) for t in (ours, theirs)))
    gain, ci = paired.balanced_difference(pair)
    auc, delong_p = paired.delong(pair)
    mcnemar_p, t_p = paired.mcnemar(pair), None
    by_person = MIXES_PEOPLE.name not in baseline.marks
    if by_person and ours["repeat"].nunique() > 1 and ours["fold"].equals(theirs["fold"]):
        folds = ours.groupby(["repeat", "fold"]).ngroup().to_numpy()
        t_p = paired.corrected_t(paired.fold_gains(pair, folds), _test_per_train(baseline))
    return Contrast(
        result.id,
        baseline.id,
        balanced_accuracy=gain,
        ci=ci,
        auc=auc,
        mcnemar_p=paired.allow_for_folds(mcnemar_p, pair),
        delong_p=paired.allow_for_folds(delong_p, pair),
        corrected_t_p=t_p,
        raw_mcnemar_p=mcnemar_p,
        raw_delong_p=delong_p,
    )


def _owners(result: Result) -> dict[str, str]:
    """Return the tested dataset's people by the fingerprints of their signals."""
    own = (r for r in result.record.recordings if r["dataset"] == result.dataset)
    return {recording["fingerprint"]: recording["person"] for recording in own}


def _same_signals(result: Result, baseline: Result) -> dict[str, str]:
    """Return the baseline's name for each person of the result who has a signal in both."""
    known = _owners(baseline)
    return {person: known[signal] for signal, person in _owners(result).items() if signal in known}


def _tested(result: Result, renamed: dict[str, str]) -> pd.DataFrame:
    """Return a row for each tested person in each repeat, in one order for any result."""
    keys = ["repeat", "person"]
    folds = result.predictions.query("part == 'test'").groupby(keys)["fold"].first()
    tested = result.subject_predictions.join(folds, on=keys)
    tested = tested.assign(person=[renamed.get(person, person) for person in tested["person"]])
    return tested.sort_values(keys, ignore_index=True)


def _as_scored(tested: pd.DataFrame, cross_validated: bool) -> Scored:
    people = pd.factorize(tested["person"], sort=True)[0]
    label, score, repeat = (tested[name].to_numpy() for name in ("label", "score", "repeat"))
    return Scored(label, score, people, repeat, cross_validated)


def _obstacle(result: Result, baseline: Result, theirs: pd.DataFrame, ours: pd.DataFrame) -> str:
    if protocol_key(result) != protocol_key(baseline):
        return f"different protocols ({result.protocol} and {baseline.protocol})"
    here, there = set(theirs["person"]), set(ours["person"])
    if here != there:
        return (
            f"different people were tested ({len(here)} and {len(there)}, with "
            f"{len(here & there) or 'none'} in both)"
        )
    # Two conditions of one dataset share people and no signal. Two cohorts may share only ids.
    other_condition = result.dataset != baseline.dataset and (
        result.record.experiment["data"] == baseline.record.experiment["data"]
    )
    if not other_condition and not _same_signals(result, baseline):
        return "different people: the ids are the same, but no signal is"
    if not theirs[["repeat", "person"]].equals(ours[["repeat", "person"]]):
        return "different people were tested in each repeat; use one --seed"
    if not theirs["label"].equals(ours["label"]):
        return "the same people have different labels"
    if ours.groupby("repeat")["label"].nunique().min() < 2:
        return "only one class was tested"
    return ""


def _test_per_train(result: Result) -> float:
    people = pd.factorize(result.rows["person"])[0]
    sizes = [
        (len(np.unique(people[split.test])), len(np.unique(people[split.train])))
        for split in result.splits()
        if split.part == "test"
    ]
    tested, trained = np.sum(sizes, axis=0)
    return float(tested / trained)
