"""Plugins in words. Today's plugin speaks for a stored result; without it, the record does."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from string import Formatter
from typing import Any

from bench.data import Band
from bench.errors import BenchError
from bench.plugin import KINDS, Spec, Step, as_text, catalogue, configure, normal_name
from bench.store import PluginRecord

_DIGEST = re.compile(r"-[0-9a-f]{6,8}$")  # of an object that was given in Python
_SHARED = {"bands": "after band-pass filtering into {}", "measures": "keeping only {}"}
_taken_titles: dict[tuple[str, str], str] = {}


@dataclass(frozen=True)
class Wording:
    """A plugin's `prose` for a methods text, and its `references`."""

    prose: str
    references: Sequence[str]


def step_of(record: PluginRecord, spec: Spec) -> Step | None:
    """Return today's plugin with the parameters that were typed, if it is there and takes them."""
    try:
        return configure(record.kind, spec)
    except BenchError:
        return None


def title(record: PluginRecord) -> str:
    """Return a plugin's name in words."""
    if known := _taken_titles.get((record.kind, record.name)):
        return known
    own = getattr(getattr(_installed(record), "traits", None), "title", "")
    return own or _DIGEST.sub("", record.name).replace("-", " ")


def plugin_titles(records: Iterable[PluginRecord]) -> dict[tuple[str, str], str]:
    return {(record.kind, record.name): title(record) for record in records}


def take_plugin_titles(titles: Mapping[tuple[str, str], str]) -> None:
    """Use another process's `plugin_titles`: this one may lack its plugins, and need load none."""
    _taken_titles.update(titles)


def _installed(record: PluginRecord) -> Any:
    try:
        return catalogue().find(KINDS[record.kind], record.name)
    except BenchError:
        return None


def listed(items: Iterable[str], word: str = "and") -> str:
    """Join words as a sentence does."""
    *others, last = list(items) or [""]
    return f"{', '.join(others)} {word} {last}" if others else last


def sentence_case(text: str) -> str:
    """Start with a capital, unless the first word has one inside it, as `wPLI` does."""
    first = text.partition(" ")[0]
    return text if first != first.lower() else text[:1].upper() + text[1:]


def wording(record: PluginRecord, spec: Spec, tuned: Collection[str]) -> Wording:
    """Describe a step so that a reader can repeat it. `tuned` parameters have no one value."""
    step = step_of(record, spec)
    if step is None or not step.traits.prose:
        gist = re.split(r"\. (?=[A-Z])", record.summary.replace("`", ""))[0].removesuffix(".")
        told = {n: "tuned" if n in tuned else v for n, v in record.parameters.items()}
        told = {n: v for n, v in told.items() if v != "none" and n != "data"}
        about = "; ".join(filter(None, [gist, *(f"{n} = {v}" for n, v in told.items())]))
        references = step.traits.references if step else record.references
        return Wording(title(record) + f" ({about})" * bool(about), references)
    values = {**step.values, **dict.fromkeys(tuned & step.values.keys(), "tuned")}
    texts = {name: _spoken(value) for name, value in values.items()}
    # What ran counts, should a default have changed since.
    texts |= {
        name: then
        for name, then in record.parameters.items()
        if name not in tuned and then != step.settings().get(name)
    }
    prose = step.traits.prose
    template = prose if isinstance(prose, str) else prose(values)
    said = {name for _, name, _, _ in Formatter().parse(template)} | _branched_on(prose, values)
    text = re.sub(r"\b1 time\(s\)", "once", template.format_map(texts))
    text = re.sub(r"\b(1 [a-z ]+)\(s\)", r"\1", text).replace("(s)", "s")
    shared = [_SHARED[n].format(texts[n]) for n in _SHARED if step.shared(n)]
    typed = {normal_name(key) for key, _ in spec.parameters}
    rest = [
        f"{name} = {texts[name]}"
        for name in values
        if (normal_name(name) in typed or name in tuned) and name not in said
        if not step.plugin.parameters[name].shared and texts[name] != "none"
    ]
    text = " ".join([text, *shared]) + f" ({', '.join(rest)})" * bool(rest)
    return Wording(text, step.traits.references)


def _branched_on(prose: Any, values: Mapping[str, Any]) -> set[str]:
    """Return the parameters that a function of prose reads, and so has put into words."""
    read = set()

    class Watched(dict[str, Any]):
        def __getitem__(self, name: str) -> Any:
            read.add(name)
            return super().__getitem__(name)

    if callable(prose):
        prose(Watched(values))
    return read


def _spoken(value: Any) -> str:
    if isinstance(value, tuple | list):
        return listed(map(_spoken, value)) or "none"
    if isinstance(value, Band):
        edges = f"{value.low:g}-{value.high:g}"
        return value.name if value.name == edges else f"{value.name} ({edges} Hz)"
    if isinstance(value, Step):
        return value.traits.title or value.plugin.name
    return as_text(value)
