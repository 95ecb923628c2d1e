"""Cutting a recording into epochs."""

import dataclasses
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from bench.data import Array, Floats, Recording
from bench.errors import BenchError

_MIN_EPOCH_SAMPLES = 4
_BATCH_VALUES = 1_000_000  # 8 MB: small enough to stay in the CPU's cache


@dataclass(frozen=True, eq=False)
class EpochGrid:
    """Epochs of one recording: their numbers, first samples and common length in samples."""

    numbers: Array
    starts: Array
    length: int

    def __len__(self) -> int:
        return len(self.starts)

    def without(self, dropped: Array) -> Self:
        """Return the grid less the epochs in a Boolean mask; the rest keep their numbers."""
        kept = ~dropped
        return dataclasses.replace(self, numbers=self.numbers[kept], starts=self.starts[kept])

    def batches(self, data: Floats) -> Iterator[Floats]:
        """Yield epochs x channels x samples, a few at a time so that memory stays flat."""
        batch_size = max(1, _BATCH_VALUES // (len(data) * self.length))
        for first in range(0, len(self), batch_size):
            starts = self.starts[first : first + batch_size]
            yield np.stack([data[:, start : start + self.length] for start in starts])


def epoch_grid(recording: Recording, seconds: float, overlap: float) -> EpochGrid:
    """Lay epochs over each usable stretch of the recording."""
    length = round(seconds * recording.sfreq)
    if length < _MIN_EPOCH_SAMPLES:
        raise BenchError(
            f"--epoch {seconds:g} is only {length} samples at {recording.sfreq:g} Hz. "
            "Give the length in seconds."
        )
    step = max(1, round(length * (1 - overlap)))
    starts = window_starts(recording, length, step)
    return EpochGrid(np.arange(len(starts)), np.array(starts, dtype=np.int64), length)


def window_starts(recording: Recording, length: int, step: int) -> list[int]:
    """Return the first samples of windows that each lie inside one stretch."""
    starts: list[int] = []
    for first, last in recording.spans():
        starts.extend(range(first, last - length + 1, step))
    return starts
