"""What the networks on raw epochs share.

Their convolutions run along time in two dimensions, as batch x maps x rows x samples with the maps
last in memory, because PyTorch's CPU kernels are fastest so.
"""

import math
from collections.abc import Callable, Sequence
from typing import Any

import torch
from torch import nn

import bench
from bench_plugins.networks.training import Network, Rows, Schedule

# A convolution's filters, its kernel, and the width of the pooling after it.
Stage = tuple[int, int, int]


class ZScore(nn.Module):  # type: ignore[misc]
    """Standardises each channel of each epoch, and adds an axis of length one at `axis`."""

    def __init__(self, axis: int) -> None:
        super().__init__()
        self.axis = axis

    def forward(self, x: Any) -> Any:
        centred = x - x[..., :1]  # exactly 0 for a flat channel, whatever its offset
        centred = centred - centred.mean(dim=-1, keepdim=True)
        spread = centred.square().mean(dim=-1, keepdim=True).sqrt()
        scored = centred / spread.where(spread > 0, 1.0)
        return scored.unsqueeze(self.axis).contiguous(memory_format=torch.channels_last)


def length_after(stages: Sequence[Stage], samples: int) -> int:
    """Return how many samples unpadded convolutions and their pooling leave."""
    for _, kernel, pool in stages:
        samples = (samples - kernel + 1) // pool
    return samples


def signal_network(
    layers: Callable[[int, int], Any],
    stages: Sequence[Stage],
    sfreq: float,
    schedule: Schedule,
    seed: int,
) -> Network:
    """Return a classifier whose module is `layers(channels, samples)`."""
    fewest = 1
    for _, kernel, pool in reversed(stages):
        fewest = fewest * pool + kernel - 1

    def build(train: Rows) -> Any:
        _, channels, samples = train.x.shape
        if samples < fewest:
            raise bench.BenchError(
                f"it needs epochs of {fewest} samples, and these have {samples}. "
                f"At {sfreq:g} Hz, use --epoch {math.ceil(100 * fewest / sfreq) / 100:g} or more."
            )
        return layers(channels, samples).to(memory_format=torch.channels_last)

    return Network(build, schedule, seed)
