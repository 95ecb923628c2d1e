"""Everything that a program may rely on, a line each. `make promises` adds to the list."""

import dataclasses
import inspect
import json
import shutil
import tempfile
from pathlib import Path

import pydantic

import bench
from bench.plugin import hooks
from bench.plugin.discovery import DISTRIBUTION, catalogue
from bench.plugin.kinds import COMMON_TRAITS, KINDS
from bench.reporting.tables.plugins import plugin_dict
from bench.store.workdir import Workdir
from tests.manual.reference import commands

LIST = Path(__file__).with_name("surface.txt")
RELEASED = Path(__file__).with_name("format-1")
WITH_MODELS = Path(__file__).with_name("models-1")
EXPLAINED = "077cd01c4c3e"
NEW_PEOPLE = "simulated:subjects=4:duration=10:sfreq=128:seed=1"
_FREE_FORM = ("chosen", "variables", "grids", "figures", "values", "data", "labels")


def _arguments(name, function):
    for position, p in enumerate(inspect.signature(function).parameters.values()):
        if p.name not in ("self", "cls"):
            place = "" if p.kind in (p.KEYWORD_ONLY, p.VAR_KEYWORD) else f" at {position}"
            yield f"python {name}({p.name}{place})"


def _members(value):
    if issubclass(value, pydantic.BaseModel):
        yield from value.model_fields
    if dataclasses.is_dataclass(value):
        yield from (field.name for field in dataclasses.fields(value))
    yield from (name for name in vars(value) if not name.startswith(("_", "model_")))


def python_names():
    for name in bench.__all__:
        value = getattr(bench, name)
        yield f"python {name}"
        if inspect.isfunction(value) or dataclasses.is_dataclass(value):
            yield from _arguments(name, value)
        if inspect.isclass(value) and value.__module__.startswith("bench"):
            for member in _members(value):
                yield f"python {name}.{member}"
                if inspect.isroutine(method := getattr(value, member, None)) and callable(method):
                    yield from _arguments(f"{name}.{member}", method)


def flags():
    for name, command in commands():
        yield f"command {name}"
        for parameter in command.params:
            spellings = (*parameter.opts, *parameter.secondary_opts)
            yield from (f"command {name} {flag}" for flag in spellings if flag.startswith("-"))


def plugins():
    yield from (f"hook {name}" for name in vars(hooks) if name.startswith("register_"))
    for kind in KINDS.values():
        yield from (f"supplied {kind.name} {name}" for name in kind.context)
        yield from (f"trait {kind.name} {name}" for name in (*COMMON_TRAITS, *kind.traits))
    for plugin in catalogue().all():
        if plugin.origin.startswith(f"{DISTRIBUTION} "):
            yield f"plugin {plugin.kind.name} {plugin.name}"
            for parameter in plugin_dict(plugin)["parameters"]:
                yield (
                    f"plugin {plugin.kind.name} "
                    f"{plugin.name}:{parameter['name']}={parameter['default']}"
                )


def _keys(path, content):
    if isinstance(content, list):
        for item in content:
            yield from _keys(f"{path}[]", item)
    elif isinstance(content, dict):
        for key, value in content.items():
            yield f"json {path}.{key}"
            if key not in _FREE_FORM:
                yield from _keys(f"{path}.{key}", value)


def outputs():
    from bench.reporting.tables.audit import render_audits

    results = bench.load_results(RELEASED)
    yield from _keys("run", results.to_dict())
    yield from (f"csv run {name}" for name in results.to_frame())
    compared = bench.compare(results, published=True).to_dict()
    yield from _keys("compare", compared | {"results": [{"best": compared["results"][0]["best"]}]})
    audits = [audit for r in results if (audit := Workdir(RELEASED).load_audit(r.id))]
    yield from _keys("audit", json.loads(render_audits(audits, "json")))
    yield from (f"check {check.name}" for check in audits[0].checks)
    yield from _keys("list", {"plugins": [plugin_dict(catalogue().named("knn")[0])]})
    with tempfile.TemporaryDirectory() as folder:
        yield from _keys("study", bench.study("zhu2022", dry_run=True, workdir=folder).to_dict())
        small = {"dataset": "simulated:subjects=4:duration=5", "features": "bandpower", "jobs": 1}
        yield from (f"csv stats {name}" for name in bench.stats(**small, workdir=folder))


def model_outputs():
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(WITH_MODELS, folder, dirs_exist_ok=True)
        model = bench.load_model(Path(folder, "svm.bench"))
        found = model.predict(dataset=NEW_PEOPLE, workdir=folder, jobs=1, track=False)
        content = found.to_dict() | {"results": []}
        yield from _keys("predict", content | {"model": dict.fromkeys(content["model"])})
        yield from (f"csv predict {name}" for name in found.to_frame())
        explained = bench.load_result(EXPLAINED, folder)
        yield from _keys("explain", Workdir(Path(folder)).load_explanation(EXPLAINED).to_dict())
        yield from _keys("run", {"results": [{"cautions": explained.to_dict()["cautions"]}]})
        controlled = explained.controlled("setup")
        yield from (f"json controlled.{key}" for key in controlled)


def current():
    return {*python_names(), *flags(), *plugins(), *outputs(), *model_outputs()}


def promised():
    return set(LIST.read_text(encoding="utf-8").splitlines())


if __name__ == "__main__":
    LIST.write_text("\n".join(sorted(promised() | current())) + "\n", encoding="utf-8")
