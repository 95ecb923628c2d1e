"""The conclusion of each cohort in a report, with the names that a reader needs beside it."""

from collections.abc import Sequence
from dataclasses import dataclass

from bench.analysis import Winner
from bench.reporting.labels import field_labels
from bench.reporting.settings import VALIDATION_FIELDS
from bench.reporting.shortlist import by_cohort
from bench.reporting.words import with_details
from bench.results import Result, conclusion_of, figure
from bench.store import Conclusion

_MAX_OTHER_WINNERS = 3


@dataclass(frozen=True)
class Finding:
    """What a report concludes about one cohort.

    Attributes:
        winner: The best method's conclusion, corrected for the choice.
        result: That method's result.
        uncorrected: The result's own conclusion.
        subject: The method, the cohort and the validation, in words.
        remarks: Sentences on the cohort's results that cannot be compared with the winner.
    """

    winner: Winner
    result: Result
    uncorrected: Conclusion
    subject: str
    remarks: Sequence[str]


def findings_of(
    results: Sequence[Result], winners: Sequence[Winner], control: Sequence[str] = ()
) -> list[Finding]:
    """Return a finding for each of the first few cohorts."""
    return [
        _finding(cohort, group, winners, control) for cohort, group in by_cohort(results).items()
    ]


def _finding(
    cohort: str, results: Sequence[Result], winners: Sequence[Winner], control: Sequence[str]
) -> Finding:
    by_id = {result.id: result for result in results}
    names = dict(zip(by_id, _names(results), strict=True))
    of_cohort = [winner for winner in winners if winner.id in by_id]
    candidates = [winner for winner in of_cohort if winner.verdict != "leaky"] or of_cohort
    # The largest comparison leads. To take the best one would be a choice with no correction.
    leader, *others = sorted(candidates, key=lambda winner: -winner.methods)
    result = by_id[leader.id]

    remarks = [_other_winner(winner, names[winner.id]) for winner in others[:_MAX_OTHER_WINNERS]]
    leaky_accuracies = [leaky.epoch["accuracy"] for leaky in results if not leaky.subject_wise]
    if leaky_accuracies and leader.verdict != "leaky":
        remarks.append(
            "Where test people take part in training, accuracy per epoch reaches "
            f"{max(leaky_accuracies):.3f}; that does not apply to new people."
        )
    subject = f"{names[leader.id]}. {cohort}, {result.n_subjects} people"
    return Finding(leader, result, conclusion_of(result, control), subject, remarks)


def _names(results: Sequence[Result]) -> list[str]:
    labels = field_labels(results, ["features", "clf", *VALIDATION_FIELDS])
    return [
        with_details(label, filter(None, [result.title]))
        for label, result in zip(labels, results, strict=True)
    ]


def _other_winner(winner: Winner, name: str) -> str:
    text = f"{name}, result {winner.id[:8]}, was tested in another way and is {winner.verdict}"
    if winner.value is not None and winner.ci is not None:
        text += f", with an AUC of {figure(winner.value, winner.ci)}"
    return f"{text}."
