"""The conclusion that a report opens with."""

from collections.abc import Sequence

from bench.analysis import winners_of
from bench.reporting.labels import method_labels
from bench.reporting.shortlist import by_cohort, merit
from bench.results import Result


def conclusion(results: Sequence[Result]) -> list[str]:
    """Say for each cohort what can be expected on new people."""
    return [_cohort_conclusion(name, group) for name, group in by_cohort(results).items()]


def _cohort_conclusion(cohort: str, results: Sequence[Result]) -> str:
    best = max(results, key=merit)
    if not best.subject_wise:
        return f"{cohort}: no result is a score on unseen people, so none says how a method works."
    methods = dict(zip(results, method_labels(results), strict=True))
    n_methods = len({methods[result] for result in results if result.subject_wise})
    start = f"The best of {n_methods} methods is" if n_methods > 1 else "The method is"
    sentences = [
        f"{cohort}, {best.n_subjects} people.",
        f"{start} “{methods[best]}”.",
        _score_sentence(best),
    ]
    sentences += [winner.text for winner in winners_of(results)[:1] if winner.methods > 1]
    leaky_accuracies = [result.epoch["accuracy"] for result in results if not result.subject_wise]
    if leaky_accuracies:
        sentences.append(
            "Where test people take part in training, accuracy per epoch reaches "
            f"{max(leaky_accuracies):.3f}; that does not apply to new people."
        )
    return " ".join(sentences)


def _score_sentence(result: Result) -> str:
    metrics = result.subject
    headline = result.target.headline_metric
    # A cohort of one class has only one of the last two.
    candidates = (headline, "specificity", "sensitivity")
    name = next(name for name in candidates if metrics[name] is not None)
    low, high = metrics["ci"][name]
    text = (
        f"On unseen people its {name.replace('_', ' ')} is {metrics[name]:.3f} "
        f"(95% CI {low:.2f} to {high:.2f})"
    )
    if name == headline and low <= result.target.chance:
        text += ", which does not exclude chance"
    return f"{text}."
