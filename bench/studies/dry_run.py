"""A study's dry run: how much work it is, and how long that will take."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from bench.errors import BenchError
from bench.execution import duration, progress_bar
from bench.experiment import Experiment
from bench.extraction import EmptyCohortError
from bench.reporting import Table
from bench.runner import Runner
from bench.studies.adaptation import Adapter
from bench.studies.estimate import estimate_seconds
from bench.studies.points import Point
from bench.studies.recipe import Recipe
from bench.studies.workload import workload_table


def count_work(recipe: Recipe, points: Sequence[Point], runner: Runner) -> tuple[Table, list[str]]:
    """Return the table of the work to do, and notes. It works without the data too."""
    adapter = Adapter(recipe, runner, reads_recordings=False)
    try:
        experiments = adapter.adapt(points)
    except EmptyCohortError:
        adapter.notes.clear()
        experiments = {point: point.experiment for point in adapter.installed(points)}
        notes = [
            "Dry run: the data was not found, so nothing is adapted to it and no time is estimated."
        ]
    else:
        notes = [
            "Dry run: channels and rate are not adapted to the cohort yet.",
            _time_note(runner, experiments),
        ]
    return workload_table(experiments), [*notes, *adapter.notes]


def _time_note(runner: Runner, experiments: Mapping[Point, Experiment]) -> str:
    grids = defaultdict(list)
    for point, experiment in experiments.items():
        grids[point.grid].append(experiment)
    try:
        with progress_bar("Timing a sample of the work", 1):
            seconds_by_grid = estimate_seconds(runner, grids)
    except BenchError as error:
        return f"The time could not be estimated: {error}"
    time = duration(sum(seconds_by_grid.values()))
    if len(seconds_by_grid) > 1:
        parts = [f"{grid} {duration(seconds)}" for grid, seconds in seconds_by_grid.items()]
        time += f" ({', '.join(parts)})"
    return (
        f"Estimated time on one core: {time}. Divide by --jobs. It is a rough guess from one "
        "recording and a few short fits, and leaves out networks and cohort features."
    )
