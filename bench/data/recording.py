"""One continuous EEG recording."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal, Self

import numpy as np

from bench.data.arrays import Floats
from bench.errors import RecordingError


@dataclass(frozen=True, eq=False)
class Recording:
    """A continuous signal. It holds no label, so preprocessors and features never see one.

    Attributes:
        data: Channels x samples.
        sfreq: Sampling rate in Hz.
        channels: A name for each row.
        unit: `uV`, or `counts` or `z` where microvolt thresholds do not apply.
        montage: `hydrocel` where E-numbers are sensors of the 128-channel HydroCel net.
        reference: The channel that is all zeros until the signal is re-referenced.
        start: Time of the first sample, in seconds from the start of the file.
        blocks: The usable stretches, as (start, stop) in the file's seconds. No epoch crosses
            a block's edge. `None` means all of the signal.
        file_channels: How many channels the file holds, EEG or not, for the confound audit.
        date: The day of recording in ISO form, for the confound audit.
        notes: What a reader or preprocessor changed; stored with each result.
    """

    data: Floats
    sfreq: float
    channels: tuple[str, ...]
    unit: Literal["uV", "counts", "z"] = "uV"
    montage: Literal["10-20", "hydrocel"] = "10-20"
    reference: str | None = None
    start: float = 0.0
    blocks: tuple[tuple[float, float], ...] | None = None
    file_channels: int | None = None
    date: str | None = None
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "data", np.ascontiguousarray(self.data, dtype=np.float64))
        object.__setattr__(self, "channels", tuple(map(str, self.channels)))
        object.__setattr__(self, "sfreq", float(self.sfreq))
        if self.data.ndim != 2 or len(self.data) != len(self.channels):
            raise RecordingError(
                f"{len(self.channels)} channel names do not fit a signal of shape "
                f"{self.data.shape}; it must be channels x samples"
            )
        if not (np.isfinite(self.sfreq) and self.sfreq > 0):
            raise RecordingError(f"the sampling rate must be positive, not {self.sfreq}")

    @property
    def duration(self) -> float:
        """Length in seconds."""
        return float(self.data.shape[1] / self.sfreq)

    def replace(self, **changes: Any) -> Self:
        """Return a copy with some fields changed."""
        return dataclasses.replace(self, **changes)

    def noting(self, note: str) -> Self:
        """Return a copy that carries one more note."""
        return self.replace(notes=(*self.notes, note))

    def pick(self, rows: Sequence[int]) -> Self:
        """Return the given channels, by row number, in that order."""
        rows = list(rows)
        unbroken = rows and rows[0] >= 0 and rows == list(range(rows[0], rows[-1] + 1))
        data = self.data[rows[0] : rows[-1] + 1] if unbroken else self.data[rows]  # spares a copy
        return self.replace(data=data, channels=[self.channels[i] for i in rows])

    def spans(self) -> list[tuple[int, int]]:
        """Return the usable stretches as (start, stop) in samples of `data`."""
        length = self.data.shape[1]
        if self.blocks is None:
            return [(0, length)]
        samples = np.rint((np.reshape(self.blocks, (-1, 2)) - self.start) * self.sfreq)
        return [(int(a), int(b)) for a, b in samples.clip(0, length) if b > a]
