"""`bench report`."""

import logging
from pathlib import Path
from typing import Annotated

import typer

import bench
from bench.cli.flag_groups import AddedFlags, RunningFlags


def report(
    added_flags: AddedFlags,
    running: RunningFlags,
    out: Annotated[Path, typer.Option(metavar="FILE", help="The .html file to write.")],
    ids: Annotated[
        list[str] | None,
        typer.Argument(metavar="ID", help="Stored results.", show_default="all of them"),
    ] = None,
    study: Annotated[
        str | None, typer.Option(metavar="NAME", help="A study that has been run, by name or id.")
    ] = None,
    figures: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Also save each figure as PDF, SVG and PNG.")
    ] = None,
    titles: Annotated[bool, typer.Option(help="Draw titles in the files of --figures.")] = True,
    audit: Annotated[
        bool, typer.Option("--audit", help="Audit the best methods that have no stored audit.")
    ] = False,
    data: Annotated[
        list[str] | None,
        typer.Option(metavar="DIR", help="Where the recordings are now; NAME=DIR for several."),
    ] = None,
) -> None:
    """Write tables, figures, audits and a methods paragraph to one HTML file that works offline."""
    page = bench.report(
        ids or None,
        out=out,
        study=study,
        figures=figures,
        audit=audit,
        titles=titles,
        data=data,
        **vars(added_flags),
        **running.start(),
    )
    also = f", and its figures to {figures}" if figures else ""
    logging.getLogger("bench").info("Wrote %s%s", page, also)
