"""Expanding a recipe's grids into points, each one experiment."""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from string import Template
from typing import Any

from bench.errors import BenchError, blame, suggest
from bench.experiment import Experiment, field_names
from bench.studies.recipe import Grid, Recipe, TableRecipe, Where

_MAX_POINTS = 20_000


@dataclass(frozen=True, eq=False)
class Point:
    """One cell of a grid. `labels` has its label on each axis, and `eyes` its eye state."""

    grid: str
    labels: Mapping[str, str]
    experiment: Experiment
    eyes: str | None

    @property
    def name(self) -> str:
        return ", ".join(self.labels.values()) or self.grid

    def is_in(self, where: Where) -> bool:
        return _is_in(self.labels, where)


def resolve_variables(recipe: Recipe, quick: bool, given: Mapping[str, Any]) -> dict[str, str]:
    """Return each variable's value: from `--set`, else from `--quick`, else from the recipe."""
    variables = dict(recipe.variables)
    if quick and recipe.quick:
        variables |= recipe.quick.variables
    for name, value in given.items():
        if name not in recipe.variables:
            raise BenchError(
                f"--set: {recipe.name} has no variable '{name}'. {suggest(name, recipe.variables)}"
            )
        variables[name] = str(value)
    return variables


def expand(
    recipe: Recipe, tables: Sequence[TableRecipe], variables: Mapping[str, str], quick: bool
) -> list[Point]:
    """Return the points that the tables need."""
    size = sum(math.prod(map(len, grid.axes.values())) for grid in recipe.grids.values())
    if size > _MAX_POINTS:
        raise BenchError(f"{recipe.name} has {size:,} experiments; the limit is {_MAX_POINTS:,}")
    keep = recipe.quick.keep if quick and recipe.quick else {}
    points = []
    for name, grid in recipe.grids.items():
        needed = [
            where for table in tables if table.grid == name for where in table.measured_parts()
        ]
        for labels in _combinations(grid, keep):
            if any(_is_in(labels, where) for where in needed):
                with blame(_describe_place(recipe, name, labels)):
                    points.append(_make_point(recipe, name, labels, variables))
    return points


def _combinations(grid: Grid, keep: Where) -> Iterator[dict[str, str]]:
    """Yield each choice of one label for every axis. `keep` limits the labels of some axes."""
    choices = []
    for name, axis in grid.axes.items():
        choices.append([label for label in axis if name not in keep or label in keep[name]])
    for combination in itertools.product(*choices):
        yield dict(zip(grid.axes, combination, strict=True))


def _is_in(labels: Mapping[str, str], where: Where) -> bool:
    return all(labels[axis] in allowed for axis, allowed in where.items())


def _describe_place(recipe: Recipe, grid_name: str, labels: Mapping[str, str]) -> str:
    place = f"{recipe.name}, grid {grid_name}"
    label_list = ", ".join(labels.values())
    return f"{place} ({label_list})" if label_list else place


def _make_point(
    recipe: Recipe, grid_name: str, labels: dict[str, str], variables: Mapping[str, str]
) -> Point:
    grid = recipe.grids[grid_name]
    settings = field_names(recipe.settings) | field_names(grid.settings)
    values = dict(variables)  # each axis is a variable too
    for axis, label in labels.items():
        meaning = grid.axes[axis][label]
        values[axis] = fill(meaning, variables) if isinstance(meaning, str) else label
        if isinstance(meaning, dict):
            settings |= field_names(meaning)
        elif axis in Experiment.model_fields or axis == "eyes":
            settings[axis] = "${" + axis + "}"  # an axis with the name of a setting sets it
    settings = fill(settings, values)
    eyes = settings.pop("eyes", None)
    if eyes not in (None, "closed", "open"):
        raise BenchError(f"`eyes` is closed or open, not '{eyes}'")
    experiment = Experiment(**settings)
    for field in ("dataset", "clf", "protocol"):
        if len(getattr(experiment, field)) > 1:
            raise BenchError(f"`{field}` names several plugins; make them an axis of the grid")
    return Point(grid_name, labels, experiment, eyes)


def fill(content: Any, values: Mapping[str, str]) -> Any:
    """Put values in place of each `$name`, however deep. A list drops entries that become empty."""
    if isinstance(content, dict):
        return {key: fill(entry, values) for key, entry in content.items()}
    if isinstance(content, list):
        filled = [fill(entry, values) for entry in content]
        return [entry for entry in filled if entry != ""]
    if not isinstance(content, str):
        return content
    template = Template(content)
    for name in template.get_identifiers():
        if name not in values:
            raise BenchError(f"${name} is neither a variable nor an axis. {suggest(name, values)}")
    return template.safe_substitute(values)
