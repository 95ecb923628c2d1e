"""`bench list`."""

import dataclasses
from typing import Annotated

import typer

from bench.cli.flags import Format, FormatFlag, PluginFlag, load_plugin_files
from bench.errors import BenchError

_LISTED_ELSEWHERE = {"studies": "study", "results": "compare", "runs": "compare"}


def list_plugins(
    kind: Annotated[
        str | None,
        typer.Argument(
            help="datasets, preprocessors, features, selectors, classifiers or protocols."
        ),
    ] = None,
    plugin: PluginFlag = None,
    format: FormatFlag = Format.TABLE,
) -> None:
    """List the plugins, and any that failed to load."""
    from bench.plugin import KINDS, catalogue, find_kind
    from bench.reporting import (
        brief_kind_table,
        kind_table,
        plugin_dict,
        problem_table,
        render,
        render_json,
    )

    if kind and kind.lower() in _LISTED_ELSEWHERE:
        command = _LISTED_ELSEWHERE[kind.lower()]
        raise BenchError(f"`bench list` shows plugins. For {kind}, use `bench {command}`.")
    kinds = [find_kind(kind)] if kind else list(KINDS.values())
    load_plugin_files(plugin)
    plugins = [entry for entry in catalogue().all() if entry.kind in kinds]
    problems = catalogue().problems
    if format == Format.JSON:
        content = {
            "plugins": [plugin_dict(entry) for entry in plugins],
            "problems": [dataclasses.asdict(problem) for problem in problems],
        }
        print(render_json(content))
        return
    make_table = brief_kind_table if format == Format.TABLE else kind_table
    tables = []
    for plugin_kind in kinds:
        of_kind = [entry for entry in plugins if entry.kind == plugin_kind]
        tables.append(make_table(plugin_kind, of_kind))
    if problems:
        tables.append(problem_table(problems))
    print(render(tables, format))
