"""What the trait `network` adds to a classifier's registration."""

import dataclasses

from bench.errors import BenchError
from bench.networks import Schedule
from bench.plugin.kinds import Kind, Traits
from bench.plugin.parameters import Parameter, read_parameters
from bench.plugin.space import Range, Space

_DEFAULT_SPACE: Space = {"rate": Range(1e-4, 1e-2, log=True), "batch": [16, 32, 64]}


def as_network(
    name: str, traits: Traits, parameters: dict[str, Parameter], kind: Kind
) -> tuple[Traits, dict[str, Parameter]]:
    """Return the traits and parameters, with those that all networks share."""
    schedule = Schedule() if traits.network is True else traits.network
    if not isinstance(schedule, Schedule):
        raise BenchError(f"the trait network of '{name}' must be True or a bench.Schedule")
    training_parameters = {}
    for parameter in read_parameters(Schedule, kind):
        default = parameter.convert(getattr(schedule, parameter.name))
        training_parameters[parameter.name] = dataclasses.replace(parameter, default=default)
    taken = sorted(parameters.keys() & training_parameters.keys())
    if taken:
        raise BenchError(
            f"'{name}' has a parameter '{taken[0]}', which every network gets for its training. "
            f"Rename it, or set that one's default with network=bench.Schedule({taken[0]}=...)."
        )
    traits = dataclasses.replace(
        traits,
        requires=list(dict.fromkeys(["torch", "skorch", *traits.requires])),
        space=_DEFAULT_SPACE if traits.space is None else traits.space,
    )
    return traits, parameters | training_parameters
