"""`bench study`."""

from typing import Annotated

import typer

import bench
from bench.cli.flag_groups import RunningFlags
from bench.cli.flags import DataFlag, Format, FormatFlag, TrackFlag
from bench.errors import BenchError


def study(
    running: RunningFlags,
    name: Annotated[
        str | None, typer.Argument(help="A study, or a recipe file. Leave it out for the list.")
    ] = None,
    dataset: Annotated[
        str | None, typer.Option(metavar="SPEC", help="The cohort.", show_default="the study's own")
    ] = None,
    data: DataFlag = None,
    table: Annotated[
        list[str] | None, typer.Option(metavar="N", help="Only these tables, and only their work.")
    ] = None,
    quick: Annotated[bool, typer.Option("--quick", help="Cut the work, and say how.")] = False,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Count the work and estimate its time.")
    ] = False,
    assignments: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="NAME=VALUE", help="Change a variable of the recipe."),
    ] = None,
    seed: Annotated[
        int | None, typer.Option(metavar="N", help="One seed gives one result.", show_default="0")
    ] = None,
    skip_bad: Annotated[
        bool, typer.Option("--skip-bad", help="Go on without unreadable recordings.")
    ] = False,
    remove_hum: Annotated[
        bool | None,
        typer.Option(
            "--remove-hum/--keep-hum",
            help="Add a notch if mains hum would change the features.",
            show_default="the study's own",
        ),
    ] = None,
    track: TrackFlag = True,
    format: FormatFlag = Format.TABLE,
) -> None:
    """Rerun a paper: what it published, what its protocol gives, and what unseen people give.

    An interrupted study goes on where it stopped.
    """
    from bench.reporting import render
    from bench.studies import study_list

    if name is None:
        print(render([study_list()], format))
        return
    variables = _parse_variables(assignments or [])
    outcome = bench.study(
        name,
        dataset=dataset,
        data=data,
        table=table or (),
        quick=quick,
        dry_run=dry_run,
        variables=variables,
        seed=seed,
        skip_bad=skip_bad,
        remove_hum=remove_hum,
        track=False,
        **running.start(),
    )
    print(outcome.render(format), flush=True)
    if track and not dry_run:  # after the tables, since it can take minutes
        from bench.store import Workdir
        from bench.tracking import log_study, try_tracking

        workdir = Workdir.locate(running.workdir)
        try_tracking(
            workdir, lambda mlflow: log_study(mlflow, workdir, outcome.record, outcome.results)
        )


def _parse_variables(assignments: list[str]) -> dict[str, str]:
    variables = {}
    for assignment in assignments:
        name, equals_sign, value = assignment.partition("=")
        if not equals_sign:
            raise BenchError(f"--set {assignment}: write NAME=VALUE")
        variables[name] = value
    return variables
