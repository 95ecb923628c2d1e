"""`bench run`."""

from typing import Annotated

import typer

import bench
from bench.cli.flags import (
    AddedFlags,
    ExperimentFile,
    FeatureFlags,
    Format,
    FormatFlag,
    ModelFlags,
    RunningFlags,
    TrackFlag,
    WorkdirFlag,
)


def run(
    context: typer.Context,
    feature_flags: FeatureFlags,
    model_flags: ModelFlags,
    added_flags: AddedFlags,
    running: RunningFlags,
    file: ExperimentFile = None,
    title: Annotated[
        str | None, typer.Option(metavar="TEXT", help="Your name for the results in figures.")
    ] = None,
    track: TrackFlag = True,
    format: FormatFlag = Format.TABLE,
) -> None:
    """Measure a method: extract features, cross-validate, store the results and print them.

    A plugin is written `name` or `name:key=value:key=value`, and a list value `a+b+c`.
    Commas separate plugins. `bench list` shows them all.
    """
    from bench.execution import dismiss_idle_pool
    from bench.tracking import result_logger

    ours = bool(context.obj and context.obj["owns_process"])
    with result_logger(ahead=track and ours and running.jobs is None) as log_results:
        from bench.reporting import AddedMetrics, render_results
        from bench.store import Workdir

        added = AddedMetrics(**vars(added_flags))
        settings = feature_flags.settings() | model_flags.settings()
        results = bench.run(file, track=False, title=title, **running.start(), **settings)
        try:
            print(render_results(results, format, added), flush=True)
        finally:  # after the table, since MLflow takes seconds
            if ours:  # no run follows, and MLflow needs their memory
                dismiss_idle_pool("run")
            if track:
                log_results(Workdir.locate(running.workdir), results)


def title(
    result: Annotated[str, typer.Argument(metavar="ID", help="A stored result.")],
    text: Annotated[str, typer.Argument(help='Its name; "" for the one that bench makes.')],
    workdir: WorkdirFlag = None,
) -> None:
    """Give a stored result your own name, for figures, reports and MLflow."""
    named = bench.set_title(result, text, workdir)
    print(f"{named.id}: {named.title or 'no title'}")
