"""Writing reports from Python."""

from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from bench.api.keywords import for_programs
from bench.api.outline import gather_outline
from bench.errors import BenchError
from bench.reporting import (
    AddedMetrics,
    as_figure,
    caption_text,
    named_pictures,
    write_page,
)
from bench.results import Result
from bench.store import Workdir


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
        figures: A folder in which to save each figure as PDF, SVG and PNG with its caption as
            text, and the BibTeX.
        audit: Whether to audit the best methods that have no stored audit.
        data: Where the recordings are now, if they have moved; as in `run`.
        workdir: Where the results and the cache are.
        jobs: How many processes, for audits and for features that the cache lacks.
        scheduler: The address of a Dask scheduler.
        prevalence: Add the predictive values where this share of the people is depressed.
        specificity: Add the sensitivity at this specificity.
        control: The covariates that the conclusion adjusts for, or `none`. By default, bench
            chooses them.
        titles: Whether the files in `figures` carry their titles.

    Returns:
        The path of the file.

    Example:
        >>> (result,) = bench.run(dataset="simulated", features="bandpower", clf="lda")
        >>> bench.report(result, out="report.html").name
        'report.html'
    """
    added = AddedMetrics(prevalence, specificity, control)
    page = Path(out).expanduser()
    folder = None if figures is None else Path(figures).expanduser()
    if page.suffix.lower() not in (".html", ".htm") or page.is_dir():
        raise BenchError(f"--out {out}: name a file that ends in .html")
    _check_can_be_folder("--out", page.parent, page)
    if folder:
        _check_can_be_folder("--figures", folder, page)
    outline = gather_outline(
        results,
        study=study,
        data=data,
        workdir=Workdir.locate(workdir),
        jobs=jobs,
        added=added,
        scheduler=scheduler,
        with_new_audits=audit,
    )
    write_page(outline, page, folder, titles)
    return page


def _check_can_be_folder(flag: str, folder: Path, page: Path) -> None:
    """Refuse a folder whose path leads through a file, or through the page to be written."""
    for path in (folder, *folder.parents):
        if path.is_file() or path.resolve() == page.resolve():
            raise BenchError(f"{flag}: {path} is a file, not a folder")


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
        Matplotlib figures by kind, such as `conclusion` and `roc`. A second of a kind is `roc-2`.
        A figure's `get_label()` is its caption, with the verdict and the marks.

    Example:
        >>> results = bench.run(dataset="simulated", features="bandpower", clf="lda")
        >>> bench.figures(results, titles=False)["roc"].savefig("roc.pdf")
    """
    outline = gather_outline(
        results,
        study=study,
        data=data,
        workdir=Workdir.locate(workdir),
        jobs=jobs,
        added=AddedMetrics(),
    )
    drawn = {}
    n_of_kind = Counter[str]()
    for file_stem, picture in named_pictures(outline).items():
        _, _, kind = file_stem.partition("-")  # the stem starts with the figure's number
        n_of_kind[kind] += 1
        name = kind if n_of_kind[kind] == 1 else f"{kind}-{n_of_kind[kind]}"
        drawn[name] = as_figure(picture, titled=titles)
        drawn[name].set_label(caption_text(picture, outline.findings))
    return drawn
