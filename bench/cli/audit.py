"""`bench audit`."""

from typing import Annotated

import typer

import bench
from bench.cli.flag_groups import FeatureFlags, ModelFlags, RunningFlags
from bench.cli.flags import Format, FormatFlag, ResultOrExperiment, TrackFlag


def audit(
    feature_flags: FeatureFlags,
    model_flags: ModelFlags,
    running: RunningFlags,
    id_or_file: ResultOrExperiment = None,
    permutations: Annotated[
        int, typer.Option(metavar="N", help="Refits with shuffled diagnoses; 0 for none.")
    ] = 99,
    curve: Annotated[
        bool, typer.Option("--curve", help="Add a learning curve over the training people.")
    ] = False,
    track: TrackFlag = True,
    format: FormatFlag = Format.TABLE,
) -> None:
    """Check whether a score can be believed: leakage, chance, confounds and duplicates.

    Give the flags of `bench run`, an experiment's file, or the id of a stored result.
    """
    from bench.reporting import render_audits

    settings = feature_flags.settings() | model_flags.settings()
    audits = bench.audit(
        id_or_file,
        permutations=permutations,
        curve=curve,
        track=track,
        **running.start(),
        **settings,
    )
    print(render_audits(audits, format))
