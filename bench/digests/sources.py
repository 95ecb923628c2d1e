"""Source files: where they are, what they import, and whether they were edited meanwhile."""

import ast
import importlib.util
import os
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import psutil

from bench.digests.memory import digest
from bench.digests.stamps import file_stamp

FILE_PREFIX = "bench_file_"  # of the module that a `--plugin` file becomes
_PROCESS_START_TIME = psutil.Process().create_time()


@dataclass(frozen=True)
class SourceFile:
    """A module's file as it is now.

    Attributes:
        digest: Of its bytes.
        imports: Every name that may be a module, from imports inside functions too.
        as_loaded: False if it may have been edited since this process imported it.
        stamp: What tells an edit without reading it.
    """

    digest: str
    imports: tuple[str, ...]
    as_loaded: bool
    stamp: tuple[int, int, int]


# These last as long as the process, because the modules that it imported do.
_known: dict[tuple[str, Path], SourceFile] = {}
_edited: list[Path] = []


def read_source(name: str, file: Path) -> SourceFile:
    """Return a module's file, read again only if it has changed."""
    stamp = file_stamp(file)
    before = _known.get((name, file))
    if before and before.stamp == stamp:
        return before
    content = file.read_bytes()
    content_digest = digest(content)
    if before is None:
        as_loaded = name not in sys.modules or file.stat().st_mtime < _PROCESS_START_TIME
    elif before.digest == content_digest:
        as_loaded = before.as_loaded
    else:
        as_loaded = name not in sys.modules
        # A worker has no use for a `--plugin` file, which reaches it by value.
        if not name.startswith(FILE_PREFIX):
            _edited.append(file)
    package = name if file.stem == "__init__" else name.rpartition(".")[0]
    imports = tuple(_imports(content, package)) if file.suffix == ".py" else ()
    _known[name, file] = SourceFile(content_digest, imports, as_loaded, stamp)
    return _known[name, file]


def import_conditions() -> str:
    """Return a digest that changes when workers that are running would read the wrong files."""
    # A relative path in a parameter must name the same file for them as for this process.
    return digest(sys.path, len(_edited), os.path.realpath(os.curdir))


def locate(name: str) -> Path | None:
    """Find a module's file without importing its parents."""
    top, *inner = name.split(".")
    try:
        spec = importlib.util.find_spec(top)
    except (ImportError, ValueError):
        return None
    if spec is None:
        return None
    files = []
    if inner:
        for folder in spec.submodule_search_locations or ():
            place = Path(folder, *inner)
            files += [place / "__init__.py", place.with_suffix(".py")]
    elif spec.origin and spec.has_location:
        files.append(Path(spec.origin))
    return next((file for file in files if file.is_file()), None)


def _imports(source: bytes, package: str) -> Iterator[str]:
    try:
        tree = ast.parse(source)
    except SyntaxError:  # in the middle of an edit; importing it will say so
        return
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and (package or not node.level):
            relative_name = "." * node.level + (node.module or "")
            base = importlib.util.resolve_name(relative_name, package)
            yield base
            yield from (f"{base}.{alias.name}" for alias in node.names)
