"""The layers of `dbn`: restricted Boltzmann machines, each trained on the one below."""

from collections.abc import Sequence
from typing import Any

import torch
from torch import nn

from bench_plugins.networks.training import Rows, Schedule

# Unbounded Gaussian units need smaller steps than binary ones.
_GAUSSIAN_RATE, _BINARY_RATE = 0.005, 0.05
_DECAY = 1e-4


def layers(units: Sequence[int], passes: int, schedule: Schedule, train: Rows) -> Any:
    stack, width = nn.Sequential(), train.x.shape[1]
    for size in units:
        machine = Machine(width, size, gaussian=not len(stack))
        with torch.no_grad():
            for _ in range(passes):
                for x, _ in train.drawn(schedule.rows).batches(schedule.batch):
                    machine.learn(stack(x))
        stack.extend([machine.upward, nn.Sigmoid()])
        width = size
    return stack.append(nn.Linear(width, 2))


class Machine:
    """A restricted Boltzmann machine. Its visible units are binary, or Gaussian with SD 1."""

    def __init__(self, visible: int, hidden: int, gaussian: bool) -> None:
        self.upward = nn.Linear(visible, hidden)
        self.visible_bias = torch.zeros(visible)
        self.gaussian = gaussian

    def learn(self, data: Any) -> None:
        """Take one step of contrastive divergence (CD-1)."""
        hidden = self.upward(data).sigmoid()
        echo = torch.bernoulli(hidden) @ self.upward.weight + self.visible_bias
        echo = echo if self.gaussian else echo.sigmoid()
        hidden_echo = self.upward(echo).sigmoid()
        rate = _GAUSSIAN_RATE if self.gaussian else _BINARY_RATE
        agreement = (hidden.T @ data - hidden_echo.T @ echo) / len(data)
        self.upward.weight += rate * (agreement - _DECAY * self.upward.weight)
        self.upward.bias += rate * (hidden - hidden_echo).mean(dim=0)
        self.visible_bias += rate * (data - echo).mean(dim=0)
