"""Results as tables for a notebook."""

from typing import Any

from bench.errors import BenchError
from bench.reporting import (
    CONCLUSION,
    Audits,
    Table,
    render,
    render_audits,
    render_explanation,
    render_results,
)
from bench.results import Result, Results
from bench.store import Audit, Explanation

_NOTE = '<p class="note">'


def to_html(value: Any) -> str:
    """Return the tables of results, audits, a comparison or a study as HTML, conclusions first.

    Args:
        value: A result, audit, explanation, comparison, study or table, or a list of one kind.

    Returns:
        A fragment of HTML.

    Example:
        >>> (result,) = bench.run(dataset="simulated", features="bandpower", clf="lda")
        >>> bench.to_html(result)[:24]
        '<p>Conclusion: supported'
    """
    conclusions = []
    others = []
    for line in _tables_as_html(value).split("\n"):
        note = line.removeprefix(_NOTE)
        if CONCLUSION.match(note):
            conclusions.append(f"<p>{note}")
        else:
            others.append(line)
    return "\n".join([*conclusions, *others])


def _tables_as_html(value: Any) -> str:
    members: list[Any] = list(value) if isinstance(value, list | tuple | Results) else [value]
    if not members:
        return "<p>There are no results.</p>"
    if all(isinstance(member, Result) for member in members):
        return render_results(Results(members), "html", in_full=True)
    if all(isinstance(member, Audit) for member in members):
        return render_audits(value if isinstance(value, Audits) else members, "html")
    if all(isinstance(member, Table) for member in members):
        return render(members, "html")
    if isinstance(value, Explanation):
        return render_explanation(value, "html")
    if hasattr(value, "render"):
        return str(value.render("html"))
    raise BenchError(f"a {type(value).__name__} has no tables")
