"""`bench predict`."""

from pathlib import Path
from typing import Annotated, Any

import typer

import bench
from bench.cli.flags import (
    DataFlag,
    Format,
    FormatFlag,
    PluginFlag,
    TrackFlag,
    WorkdirFlag,
    load_plugin_files,
)
from bench.errors import BenchError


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
    load_plugin_files(plugin)
    reading = _parse_reading(read or [])
    model = bench.load_model(file, trust or ())
    if not (paths or dataset or data):
        print(model.render(format))
        return
    predictions = model.predict(
        paths,
        dataset=dataset,
        data=data,
        skip_bad=skip_bad,
        jobs=jobs,
        workdir=workdir,
        track=track,
        **reading,
    )
    print(predictions.render(format))


def _parse_reading(assignments: list[str]) -> dict[str, Any]:
    """Return the values of `--read`, parsed as parameters of the dataset that reads recordings."""
    from bench.plugin import Role, parse_spec

    for assignment in assignments:
        if "=" not in assignment:
            raise BenchError(f"--read {assignment}: write KEY=VALUE")
    reader = Role.RECORDING_READER.spec().name
    spec = parse_spec(":".join([reader, *assignments]))
    return dict(spec.parameters)
