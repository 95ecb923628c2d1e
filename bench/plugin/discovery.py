"""Finding plugins. One that fails to load, or repeats a name, is reported and harms no other."""

import importlib.metadata
import logging
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from typing import Any

import pluggy

from bench.errors import BenchError, authors_place, blame, describe, suggest
from bench.plugin import hooks
from bench.plugin.definition import DISTRIBUTION, Plugin, define
from bench.plugin.held_cohorts import HeldCohorts
from bench.plugin.kinds import KINDS, Kind, find_kind
from bench.plugin.plugin_file import import_file
from bench.plugin.spec import normal_name, parse_spec
from bench.plugin.step import Step, bind

_IN_PROCESS = "this Python process"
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

    def __init__(self, entry_points: list[importlib.metadata.EntryPoint]) -> None:
        self.problems: list[Problem] = []
        self.cohorts = HeldCohorts()
        self._plugins: dict[tuple[str, str], Plugin] = {}
        self.while_loading: Callable[..., None] | None = None  # takes a module's own `register`
        self._loaded: set[str] = set()
        self._manager = pluggy.PluginManager(hooks.PROJECT)
        self._manager.add_hookspecs(hooks)
        # The first to claim a name keeps it, so installing a package never changes a built-in.
        self._waiting = sorted(
            entry_points, key=lambda e: (_owner(e) != DISTRIBUTION, _owner(e), e.name)
        )

    def find(self, kind: Kind, name: str) -> Plugin:
        """Return a plugin, or say why there is none."""
        wanted = (kind.name, normal_name(name))
        self._load(lambda entry: _announced(entry.name) in (None, wanted))
        if wanted not in self._plugins:
            self._load(lambda entry: True)
        if wanted in self._plugins:
            return self._plugins[wanted]
        for problem in self.problems:
            if wanted == (_announced(problem.entry_point) or (kind.name, problem.entry_point)):
                raise BenchError(str(problem))
        for other, known in self._plugins:
            if known == wanted[1]:
                raise BenchError(f"'{name}' is a {other}, so it goes after {KINDS[other].flag}")
        names = sorted(known for its_kind, known in self._plugins if its_kind == kind.name)
        raise BenchError(f"there is no {kind.name} called '{name}'. {suggest(name, names)}")

    def all(self) -> list[Plugin]:
        """Return every plugin, by kind and then by name."""
        self._load(lambda entry: True)
        order = list(KINDS)
        return sorted(self._plugins.values(), key=lambda p: (order.index(p.kind.name), p.name))

    def named(self, name: str) -> list[Plugin]:
        """Return the plugins of any kind that have this name."""
        wanted = normal_name(name.partition(":")[0])
        if found := [plugin for plugin in self.all() if plugin.name == wanted]:
            return found
        for problem in self.problems:
            if problem.entry_point.rpartition(".")[2] == wanted:
                raise BenchError(str(problem))
        known = (plugin.name for plugin in self.all())
        advice = "`bench list` shows them all. Install your own first, or add --plugin FILE."
        raise BenchError(f"there is no plugin called '{name}'. {suggest(wanted, known, advice)}")

    def add(self, plugin: Plugin) -> None:
        """Add a plugin that has no entry point. It may replace only its own earlier version."""
        key = (plugin.kind.name, plugin.name)
        self._load(lambda entry: _announced(entry.name) in (None, key))
        if (holder := self._plugins.get(key)) and holder.origin != plugin.origin:
            raise BenchError(_taken(holder))
        self._plugins[key] = plugin

    def read_hooks(self, load: Callable[[], object], origin: str) -> list[Plugin]:
        """Import one module and call its hooks, apart from others so that a failure is its own."""
        found: list[Plugin] = []

        def register(kind: Kind, name: str, function: Callable[..., Any], /, **traits: Any) -> None:
            found.append(define(kind, name, function, traits, origin))

        outer, self.while_loading = self.while_loading, register
        try:
            module = load()
        finally:
            self.while_loading = outer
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
        if not found:
            raise BenchError("it registers nothing; mark its hook with @bench.hookimpl")
        return found

    def _load(self, wanted: Callable[[importlib.metadata.EntryPoint], bool]) -> None:
        for entry in [entry for entry in self._waiting if wanted(entry)]:
            self._waiting.remove(entry)
            if entry.value in self._loaded:
                continue
            origin = f"{_owner(entry)} {entry.dist.version}" if entry.dist else entry.value
            try:
                plugins = self.read_hooks(entry.load, origin)
            except (Exception, SystemExit) as error:
                reason = f"failed to load: {describe(error)}{authors_place(error)}"
                self._report(Problem(entry.name, origin, reason))
                continue
            self._loaded.add(entry.value)
            for plugin in plugins:
                self._claim(entry, plugin)

    def _claim(self, entry: importlib.metadata.EntryPoint, plugin: Plugin) -> None:
        key = (plugin.kind.name, plugin.name)
        if _owner(entry) != DISTRIBUTION:
            self._load(
                lambda other: _owner(other) == DISTRIBUTION and _announced(other.name) == key
            )
        if (holder := self._plugins.setdefault(key, plugin)) is not plugin:
            self._report(Problem(entry.name, plugin.origin, f"is ignored: {_taken(holder)}"))

    def _report(self, problem: Problem) -> None:
        self.problems.append(problem)
        log.warning("%s", problem)


def _check_hook_names(module: object) -> None:
    known = [f"register_{kind}s" for kind in KINDS]
    for name, value in getattr(module, "__dict__", {}).items():
        options = getattr(value, f"{hooks.PROJECT}_impl", None) if callable(value) else None
        hook = (options.get("specname") or name) if isinstance(options, dict) else ""
        if (hook and hook not in known and not options["optionalhook"]) or (  # type: ignore[index]
            f"{name}s" in known and not any(hasattr(module, each) for each in known)
        ):
            raise BenchError(f"there is no hook called '{name}'. {suggest(name, known)}")


def _taken(holder: Plugin) -> str:
    return f"the {holder.kind.name} name '{holder.name}' is taken by {holder.origin}"


def _owner(entry: importlib.metadata.EntryPoint) -> str:
    return _distribution_name(entry.dist) if entry.dist else ""


@cache
def _distribution_name(distribution: importlib.metadata.Distribution) -> str:
    return distribution.name  # each access parses the metadata anew


def _announced(entry_name: str) -> tuple[str, str] | None:
    kind, _, name = entry_name.partition(".")
    return (kind, normal_name(name)) if kind in KINDS and name else None


@cache
def catalogue() -> Catalogue:
    """Return this process's catalogue."""
    return Catalogue(list(importlib.metadata.entry_points(group=hooks.PROJECT)))


def configure(kind: str, spec: Any) -> Step:
    """Find a plugin and settle its parameters: `configure("classifier", "knn:k=1")`."""
    its_kind = find_kind(kind)
    with blame(its_kind.flag):
        parsed = parse_spec(spec)
        plugin = catalogue().find(its_kind, parsed.name)
    step = bind(plugin, parsed)
    if not (calls := step.traits.calls):
        return step
    # Found here, because a worker's catalogue lacks the plugins of files and notebooks.
    with blame(str(step)):
        if not step.values[calls]:
            raise BenchError(f"{calls}= must name a classifier")
        return step.with_values({calls: tuple(_called(step, s) for s in step.values[calls])})


def _called(caller: Step, spec: str) -> Step:
    parsed = parse_spec(spec)
    step = bind(catalogue().find(caller.plugin.kind, parsed.name), parsed)
    if step.traits.calls:
        raise BenchError(f"'{spec}' calls classifiers itself; name those instead")
    if step.traits.raw != caller.traits.raw:
        raise BenchError(
            f"'{spec}' takes {'signals' if step.traits.raw else 'a table'}; leave it out"
        )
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
    if for_module := catalogue().while_loading:
        for_module(find_kind(kind), name, function, **traits)
    else:
        catalogue().add(define(find_kind(kind), name, function, traits, _IN_PROCESS))


def load_file(path: str | Path) -> None:
    """Add the plugins that a Python file's hooks register, as `--plugin FILE` does."""
    path = Path(path).expanduser().resolve()
    with blame(f"--plugin {path}"):
        for plugin in catalogue().read_hooks(partial(import_file, path), path.name):
            catalogue().add(plugin)
