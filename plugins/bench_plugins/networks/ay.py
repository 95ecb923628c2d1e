"""The layers of `ay-cnn-lstm`."""

from typing import Any

from torch import nn

from bench_plugins.networks.signals import ZScore, length_after

STAGES = ((64, 5, 1), (128, 3, 2), (128, 13, 1), (32, 7, 1))
_UNITS = 32
_DROPOUT = 0.2


class _Recurrent(nn.Module):  # type: ignore[misc]
    """An LSTM that gives its state at every step."""

    def __init__(self, maps: int) -> None:
        super().__init__()
        self.lstm = nn.LSTM(maps, _UNITS, batch_first=True)

    def forward(self, x: Any) -> Any:
        return self.lstm(x.squeeze(2).transpose(1, 2))[0]


def layers(channels: int, samples: int) -> Any:
    stack, maps = [ZScore(axis=2)], channels
    for filters, kernel, pool in STAGES:
        stack.append(nn.Conv2d(maps, filters, (1, kernel)))
        if pool > 1:
            stack += [nn.MaxPool2d((1, pool)), nn.Dropout(_DROPOUT)]
        stack.append(nn.ReLU(inplace=True))  # it commutes with both, and is cheaper here
        maps = filters
    return nn.Sequential(
        *stack,
        _Recurrent(maps),
        nn.Flatten(),
        nn.Linear(_UNITS * length_after(STAGES, samples), 64),
        nn.ReLU(),
        nn.Dropout(_DROPOUT),
        nn.Linear(64, 2),
    )
