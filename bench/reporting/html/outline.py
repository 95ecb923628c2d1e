"""What a report holds, chosen from what its results hold."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from bench.reporting.formats.table import footnotes
from bench.reporting.html.audit_sections import audit_section, reliance_sections
from bench.reporting.html.cohort_section import cohort_section
from bench.reporting.html.conclusion import conclusion
from bench.reporting.html.feature_sections import feature_sections
from bench.reporting.html.methods.text import Methods, write_methods
from bench.reporting.html.score_sections import results_section, study_sections
from bench.reporting.html.section import Section
from bench.reporting.html.study_labels import results_of_grids, titled_grids
from bench.reporting.labels import common_label, distinct_labels
from bench.reporting.tables.added import AddedMetrics
from bench.reporting.tables.quality import quality_tables
from bench.reporting.tables.record import changes_table
from bench.results import Result, StoredResults
from bench.runner import Runner
from bench.store import Audit, StudyRecord


@dataclass(frozen=True)
class Outline:
    """A whole report, before its figures are drawn.

    Attributes:
        conclusion: What can be expected on new people, for each cohort.
        lead: What was measured and when, and what the report lacks.
        marks: The footnotes of the results' marks and cautions.
    """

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
    if study:
        title = study.title
        grids = titled_grids(study, results)
        conclusions = conclusion(results_of_grids(grids))
        score_sections = study_sections(study, grids)
    else:
        title = common_label(results) or f"Comparison of {_count(results)}"
        conclusions = conclusion(results)
        score_sections = [results_section(results)]
    added_tables = added.tables(results, "Result", distinct_labels(results))
    if added_tables:
        score_sections.append(Section("Further metrics", tables=added_tables))
    sections = [
        cohort_section(results, runner, moved),
        *score_sections,
        audit_section(audits, results),
        *reliance_sections(results, runner.workdir),
        *feature_sections(results, runner, moved),
        *_cleaning_sections(results),
    ]
    return Outline(
        title=title,
        conclusion=conclusions,
        lead=[*_lead(results, study, audits), *gaps],
        marks=footnotes(results),
        sections=sections,
        methods=write_methods(
            results, added.control or (), StoredResults(runner.workdir).count_others(results)
        ),
    )


def _count(results: Sequence[Result]) -> str:
    return "1 result" if len(results) == 1 else f"{len(results):,} results"


def _lead(
    results: Sequence[Result], study: StudyRecord | None, audits: Sequence[Audit]
) -> list[str]:
    days = sorted({result.record.created[:10] for result in results})
    period = days[0] if len(days) == 1 else f"{days[0]} to {days[-1]}"
    summary = f"{_count(results)}, measured {period}."
    if study:
        form = ", quick form" if study.quick else ""
        summary = f"Study {study.name}{form}: {summary}"
    lines = [summary]
    n_with_warnings = sum(1 for audit in audits if audit.warnings)
    if n_with_warnings:
        lines.append(
            f"Audits with warnings: {n_with_warnings} of {len(audits)}. Read them below first."
        )
    return lines


def _cleaning_sections(results: Sequence[Result]) -> list[Section]:
    sections = []
    quality = list(quality_tables(results))
    if quality:
        sections.append(Section("Signal quality", tables=quality))
    changes = changes_table(results)
    if changes.rows:
        sections.append(Section("Left out or changed", tables=[changes]))
    return sections
