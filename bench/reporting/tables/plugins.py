"""Plugins as tables and text, for `bench list`, `bench show` and the manual."""

import inspect
import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

from bench.plugin import REQUIRED, Kind, Parameter, Plugin, Problem, Range, as_text
from bench.reporting.formats.table import Table
from bench.reporting.formats.terminal import screen_width

_TRAIT_TAGS = {
    "mixes_people": "mixes people",
    "cohort": "transductive",
    "simulated": "simulated",
    "pools_datasets": "pools datasets",
}
_MIN_SUMMARY_WIDTH = 30
_COLUMN_GAP = 2


def _default(parameter: Parameter) -> str:
    return "(required)" if parameter.default is REQUIRED else as_text(parameter.default)


def _tags(plugin: Plugin) -> list[str]:
    tags = [tag for trait, tag in _TRAIT_TAGS.items() if getattr(plugin.traits, trait)]
    if plugin.unavailable:
        tags.append(plugin.unavailable)
    return [f"[{tag}]" for tag in tags]


def _summary(plugin: Plugin) -> str:
    return " ".join([plugin.summary, *_tags(plugin)])


def _kind_title(kind: Kind) -> str:
    return f"{kind.name.title()}s ({kind.flag})"


def brief_kind_table(kind: Kind, plugins: Sequence[Plugin]) -> Table:
    """List one kind's plugins, each on one line of the screen. Only a summary is ever cut."""
    name_width = max(map(len, ["Name", *(plugin.name for plugin in plugins)]))
    rows = []
    for plugin in plugins:
        tags = _tags(plugin)
        if not plugin.is_built_in:
            tags.append(f"[from {plugin.origin}]")
        room = screen_width() - name_width - _COLUMN_GAP - sum(len(tag) + 1 for tag in tags)
        summary = textwrap.shorten(plugin.summary, max(room, _MIN_SUMMARY_WIDTH), placeholder="...")
        rows.append([plugin.name, " ".join([summary, *tags])])
    notes = ["`bench show NAME` describes a plugin and its parameters."]
    return Table(_kind_title(kind), ["Name", "What it does"], rows, notes)


def kind_table(kind: Kind, plugins: Sequence[Plugin]) -> Table:
    """List one kind's plugins with their own parameters and defaults."""
    rows = []
    for plugin in plugins:
        defaults = [
            f"{parameter.name}={_default(parameter)}"
            for parameter in plugin.parameters.values()
            if not parameter.shared or parameter.default
        ]
        origin = "built-in" if plugin.is_built_in else plugin.origin
        rows.append([plugin.name, _summary(plugin), " ".join(defaults), origin])
    headers = ["Name", "What it does", "Defaults", "Origin"]
    return Table(_kind_title(kind), headers, rows)


def problem_table(problems: Sequence[Problem]) -> Table:
    rows = [[problem.entry_point, problem.origin, problem.reason] for problem in problems]
    return Table("Not available", ["Entry point", "Origin", "Reason"], rows)


def parameter_table(plugin: Plugin) -> Table:
    """Describe one plugin in full."""
    search_space = _search_space(plugin)
    headers = ["Parameter", "Takes", "Default", "Meaning"]
    if search_space:
        headers.insert(-1, "Tuned over")
    rows = []
    for parameter in plugin.parameters.values():
        row = [parameter.name, parameter.type_text, _default(parameter), parameter.help]
        if search_space:
            row.insert(-1, search_space.get(parameter.name, ""))
        rows.append(row)
    title = f"{plugin.name} ({plugin.kind.name}): {_summary(plugin)}"
    return Table(title, headers, rows, _plugin_notes(plugin))


def _search_space(plugin: Plugin) -> dict[str, str]:
    """Return the values that tuning tries for each parameter, if the plugin lists them."""
    space = plugin.traits.space
    if not isinstance(space, Mapping):
        return {}
    return {
        name: str(axis) if isinstance(axis, Range) else ", ".join(map(as_text, axis))
        for name, axis in space.items()
    }


def _plugin_notes(plugin: Plugin) -> list[str]:
    paragraphs = inspect.cleandoc(plugin.description).split("\n\n")
    notes = [" ".join(paragraph.split()) for paragraph in paragraphs[1:]]  # the title has the first
    if not plugin.parameters:
        notes.append("It takes no parameters.")
    for preset, values in plugin.traits.presets.items():
        settings = ":".join(f"{name}={as_text(value)}" for name, value in values.items())
        notes.append(f"Preset {preset}: {settings}")
    if plugin.traits.obtain:
        notes.append(f"Data: {plugin.traits.obtain}")
    notes += [f"Reference: {reference}" for reference in plugin.traits.references]
    notes.append(f"Origin: {plugin.origin}")
    return notes


def plugin_dict(plugin: Plugin) -> dict[str, Any]:
    """Describe one plugin as JSON values."""
    return {
        "kind": plugin.kind.name,
        "name": plugin.name,
        "summary": plugin.summary,
        "origin": plugin.origin,
        "unavailable": plugin.unavailable or None,
        "references": list(plugin.traits.references),
        "parameters": [
            {
                "name": parameter.name,
                "type": parameter.type_text,
                "default": _default(parameter),
                "help": parameter.help,
            }
            for parameter in plugin.parameters.values()
        ],
    }
