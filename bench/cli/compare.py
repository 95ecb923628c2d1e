"""`bench compare`."""

from typing import Annotated

import typer

import bench
from bench.cli.flag_groups import AddedFlags
from bench.cli.flags import Format, FormatFlag, WorkdirFlag, option

# Headings in `--help`.
_FILTERS = "Filters"
_TABLE = "Table"
_Words = list[str] | None


def _split(values: _Words) -> list[str]:
    """Return the words of a flag that may be repeated, and may hold lists with commas."""
    words = [word.strip() for word in ",".join(values or ()).split(",")]
    return [word for word in words if word]


def compare(
    added_flags: AddedFlags,
    ids: Annotated[
        _Words, typer.Argument(metavar="ID", help="Results' ids; all by default.")
    ] = None,
    study: Annotated[
        str | None, option(_FILTERS, "NAME", "The results of a finished study.")
    ] = None,
    dataset: Annotated[_Words, option(_FILTERS, "SPECS", "Any of these datasets.")] = None,
    features: Annotated[_Words, option(_FILTERS, "SPECS", "Any of these features.")] = None,
    clf: Annotated[_Words, option(_FILTERS, "SPECS", "Any of these, such as knn:k=1.")] = None,
    protocol: Annotated[_Words, option(_FILTERS, "SPECS", "Any of these protocols.")] = None,
    subject_wise: Annotated[
        bool,
        typer.Option(
            "--subject-wise", help="Only scores on unseen people.", rich_help_panel=_FILTERS
        ),
    ] = False,
    metrics: Annotated[
        _Words,
        option(_TABLE, "METRICS", "Columns to show.", "subject.balanced_accuracy,epoch.accuracy"),
    ] = None,
    sort: Annotated[
        str | None, option(_TABLE, "METRIC", "Rank all rows together.", "within comparable groups")
    ] = None,
    top: Annotated[
        int | None,
        typer.Option(
            min=1, metavar="N", help="The first N of each ranking.", rich_help_panel=_TABLE
        ),
    ] = None,
    published: Annotated[
        bool,
        typer.Option(
            "--published", help="Add the papers' comparison tables.", rich_help_panel=_TABLE
        ),
    ] = False,
    paper: Annotated[
        str | None, option(_TABLE, "NAME", "Add all of one paper's accuracies.")
    ] = None,
    paired: Annotated[
        bool,
        typer.Option(
            "--paired", help="Test the differences on the same people.", rich_help_panel=_TABLE
        ),
    ] = False,
    baseline: Annotated[
        str | None, option(_TABLE, "ID", "What to test against.", "the first row")
    ] = None,
    workdir: WorkdirFlag = None,
    format: FormatFlag = Format.TABLE,
) -> None:
    """Compare stored results with each other, and with the literature."""
    comparison = bench.compare(
        _split(ids) or None,
        workdir=workdir,
        study=study,
        dataset=_split(dataset),
        features=_split(features),
        clf=_split(clf),
        protocol=_split(protocol),
        subject_wise=subject_wise,
        metrics=_split(metrics),
        sort=sort,
        top=top,
        published=published,
        paper=paper,
        paired=paired,
        baseline=baseline,
        **vars(added_flags),
    )
    print(comparison.render(format))
