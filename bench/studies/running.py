"""Running a study from its recipe to its tables."""

import dataclasses
import datetime
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from bench.api import for_programs, report_changes
from bench.digests import digest
from bench.errors import BenchError, suggest
from bench.execution import duration, progress_bar
from bench.experiment import Experiment
from bench.extraction import EmptyCohortError
from bench.reporting import Table, describe_people, render, render_json
from bench.results import Results
from bench.runner import Runner
from bench.store import GridResult, ShownAsTables, StudyRecord, save_study
from bench.studies.adaptation import Adapter
from bench.studies.estimate import estimate
from bench.studies.measurements import Measurements
from bench.studies.pivot import published_accuracies
from bench.studies.points import Point, expand, settle_variables
from bench.studies.recipe import Recipe, TableRecipe, load_recipe
from bench.studies.tables import draw
from bench.studies.workload import workload
from bench.tracking import log_study, try_tracking


@dataclass(frozen=True, eq=False, repr=False)
class Study(ShownAsTables):
    """A study's tables and results. `record.notes` says what was cut, adapted or skipped.

    Attributes:
        record: What is stored.
        tables: As `render` prints them.
        results: Each result once.

    Example:
        >>> study = bench.study("zhu2022", dataset="simulated:subjects=12", table=4, quick=True)
        >>> len(study.results) > 0
        True
    """

    record: StudyRecord
    tables: Sequence[Table]
    results: Results

    def __repr__(self) -> str:
        return self.render()

    def to_dict(self) -> dict[str, Any]:
        """Return what `--format json` prints."""
        return (
            self.record.model_dump(exclude={"format_version", "created"}) | self.results.to_dict()
        )

    def render(self, format: str = "table") -> str:
        """Return the study as `bench study` prints it."""
        if format == "json":
            return render_json(self.to_dict())
        about = Table(self.record.title, ["About this run"], [[note] for note in self.record.notes])
        return render([about, *self.tables], format)


@for_programs
def study(
    name: str | Path,
    /,
    *,
    dataset: str | None = None,
    data: Any = None,
    table: str | int | Sequence[str | int] = (),
    quick: bool = False,
    dry_run: bool = False,
    variables: Mapping[str, Any] | None = None,
    seed: int | None = None,
    skip_bad: bool = False,
    workdir: str | Path | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    track: bool = True,
    remove_hum: bool | None = None,
) -> Study:
    """Rerun a paper, or a recipe of your own.

    Args:
        name: A built-in study, or the path of a recipe.
        dataset: The cohort; by default the study's own.
        data: Its folder.
        table: Only these tables, and only their work.
        quick: Cut the work, and say how.
        dry_run: Only count the work and estimate its time.
        variables: New values for variables of the recipe.
        seed: One seed gives one result.
        skip_bad: Go on without unreadable recordings.
        workdir: Where results and the cache are; by default `$BENCH_WORKDIR`, else `bench-runs`.
        jobs: How many processes; all cores by default.
        scheduler: The address of a Dask scheduler.
        track: Whether to log to MLflow.
        remove_hum: Add a notch if mains hum would change the features.

    Returns:
        The study's tables and results.

    Example:
        >>> study = bench.study("zhu2022", dataset="simulated:subjects=12", table=4, quick=True)
        >>> study.record.name
        'zhu2022'
    """
    recipe = load_recipe(name)
    tables = _choose_tables(recipe, table)
    settled = settle_variables(recipe, quick, variables or {})
    given = {"dataset": dataset, "data": data, "seed": seed, "skip_bad": skip_bad or None}
    given["remove_hum"] = remove_hum
    overrides = {key: value for key, value in given.items() if value is not None}
    points = [
        _on_cohort(point, recipe, overrides) for point in expand(recipe, tables, settled, quick)
    ]
    notes = _cuts(recipe, quick, variables or {})
    with Runner(workdir, jobs, scheduler) as runner:
        adapter = Adapter(recipe, runner, reads=not dry_run)
        if dry_run:
            experiments, remark = _for_counting(adapter, runner, points)
            drawn, results = [workload("Work to do", experiments)], {}
            notes += [*remark, *adapter.notes]
        else:
            measured = Measurements(runner, adapter.adapt(points))
            measured.run()
            drawn = [each for wanted in tables for each in draw(wanted, measured, recipe.paper)]
            results = measured.results
            first_of_each = {r.dataset: r for r in reversed(results.values())}.values()
            notes += [*(f"{describe_people(r)}." for r in first_of_each), *adapter.notes]
    if quick and recipe.quick:
        drawn = [dataclasses.replace(each, title=f"{each.title} (quick)") for each in drawn]
    grids = defaultdict(list)
    for point in (point for point in points if point in results):
        printed = published_accuracies(tables, point, recipe.paper) if recipe.paper else []
        own = GridResult(id=results[point].id, labels=dict(point.labels), published=printed)
        grids[point.grid].append(own)
    cohort = ", ".join(dict.fromkeys(str(point.experiment.dataset[0]) for point in points))
    record = StudyRecord(
        id=digest(recipe.name, dict(grids), [each.to_dict() for each in drawn])[:12],
        created=datetime.datetime.now(datetime.UTC).isoformat(timespec="microseconds"),
        name=recipe.name,
        title=_title(recipe.title or recipe.name, cohort),
        dataset=cohort,
        quick=quick,
        variables=settled,
        notes=notes,
        grids=grids,
        tables=[each.to_dict() for each in drawn],
    )
    distinct = Results(list({result.id: result for result in results.values()}.values()))
    if not dry_run:
        save_study(runner.workdir, record)
        report_changes(
            (e for r in distinct for e in r.exclusions if e.kind != "epochs"),
            (note for r in distinct for note in r.record.notes),
        )
        if track:
            try_tracking(
                runner.workdir, lambda mlflow: log_study(mlflow, runner.workdir, record, distinct)
            )
    return Study(record, drawn, distinct)


def _title(title: str, cohort: str) -> str:
    return f"{title} On {cohort}" if title.endswith(("?", "!", ".")) else f"{title}, on {cohort}"


def _choose_tables(recipe: Recipe, wanted: str | int | Sequence[str | int]) -> list[TableRecipe]:
    items = [wanted] if isinstance(wanted, str | int) else wanted
    numbers = {word.strip().lower() for item in items for word in str(item).split(",")}
    known = dict.fromkeys(number.lower() for table in recipe.tables for number in table.number)
    for number in numbers - known.keys():
        raise BenchError(f"--table {number}: {recipe.name} has no such table. {suggest('', known)}")
    return [t for t in recipe.tables if not numbers or numbers & set(map(str.lower, t.number))]


def _on_cohort(point: Point, recipe: Recipe, overrides: Mapping[str, Any]) -> Point:
    default = {} if point.experiment.dataset else {"dataset": recipe.dataset}
    unswept = {name: value for name, value in overrides.items() if name not in point.labels}
    experiment = point.experiment.replace(**{**default, **unswept})
    if len(experiment.dataset) != 1:
        raise BenchError(f"{recipe.name} runs on one cohort at a time. Name it with --dataset.")
    return dataclasses.replace(point, experiment=experiment)


def _cuts(recipe: Recipe, quick: bool, variables: Mapping[str, Any]) -> list[str]:
    notes = []
    if quick:
        notes.append(
            f"Quick run: {recipe.quick.says}" if recipe.quick else "This study has no quick form."
        )
    if variables:
        notes.append(
            f"Set by hand: {', '.join(f'{name}={value}' for name, value in variables.items())}."
        )
    return notes


def _for_counting(
    adapter: Adapter, runner: Runner, points: Sequence[Point]
) -> tuple[dict[Point, Experiment], list[str]]:
    try:
        experiments = adapter.adapt(points)
    except EmptyCohortError:
        adapter.notes.clear()
        experiments = {point: point.experiment for point in adapter.installed(points)}
        return experiments, [
            "Dry run: the data was not found, so nothing is adapted to it and no time is estimated."
        ]
    remark = "Dry run: channels and rate are not adapted to the cohort yet."
    return experiments, [remark, _time_note(runner, experiments)]


def _time_note(runner: Runner, experiments: Mapping[Point, Experiment]) -> str:
    grids = defaultdict(list)
    for point, experiment in experiments.items():
        grids[point.grid].append(experiment)
    try:
        with progress_bar("Timing a sample of the work", 1):
            seconds = estimate(runner, grids)
    except BenchError as error:
        return f"The time could not be estimated: {error}"
    parts = ", ".join(f"{name} {duration(own)}" for name, own in seconds.items())
    return (
        f"Estimated time on one core: {duration(sum(seconds.values()))}"
        + f" ({parts})" * (len(seconds) > 1)
        + ". Divide by --jobs. It is a rough guess from one recording and a few short fits, and "
        "leaves out networks and cohort features."
    )
