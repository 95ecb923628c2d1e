"""A result's id must cover every module that can affect a score."""

import ast
import importlib.util
import shutil
import subprocess
import sys
from pathlib import Path

import bench
from bench.digests.code import computing_files

ROOT = Path(bench.__file__).parents[1]


def files_of(module):
    place = ROOT.joinpath(*module.split("."))
    candidates = (place.with_suffix(".py"), place / "__init__.py", place / "__init__.pyi")
    return [file for file in candidates if file.is_file()]


def imports_of(file):
    """Imports inside functions and in the stubs of lazy packages count too."""
    package = ".".join(file.relative_to(ROOT).parts[:-1])
    for node in ast.walk(ast.parse(file.read_bytes())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
            yield from (base, *(f"{base}.{alias.name}" for alias in node.names))


def reached_from(modules):
    waiting, files = list(modules), set()
    while waiting:
        if (module := waiting.pop()).startswith("bench."):
            for file in set(files_of(module)) - files:
                files.add(file)
                waiting += imports_of(file)
    return {file for file in files if file.suffix == ".py"}


def modules_that_plugins_use():
    for file in (ROOT / "plugins").rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_bytes())):
            of_bench = isinstance(node, ast.Attribute) and getattr(node.value, "id", "") == "bench"
            if of_bench and "tests" not in file.parts:
                yield getattr(getattr(bench, node.attr), "__module__", "")


def test_all_that_the_runner_and_the_plugins_import_is_covered():
    reached = reached_from(["bench.runner.engine", *modules_that_plugins_use()])
    assert {"binary.py", "filters.py", "tuning.py", "experiment.py"} <= {f.name for f in reached}
    assert reached - set(computing_files()) == set()


def test_a_file_in_a_new_folder_changes_the_digest_and_a_figure_does_not(tmp_path):
    copy = shutil.copytree(ROOT / "bench", tmp_path / "bench")

    def digest_after(name):
        (copy / name).parent.mkdir(parents=True, exist_ok=True)
        (copy / name).write_text("VALUE = 1")
        code = "from bench.digests.code import framework_digest as d; print(d())"
        return subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path)

    first = digest_after("reporting/figures/one.py")
    assert digest_after("reporting/figures/two.py") == first
    assert digest_after("new/deeper/moved.py") != first
