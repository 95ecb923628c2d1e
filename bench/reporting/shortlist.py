"""Choosing which results to draw when there are too many."""

from collections import defaultdict
from collections.abc import Sequence

from bench.reporting.labels import difference_labels, field_labels
from bench.reporting.settings import VALIDATION_FIELDS
from bench.results import Result

_MAX_COHORTS = 4


def by_cohort(results: Sequence[Result]) -> dict[str, list[Result]]:
    """Group the results of the first few datasets, under each dataset's name in words.

    That name is the same whether or not a default was typed.
    """
    groups = defaultdict(list)
    for name, result in zip(field_labels(results, ["dataset"]), results, strict=True):
        groups[name].append(result)
    return dict(list(groups.items())[:_MAX_COHORTS])


def by_method(results: Sequence[Result]) -> dict[str, list[Result]]:
    """Group the results that differ only in how they were validated, under the method's label."""
    labels = difference_labels(results, ignoring=VALIDATION_FIELDS)
    methods = defaultdict(list)
    for label, result in zip(labels, results, strict=True):
        methods[label].append(result)
    return dict(methods)


def ranked_methods(results: Sequence[Result]) -> list[list[Result]]:
    """Return each method's results. The best method is first, and so is its best result.

    A method ranks by its score on unseen people, so that a leak never wins it a place.
    """
    methods = [sorted(group, key=merit, reverse=True) for group in by_method(results).values()]
    return sorted(methods, key=lambda group: merit(group[0]), reverse=True)


def shortlist(results: Sequence[Result], limit: int) -> list[Result]:
    """Keep the best methods in their given order, each with all its protocols where they fit."""
    if len(results) <= limit:  # no ranking, and so no labels, for which plugins would be loaded
        return list(results)
    ranked = [result for group in ranked_methods(results) for result in group]
    kept = ranked[:limit]
    return [result for result in results if result in kept]


def shortlist_note(n_shown: int, n_total: int) -> str:
    """Return the note that says how many results were drawn, unless all were."""
    if n_shown == n_total:
        return ""
    return (
        f"Drawn: {n_shown} of {n_total:,} results, from the methods that score best per person. "
        "The best of many is an optimistic estimate."
    )


def merit(result: Result) -> tuple[bool, float]:
    """Sort key: scores on unseen people before all others, then by the headline metric."""
    return result.subject_wise, result.subject[result.target.headline_metric] or 0.0
