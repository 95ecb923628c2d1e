"""Running a `--plugin` file, and the modules beside it that it imports."""

import importlib.util
import sys
from contextlib import suppress
from pathlib import Path
from types import ModuleType

import cloudpickle

from bench.digests import FILE_PREFIX, is_framework_or_standard, locate, read_source
from bench.errors import BenchError

_added_folders: list[str] = []


def import_file(path: Path) -> ModuleType:
    """Run a file and its neighbours as they are now, whatever was imported before."""
    module_name = FILE_PREFIX + path.stem.replace(".", "_")
    spec = importlib.util.spec_from_file_location(module_name, path)
    if spec is None or not path.is_file():
        raise BenchError("there is no such Python file")
    neighbours: set[str] = set()
    _find_neighbours(spec.name, path, neighbours)
    if neighbours:
        _add_to_import_path(str(path.parent))
        _forget_imports(path.parent, neighbours)
    module = importlib.util.module_from_spec(spec)
    sys.modules[spec.name] = module
    # From the source, because a .pyc misses an edit made within the same second.
    exec(compile(path.read_bytes(), path, "exec"), module.__dict__)
    for name in {spec.name, *neighbours} & sys.modules.keys():
        cloudpickle.register_pickle_by_value(sys.modules[name])  # a cluster cannot import them
    return module


def _find_neighbours(module_name: str, file: Path, neighbours: set[str]) -> None:
    """Add to `neighbours` the modules and packages beside a file that it imports."""
    folder = file.parent
    imports = read_source(module_name, file).imports
    for name in {imported.partition(".")[0] for imported in imports}:
        if name in neighbours or is_framework_or_standard(name):
            continue
        module_file = (folder / name).with_suffix(".py")
        is_package = any((folder / name).glob("*.py"))
        if not (module_file.is_file() or is_package) or _is_library(name, folder):
            continue
        neighbours.add(name)
        if module_file.is_file():
            _find_neighbours(name, module_file, neighbours)


def _is_library(name: str, plugin_folder: Path) -> bool:
    """Whether a name is imported from outside the plugins' folders. No neighbour may hide it."""
    location = locate(name)
    if location is None:
        return False
    folder = location.parent
    if location.stem == "__init__":
        folder = folder.parent
    return str(folder) not in (str(plugin_folder), *_added_folders)


def _add_to_import_path(folder: str) -> None:
    """Put the folder on the import path, after libraries and before other plugin files' folders."""
    other_folders = [other for other in _added_folders if other != folder and other in sys.path]
    _added_folders[:] = [folder, *other_folders]
    if folder not in sys.path:
        sys.path.append(folder)
    sys.path.sort(key=lambda entry: entry in other_folders)  # stable, so the rest keep their order


def _forget_imports(folder: Path, neighbours: set[str]) -> None:
    """Drop the neighbours' modules and their .pyc files, so that they are read again."""
    for name in list(sys.modules):
        if name.partition(".")[0] in neighbours:
            del sys.modules[name]
    for name in neighbours:
        for file in (folder / f"{name}.py", *(folder / name).rglob("*.py")):
            with suppress(OSError):
                Path(importlib.util.cache_from_source(str(file))).unlink()
    importlib.invalidate_caches()
