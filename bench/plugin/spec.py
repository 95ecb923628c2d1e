"""The syntax that names a plugin and its parameters: `name:key=value:key=a+b`."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

from bench.errors import BenchError

# A colon separates only before `key=`, so that `labels=C:\study\labels.csv` stays whole.
_SEPARATOR = re.compile(r"\s*:\s*(?=[A-Za-z_][\w-]*\s*=)")
NAME = re.compile(r"[a-z0-9][a-z0-9.-]*")


def normal_name(name: str) -> str:
    """Names ignore case, and take `_` for `-`."""
    return name.strip().lower().replace("_", "-")


def as_text(value: Any) -> str:
    """Write a parameter's value as it would be typed."""
    if value is None or isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, list | tuple):
        return "+".join(map(as_text, value)) or "none"
    if isinstance(value, float):
        return repr(float(value)).removesuffix(".0").replace("e+", "e")
    return str(value).strip()


@dataclass(frozen=True)
class Spec:
    """A plugin's name and the parameters given for it, still as text.

    Attributes:
        name: The plugin.
        parameters: Pairs of a name and its value as text.

    Example:
        >>> str(bench.Spec("knn").updated(k=1))
        'knn:k=1'
    """

    name: str
    parameters: tuple[tuple[str, str], ...] = ()

    def __str__(self) -> str:
        return ":".join([self.name, *(f"{key}={value}" for key, value in self.parameters)])

    def get(self, key: str) -> str | None:
        """Return the text given for a parameter."""
        for name, text in self.parameters:
            if normal_name(name) == normal_name(key):
                return text
        return None

    def updated(self, **values: Any) -> Self:
        """Return the spec with these parameters set."""
        changed = {normal_name(key) for key in values}
        kept = [(key, text) for key, text in self.parameters if normal_name(key) not in changed]
        added = [(key, as_text(value)) for key, value in values.items()]
        return type(self)(self.name, (*kept, *added))


def parse_spec(value: Any) -> Spec:
    """Read `knn:k=1`, `{"knn": {"k": 1}}` or `{"name": "knn", "k": 1}`."""
    if isinstance(value, Spec):
        return value
    if isinstance(value, Mapping):
        return _from_mapping(value)
    if not isinstance(value, str):
        raise BenchError(f"expected a plugin's name, such as `knn:k=1`, not {value!r}")
    return _from_text(value)


def _from_text(text: str) -> Spec:
    name, *settings = _SEPARATOR.split(text.strip())
    if not NAME.fullmatch(normal_name(name)):
        message = (
            f"cannot read '{text}'. Write `name` or `name:key=value:key=value`, with commas "
            "between plugins."
        )
        if "/" in name:
            message += " A folder goes after --data."
        raise BenchError(message)
    pairs = [setting.split("=", 1) for setting in settings]
    keys = [normal_name(key) for key, _ in pairs]
    for key in keys:
        if keys.count(key) > 1:
            raise BenchError(f"'{text}' gives '{key}' twice; keep one")
    return Spec(normal_name(name), tuple((key.strip(), value.strip()) for key, value in pairs))


def _from_mapping(value: Mapping[str, Any]) -> Spec:
    parameters: Any
    if isinstance(value.get("name"), str):
        name = value["name"]
        parameters = {key: setting for key, setting in value.items() if key != "name"}
    elif len(value) == 1:
        name, parameters = next(iter(value.items()))
    else:
        raise BenchError(f"cannot tell which plugin {dict(value)} means; give it a `name`")
    if isinstance(parameters, str):  # YAML reads `knn: k=1` as a mapping
        return parse_spec(f"{name}:{parameters}")
    if parameters is not None and not isinstance(parameters, Mapping):
        raise BenchError(f"the parameters of '{name}' must be `key: value` pairs")
    return parse_spec(name).updated(**(parameters or {}))
