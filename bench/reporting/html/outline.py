"""What a report holds, chosen from what its results hold."""

import logging
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from bench.errors import BenchError
from bench.experiment import Experiment
from bench.reporting.figures.boxes import boxes
from bench.reporting.figures.calibration import calibration
from bench.reporting.figures.channel_scores import channel_scores
from bench.reporting.figures.confusion import confusion
from bench.reporting.figures.connections import connections
from bench.reporting.figures.correlations import correlations
from bench.reporting.figures.embedding import embedding
from bench.reporting.figures.forest import forest
from bench.reporting.figures.group_maps import group_maps
from bench.reporting.figures.people import people
from bench.reporting.figures.picture import Picture
from bench.reporting.figures.reliance import reliance
from bench.reporting.figures.roc import roc
from bench.reporting.figures.spectra import spectra
from bench.reporting.figures.subset_size import subset_sizes
from bench.reporting.figures.sweeps import sweeps
from bench.reporting.formats.table import Table, footnotes
from bench.reporting.html.methods import Methods, write_methods
from bench.reporting.html.opening import (
    cohort_table,
    cohorts_of,
    conclusion,
    flow_table,
    method_labels,
)
from bench.reporting.html.record_tables import changes_table, people_table
from bench.reporting.html.study_labels import published_by_id, titled
from bench.reporting.profile import by_table, rebuild, unlike
from bench.reporting.settings import VALIDATION, common_label, distinct_labels, full_labels
from bench.reporting.shortlist import merit, shortlist
from bench.reporting.tables.added import AddedMetrics
from bench.reporting.tables.audit import audit_tables
from bench.reporting.tables.comparison import comparison_table
from bench.reporting.tables.model import explanation_tables
from bench.reporting.tables.paired import paired_table
from bench.reporting.tables.quality import quality_tables
from bench.reporting.tables.run import details_table
from bench.results import Result
from bench.runner import Runner, folders_now, make_plan
from bench.store import Audit, StudyRecord

log = logging.getLogger("bench")
_MOST_BY_PERSON = 2
_MOST_CLOSE_UPS = 4
_MANY_SWEEPS = 3  # then a forest plot would only repeat them
_MOST_PAIRED = 30
_MOST_OPEN = 3  # tables of one kind; the rest are folded
_MOST_PROFILES = 4


@dataclass(frozen=True)
class Section:
    """A heading and what stands under it. `folded` tables open on a click."""

    title: str
    notes: Sequence[str] = ()
    tables: Sequence[Table] = ()
    pictures: Sequence[Picture] = ()
    folded: Sequence[Table] = ()


@dataclass(frozen=True)
class Outline:
    """A whole report, before its figures are drawn. `marks` are their footnotes."""

    title: str
    conclusion: Sequence[str]
    lead: Sequence[str]
    marks: Sequence[str]
    sections: Sequence[Section]
    methods: Methods


def make_outline(
    results: Sequence[Result],
    study: StudyRecord | None,
    audits: Sequence[Audit],
    gaps: Sequence[str],
    runner: Runner,
    moved: Mapping[str, Path],
    added: AddedMetrics,
) -> Outline:
    """`gaps` say what was wanted for the report and could not be had. `moved` is `--data`."""
    count = f"{len(results):,} result{'s' * (len(results) > 1)}"
    days = sorted({result.record.created[:10] for result in results})
    measured = f"{count}, measured {' to '.join(dict.fromkeys([days[0], days[-1]]))}."
    if study:
        title = study.title
        lead = [f"Study {study.name}{', quick form' * study.quick}: {measured}"]
        by_id = {result.id: result for result in results}
        grids = {name: own for name, grid in study.grids.items() if (own := titled(grid, by_id))}
        concluded = _concluded(grids)
        scores = _study_sections(study, grids)
    else:
        title, lead = common_label(results) or f"Comparison of {count}", [measured]
        concluded, scores = list(results), [_results_section(results)]
    if asked := added.tables(results, "Result", distinct_labels(results)):
        scores.append(Section("Further metrics", tables=asked))
    sections = [
        _cohort_section(results, runner, moved),
        *scores,
        _audit_section(
            audits, dict(zip((r.id for r in results), full_labels(results), strict=True))
        ),
        *_reliance_section(results, runner),
        *_feature_sections([r for r in results if not r.is_external], runner, moved),
    ]
    if quality := list(quality_tables(results)):
        sections.append(Section("Signal quality", tables=quality))
    if (changes := changes_table(results)).rows:
        sections.append(Section("Left out or changed", tables=[changes]))
    if doubted := sum(bool(audit.warnings) for audit in audits):
        lead.append(f"Audits with warnings: {doubted} of {len(audits)}. Read them below first.")
    marks = footnotes(results)
    return Outline(
        title, list(conclusion(concluded)), [*lead, *gaps], marks, sections, write_methods(results)
    )


def _cohort_section(
    results: Sequence[Result], runner: Runner, moved: Mapping[str, Path]
) -> Section:
    """The spectra of a dataset are drawn if its recordings are still those of the result."""
    pictures, tables = [], []
    for title, result in cohorts_of(results).items():
        tables += [cohort_table(title, result), flow_table(title, result)]
        if result.is_of_table:
            continue
        name = result.dataset
        own = (each for each in result.record.recordings if each["dataset"] == name)
        used = {(each["recording"], each["fingerprint"], each["label"]) for each in own}
        try:
            asked = Experiment(dataset=result.experiment.dataset, data=folders_now(result, moved))
            listings = runner.listings(make_plan(asked, needs=("dataset",)))
            entries = runner.survey([own for own in listings if own.name == name], skip_bad=True)
        except BenchError:  # the section on features says why
            continue
        found = [(e.source, e.survey) for e in entries if e.survey]
        same = [(s, its) for s, its in found if (s.name, its.fingerprint, s.label) in used]
        if len(same) == len(used):
            pictures.append(spectra(title, same))
    return Section("Cohort", tables=tables, pictures=pictures)


def _results_section(results: Sequence[Result]) -> Section:
    by_person = _best_on_unseen(results)
    paired = _paired_tables(results)
    return Section(
        "Results",
        tables=[_scores(results), *paired[:_MOST_OPEN]],
        pictures=[*_overviews(results, {}), *_close_ups(results, by_person)],
        folded=[*paired[_MOST_OPEN:], _details(results), people_table(by_person)],
    )


def _scores(results: Sequence[Result]) -> Table:
    names = dict(zip((result.id for result in results), method_labels(results), strict=True))
    return comparison_table(results, names=names, title="Scores", in_words=True)


def _best_on_unseen(results: Sequence[Result]) -> list[Result]:
    return shortlist([r for r in results if r.subject_wise] or results, _MOST_BY_PERSON)


def _concluded(grids: Mapping[str, Sequence[Result]]) -> list[Result]:
    """Among several grids, a label needs its grid's name."""
    named = (
        replace(result, title=f"{result.title} ({name})")
        if len(grids) > 1 and result.title
        else result
        for name, own in grids.items()
        for result in own
    )
    return list({result.id: result for result in named}.values())


def _study_sections(study: StudyRecord, grids: Mapping[str, Sequence[Result]]) -> list[Section]:
    """Each grid gets its overviews, and only the grid of the best method gets the close-ups."""
    sections = [Section("Tables", study.notes, [Table.from_dict(table) for table in study.tables])]
    leading = max(grids, key=lambda name: max(map(merit, grids[name])), default="")
    for name, own in grids.items():
        pictures = _overviews(own, published_by_id(study.grids[name], own))
        folded = [_scores(own), _details(own)]
        if name == leading:
            best = [max(own, key=merit)]
            pictures += _close_ups(shortlist(own, _MOST_CLOSE_UPS), best)
            folded.append(people_table(best))
        sections.append(Section(f"Figures: {name}", pictures=pictures, folded=folded))
    return sections


def _overviews(
    results: Sequence[Result], published: Mapping[str, Sequence[float]]
) -> list[Picture]:
    if not (two_classes := [r for r in results if r.subject["auc"] is not None]):
        return []
    curves = sweeps(two_classes)
    return [
        *([forest(two_classes, published)] if len(curves) < _MANY_SWEEPS else []),
        *channel_scores(two_classes),
        *curves,
        *subset_sizes(two_classes),
    ]


def _close_ups(results: Sequence[Result], by_person: Sequence[Result]) -> list[Picture]:
    two_classes = [result for result in results if result.subject["auc"] is not None]
    return [
        *([roc(two_classes), calibration(two_classes)] if two_classes else []),
        confusion(results),
        *map(people, by_person, full_labels(by_person)),
    ]


def _details(results: Sequence[Result]) -> Table:
    names = distinct_labels(results)
    return details_table(results, "Result", names, footnotes(results, names))


def _paired_tables(results: Sequence[Result]) -> list[Table]:
    """Pair the results of each dataset and way of validating with the first of them."""
    groups = defaultdict(list)
    for result in results:
        validation = (getattr(result.experiment, field) for field in VALIDATION)
        groups[result.dataset, *validation].append(result)
    honest_first = sorted(groups.values(), key=lambda own: not own[0].subject_wise)
    return [
        paired_table(own, names={r.id: n for r, n in zip(own, distinct_labels(own), strict=True)})
        for own in honest_first
        if 1 < len(own) <= _MOST_PAIRED
    ]


def _audit_section(audits: Sequence[Audit], names: Mapping[str, str]) -> Section:
    if not audits:
        how = "Add --audit to check for leaks, chance and confounds."
        return Section("Audit", [f"None of these results has been audited. {how}"])
    tables = [audit_tables(audit.model_copy(update={"name": names[audit.id]})) for audit in audits]
    return Section(
        "Audit",
        tables=[table for own in tables[:_MOST_OPEN] for table in own],
        folded=[table for own in tables[_MOST_OPEN:] for table in own],
    )


def _reliance_section(results: Sequence[Result], runner: Runner) -> Iterator[Section]:
    found = [
        (explanation, name)
        for result, name in zip(results, full_labels(results), strict=True)
        if (explanation := runner.workdir.load_explanation(result.id))
    ]
    if found:
        yield Section(
            "What the models rely on",
            pictures=[reliance(*each) for each in found],
            folded=[table for explanation, _ in found for table in explanation_tables(explanation)],
        )


def _feature_sections(
    results: Sequence[Result], runner: Runner, moved: Mapping[str, Path]
) -> list[Section]:
    groups = by_table(results)
    shown = unlike(groups)[:_MOST_PROFILES]
    sections = []
    for number, own in enumerate(shown, 1):
        title = f"Features {number}" if len(shown) > 1 else "Features"
        cut = (
            f"The results rest on {len(groups):,} feature tables, with pictures here of "
            f"{len(shown)}. A report on one result's id draws its own."
        )
        notes = [cut] * (number == 1 and len(shown) < len(groups))
        try:
            profile = rebuild(own, runner, moved)
        except BenchError as error:
            gap = f"No pictures of {own[0].features} on {own[0].dataset}: {error}"
            log.warning("%s", gap)
            sections.append(Section(title, [*notes, gap.removesuffix(".") + "."]))
            continue
        kinds = (group_maps, connections, boxes, correlations, embedding)
        pictures = [picture for kind in kinds for picture in kind(profile)]
        about = f"{profile.name}. These pictures describe all the people; they are no test score."
        sections.append(Section(title, [*notes, about, *profile.notes], pictures=pictures))
    return sections
