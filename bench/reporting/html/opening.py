"""What a report opens with: its conclusion, who was measured, and who was lost on the way."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

import pandas as pd

from bench.data import CLASS_NAMES, read_covariates
from bench.reporting.formats.table import Cell, Table, number
from bench.reporting.settings import VALIDATION, field_labels, labels
from bench.reporting.shortlist import merit
from bench.results import Result

_MOST_COHORTS, _MOST_COVARIATES, _MOST_CATEGORIES = 4, 10, 6


def _by_cohort(results: Sequence[Result]) -> dict[str, list[Result]]:
    """Go by the name in words, which is the same whether or not a default was typed."""
    groups = defaultdict(list)
    for name, result in zip(field_labels(results, ["dataset"]), results, strict=True):
        groups[name].append(result)
    return dict(list(groups.items())[:_MOST_COHORTS])


def cohorts_of(results: Sequence[Result]) -> dict[str, Result]:
    """Return the result that used the most of each dataset, under the dataset's name in words."""
    return {
        name: max(own, key=lambda result: (result.n_subjects, result.n_epochs))
        for name, own in _by_cohort(results).items()
    }


def conclusion(results: Sequence[Result]) -> Iterator[str]:
    """Say for each cohort what can be expected on new people."""
    for name, own in _by_cohort(results).items():
        methods = dict(zip(own, method_labels(own), strict=True))
        best = max(own, key=merit)
        if not best.subject_wise:
            yield f"{name}: no result is a score on unseen people, so none says how a method works."
            continue
        values = best.subject
        metrics = ("balanced_accuracy", "specificity", "sensitivity")
        metric = next(each for each in metrics if values[each] is not None)
        low, high = values["ci"][metric]
        honest = {methods[result] for result in own if result.subject_wise}
        which = f"The best of {len(honest)} methods is" if len(honest) > 1 else "The method is"
        text = (
            f"{name}, {best.n_subjects} people. {which} “{methods[best]}”. On unseen people its "
            f"{metric.replace('_', ' ')} is {values[metric]:.3f} (95% CI {low:.2f} to {high:.2f})"
            + ", which does not exclude chance" * (metric == metrics[0] and low <= 0.5)
            + "."
            + " The best of many is an optimistic estimate." * (len(honest) > 3)
        )
        if leaky := [result.epoch["accuracy"] for result in own if not result.subject_wise]:
            text += (
                f" Where test people take part in training, accuracy per epoch reaches "
                f"{max(leaky):.3f}; that does not apply to new people."
            )
        yield text


def method_labels(results: Sequence[Result]) -> list[str]:
    """Name each result's method in words that are never empty."""
    plain = field_labels(results, ["features", "clf"])
    own = labels(results, ignoring=(*VALIDATION, "dataset"))
    return [name or fallback for name, fallback in zip(own, plain, strict=True)]


def cohort_table(name: str, result: Result) -> Table:
    """Return the people of each class, and their covariates."""
    classes = result.cohort_rows.groupby("person")["label"].first()
    groups = [classes.index[classes == label] for label in (0, 1)]
    rows: list[list[Cell | str]] = [["People", *(number(len(own), ",d") for own in groups)]]
    covariates = read_covariates(result.record.attributes)
    for covariate, known in list(covariates.items())[:_MOST_COVARIATES]:
        title = "Set-up" if covariate == "setup" else covariate.capitalize()
        parts = [known.reindex(own).dropna() for own in groups]
        if known.dtype == float:
            rows.append([f"{title}, mean ± SD", *map(_mean_and_sd, parts)])
        elif 1 < known.nunique() <= _MOST_CATEGORIES:
            for value in sorted(known.unique()):
                shown = value.upper() if len(value) == 1 else value
                counts = (number(int((own == value).sum()), "d") for own in parts)
                rows.append([f"{title}: {shown}", *counts])
        if 0 < sum(map(len, parts)) < len(classes):
            unknown = (len(own) - len(part) for own, part in zip(groups, parts, strict=True))
            rows.append([f"{title}: unknown", *(number(count, "d") for count in unknown)])
    return Table(f"{name}: the people", ["", *map(str.capitalize, CLASS_NAMES)], rows)


def _mean_and_sd(values: pd.Series) -> Cell:
    if len(values) < 2:
        return number(values.mean() if len(values) else None, ".1f")
    return Cell(f"{values.mean():.1f} ± {values.std():.1f}", float(values.mean()))


def flow_table(name: str, result: Result) -> Table:
    """Return what was found, left out and analysed."""
    lost: Counter[str] = Counter()
    for exclusion in result.exclusions:
        lost[exclusion.kind] += exclusion.count
    rows = result.cohort_rows
    used = {
        "People": (result.n_subjects, lost["subject"]),
        "Recordings": (rows["recording"].nunique(), lost["recording"]),
        "Epochs": (len(rows), sum(result.epochs_lost.values())),
    }
    if result.is_of_table:
        used = {"People": used["People"], "Rows": (len(rows), lost["epochs"])}
    lines: list[list[Cell | str]] = [
        [what, *(number(count, ",d") for count in (kept + out, out, kept))]
        for what, (kept, out) in used.items()
    ]
    note = "A duplicate counts as a recording, and not as a person. The reasons are listed below."
    headers = ["", "Found", "Left out", "Analysed"]
    return Table(f"{name}: from files to analysis", headers, lines, [note] * bool(lost))
