"""The sections on what was examined after a run: audits, and what the models rely on."""

from collections.abc import Sequence

from bench.reporting.figures.reliance import reliance
from bench.reporting.formats.table import Table
from bench.reporting.html.section import MAX_OPEN_TABLES, Section
from bench.reporting.labels import by_id, full_labels
from bench.reporting.tables.audit import audit_tables
from bench.reporting.tables.explanation import explanation_tables
from bench.results import Result, conclusion_of
from bench.store import Audit, Workdir


def audit_section(
    audits: Sequence[Audit], results: Sequence[Result], control: Sequence[str]
) -> Section:
    if not audits:
        advice = "Add --audit to check for leaks, chance and confounds."
        return Section("Audit", [f"None of these results has been audited. {advice}"])
    names = by_id(results, full_labels(results))
    audited = {result.id: result for result in results}
    open_tables: list[Table] = []
    folded_tables: list[Table] = []
    for index, audit in enumerate(audits):
        named = audit.model_copy(update={"name": names[audit.id]})
        tables = audit_tables(named, conclusion_of(audited[audit.id], control))
        if index < MAX_OPEN_TABLES:
            open_tables += tables
        else:
            folded_tables += tables
    return Section("Audit", tables=open_tables, folded=folded_tables)


def reliance_sections(results: Sequence[Result], workdir: Workdir) -> list[Section]:
    """Return one section if any result has a stored explanation, and else none."""
    pictures = []
    tables = []
    for result, label in zip(results, full_labels(results), strict=True):
        explanation = workdir.load_explanation(result.id)
        if explanation:
            pictures.append(reliance(explanation, label, [result]))
            tables += explanation_tables(explanation)
    if not pictures:
        return []
    return [Section("What the models rely on", pictures=pictures, folded=tables)]
