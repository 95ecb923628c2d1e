"""The estimator of a network. Between calls it holds arrays, and no PyTorch objects."""

import dataclasses
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

from bench.data import Array, Floats
from bench.errors import BenchError
from bench.networks.schedule import Schedule


@dataclass(eq=False)
class Network:
    """A classifier that trains the module `build(shape, **arguments)`, given a row's shape."""

    build: Callable[..., Any]
    arguments: dict[str, Any]
    schedule: Schedule
    seed: int

    @classmethod
    def of(cls, build: Callable[..., Any], values: Mapping[str, Any], seed: int) -> Self:
        """Split a plugin's values into the schedule and the module's own arguments."""
        arguments = dict(values)
        schedule_values = {}
        for field in dataclasses.fields(Schedule):
            schedule_values[field.name] = arguments.pop(field.name)
        return cls(build, arguments, Schedule(**schedule_values), seed)

    def fit(self, x: Any, y: Array, folds: Sequence[tuple[Array, Array]]) -> Self:
        """Train on the first inner fold, and keep the pass that did best on its held-out people."""
        from bench.networks.training import train

        self.shape_ = tuple(int(size) for size in x.shape[1:])
        trained = train(self._new_module, x, y, folds[0], self.schedule, self.seed)
        self.weights_ = trained.weights
        self.curves_ = trained.curves
        self.details_ = trained.details
        return self

    def predict_proba(self, x: Any) -> Floats:
        from bench.networks.training import probabilities

        shape = tuple(x.shape[1:])
        if shape != self.shape_:
            raise BenchError(f"it was trained on rows of shape {self.shape_}, not {shape}")
        return probabilities(self._new_module, self.weights_, x, self.schedule.batch, self.seed)

    def _new_module(self) -> Any:
        return self.build(self.shape_, **self.arguments)

    def __getstate__(self) -> dict[str, Any]:
        """Return plain values, arrays and the builder, so that storing it needs no pickle."""
        return vars(self) | {"schedule": dataclasses.asdict(self.schedule)}

    def __setstate__(self, state: Mapping[str, Any]) -> None:
        vars(self).update(state, schedule=Schedule(**state["schedule"]))
        if "shape_" in state:
            self.shape_ = tuple(state["shape_"])  # JSON gives a list
