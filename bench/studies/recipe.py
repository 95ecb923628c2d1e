"""The schema of a study's YAML recipe."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self

import pydantic
from pydantic import BeforeValidator, Field

from bench.analysis import Metric
from bench.errors import BenchError, abridge, blame, suggest
from bench.experiment import field_names
from bench.files import read_yaml
from bench.results import published, registry_folder


def _listed(value: Any) -> Any:
    return [value] if isinstance(value, str) else value


def _labelled(value: Any) -> Any:
    """A plain list of labels stands for each label as its own value."""
    if isinstance(value, list) and all(isinstance(label, str) for label in value):
        return dict.fromkeys(value)
    return {value: None} if isinstance(value, str) else value


Words = Annotated[list[str], BeforeValidator(_listed)]
Where = dict[str, Words]
Settings = dict[str, Any]
Variables = dict[str, Annotated[str, BeforeValidator(lambda value: value or "")]]
# For each label: settings to lay over the grid's, a value for the axis's variable, or nothing.
GridAxis = Annotated[
    dict[str, Settings | str | None], BeforeValidator(_labelled), Field(min_length=1)
]


class _Part(pydantic.BaseModel):
    model_config = pydantic.ConfigDict(frozen=True, extra="forbid")

    @pydantic.model_validator(mode="before")
    @classmethod
    def _spell_keys(cls, content: Any) -> Any:
        if not isinstance(content, dict):
            return content
        fields = field_names(content)
        for key in fields.keys() - cls.model_fields.keys():
            raise ValueError(f"there is no key '{key}'. {suggest(key, cls.model_fields)}")
        return {key: value for key, value in fields.items() if value is not None}


class Grid(_Part):
    """An experiment for each combination of the axes' labels."""

    settings: Settings = {}
    axes: dict[str, GridAxis] = {}


class Printed(_Part):
    """A published figure. `row` and `table` may hold `$axis`."""

    table: str
    row: str
    figure: str = "accuracy"


class ColumnRecipe(_Part):
    """One column of a pivot: a `metric`, a `published` figure, or a `statistic` of a `measure`."""

    header: str
    where: Where = {}
    metric: str | None = None
    part: Literal["test", "validation", "overall"] = "test"
    show: Literal["mean", "mean_sd", "ci", "mean_ci"] = "mean_sd"
    best: bool = True
    published: Printed | None = None
    measure: str | None = None
    statistic: Literal["p", "q", "g", "shapiro"] = "p"
    level: Literal["subject", "epoch"] = "subject"

    @pydantic.model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if sum(source is not None for source in (self.metric, self.published, self.measure)) != 1:
            raise ValueError("give exactly one of `metric`, `published` and `measure`")
        if self.metric:
            Metric.parse(self.metric)
        return self


class TableRecipe(_Part):
    """One table. It is drawn once for each label of the axes in `each`."""

    number: Words
    title: str
    kind: Literal[
        "pivot", "ranking", "chosen-counts", "chosen-directions", "chosen-regions",
        "chosen-stability", "size-curve",
    ] = "pivot"  # fmt: skip
    grid: str
    where: Where = {}
    each: Words = []
    rows: Words = []
    across: str | None = None
    columns: list[ColumnRecipe] = []
    gap: Annotated[list[str], Field(min_length=2, max_length=2)] | None = None
    published: str | None = None
    paired: bool = False
    control: Words = []
    notes: Words = []


class Quick(_Part):
    """What `--quick` changes: variables, and the labels to keep of some axes."""

    says: str
    variables: Variables = {}
    keep: Where = {}


class Recipe(_Part):
    """A study. docs/reference/files.md explains each key."""

    name: Annotated[str, Field(pattern=r"^[\w.-]+$")]
    title: str = ""
    paper: str | None = None
    dataset: str | None = None
    sfreq: float | None = None
    fewest_people: int = 5
    fewest_channels: dict[str, int] = {}
    variables: Variables = {}
    settings: Settings = {}
    quick: Quick | None = None
    grids: Annotated[dict[str, Grid], Field(min_length=1)]
    tables: list[TableRecipe] = []


def built_in_studies() -> list[str]:
    return sorted(path.stem for path in registry_folder("studies").glob("*.yaml"))


def load_recipe(name: str | Path) -> Recipe:
    """Open a built-in recipe by name, or a user's file by path, and check it."""
    path = Path(name).expanduser()
    if str(name).lower() in built_in_studies():
        path = registry_folder("studies") / f"{str(name).lower()}.yaml"
    elif not path.is_file():
        raise BenchError(
            f"'{name}' is neither a study nor a file. {suggest(str(name), built_in_studies())}"
        )
    content = read_yaml(path)
    with blame(str(path)):
        if "features" in content and "grids" not in content:
            raise BenchError("it is a single experiment; run it with `bench run`")
        try:
            recipe = Recipe.model_validate(
                {"name": "-".join(path.stem.split()), **field_names(content)}
            )
        except pydantic.ValidationError as error:
            problem = error.errors()[0]
            place = ".".join(map(str, problem["loc"]))
            reason = problem["msg"].removeprefix("Value error, ")
            raise BenchError(f"{place}: {reason}" if place else reason) from None
        if recipe.paper:
            published(recipe.paper)
        tables = recipe.tables or [
            TableRecipe(number=[str(number)], title=grid, kind="ranking", grid=grid)
            for number, grid in enumerate(recipe.grids, 1)
        ]
        for table in tables:
            with blame(f"table {table.number[0]}"):
                _check_table(recipe, table)
    return recipe.model_copy(update={"tables": tables})


def _check_table(recipe: Recipe, table: TableRecipe) -> None:
    if table.grid not in recipe.grids:
        raise BenchError(f"there is no grid '{table.grid}'. {suggest(table.grid, recipe.grids)}")
    axes = recipe.grids[table.grid].axes
    wheres = [table.where, *(column.where for column in table.columns)]
    spread = [*table.each, *table.rows, *filter(None, [table.across])]
    for axis in {*spread, *(axis for where in wheres for axis in where)} - axes.keys():
        raise BenchError(f"grid '{table.grid}' has no axis '{axis}'. {suggest(axis, axes)}")
    for axis, labels in (pair for where in wheres for pair in where.items()):
        for label in set(labels) - axes[axis].keys():
            raise BenchError(f"axis '{axis}' has no label '{label}'. {suggest(label, axes[axis])}")
    if not recipe.paper and (table.published or any(c.published for c in table.columns)):
        raise BenchError("published figures need the recipe's `paper`")
    if table.kind == "pivot" and not table.columns:
        raise BenchError("a pivot needs `columns`")
    for header in set(table.gap or ()) - {column.header for column in table.columns}:
        raise BenchError(f"`gap` names no column '{header}'")
    if table.kind == "ranking":
        return
    for where in [c.where for c in table.columns if not c.published] or [{}]:
        chosen = {**table.where, **where}
        if loose := [a for a in axes if a not in spread and len(chosen.get(a, axes[a])) > 1]:
            raise BenchError(
                f"a cell would hold several results. Put {abridge(loose)} in `rows`, `across` or "
                "`each`, or choose one label with `where`."
            )
