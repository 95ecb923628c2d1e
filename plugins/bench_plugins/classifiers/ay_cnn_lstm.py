"""Convolutions and an LSTM, after Ay 2019."""

from typing import Any

from pydantic import PositiveFloat, PositiveInt

import bench
from bench_plugins.networks.traits import NETWORK

REFERENCE = (
    "Ay B, et al. (2019). Automated depression detection using deep representation and sequence "
    "learning with EEG signals. Journal of Medical Systems 43(7)."
)


def ay_cnn_lstm(
    sfreq: float,
    seed: int,
    epochs: PositiveInt = 30,
    patience: PositiveInt = 5,
    batch: PositiveInt = 32,
    rate: PositiveFloat = 0.001,
    rows: PositiveInt | None = None,
) -> Any:
    """Convolutions and an LSTM, after Ay 2019, for `--features raw`.

    The paper's epochs have 2,000 samples of one channel. More channels join in the first layer.

    Args:
        epochs: The most passes over the training rows.
        patience: Stop after this many passes with no lower loss on held-out training people.
        batch: The most rows in one step.
        rate: Adam's learning rate.
        rows: The most rows in a pass, drawn anew each time; `none` for all.
    """
    from bench_plugins.networks.ay import STAGES, layers
    from bench_plugins.networks.signals import signal_network
    from bench_plugins.networks.training import Schedule

    schedule = Schedule(epochs, patience, batch, rate, rows)
    return signal_network(layers, STAGES, sfreq, schedule, seed)


@bench.hookimpl
def register_classifiers(register: bench.Register) -> None:
    register("ay-cnn-lstm", ay_cnn_lstm, raw=True, references=[REFERENCE], **NETWORK)
