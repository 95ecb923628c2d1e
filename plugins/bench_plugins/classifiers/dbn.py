"""A deep belief network."""

from functools import partial
from typing import Any

from pydantic import NonNegativeInt, PositiveFloat, PositiveInt

import bench
from bench_plugins.networks.traits import NETWORK

REFERENCE = (
    "Cai H, Sha X, Han X, Wei S, Hu B (2016). Pervasive EEG diagnosis of depression using deep "
    "belief network with three-electrodes EEG collector. IEEE BIBM, 1239-1246."
)


def dbn(
    seed: int,
    units: tuple[PositiveInt, ...] = (64, 32),
    pretrain: NonNegativeInt = 10,
    epochs: PositiveInt = 100,
    patience: PositiveInt = 10,
    batch: PositiveInt = 32,
    rate: PositiveFloat = 0.001,
    rows: PositiveInt | None = None,
) -> Any:
    """A deep belief network after Cai 2016, for a table of features.

    Restricted Boltzmann machines learn without labels, one on top of another. The whole stack is
    then trained to classify.

    Args:
        units: The hidden units of each machine, such as `64+32`.
        pretrain: The passes that each machine makes without labels.
        epochs: The most passes over the training rows.
        patience: Stop after this many passes with no lower loss on held-out training people.
        batch: The most rows in one step.
        rate: Adam's learning rate.
        rows: The most rows in a pass, drawn anew each time; `none` for all.
    """
    from bench_plugins.networks.belief import layers
    from bench_plugins.networks.training import Network, Schedule

    schedule = Schedule(epochs, patience, batch, rate, rows)
    return Network(partial(layers, units, pretrain, schedule), schedule, seed)


@bench.hookimpl
def register_classifiers(register: bench.Register) -> None:
    register("dbn", dbn, references=[REFERENCE], **NETWORK)
