"""`bench show`."""

import re
from typing import Annotated

import typer

from bench.cli.flags import (
    AddedFlags,
    Format,
    FormatFlag,
    PluginFlag,
    WorkdirFlag,
    load_plugin_files,
)
from bench.errors import BenchError


def show(
    added_flags: AddedFlags,
    name: Annotated[str, typer.Argument(help="A plugin's name, or a stored result's id.")],
    plugin: PluginFlag = None,
    workdir: WorkdirFlag = None,
    format: FormatFlag = Format.TABLE,
) -> None:
    """Show a plugin's parameters, defaults, references and origin, or a stored result."""
    from bench.plugin import catalogue
    from bench.reporting import (
        AddedMetrics,
        parameter_table,
        plugin_dict,
        render,
        render_json,
        render_results,
    )
    from bench.results import Results, StoredResults
    from bench.store import Workdir
    from bench.studies import built_in_studies

    load_plugin_files(plugin)
    stored = Workdir.locate(workdir)
    if name.lower() in built_in_studies():
        raise BenchError(f"'{name}' is a study. `bench study {name} --dry-run` shows its work.")
    is_stored = len(name) >= 4 and any(known.startswith(name.lower()) for known in stored.ids())
    if is_stored or re.fullmatch("[0-9a-f]{8,}", name):
        print(
            render_results(
                Results([StoredResults(stored).load(name)]),
                format,
                AddedMetrics(**vars(added_flags)),
            )
        )
    elif format == Format.JSON:
        print(render_json({"plugins": list(map(plugin_dict, catalogue().named(name)))}))
    else:
        print(render(list(map(parameter_table, catalogue().named(name))), format))
