"""Writing reports from Python."""

import logging
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from bench.api.audit import audit as run_audit
from bench.api.keywords import for_programs
from bench.errors import BenchError, abridge
from bench.experiment import Experiment
from bench.reporting import (
    AddedMetrics,
    Outline,
    as_figure,
    make_outline,
    named_pictures,
    ranked_methods,
    write_page,
)
from bench.results import Result, StoredResults
from bench.runner import Runner, folders_now
from bench.store import StudyRecord, Workdir, load_study

log = logging.getLogger("bench")
_MOST_NEW_AUDITS = 6


@for_programs
def report(
    results: Result | str | Iterable[Result | str] | None = None,
    /,
    *,
    out: str | Path,
    study: str | None = None,
    figures: str | Path | None = None,
    audit: bool = False,
    data: Any = None,
    workdir: str | Path | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    prevalence: float | None = None,
    specificity: float | None = None,
    control: str | Sequence[str] | None = (),
    titles: bool = True,
) -> Path:
    """Write one HTML file that works offline, and return its path.

    Args:
        results: Results or their ids. With neither these nor `study`, all that are stored.
        out: The file to write, ending in `.html`.
        study: The name or id of a study that has been run.
        figures: A folder in which to save each figure as PDF, SVG and PNG, and the BibTeX.
        audit: Whether to audit the best methods that have no stored audit.
        data: Where the recordings are now, if they have moved; as in `run`.
        workdir: Where the results and the cache are.
        jobs: How many processes, for audits and for features that the cache lacks.
        scheduler: The address of a Dask scheduler.
        prevalence: Add the predictive values where this share of the people is depressed.
        specificity: Add the sensitivity at this specificity.
        control: Add the scores that are left with these covariates held even.
        titles: Whether the files in `figures` carry their titles.

    Returns:
        The path of the file.

    Example:
        >>> (result,) = bench.run(dataset="simulated", features="bandpower", clf="lda")
        >>> bench.report(result, out="report.html").name
        'report.html'
    """
    added = AddedMetrics(prevalence, specificity, control)
    page, folder = _destinations(out, figures)
    outline = _outline(results, study, audit, data, Workdir.locate(workdir), jobs, scheduler, added)
    write_page(outline, page, folder, titles)
    return page


@for_programs
def figures(
    results: Result | str | Iterable[Result | str] | None = None,
    /,
    *,
    study: str | None = None,
    titles: bool = True,
    data: Any = None,
    workdir: str | Path | None = None,
    jobs: int | None = None,
) -> dict[str, Figure]:
    """Draw the figures of a report, to change or save as you like.

    Args:
        results: Results or their ids. With neither these nor `study`, all that are stored.
        study: The name or id of a study that has been run.
        titles: Whether to draw each figure's title.
        data: Where the recordings are now, if they have moved; as in `run`.
        workdir: Where the results and the cache are.
        jobs: How many processes, for features that the cache lacks.

    Returns:
        Matplotlib figures by kind, such as `forest` and `roc`. A second of a kind is `forest-2`.

    Example:
        >>> results = bench.run(dataset="simulated", features="bandpower", clf="lda")
        >>> bench.figures(results, titles=False)["roc"].savefig("roc.pdf")
    """
    outline = _outline(
        results, study, False, data, Workdir.locate(workdir), jobs, None, AddedMetrics()
    )
    drawn, seen = {}, Counter[str]()
    for stem, picture in named_pictures(outline).items():
        seen[kind := stem.partition("-")[2]] += 1
        drawn[kind if seen[kind] == 1 else f"{kind}-{seen[kind]}"] = as_figure(
            picture, titled=titles
        )
    return drawn


def _outline(
    results: Result | str | Iterable[Result | str] | None,
    study: str | None,
    audit: bool,
    data: Any,
    stored: Workdir,
    jobs: int | None,
    scheduler: str | None,
    added: AddedMetrics,
) -> Outline:
    if study is not None and results is not None:
        raise BenchError("give either ids or --study, not both")
    record = None if study is None else load_study(stored, study)
    chosen, gaps = (
        _of_study(stored, record) if record else (StoredResults(stored).open(results), [])
    )
    if not chosen:
        raise BenchError(
            f"there are no results to report in {stored.path}. `bench run` makes some; --workdir "
            "names another folder."
        )
    moved = Experiment(data=data).data
    for name in moved.keys() - {"", *(s.name for r in chosen for s in r.experiment.dataset)}:
        raise BenchError(f"--data names the dataset '{name}', which none of the results used")
    if audit:
        gaps += _audit_missing(chosen, moved, stored, jobs, scheduler)
    for gap in gaps:
        log.warning("%s", gap)
    chosen = [replace(r, audit=stored.load_audit(r.id) or r.audit) for r in chosen]
    audits = [result.audit for result in chosen if result.audit]
    with Runner(stored.path, jobs, scheduler) as runner:
        return make_outline(chosen, record, audits, gaps, runner, moved, added)


def _destinations(out: str | Path, figures: str | Path | None) -> tuple[Path, Path | None]:
    page = Path(out).expanduser()
    folder = None if figures is None else Path(figures).expanduser()
    if page.suffix.lower() not in (".html", ".htm") or page.is_dir():
        raise BenchError(f"--out {out}: name a file that ends in .html")
    for flag, place in (("--out", page.parent), ("--figures", folder)):
        for part in (place, *place.parents) if place else ():
            if part.is_file() or part.resolve() == page.resolve():
                raise BenchError(f"{flag}: {part} is a file, not a folder")
    return page, folder


def _of_study(stored: Workdir, study: StudyRecord) -> tuple[list[Result], list[str]]:
    """Return the study's results that still open, and a word on any that do not."""
    results, lost = [], []
    for result_id in study.result_ids:
        try:
            results.append(StoredResults(stored).load(result_id))
        except BenchError:
            lost.append(result_id)
    if not lost:
        return results, []
    return results, [
        f"Missing or damaged, and so in no figure: {abridge(lost)}. Run the study again to "
        "restore them."
    ]


def _audit_missing(
    results: Sequence[Result],
    moved: Mapping[str, Path],
    stored: Workdir,
    jobs: int | None,
    scheduler: str | None,
) -> list[str]:
    """Audit each method once, since an audit tries both kinds of split. Return what fell short."""
    methods = ranked_methods([result for result in results if not result.is_external])
    gaps = []
    if len(methods) > _MOST_NEW_AUDITS:
        gaps.append(
            f"--audit covers the best {_MOST_NEW_AUDITS} of {len(methods):,} methods; "
            "`bench audit ID` adds any other."
        )
    for own in methods[:_MOST_NEW_AUDITS]:
        if not any(stored.load_audit(result.id) for result in own):
            best = own[0]
            try:
                run_audit(
                    best, workdir=stored.path, jobs=jobs, scheduler=scheduler, track=False,
                    data=folders_now(best, moved),
                )  # fmt: skip
            except BenchError as error:
                gaps.append(f"Result {best.id} could not be audited: {error}")
    return gaps
