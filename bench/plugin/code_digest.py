"""A digest of the code behind a function, so that an edit never meets a stale cache."""

import ast
import functools
import importlib.metadata
import importlib.util
import site
import sys
import sysconfig
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import cloudpickle
import xxhash

_FRAMEWORK = Path(__file__).resolve().parents[1]
_COMPUTING_FOLDERS = ("data", "plugin", "runner")
_NUMERICAL_LIBRARIES = ("numpy", "scipy", "sklearn", "optuna")


def digest(*parts: object) -> str:
    """Hash values whose `repr` is complete and stable: text, numbers, bytes and their tuples."""
    return xxhash.xxh3_128_hexdigest(repr(parts).encode(errors="backslashreplace"))


@functools.cache
def framework_digest() -> str:
    """Cover the parts of bench that compute, and the libraries that they compute with."""
    files = sorted(p for name in _COMPUTING_FOLDERS for p in (_FRAMEWORK / name).glob("*.py"))
    return digest(*(p.read_bytes() for p in files), *map(_library_version, _NUMERICAL_LIBRARIES))


def code_digest(function: Callable[..., Any]) -> str:
    """Cover the function's module, the local modules that it imports, and libraries' versions."""
    if isinstance(function, functools.partial):
        arguments = cloudpickle.dumps((function.args, function.keywords))
        return digest(code_digest(function.func), arguments)
    name = getattr(function, "__module__", None) or "__main__"
    module = sys.modules.get(name)
    file = getattr(module, "__file__", None)
    if name == "__main__" or file is None:  # a notebook or script: its state is all there is
        return digest(cloudpickle.dumps(function))
    named = getattr(module, getattr(function, "__qualname__", ""), None) is function
    return digest(_module_digest(name, Path(file), module), named or cloudpickle.dumps(function))


_digests: dict[int, tuple[object, str]] = {}


def _module_digest(name: str, file: Path, module: object) -> str:
    # Remembered for each import, because it must describe the code that was loaded.
    loaded = getattr(module, "__spec__", module)
    if id(loaded) not in _digests:
        parts: dict[str, object] = {}
        _visit(name, file, name.partition(".")[0], parts)
        _digests[id(loaded)] = loaded, digest(*sorted(parts.items()))
    return _digests[id(loaded)][1]


def _visit(name: str, file: Path, home: str, parts: dict[str, object]) -> None:
    source = parts[name] = file.read_bytes()
    if file.suffix != ".py":
        return
    package = name if file.stem == "__init__" else name.rpartition(".")[0]
    for imported in _imports(source, package):
        top = imported.partition(".")[0]
        if imported in parts or top in sys.stdlib_module_names or top == "bench":
            continue
        if (found := _locate(imported)) is None:
            continue
        if _is_installed(found) and (top != home or top in _NUMERICAL_LIBRARIES):
            parts[top] = _library_version(top)
        else:
            _visit(imported, found, home, parts)


def _imports(source: bytes, package: str) -> Iterator[str]:
    """Yield every name that may be a module, from imports inside functions too."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and (package or not node.level):
            base = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
            yield base
            yield from (f"{base}.{alias.name}" for alias in node.names)


def _locate(name: str) -> Path | None:
    """Find a module's file without importing its parents."""
    top, *inner = name.split(".")
    try:
        spec = importlib.util.find_spec(top)
    except (ImportError, ValueError):
        return None
    if spec is None:
        return None
    if not inner:
        return Path(spec.origin) if spec.origin and spec.has_location else None
    places = [Path(folder, *inner) for folder in spec.submodule_search_locations or ()]
    files = [file for p in places for file in (p / "__init__.py", p.with_suffix(".py"))]
    return next((file for file in files if file.is_file()), None)


def _is_installed(file: Path) -> bool:
    folders = (sysconfig.get_path("purelib"), *site.getsitepackages())
    return "site-packages" in file.parts or any(file.is_relative_to(f) for f in folders)


@functools.cache
def _library_version(top: str) -> object:
    try:
        return importlib.metadata.version(top)
    except importlib.metadata.PackageNotFoundError:
        pass
    # Installed under another name. Searching all distributions is slow; its own files tell too.
    if (entry := _locate(top)) is None:
        return None
    beside = sorted(entry.parent.glob("*[vV][eE][rR][sS][iI][oO][nN]*"))
    files = [entry, *beside] if entry.stem == "__init__" else [entry]
    return digest(*(file.read_bytes() for file in files if file.is_file()))
