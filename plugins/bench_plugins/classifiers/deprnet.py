"""A convolutional network after Seal 2021."""

from typing import Any

from pydantic import PositiveFloat, PositiveInt

import bench
from bench_plugins.networks.traits import NETWORK

REFERENCE = (
    "Seal A, et al. (2021). DeprNet: a deep convolution neural network framework for detecting "
    "depression using EEG. IEEE Transactions on Instrumentation and Measurement 70, 1-13."
)


def deprnet(
    sfreq: float,
    seed: int,
    epochs: PositiveInt = 30,
    patience: PositiveInt = 5,
    batch: PositiveInt = 32,
    rate: PositiveFloat = 0.001,
    rows: PositiveInt | None = None,
) -> Any:
    """A convolutional network after Seal 2021, for `--features raw`.

    The paper's epochs have 1,024 samples of 19 channels. All channels pass the same filters.

    Args:
        epochs: The most passes over the training rows.
        patience: Stop after this many passes with no lower loss on held-out training people.
        batch: The most rows in one step.
        rate: Adam's learning rate.
        rows: The most rows in a pass, drawn anew each time; `none` for all.
    """
    from bench_plugins.networks.deprnet import STAGES, layers
    from bench_plugins.networks.signals import signal_network
    from bench_plugins.networks.training import Schedule

    schedule = Schedule(epochs, patience, batch, rate, rows)
    return signal_network(layers, STAGES, sfreq, schedule, seed)


@bench.hookimpl
def register_classifiers(register: bench.Register) -> None:
    register("deprnet", deprnet, raw=True, references=[REFERENCE], **NETWORK)
