"""Finding plugins. One that fails to load, or repeats a name, is reported and harms no other."""

import importlib.metadata
import logging
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from importlib.metadata import Distribution, EntryPoint
from pathlib import Path
from typing import Any

import pluggy

from bench.errors import BenchError, blame, describe, plugin_code_location, suggest
from bench.plugin import hooks
from bench.plugin.definition import DISTRIBUTION, Plugin, define
from bench.plugin.held_cohorts import HeldCohorts
from bench.plugin.kinds import KINDS, Kind, find_kind
from bench.plugin.plugin_file import import_file
from bench.plugin.spec import normal_name, parse_spec
from bench.plugin.step import Step, bind

_IN_PROCESS = "this Python process"
_Key = tuple[str, str]  # a plugin's kind and name
log = logging.getLogger("bench")


@dataclass(frozen=True)
class Problem:
    """Why something from an entry point is not available."""

    entry_point: str
    origin: str
    reason: str

    def __str__(self) -> str:
        return f"plugin '{self.entry_point}' from {self.origin} {self.reason}"


class Catalogue:
    """All known plugins.

    An entry point called `KIND.NAME` is imported only when that plugin is wanted, which keeps
    start-up short. Any other is imported at the first look-up.
    """

    def __init__(self, entry_points: list[EntryPoint]) -> None:
        self.problems: list[Problem] = []
        self.cohorts = HeldCohorts()
        # While a module loads, its calls to `bench.register` go here.
        self.loading_register: Callable[..., None] | None = None
        self._plugins: dict[_Key, Plugin] = {}
        self._loaded_modules: set[str] = set()
        self._manager = pluggy.PluginManager(hooks.PROJECT)
        self._manager.add_hookspecs(hooks)
        self._pending = sorted(entry_points, key=_load_order)

    def find(self, kind: Kind, name: str) -> Plugin:
        """Return a plugin, or say why there is none."""
        key = (kind.name, normal_name(name))
        self._load_candidates(key)
        if key not in self._plugins:
            self._load_all()
        if key not in self._plugins:
            raise BenchError(self._why_missing(kind, name))
        return self._plugins[key]

    def _why_missing(self, kind: Kind, name: str) -> str:
        wanted = normal_name(name)
        for problem in self.problems:
            failed_key = _announced_key(problem.entry_point) or (kind.name, problem.entry_point)
            if failed_key == (kind.name, wanted):
                return str(problem)
        plugins = self._plugins.values()
        for plugin in plugins:
            if plugin.name == wanted:
                return f"'{name}' is a {plugin.kind.name}, so it goes after {plugin.kind.flag}"
        names = sorted(plugin.name for plugin in plugins if plugin.kind.name == kind.name)
        return f"there is no {kind.name} called '{name}'. {suggest(name, names)}"

    def all(self) -> list[Plugin]:
        """Return every plugin, by kind and then by name."""
        self._load_all()
        kinds = list(KINDS)
        return sorted(
            self._plugins.values(), key=lambda plugin: (kinds.index(plugin.kind.name), plugin.name)
        )

    def named(self, name: str) -> list[Plugin]:
        """Return the plugins of any kind that have this name."""
        wanted = normal_name(name.partition(":")[0])
        matches = [plugin for plugin in self.all() if plugin.name == wanted]
        if matches:
            return matches
        for problem in self.problems:
            if problem.entry_point.rpartition(".")[2] == wanted:
                raise BenchError(str(problem))
        known = (plugin.name for plugin in self.all())
        advice = "`bench list` shows them all. Install your own first, or add --plugin FILE."
        raise BenchError(f"there is no plugin called '{name}'. {suggest(wanted, known, advice)}")

    def add(self, plugin: Plugin) -> None:
        """Add a plugin that has no entry point. It may replace only its own earlier version."""
        key = (plugin.kind.name, plugin.name)
        self._load_candidates(key)
        existing = self._plugins.get(key)
        if existing and existing.origin != plugin.origin:
            raise BenchError(_name_taken(existing))
        self._plugins[key] = plugin

    def read_hooks(self, load: Callable[[], object], origin: str) -> list[Plugin]:
        """Import one module and call only its hooks, so that a failure can be traced to it."""
        plugins: list[Plugin] = []

        def register(kind: Kind, name: str, function: Callable[..., Any], /, **traits: Any) -> None:
            plugins.append(define(kind, name, function, traits, origin))

        outer_register = self.loading_register  # one module may load while another is loading
        self.loading_register = register
        try:
            module = load()
        finally:
            self.loading_register = outer_register
        _check_hook_names(module)
        try:
            self._manager.register(module)
            self._manager.check_pending()
            for kind in KINDS.values():
                hook = getattr(self._manager.hook, f"register_{kind.name}s")
                hook(register=partial(register, kind))
        finally:
            if self._manager.is_registered(module):
                self._manager.unregister(module)
        if not plugins:
            raise BenchError("it registers nothing; mark its hook with @bench.hookimpl")
        return plugins

    def _load_all(self) -> None:
        self._load(lambda entry: True)

    def _load_candidates(self, key: _Key) -> None:
        """Load the entry points that may hold a plugin: its own, and those that name none."""
        self._load(lambda entry: _announced_key(entry.name) in (None, key))

    def _load(self, is_wanted: Callable[[EntryPoint], bool]) -> None:
        for entry in list(filter(is_wanted, self._pending)):
            self._pending.remove(entry)
            if entry.value in self._loaded_modules:
                continue
            origin = f"{_owner(entry)} {entry.dist.version}" if entry.dist else entry.value
            try:
                plugins = self.read_hooks(entry.load, origin)
            except (Exception, SystemExit) as error:
                reason = f"failed to load: {describe(error)}{plugin_code_location(error)}"
                self._report(Problem(entry.name, origin, reason))
                continue
            self._loaded_modules.add(entry.value)
            for plugin in plugins:
                self._claim_name(entry, plugin)

    def _claim_name(self, entry: EntryPoint, plugin: Plugin) -> None:
        """Give a plugin its name, unless a built-in or an earlier plugin has it."""
        key = (plugin.kind.name, plugin.name)
        if not _is_built_in(entry):
            self._load(lambda other: _is_built_in(other) and _announced_key(other.name) == key)
        existing = self._plugins.setdefault(key, plugin)
        if existing is not plugin:
            self._report(Problem(entry.name, plugin.origin, f"is ignored: {_name_taken(existing)}"))

    def _report(self, problem: Problem) -> None:
        self.problems.append(problem)
        log.warning("%s", problem)


def _check_hook_names(module: object) -> None:
    """Refuse a misspelt hook, which would otherwise register nothing."""
    hook_names = [f"register_{kind}s" for kind in KINDS]
    has_hook = any(hasattr(module, hook_name) for hook_name in hook_names)
    for name, value in getattr(module, "__dict__", {}).items():
        required_hook = _required_hook(name, value)
        is_unknown = required_hook is not None and required_hook not in hook_names
        lacks_plural = f"{name}s" in hook_names and not has_hook
        if is_unknown or lacks_plural:
            raise BenchError(f"there is no hook called '{name}'. {suggest(name, hook_names)}")


def _required_hook(name: str, value: object) -> str | None:
    """Return the hook that a function with `@hookimpl` implements, unless that is optional."""
    if not callable(value):
        return None
    options = getattr(value, f"{hooks.PROJECT}_impl", None)  # where pluggy keeps them
    if not isinstance(options, dict) or options["optionalhook"]:
        return None
    return options.get("specname") or name


def _name_taken(existing: Plugin) -> str:
    return f"the {existing.kind.name} name '{existing.name}' is taken by {existing.origin}"


def _load_order(entry: EntryPoint) -> tuple[bool, str, str]:
    """The first to claim a name keeps it, so built-ins go first: no package can replace one."""
    return not _is_built_in(entry), _owner(entry), entry.name


def _is_built_in(entry: EntryPoint) -> bool:
    return _owner(entry) == DISTRIBUTION


def _owner(entry: EntryPoint) -> str:
    return _distribution_name(entry.dist) if entry.dist else ""


@cache
def _distribution_name(distribution: Distribution) -> str:
    return distribution.name  # each access parses the metadata anew


def _announced_key(entry_name: str) -> _Key | None:
    """Return the kind and name in an entry point called `KIND.NAME`."""
    kind, _, name = entry_name.partition(".")
    return (kind, normal_name(name)) if kind in KINDS and name else None


@cache
def catalogue() -> Catalogue:
    """Return this process's catalogue."""
    return Catalogue(list(importlib.metadata.entry_points(group=hooks.PROJECT)))


def configure(kind: str, spec: Any) -> Step:
    """Find a plugin and settle its parameters: `configure("classifier", "knn:k=1")`."""
    plugin_kind = find_kind(kind)
    with blame(plugin_kind.flag):
        parsed = parse_spec(spec)
        plugin = catalogue().find(plugin_kind, parsed.name)
    step = bind(plugin, parsed)
    parameter = step.traits.calls
    if not parameter:
        return step
    # The classifiers that it calls are looked up here, because a worker's catalogue lacks the
    # plugins of files and notebooks.
    with blame(str(step)):
        called_specs = step.values[parameter]
        if not called_specs:
            raise BenchError(f"{parameter}= must name a classifier")
        called = tuple(_configure_called(step, called_spec) for called_spec in called_specs)
        return step.with_values({parameter: called})


def _configure_called(caller: Step, spec: str) -> Step:
    parsed = parse_spec(spec)
    step = bind(catalogue().find(caller.plugin.kind, parsed.name), parsed)
    if step.traits.calls:
        raise BenchError(f"'{spec}' calls classifiers itself; name those instead")
    if step.traits.raw != caller.traits.raw:
        takes = "signals" if step.traits.raw else "a table"
        raise BenchError(f"'{spec}' takes {takes}; leave it out")
    return step


def register(kind: str, name: str, function: Callable[..., Any], /, **traits: Any) -> None:
    """Add a plugin from a notebook or script. Registering the name again replaces it.

    Args:
        kind: Such as `feature`.
        name: What users type.
        function: The plugin.
        traits: What it declares about itself, such as `references` or `space`.

    Returns:
        Nothing.

    Example:
        >>> bench.register("feature", "spread", lambda x: x.std(axis=-1))
        >>> bench.features(dataset="simulated", features="spread", channels="Cz").columns[-1]
        'spread/Cz'
    """
    loading_register = catalogue().loading_register
    if loading_register:
        loading_register(find_kind(kind), name, function, **traits)
    else:
        catalogue().add(define(find_kind(kind), name, function, traits, _IN_PROCESS))


def load_file(path: str | Path) -> None:
    """Add the plugins that a Python file's hooks register, as `--plugin FILE` does."""
    path = Path(path).expanduser().resolve()
    with blame(f"--plugin {path}"):
        for plugin in catalogue().read_hooks(partial(import_file, path), path.name):
            catalogue().add(plugin)
