"""Keeping a part of each recording."""

from collections.abc import Mapping
from typing import Any

from pydantic import NonNegativeFloat, PositiveFloat

import bench


@bench.across_stretches
def crop(
    recording: bench.Recording, start: NonNegativeFloat = 0.0, stop: PositiveFloat | None = None
) -> bench.Recording:
    """Keep the signal from `start` to `stop`. A shorter recording is kept to its end.

    Args:
        start: Seconds from the beginning.
        stop: Seconds from the beginning; `none` for the end.
    """
    if stop is not None and stop <= start:
        raise bench.BenchError(f"stop={stop:g} must be after start={start:g}")
    first = round(start * recording.sfreq)
    last = None if stop is None else round(stop * recording.sfreq)
    data = recording.data[:, first:last]
    if data.size == 0:
        raise bench.RecordingError(f"nothing is left of its {recording.duration:g} s")
    return recording.replace(data=data, start=recording.start + first / recording.sfreq)


def _prose(values: Mapping[str, Any]) -> str:
    if values["stop"] is None:
        return "cropping to the time from {start} s"
    return "cropping to the time from {start} s to {stop} s"


@bench.hookimpl
def register_preprocessors(register: bench.Register) -> None:
    register("crop", crop, title="cropped", prose=_prose)
