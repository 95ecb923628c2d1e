"""The layers of `acharya-cnn`."""

from typing import Any

from torch import nn

from bench_plugins.networks.signals import ZScore, length_after

STAGES = ((5, 5, 2), (5, 5, 2), (10, 5, 2), (10, 5, 2), (15, 5, 2))


def layers(channels: int, samples: int) -> Any:
    stack, maps = [ZScore(axis=2)], channels
    for filters, kernel, pool in STAGES:
        # Pooling before a rising activation gives the same values for half the work.
        stack += [nn.Conv2d(maps, filters, (1, kernel)), nn.MaxPool2d((1, pool)), nn.LeakyReLU()]
        maps = filters
    network = nn.Sequential(
        *stack,
        nn.Flatten(),
        nn.Linear(maps * length_after(STAGES, samples), 80),
        nn.LeakyReLU(),
        nn.Linear(80, 40),
        nn.LeakyReLU(),
        nn.Linear(40, 2),
    )
    # With PyTorch's own start, the signal all but dies out in so many narrow layers.
    for layer in network:
        if isinstance(layer, nn.Conv2d | nn.Linear):
            nn.init.xavier_uniform_(layer.weight)
            nn.init.zeros_(layer.bias)
    return network
