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


def _as_list(value: Any) -> Any:
    return [value] if isinstance(value, str) else value


def _as_axis(value: Any) -> Any:
    """Let an axis be one label, or a list of labels. Each is then its own value."""
    if isinstance(value, list) and all(isinstance(label, str) for label in value):
        return dict.fromkeys(value)
    return {value: None} if isinstance(value, str) else value


Words = Annotated[list[str], BeforeValidator(_as_list)]
Where = dict[str, Words]  # a part of a grid: for some axes, the labels to keep
Settings = dict[str, Any]
Variables = dict[str, Annotated[str, BeforeValidator(lambda value: value or "")]]
# For each label: settings to lay over the grid's, a value for the axis's variable, or nothing.
GridAxis = Annotated[
    dict[str, Settings | str | None], BeforeValidator(_as_axis), Field(min_length=1)
]


class _Part(pydantic.BaseModel):
    model_config = pydantic.ConfigDict(frozen=True, extra="forbid")

    @pydantic.model_validator(mode="before")
    @classmethod
    def _normalise_keys(cls, content: Any) -> Any:
        if not isinstance(content, dict):
            return content
        fields = field_names(content)
        for key in fields:
            if key not in cls.model_fields:
                raise ValueError(f"there is no key '{key}'. {suggest(key, cls.model_fields)}")
        return {key: value for key, value in fields.items() if value is not None}


class Grid(_Part):
    """An experiment for each combination of the axes' labels."""

    settings: Settings = {}
    axes: dict[str, GridAxis] = {}


class PublishedFigure(_Part):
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
    published: PublishedFigure | None = None
    measure: str | None = None
    statistic: Literal["p", "q", "g", "shapiro"] = "p"
    level: Literal["subject", "epoch"] = "subject"

    @pydantic.model_validator(mode="after")
    def _check_one_content(self) -> Self:
        given = [key for key in (self.metric, self.published, self.measure) if key is not None]
        if len(given) != 1:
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

    def measured_parts(self) -> list[Where]:
        """Return the part of the grid that each measured column takes its figures from."""
        parts = [self.where | column.where for column in self.columns if not column.published]
        return parts or [self.where]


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
        recipe = _parse_recipe(content, default_name="-".join(path.stem.split()))
        if recipe.paper:
            published(recipe.paper)  # refuses an unknown paper
        tables = recipe.tables or _default_tables(recipe)
        for table in tables:
            with blame(f"table {table.number[0]}"):
                _check_table(recipe, table)
    return recipe.model_copy(update={"tables": tables})


def _parse_recipe(content: dict[str, Any], default_name: str) -> Recipe:
    if "features" in content and "grids" not in content:
        raise BenchError("it is a single experiment; run it with `bench run`")
    try:
        return Recipe.model_validate({"name": default_name, **field_names(content)})
    except pydantic.ValidationError as error:
        problem = error.errors()[0]
        place = ".".join(map(str, problem["loc"]))
        reason = problem["msg"].removeprefix("Value error, ")
        raise BenchError(f"{place}: {reason}" if place else reason) from None


def _default_tables(recipe: Recipe) -> list[TableRecipe]:
    """Return a ranking of each grid, for a recipe that lists no tables."""
    return [
        TableRecipe(number=[str(number)], title=grid, kind="ranking", grid=grid)
        for number, grid in enumerate(recipe.grids, 1)
    ]


def _check_table(recipe: Recipe, table: TableRecipe) -> None:
    if table.grid not in recipe.grids:
        raise BenchError(f"there is no grid '{table.grid}'. {suggest(table.grid, recipe.grids)}")
    grid = recipe.grids[table.grid]
    _check_axes_and_labels(table, grid)
    shows_published = table.published or any(column.published for column in table.columns)
    if shows_published and not recipe.paper:
        raise BenchError("published figures need the recipe's `paper`")
    if table.kind == "pivot" and not table.columns:
        raise BenchError("a pivot needs `columns`")
    headers = [column.header for column in table.columns]
    for header in table.gap or ():
        if header not in headers:
            raise BenchError(f"`gap` names no column '{header}'")
    if table.kind != "ranking":
        _check_one_result_per_cell(table, grid)


def _layout_axes(table: TableRecipe) -> list[str]:
    """Return the axes whose labels get separate tables, rows or columns."""
    axes = [*table.each, *table.rows]
    if table.across:
        axes.append(table.across)
    return axes


def _check_axes_and_labels(table: TableRecipe, grid: Grid) -> None:
    conditions = list(table.where.items())
    for column in table.columns:
        conditions += column.where.items()
    for axis in _layout_axes(table) + [axis for axis, _ in conditions]:
        if axis not in grid.axes:
            raise BenchError(
                f"grid '{table.grid}' has no axis '{axis}'. {suggest(axis, grid.axes)}"
            )
    for axis, labels in conditions:
        known = grid.axes[axis]
        for label in labels:
            if label not in known:
                raise BenchError(f"axis '{axis}' has no label '{label}'. {suggest(label, known)}")


def _check_one_result_per_cell(table: TableRecipe, grid: Grid) -> None:
    layout_axes = _layout_axes(table)
    for where in table.measured_parts():
        undecided = [
            axis
            for axis, labels in grid.axes.items()
            if axis not in layout_axes and len(where.get(axis, labels)) > 1
        ]
        if undecided:
            raise BenchError(
                f"a cell would hold several results. Put {abridge(undecided)} in `rows`, `across` "
                "or `each`, or choose one label with `where`."
            )
