"""Choosing which results to draw when there are too many."""

from collections import defaultdict
from collections.abc import Sequence
from functools import partial

from bench.analysis import conclusion_merit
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


def ranked_methods(results: Sequence[Result], control: Sequence[str] = ()) -> list[list[Result]]:
    """Return each method's results. The best method is first, and so is its best result.

    A method ranks by its conclusion, so that neither a leak nor a confound wins it a place.
    """
    key = partial(merit, control=control)
    methods = [sorted(group, key=key, reverse=True) for group in by_method(results).values()]
    return sorted(methods, key=lambda group: key(group[0]), reverse=True)


def shortlist(results: Sequence[Result], limit: int, control: Sequence[str] = ()) -> list[Result]:
    """Keep the best methods in their given order, each with all its protocols where they fit."""
    if len(results) <= limit:  # no ranking, and so no labels, for which plugins would be loaded
        return list(results)
    ranked = [result for group in ranked_methods(results, control) for result in group]
    kept = ranked[:limit]
    return [result for result in results if result in kept]


def shortlist_note(n_shown: int, n_total: int) -> str:
    """Return the note that says how many results were drawn, unless all were."""
    if n_shown == n_total:
        return ""
    return (
        f"Drawn: {n_shown} of {n_total:,} results, from the methods with the best conclusions. "
        "The best of many is an optimistic estimate."
    )


def merit(result: Result, control: Sequence[str] = ()) -> tuple[float, ...]:
    """Sort key: scores on unseen people before all others, then by the conclusion."""
    return result.subject_wise, *conclusion_merit(result, control)
