"""`bench show`."""

import re
from collections.abc import Iterable
from typing import Annotated

import typer

from bench.cli.flag_groups import AddedFlags
from bench.cli.flags import Format, FormatFlag, PluginFlag, WorkdirFlag, load_plugin_files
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
    if _is_result_id(name, stored.ids()):
        result = StoredResults(stored).load(name)
        added = AddedMetrics(**vars(added_flags))
        n_others = StoredResults(stored).count_others([result])
        print(render_results(Results([result]), format, added, in_full=True, n_others=n_others))
        return
    plugins = catalogue().named(name)
    if format == Format.JSON:
        print(render_json({"plugins": [plugin_dict(entry) for entry in plugins]}))
    else:
        print(render([parameter_table(entry) for entry in plugins], format))


def _is_result_id(name: str, stored_ids: Iterable[str]) -> bool:
    """Whether a name is the start of a stored id, or else looks like an id."""
    if len(name) >= 4 and any(result_id.startswith(name.lower()) for result_id in stored_ids):
        return True
    return bool(re.fullmatch("[0-9a-f]{8,}", name))
