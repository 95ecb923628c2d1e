"""Whether something that is not EEG predicts the label by itself. For two classes."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from bench.analysis.audit.rules import Predictor, rule_p, rule_score
from bench.analysis.audit.verdicts import ALPHA, unchecked
from bench.analysis.paired import holm
from bench.metrics import smaller_class_size
from bench.store import Check, Verdict

_HIGH_ACCURACY = 0.75  # a candidate that reaches this is not cleared, whatever its p-value
_MAX_CATEGORIES = 4  # so few different numbers, such as rates, name set-ups and have no order
_MIN_PEOPLE_PER_CATEGORY = 4  # on average, for more categories than that
_MIN_KNOWN_SHARE = 0.8  # of the people
_MIN_CLASS_SIZE = 2
_RANDOM_STREAM = 3  # keeps these draws apart from the others of the same seed


@dataclass(frozen=True)
class _BestRule:
    """What the best rule on one candidate achieves.

    Attributes:
        name: The candidate's name.
        balanced_accuracy: Cross-validated.
        p: From the permutation test, before Holm's adjustment.
        n_people: For how many the candidate is known.
        limitation: Why a large p-value would not clear the candidate, if it would not.
    """

    name: str
    balanced_accuracy: float
    p: float
    n_people: int
    limitation: str = ""


def confound_checks(
    candidates: Mapping[str, pd.DataFrame], labels: pd.Series, seed: int
) -> list[Check]:
    """Judge each candidate, with Holm's adjustment for their number. `labels` are by person."""
    outcomes = [_best_rule(name, frame, labels, seed) for name, frame in candidates.items()]
    adjusted = holm([outcome.p for outcome in outcomes])
    checks = []
    for outcome, adjusted_p in zip(outcomes, adjusted, strict=True):
        if isinstance(outcome, Check):
            checks.append(outcome)
        else:
            checks.append(_judge(outcome, adjusted_p or outcome.p, n_all_people=len(labels)))
    return checks


def _best_rule(name: str, frame: pd.DataFrame, labels: pd.Series, seed: int) -> _BestRule | Check:
    """Return what a rule on a candidate achieves, or else a check that says why there is none."""
    if frame.shape[1] == 0:  # noise at a frequency that the recordings cannot show
        return unchecked(name, "The rate is too low")
    known = frame.reindex(labels.index).dropna()
    if len(known) == 0:
        return unchecked(name, "Not recorded")
    known_labels = labels[known.index].to_numpy(dtype=np.int64)
    if smaller_class_size(known_labels) < _MIN_CLASS_SIZE:
        return unchecked(name, "Known for too few people of one class")

    n_distinct = len(known.drop_duplicates())
    limitation = _limitation(known, n_distinct, n_all_people=len(labels))
    if n_distinct == 1:
        if limitation:
            return unchecked(name, limitation)
        return Check(name=name, value=None, verdict="ok", reason="The same for everyone")

    rng = np.random.default_rng([seed, _RANDOM_STREAM])
    predictors = _predictors(known, n_distinct)
    rules = []
    for predictor in predictors:
        accuracy = rule_score(predictor, known_labels, rng)
        p = rule_p(predictor, known_labels, rng)
        rules.append(_BestRule(name, accuracy, p, len(known), limitation))
    best = min(rules, key=lambda rule: (rule.p, -rule.balanced_accuracy))
    # Bonferroni's correction for having read the candidate in several ways.
    return replace(best, p=min(1.0, best.p * len(predictors)))


def _limitation(known: pd.DataFrame, n_distinct: int, n_all_people: int) -> str:
    """Return why a test of these values could miss a confound, or an empty text."""
    max_categories = max(_MAX_CATEGORIES, len(known) / _MIN_PEOPLE_PER_CATEGORY)
    if not _is_numeric(known.iloc[:, 0]) and n_distinct > max_categories:
        return "Text with too many different values"
    if len(known) < _MIN_KNOWN_SHARE * n_all_people:
        return "Known for too few people"
    return ""


def _predictors(known: pd.DataFrame, n_distinct: int) -> list[Predictor]:
    """Return the ways to read a candidate: as amounts, as categories, or as both."""
    if known.shape[1] > 1:
        return [Predictor(known.to_numpy(dtype=np.float64))]
    values = known.iloc[:, 0]
    codes, _ = pd.factorize(values)
    as_categories = Predictor(codes[:, None], categorical=True)
    if n_distinct <= _MAX_CATEGORIES or not _is_numeric(values):
        return [as_categories]
    as_amounts = Predictor(known.to_numpy(dtype=np.float64))
    # A few whole numbers may be amounts, or the codes of sites.
    has_few_values = n_distinct <= len(known) / _MIN_PEOPLE_PER_CATEGORY
    if has_few_values and (values % 1 == 0).all():
        return [as_amounts, as_categories]
    return [as_amounts]


def _is_numeric(values: pd.Series) -> bool:
    return values.dtype.kind in "iuf"


def _judge(rule: _BestRule, p: float, n_all_people: int) -> Check:
    """Return the check of a rule, given its adjusted p-value."""
    verdict: Verdict
    if p <= ALPHA:
        verdict, claim = "warning", "A confound"
    elif rule.balanced_accuracy >= _HIGH_ACCURACY:
        verdict, claim = "note", "High, but too few people to tell"
    elif rule.limitation:
        verdict, claim = "unchecked", rule.limitation
    else:
        verdict, claim = "ok", "Within chance"

    details = f"p = {p:.3f}"
    if rule.n_people < n_all_people:
        details += f", {rule.n_people} people"
    return Check(
        name=rule.name,
        value=rule.balanced_accuracy,
        verdict=verdict,
        reason=f"{claim} ({details})",
        p=p,
    )
