"""Writing an installable package that holds one working plugin."""

import builtins
import importlib.util
import keyword
import re
from pathlib import Path

import jinja2

from bench.errors import BenchError, blame
from bench.plugin import Kind, catalogue, normal_name

_NAME = re.compile(r"[a-z0-9]+(-[a-z0-9]+)*")
# A function may not take a name that its module or Python uses.
_RESERVED = {"np", "bench", "partial", "register", *dir(builtins), *keyword.kwlist}


def write_package(name: str, kind: Kind, folder: Path) -> list[Path]:
    """Write the package's files into `folder`, and return them. No file is overwritten."""
    name = normal_name(name)
    identifier = name.replace("-", "_")
    module = f"bench_{identifier}"
    _check_name(name, kind, module)
    template_of_file = {
        folder / "pyproject.toml": "pyproject.toml.jinja",
        folder / "README.md": "README.md.jinja",
        folder / f"{module}.py": f"{kind.name}.py.jinja",
        folder / f"test_{identifier}.py": "test.py.jinja",
    }
    for file in template_of_file:
        if file.exists():
            raise BenchError(f"{file} exists already. Choose another folder with --dir.")

    function = identifier
    if not identifier.isidentifier() or identifier in _RESERVED:
        function = f"{kind.name}_{identifier}"
    values = {
        "name": name,
        "kind": kind.name,
        "module": module,
        "function": function,
        "command": example_run(name, kind),
    }
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
        keep_trailing_newline=True,
        undefined=jinja2.StrictUndefined,
    )
    with blame(f"cannot write to {folder}"):
        folder.mkdir(parents=True, exist_ok=True)
        for file, template in template_of_file.items():
            text = templates.get_template(template).render(values)
            file.write_text(text, encoding="utf-8")
    return list(template_of_file)


def _check_name(name: str, kind: Kind, module: str) -> None:
    """Refuse a name that is malformed, or taken by a plugin or a module."""
    if not _NAME.fullmatch(name):
        raise BenchError(f"'{name}' is not a name for a plugin; use letters, digits and hyphens")
    for plugin in catalogue().all():
        if plugin.kind == kind and plugin.name == name:
            raise BenchError(
                f"the {kind.name} name '{name}' is taken by {plugin.origin}; choose another"
            )
    if importlib.util.find_spec(module):
        raise BenchError(f"a module called {module} is installed already; choose another name")


def example_run(name: str, kind: Kind) -> str:
    """Return a command that runs the plugin with no downloads."""
    flags = {"--dataset": "simulated", "--features": "hjorth", "--clf": "logreg"}
    flags[kind.flag] = name
    arguments = " ".join(f"{flag} {value}" for flag, value in flags.items())
    return f"bench run {arguments}"
