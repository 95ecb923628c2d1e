"""Choosing which results to draw when there are too many."""

from collections import defaultdict
from collections.abc import Sequence

from bench.reporting.settings import VALIDATION, labels
from bench.results import Result


def by_method(results: Sequence[Result]) -> dict[str, list[Result]]:
    """Group the results that differ only in how they were validated, under the method's label."""
    methods = defaultdict(list)
    for label, result in zip(labels(results, ignoring=VALIDATION), results, strict=True):
        methods[label].append(result)
    return dict(methods)


def ranked_methods(results: Sequence[Result]) -> list[list[Result]]:
    """Return each method's results, with the best first at both levels.

    A method ranks by its score on unseen people, so that a leak never wins it a place.
    """
    methods = (sorted(own, key=merit, reverse=True) for own in by_method(results).values())
    return sorted(methods, key=lambda own: merit(own[0]), reverse=True)


def shortlist(results: Sequence[Result], most: int) -> list[Result]:
    """Keep the best methods in their given order, each with all its protocols where they fit."""
    kept = [result for own in ranked_methods(results) for result in own][:most]
    return [result for result in results if result in kept]


def shortlist_note(shown: int, total: int) -> str:
    """Return the sentence that owns up to a cut."""
    if shown == total:
        return ""
    return (
        f"Drawn: {shown} of {total:,} results, from the methods that score best per person. "
        "The best of many is an optimistic estimate."
    )


def merit(result: Result) -> tuple[bool, float]:
    """Sort key: scores on unseen people before all others, then by the headline."""
    return result.subject_wise, result.subject["balanced_accuracy"] or 0.0
