"""`bench stats`."""

import enum
from pathlib import Path
from typing import Annotated

import typer

from bench.cli.flag_groups import FeatureFlags, RunningFlags
from bench.cli.flags import Format, FormatFlag, refuse_stray_word


class Level(enum.StrEnum):
    SUBJECT = "subject"
    EPOCH = "epoch"


def stats(
    feature_flags: FeatureFlags,
    running: RunningFlags,
    file: Annotated[
        Path | None,
        typer.Argument(
            metavar="FILE",
            callback=refuse_stray_word,
            help="A feature table with `subject` and `label`, or an experiment in YAML.",
        ),
    ] = None,
    level: Annotated[
        Level, typer.Option(case_sensitive=False, help="Test people's means, or single epochs.")
    ] = Level.SUBJECT,
    control: Annotated[
        list[str] | None, typer.Option(metavar="NAMES", help="Covariates to adjust for.")
    ] = None,
    top: Annotated[
        int | None,
        typer.Option(
            min=1, metavar="N", help="Rows to show.", show_default="20; all in CSV and JSON"
        ),
    ] = None,
    format: FormatFlag = Format.TABLE,
) -> None:
    """Test how each feature differs between the groups, with effect sizes and FDR correction."""
    from bench.api import ranked_differences
    from bench.reporting import render_stats

    differences, target = ranked_differences(
        file, level=level.value, control=control, **running.start(), **feature_flags.settings()
    )
    print(render_stats(differences, format, top, target))
