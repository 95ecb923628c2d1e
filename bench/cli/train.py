"""`bench train`."""

import logging
from pathlib import Path
from typing import Annotated

import typer

import bench
from bench.cli.flag_groups import FeatureFlags, ModelFlags, RunningFlags
from bench.cli.flags import (
    Format,
    FormatFlag,
    ResultOrExperiment,
    TrackFlag,
)

log = logging.getLogger("bench")


def train(
    feature_flags: FeatureFlags,
    model_flags: ModelFlags,
    running: RunningFlags,
    out: Annotated[Path, typer.Option(metavar="FILE", help="Where to save the model.")],
    id_or_file: ResultOrExperiment = None,
    fold: Annotated[
        int | None, typer.Option(metavar="N", help="Train on this fold's people only, from 1.")
    ] = None,
    track: TrackFlag = True,
    format: FormatFlag = Format.TABLE,
) -> None:
    """Fit one model on everyone, and save it with its cross-validated score.

    Give the flags of `bench run`, an experiment's file, or the id of a stored result.
    """
    settings = feature_flags.settings() | model_flags.settings()
    model = bench.train(id_or_file, out=out, fold=fold, track=track, **running.start(), **settings)
    print(model.render(format))
    log.info("Wrote %s", out)
