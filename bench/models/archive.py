"""A model's file: a ZIP archive with no pickle in it.

`card.json` is the card, `steps.json` and `arrays.npz` hold bench's own fitted steps as plain
values, and `objects.skops` holds the plugins' estimators and transformers.
"""

import dataclasses
import io
import json
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pydantic

from bench.data import Array, Column
from bench.errors import BenchError, blame, describe
from bench.files import replacing, write_whole
from bench.learning import Branch, Filler, FittedModel, FittedTransformer, KeptColumns, Scaler
from bench.models.bundle import Bundle
from bench.models.trust import check_trees, refusal, untrusted
from bench.store import DamagedError, ModelCard, parse_record

_STEPS: dict[str, Any] = {
    "scale": Scaler, "fill": Filler, "keep": KeptColumns, "transform": FittedTransformer,
}  # fmt: skip
_COLUMNS = pydantic.TypeAdapter(tuple[Column, ...])
_MOST_BYTES = 2**32


def write_bundle(bundle: Bundle, path: Path) -> list[str]:
    """Write the file whole, and return the classes that whoever opens it must trust."""
    import skops.io

    arrays, objects, fitted = dict(bundle.arrays), [], bundle.fitted

    def stored(value: Any) -> Any:
        if isinstance(value, str | None):
            return value
        if isinstance(value, np.ndarray):
            arrays[name := f"step{len(arrays)}"] = value
            return {"array": name}
        objects.append(value)
        return {"object": len(objects) - 1}

    kinds = {kind: name for name, kind in _STEPS.items()}
    branches = [
        {
            "steps": [
                [kinds[type(step)], {name: stored(v) for name, v in vars(step).items()}]
                for step in branch.transforms
            ],
            "columns": list(map(dataclasses.asdict, branch.columns)),
            "estimators": list(map(stored, branch.estimators)),
            "channel": branch.channel,
        }
        for branch in fitted.branches
    ]
    with blame(f"{fitted.classifier} cannot be saved without pickle"):
        packed = skops.io.dumps(objects, compression=zipfile.ZIP_DEFLATED)
        classes = skops.io.get_untrusted_types(data=packed)
    numbers, content = io.BytesIO(), io.BytesIO()
    np.savez(numbers, allow_pickle=False, **arrays)
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("card.json", bundle.card.model_dump_json(indent=1))
        steps = {"classifier": fitted.classifier, "seed": fitted.seed, "branches": branches}
        archive.writestr("steps.json", json.dumps(steps))
        archive.writestr("arrays.npz", numbers.getvalue())
        archive.writestr("objects.skops", packed)
    with replacing(path) as draft:
        write_whole(draft, content.getvalue())
    return untrusted(classes)


def read_bundle(path: Path, trust: Sequence[str] = ()) -> Bundle:
    """Open a model's file. `trust` names further classes that may be built."""
    import skops.io

    if not path.is_file():
        raise BenchError(f"there is no file {path}. `bench train --out FILE` saves a model.")
    with _damage_named(path), zipfile.ZipFile(path) as archive:
        card = parse_record(archive.read("card.json"), path, ModelCard)
        if sum(member.file_size for member in archive.infolist()) > _MOST_BYTES:
            raise ValueError("it would unpack to more than 4 GB")
        steps = json.loads(archive.read("steps.json"))
        arrays = dict(np.load(io.BytesIO(archive.read("arrays.npz")), allow_pickle=False))
        packed = archive.read("objects.skops")
        classes = skops.io.get_untrusted_types(data=packed)
    with blame(str(path)):
        if names := untrusted(classes, trust):
            raise refusal(names)
    with _damage_named(path), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of other versions; the probes say whether that matters
        objects = skops.io.loads(packed, trusted=classes)
        check_trees(objects)
        branches = tuple(_branch(each, arrays, objects) for each in steps["branches"])
        return Bundle(
            card, FittedModel(steps["classifier"], branches, steps["seed"], card.target), arrays
        )


def _branch(content: dict[str, Any], arrays: dict[str, Array], objects: list[Any]) -> Branch:
    def opened(value: Any) -> Any:
        if not isinstance(value, dict):
            return value
        return arrays.pop(value["array"]) if "array" in value else objects[value["object"]]

    return Branch(
        tuple(_STEPS[kind](**{n: opened(v) for n, v in f.items()}) for kind, f in content["steps"]),
        _COLUMNS.validate_python(content["columns"]),
        tuple(map(opened, content["estimators"])),
        content["channel"],
    )


@contextmanager
def _damage_named(path: Path) -> Iterator[None]:
    try:
        yield
    except BenchError:
        raise
    except ImportError as error:
        raise BenchError(f"{path} needs a package that is not installed ({error})") from error
    except Exception as error:
        raise DamagedError(
            f"{path} is damaged, or is not a model of bench ({describe(error).splitlines()[0]}). "
            "Copy it again, or make it again with `bench train`."
        ) from error
