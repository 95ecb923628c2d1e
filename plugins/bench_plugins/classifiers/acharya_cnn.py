"""A convolutional network after Acharya 2018."""

from typing import Any

from pydantic import PositiveFloat, PositiveInt

import bench
from bench_plugins.networks.traits import NETWORK

REFERENCE = (
    "Acharya UR, et al. (2018). Automated EEG-based screening of depression using deep "
    "convolutional neural network. Computer Methods and Programs in Biomedicine 161, 103-113."
)


def acharya_cnn(
    sfreq: float,
    seed: int,
    epochs: PositiveInt = 30,
    patience: PositiveInt = 5,
    batch: PositiveInt = 32,
    rate: PositiveFloat = 0.001,
    rows: PositiveInt | None = None,
) -> Any:
    """A convolutional network after Acharya 2018, for `--features raw`.

    The paper's epochs have 2,000 samples of one channel. More channels join in the first layer.

    Args:
        epochs: The most passes over the training rows.
        patience: Stop after this many passes with no lower loss on held-out training people.
        batch: The most rows in one step.
        rate: Adam's learning rate.
        rows: The most rows in a pass, drawn anew each time; `none` for all.
    """
    from bench_plugins.networks.acharya import STAGES, layers
    from bench_plugins.networks.signals import signal_network
    from bench_plugins.networks.training import Schedule

    schedule = Schedule(epochs, patience, batch, rate, rows)
    return signal_network(layers, STAGES, sfreq, schedule, seed)


@bench.hookimpl
def register_classifiers(register: bench.Register) -> None:
    register("acharya-cnn", acharya_cnn, raw=True, references=[REFERENCE], **NETWORK)
