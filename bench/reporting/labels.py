"""Naming results in words, by what sets them apart. `phrases_of` explains the shared arguments."""

from collections import Counter, defaultdict
from collections.abc import Collection, Sequence

from bench.experiment import Experiment
from bench.reporting.phrases import Phrases, phrases_of
from bench.reporting.settings import FIELDS, MAIN_FIELDS, VALIDATION_FIELDS, Setting
from bench.reporting.words import PluginTitles, as_label
from bench.results import Result

_METHOD_FIELDS = ("features", "clf")


def difference_labels(
    results: Sequence[Result],
    ignoring: Collection[str] = (),
    without: Setting | None = None,
    titles: PluginTitles | None = None,
    names_method: bool = False,
) -> list[str]:
    """Name each result by the fields in which the results differ. With none, labels are empty.

    A title from a user or a study replaces the settings. Only the validation, and what differs
    between results with the same title, is added to it. With `names_method`, the features and the
    classifier are named even where they are the same.
    """
    all_phrases = phrases_of(results, without, titles)
    varied = [field for field in _varied_fields(all_phrases) if field not in ignoring]
    result_titles = ["" if without else result.title for result in results]
    by_title: dict[str, list[Phrases]] = defaultdict(list)
    for title, phrases in zip(result_titles, all_phrases, strict=True):
        by_title[title].append(phrases)
    fields_by_title = {"": varied}
    if names_method or "preprocess" in varied:  # a filter alone does not read as a method
        fields_by_title[""] = [field for field in FIELDS if field in (*_METHOD_FIELDS, *varied)]
    for title, group in by_title.items():
        if title:
            needed = {*VALIDATION_FIELDS, *_varied_fields(group)}
            fields_by_title[title] = [field for field in varied if field in needed]
    return [
        _label(phrases, fields_by_title[title], title)
        for title, phrases in zip(result_titles, all_phrases, strict=True)
    ]


def distinct_labels(
    results: Sequence[Result], without: Setting | None = None, titles: PluginTitles | None = None
) -> list[str]:
    """Return a label for each result that is never empty and that no other has."""
    differences = difference_labels(results, without=without, titles=titles)
    labels = [
        difference or _label(phrases, _METHOD_FIELDS)
        for difference, phrases in zip(
            differences, phrases_of(results, without, titles), strict=True
        )
    ]
    return number_repeated_labels(labels, results)


def number_repeated_labels(labels: Sequence[str], results: Sequence[Result]) -> list[str]:
    """Tell equal labels apart by the order in which their results were made."""
    oldest_first = sorted(range(len(labels)), key=lambda index: results[index].record.created)
    totals = Counter(labels)
    seen: Counter[str] = Counter()
    numbered = list(labels)
    for index in oldest_first:
        label = labels[index]
        if totals[label] > 1:
            seen[label] += 1
            numbered[index] = f"{label} (run {seen[label]})"
    return numbered


def field_labels(results: Sequence[Result], fields: Sequence[str]) -> list[str]:
    """Name just these fields of each result."""
    return [_label(phrases, fields) for phrases in phrases_of(results)]


def method_labels(results: Sequence[Result]) -> list[str]:
    """Name each result's method, without its dataset and validation. No label is empty."""
    return difference_labels(results, ignoring=(*VALIDATION_FIELDS, "dataset"), names_method=True)


def common_label(
    results: Sequence[Result], without: Setting | None = None, titles: PluginTitles | None = None
) -> str:
    """Name the features, classifier, dataset and protocol, where all the results share them."""
    all_phrases = phrases_of(results, without, titles)
    if not all_phrases:
        return ""
    varied = _varied_fields(all_phrases)
    shared = [field for field in FIELDS if field in MAIN_FIELDS and field not in varied]
    return _label(all_phrases[0], shared)


def full_labels(
    results: Sequence[Result], without: Setting | None = None, titles: PluginTitles | None = None
) -> list[str]:
    """Name each result so that it can stand alone, and apart from the others."""
    all_phrases = phrases_of(results, without, titles)
    varied = _varied_fields(all_phrases)
    fields = [field for field in FIELDS if field in MAIN_FIELDS or field in varied]
    labels = []
    for result, phrases in zip(results, all_phrases, strict=True):
        if result.title and not without:
            labels.append(_label(phrases, ["dataset", *VALIDATION_FIELDS], result.title))
        else:
            labels.append(_label(phrases, fields))
    return labels


def whole_label(result: Result, titles: PluginTitles | None = None) -> str:
    """Name a result by all that was set, so that it differs from results that are not at hand."""
    (phrases,) = phrases_of([result], titles=titles, every_parameter=True)
    defaults = Experiment()
    fields = [
        field
        for field in FIELDS
        if field in MAIN_FIELDS or getattr(result.experiment, field) != getattr(defaults, field)
    ]
    label = _label(phrases, fields)
    return f"{result.title}: {label}" if result.title else label


def by_id(results: Sequence[Result], labels: Sequence[str]) -> dict[str, str]:
    """Return each result's label under its id."""
    return {result.id: label for result, label in zip(results, labels, strict=True)}


def _varied_fields(all_phrases: Sequence[Phrases]) -> list[str]:
    return [field for field in FIELDS if len({phrases[field] for phrases in all_phrases}) > 1]


def _label(phrases: Phrases, fields: Sequence[str], title: str = "") -> str:
    return as_label([title, *(phrases[field] for field in fields)])
