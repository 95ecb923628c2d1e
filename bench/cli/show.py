"""`bench show`."""

from typing import Annotated

import typer

from bench.cli.flags import Format, FormatFlag, PluginFlag, WorkdirFlag, load_plugin_files


def show(
    name: Annotated[str, typer.Argument(help="A plugin's name, or a stored result's id.")],
    plugin: PluginFlag = None,
    workdir: WorkdirFlag = None,
    format: FormatFlag = Format.TABLE,
) -> None:
    """Show a plugin's parameters, defaults, references and origin, or a stored result."""
    from bench.plugin.discovery import catalogue
    from bench.reporting.plugin_tables import parameter_table, plugin_dict
    from bench.reporting.render import render, render_json
    from bench.reporting.run_tables import render_results
    from bench.store.result import Results
    from bench.store.workdir import Workdir

    load_plugin_files(plugin)
    stored = Workdir.locate(workdir)
    if len(name) >= 4 and any(known.startswith(name) for known in stored.ids()):
        print(render_results(Results([stored.load(name)]), format))
    elif format == Format.JSON:
        print(render_json({"plugins": list(map(plugin_dict, catalogue().named(name)))}))
    else:
        print(render(list(map(parameter_table, catalogue().named(name))), format))
