"""What a task needs of a cluster's worker: the same code as the client's, and the same files.

Without this check, a worker's fault would pass for a bad recording, or its older code would fill
the cache under the newer code's key.
"""

import io
import pickle
import socket
import sys
import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import cloudpickle

from bench.data import Source
from bench.digests import code_digest, framework_digest
from bench.errors import WorkerError
from bench.execution import worker
from bench.plugin import Plugin

# Seeds, thread limits and warning filters belong to the whole process.
_ONE_AT_A_TIME = threading.Lock()


@dataclass
class Requirements:
    """The digest of bench and of each function, and the size of each file."""

    framework: str = field(default_factory=framework_digest)
    code: dict[Callable[..., Any], str] = field(default_factory=dict)
    files: dict[Path, int] = field(default_factory=dict)

    def add(self, part: object) -> None:
        """Add what one object in a task needs."""
        if isinstance(part, Plugin):
            self._add_code(part.function)
        elif isinstance(part, Source):
            self._add_code(part.load)
            for path in map(Path, part.files):
                if path.is_file():
                    self.files[path] = path.stat().st_size

    def check(self) -> None:
        """Refuse if this process differs."""
        here = f"the worker on {socket.gethostname()}"
        differing = [
            function.__module__
            for function, digest in self.code.items()
            if code_digest(function) != digest
        ]
        if self.framework != framework_digest():
            differing = ["bench, NumPy, SciPy, scikit-learn or Optuna"]
        if differing:
            raise WorkerError(
                f"{here} has another version of {differing[0]}, or of what it imports. "
                "Install the same versions everywhere, then restart the workers."
            )
        for path, size in self.files.items():
            if not path.is_file() or path.stat().st_size != size:
                raise WorkerError(
                    f"{here} lacks the data: {path} is missing or differs there. "
                    "Every worker must see the dataset's folder at the same path."
                )

    def _add_code(self, function: Callable[..., Any]) -> None:
        """Only code that is pickled by name can differ."""
        while isinstance(function, partial):
            function = function.func
        module = getattr(function, "__module__", None) or "__main__"
        by_value = {"__main__", *cloudpickle.list_registry_pickle_by_value()}
        named = getattr(sys.modules.get(module), getattr(function, "__qualname__", ""), None)
        if named is function and module not in by_value:
            self.code[function] = code_digest(function)


def run_remotely(requirements: bytes, payload: bytes, *arrays: Any) -> tuple[Any, list[str]]:
    """Run a task on a cluster's worker. `arrays` were set aside when it was pickled."""
    import sklearn  # noqa: F401  # its threads can be capped only once it is loaded

    class Unpickler(pickle.Unpickler):
        def persistent_load(self, number: int) -> Any:
            return arrays[number]

    with _ONE_AT_A_TIME:
        worker.unpickle(partial(pickle.loads, requirements)).check()
        task = worker.unpickle(Unpickler(io.BytesIO(payload)).load)
        return worker.run_task(task)
