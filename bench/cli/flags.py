"""Single flags and arguments that several commands share, declared once."""

import enum
from pathlib import Path
from typing import Annotated, Any

import typer

from bench.errors import BenchError

# Headings in `--help`.
DATA_PANEL = "Data"
OUTPUT_PANEL = "Output"
RUNNING_PANEL = "Running"


class Format(enum.StrEnum):
    TABLE = "table"
    MARKDOWN = "markdown"
    LATEX = "latex"
    CSV = "csv"
    HTML = "html"
    JSON = "json"


def option(panel: str, metavar: str, help: str, default: str | bool = False) -> Any:
    """Declare a flag. `default` is only shown in the help: the Python API holds the real one."""
    return typer.Option(metavar=metavar, help=help, show_default=default, rich_help_panel=panel)


def refuse_stray_word(file: Path | None) -> Path | None:
    """Refuse a word that Typer took for the file: one after a space in a list, or with no flag."""
    if file and not file.suffix and not file.expanduser().exists():
        raise BenchError(
            f"'{file}' follows no flag, and is not a file. A list has commas and no spaces, as in "
            "--dataset simulated --features hjorth,entropy."
        )
    return file


FormatFlag = Annotated[
    Format,
    typer.Option(
        "--format",
        metavar="FORMAT",
        case_sensitive=False,
        help=f"{', '.join(Format)}.",
        rich_help_panel=OUTPUT_PANEL,
    ),
]
WorkdirFlag = Annotated[
    Path | None,
    option(
        RUNNING_PANEL, "DIR", "Results, cache and mlflow.db.", "$BENCH_WORKDIR, else ./bench-runs"
    ),
]
PluginFlag = Annotated[
    list[Path] | None, option(RUNNING_PANEL, "FILE", "A Python file of plugins, with no packaging.")
]
DataFlag = Annotated[
    list[str] | None,
    option(
        DATA_PANEL, "DIR", "The dataset's folder; NAME=DIR for each of several.", "$BENCH_DATA/NAME"
    ),
]
ExperimentFile = Annotated[
    Path | None,
    typer.Argument(
        metavar="FILE", help="An experiment in YAML. Flags override it.", callback=refuse_stray_word
    ),
]
ResultOrExperiment = Annotated[
    str | None,
    typer.Argument(metavar="ID|FILE", help="A stored result's id, or an experiment in YAML."),
]
TrackFlag = Annotated[bool, typer.Option(help="Log to MLflow.", rich_help_panel=RUNNING_PANEL)]


def load_plugin_files(paths: list[Path] | None) -> None:
    from bench.plugin import load_file

    for path in paths or ():
        load_file(path)
