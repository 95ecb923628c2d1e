"""`bench train`, `bench predict` and `bench explain`."""

import logging
from pathlib import Path
from typing import Annotated, Any

import typer

import bench
from bench.cli.flags import (
    DataFlag,
    FeatureFlags,
    Format,
    FormatFlag,
    ModelFlags,
    PluginFlag,
    RunningFlags,
    TrackFlag,
    WorkdirFlag,
    load_plugin_files,
)
from bench.errors import BenchError

log = logging.getLogger("bench")
_Subject = Annotated[
    str | None,
    typer.Argument(metavar="ID|FILE", help="A stored result's id, or an experiment in YAML."),
]


def train(
    feature_flags: FeatureFlags,
    model_flags: ModelFlags,
    running: RunningFlags,
    out: Annotated[Path, typer.Option(metavar="FILE", help="Where to save the model.")],
    subject: _Subject = None,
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
    model = bench.train(subject, out=out, fold=fold, track=track, **running.start(), **settings)
    print(model.render(format))
    log.info("Wrote %s", out)


def predict(
    file: Annotated[Path, typer.Argument(metavar="MODEL", help="A file from `bench train`.")],
    paths: Annotated[
        list[Path] | None, typer.Argument(metavar="PATH", help="Recordings, or folders of them.")
    ] = None,
    read: Annotated[
        list[str] | None,
        typer.Option(
            metavar="KEY=VALUE",
            help="A parameter of the dataset `folder`, such as sfreq=256 or match=*closed*.",
        ),
    ] = None,
    dataset: Annotated[
        str | None, typer.Option(metavar="SPEC", help="A labelled dataset to test the model on.")
    ] = None,
    data: DataFlag = None,
    trust: Annotated[
        list[str] | None,
        typer.Option(metavar="CLASSES", help="Classes to build although no plugin defines them."),
    ] = None,
    skip_bad: Annotated[
        bool, typer.Option("--skip-bad", help="Go on without recordings that cannot be scored.")
    ] = False,
    jobs: Annotated[
        int | None, typer.Option(metavar="N", help="Worker processes.", show_default="all cores")
    ] = None,
    workdir: WorkdirFlag = None,
    plugin: PluginFlag = None,
    track: TrackFlag = True,
    format: FormatFlag = Format.TABLE,
) -> None:
    """Score recordings with a saved model, or test it on a labelled dataset. It is no diagnosis.

    With neither, show the model's card.
    """
    from bench.plugin import Role, parse_spec

    load_plugin_files(plugin)
    for text in (text for text in read or () if "=" not in text):
        raise BenchError(f"--read {text}: write KEY=VALUE")
    reading: dict[str, Any] = dict(
        parse_spec(":".join([Role.RECORDING_READER.spec().name, *(read or ())])).parameters
    )
    model = bench.load_model(file, trust or ())
    if not (paths or dataset or data):
        print(model.render(format))
        return
    found = model.predict(
        paths, dataset=dataset, data=data, skip_bad=skip_bad, jobs=jobs, workdir=workdir,
        track=track, **reading,
    )  # fmt: skip
    print(found.render(format))


def explain(
    feature_flags: FeatureFlags,
    model_flags: ModelFlags,
    running: RunningFlags,
    subject: _Subject = None,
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
        figure_format(plot)
    settings = feature_flags.settings() | model_flags.settings()
    found = bench.explain(
        subject, permutations=permutations, track=track, **running.start(), **settings
    )
    print(render_explanation(found, format))
    if plot:
        save_picture(reliance(found, found.name), plot)
