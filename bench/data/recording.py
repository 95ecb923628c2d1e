"""One continuous EEG recording."""

import dataclasses
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, Self

import numpy as np

from bench.data.arrays import Floats
from bench.errors import BenchError, RecordingError


@dataclass(frozen=True, eq=False)
class Recording:
    """A continuous signal. It holds no label, so preprocessors and features never see one.

    Attributes:
        data: Channels x samples.
        sfreq: Sampling rate in Hz.
        channels: A name for each row.
        unit: `uV`, or `counts` or `z` where microvolt thresholds do not apply.
        montage: `hydrocel` where E-numbers are sensors of the 128-channel HydroCel net;
            `biosemi128` and the like where A1, A2 and so on are sensors of a BioSemi cap.
        reference: The channel that is all zeros until the signal is re-referenced.
        start: Time of the first sample, in seconds from the start of the file.
        blocks: The usable stretches, as (start, stop) in the file's seconds. No filter or epoch
            crosses a block's edge. `None` means all of the signal.
        file_channels: How many channels the file holds, EEG or not, for the confound audit.
        date: The day of recording in ISO form, for the confound audit.
        notes: What a reader or preprocessor changed; stored with each result.
        other_channels: The file's channels that were passed over because they are not EEG.
        bad_channels: Channels that the file marks as bad, or that are flat. Those that were left
            out are no longer in `channels`.
        rebuilt_channels: Channels that a preprocessor made anew from the others.
        cleaning: How much preprocessors took out or repaired, by the names given to `counting`.
        stated_reference: What the file says of its reference: `average`, `ears` or a site.
        passband: The lowest and the highest frequency that the preprocessors have passed, in Hz.
        routine_notes: Those of `notes` that a run counts, and does not print.

    Example:
        >>> recording = bench.Recording(np.ones((1, 2560)), 256, ["Cz"])
        >>> recording.without([(4, 5)]).spans()
        [(0, 1024), (1280, 2560)]
    """

    data: Floats
    sfreq: float
    channels: tuple[str, ...]
    unit: Literal["uV", "counts", "z"] = "uV"
    montage: Literal["10-20", "hydrocel", "biosemi128", "biosemi160", "biosemi256"] = "10-20"
    reference: str | None = None
    start: float = 0.0
    blocks: tuple[tuple[float, float], ...] | None = None
    file_channels: int | None = None
    date: str | None = None
    notes: tuple[str, ...] = ()
    other_channels: tuple[str, ...] = ()
    bad_channels: tuple[str, ...] = ()
    rebuilt_channels: tuple[str, ...] = ()
    cleaning: Mapping[str, float] = dataclasses.field(default_factory=dict)
    stated_reference: str | None = None
    passband: tuple[float, float] = (0.0, math.inf)
    routine_notes: tuple[str, ...] = ()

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

    def noting(self, note: str, *, routine: bool = False) -> Self:
        """Return a copy that carries one more note. A `routine` one tells of no guess or fault."""
        routine_notes = (*self.routine_notes, note) if routine else self.routine_notes
        return self.replace(notes=(*self.notes, note), routine_notes=routine_notes)

    def counting(self, **amounts: float) -> Self:
        """Return a copy with amounts added to `cleaning`, as in `counting(components_removed=2)`.

        Reports show each by class, and the audit tests whether it predicts the label.
        """
        totals = {}
        for name, amount in amounts.items():
            totals[name] = self.cleaning.get(name, 0.0) + float(amount)
            if not np.isfinite(totals[name]):
                raise BenchError(f"{name} must be a finite number, not {amount}")
        return self.replace(cleaning={**self.cleaning, **totals})

    def passing(self, low: float | None, high: float | None) -> Self:
        """Return a copy that says a filter has passed only this band. `None` is an open edge.

        Features keep to that band. `bench.butterworth` and `bench.resample` call this themselves.
        """
        old_low, old_high = self.passband
        new_low = max(old_low, float(low or 0))
        new_high = min(old_high, float(high or math.inf))
        return self.replace(passband=(new_low, new_high))

    def pick(self, rows: Sequence[int]) -> Self:
        """Return the given channels, by row number, in that order."""
        rows = list(rows)
        are_consecutive = rows and rows[0] >= 0 and rows == list(range(rows[0], rows[-1] + 1))
        # A slice needs no copy.
        data = self.data[rows[0] : rows[-1] + 1] if are_consecutive else self.data[rows]
        return self.replace(data=data, channels=[self.channels[row] for row in rows])

    def without(self, gaps: Iterable[Sequence[float]]) -> Self:
        """Return a copy whose stretches avoid these (start, stop) times, in the file's seconds.

        A gap of no length is a break: it ends a stretch and costs no sample.
        """
        times = np.reshape(list(gaps), (-1, 2))
        cuts = np.rint((times - self.start) * self.sfreq).astype(int).tolist()
        old_spans = self.spans()
        new_spans = _subtract(sorted(old_spans), sorted(cuts))
        if new_spans == old_spans:
            return self
        blocks = [
            (self.start + start / self.sfreq, self.start + stop / self.sfreq)
            for start, stop in new_spans
        ]
        return self.replace(blocks=tuple(blocks))

    def spans(self) -> list[tuple[int, int]]:
        """Return the usable stretches as (start, stop) in samples of `data`."""
        length = self.data.shape[1]
        if self.blocks is None:
            return [(0, length)]
        samples = np.rint((np.reshape(self.blocks, (-1, 2)) - self.start) * self.sfreq)
        return [(int(start), int(stop)) for start, stop in samples.clip(0, length) if stop > start]


def _subtract(
    spans: Sequence[tuple[int, int]], cuts: Sequence[Sequence[int]]
) -> list[tuple[int, int]]:
    """Return what is left of sorted (start, stop) spans when sorted cuts are taken out of them."""
    left = []
    first_cut = 0  # the cuts before it end before this span, and so before all later ones
    for start, stop in spans:
        while first_cut < len(cuts) and cuts[first_cut][1] <= start:
            first_cut += 1
        for position in range(first_cut, len(cuts)):
            cut_start, cut_stop = cuts[position]
            if cut_start >= stop:
                break
            if cut_start > start:
                left.append((start, cut_start))
            start = max(start, cut_start, cut_stop)
        if start < stop:
            left.append((start, stop))
    return left
