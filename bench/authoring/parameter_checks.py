"""Checking a plugin's defaults, presets and search space."""

from collections.abc import Iterator, Mapping
from typing import Any

from bench.authoring.contract import Contract
from bench.errors import BenchError, blame
from bench.plugin import Range, Step, as_text

_N_RANDOM_POINTS = 3


def check_settings(step: Step, contract: Contract) -> None:
    """Every value must suit its parameter, and the plugin must run at the edges of its space."""
    _validate(step, "its defaults", step.values)
    for name, values in step.traits.presets.items():
        _validate(step, f"preset '{name}'", values)
    is_function = callable(step.traits.space)
    points = _random_points(step, contract) if is_function else _edge_points(step)
    for values in points:
        _validate(step, "its space", values)
        settings = [
            f"{name}={as_text(value)}"
            for name, value in values.items()
            if name != step.traits.calls
        ]
        with blame(f"narrow its space, which holds {':'.join(settings)}"):
            contract.use(step.with_values(values), contract.sample)


def _validate(step: Step, where: str, values: Mapping[str, Any]) -> None:
    for name, value in values.items():
        if name not in step.plugin.parameters:
            raise BenchError(f"fix {where}: '{name}' is not a parameter of its function")
        parameter = step.plugin.parameters[name]
        if name != step.traits.calls and not parameter.shared:
            with blame(f"fix {where}, or the annotation that refuses {name}={as_text(value)}"):
                parameter.convert(value)


def _edge_points(step: Step) -> Iterator[dict[str, Any]]:
    """Yield both ends of each range and every choice, for one parameter at a time."""
    for name, axis in step.free_axes().items():
        if isinstance(axis, Range):
            yield {name: axis.low}
            yield {name: axis.high}
        elif isinstance(axis, list | tuple) and axis:
            for choice in axis:
                yield {name: choice}
        else:
            raise BenchError(f"the space of '{name}' must be a bench.Range or a list of choices")


def _random_points(step: Step, contract: Contract) -> Iterator[dict[str, Any]]:
    """Yield a few draws from a space that is a function, and so has no edges to list."""
    import optuna

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    study = optuna.create_study(sampler=optuna.samplers.RandomSampler(0))
    for _ in range(_N_RANDOM_POINTS):
        with blame("its space must take (trial, columns, values) and return parameters"):
            values = step.suggest(study.ask(), contract.sample.view.columns)
        yield values
