"""`bench explain`."""

from pathlib import Path
from typing import Annotated

import typer

import bench
from bench.cli.flag_groups import FeatureFlags, ModelFlags, RunningFlags
from bench.cli.flags import Format, FormatFlag, ResultOrExperiment, TrackFlag


def explain(
    feature_flags: FeatureFlags,
    model_flags: ModelFlags,
    running: RunningFlags,
    id_or_file: ResultOrExperiment = None,
    permutations: Annotated[
        int, typer.Option(metavar="N", help="Swaps of each band, channel and measure.")
    ] = 20,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Draw it too, as PDF, SVG or PNG.")
    ] = None,
    track: TrackFlag = True,
    format: FormatFlag = Format.TABLE,
) -> None:
    """Show which bands, channels and measures a method relies on, on held-out people.

    Give the id of a stored result, an experiment's file, or the flags of `bench run`.
    """
    from bench.reporting import figure_format, reliance, render_explanation, save_picture

    if plot:
        figure_format(plot)  # refuses a wrong suffix before any work
    settings = feature_flags.settings() | model_flags.settings()
    explanation = bench.explain(
        id_or_file, permutations=permutations, track=track, **running.start(), **settings
    )
    result = bench.load_result(explanation.id, running.workdir)
    print(render_explanation(explanation, format, result.conclusion))
    if plot:
        save_picture(reliance(explanation, explanation.name, [result]), plot)
