"""What the cleaning steps share: live channels, their places, and rebuilding one from others."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import mne
import numpy as np

import bench

INSTALL = "pip install mne-icalabel onnxruntime autoreject meegkit"
_MIN_PLACED_CHANNELS = 8
_HEAD_RADIUS_METRES = 0.095


def live_rows(recording: bench.Recording) -> bench.Array:
    """Return the rows that hold more than rounding noise."""
    ranges = np.ptp(recording.data, axis=1)
    return np.flatnonzero(ranges > 1e-10 * ranges.max())


def placed_rows(recording: bench.Recording) -> bench.Array:
    """Return the live rows whose places are known, if there are enough for a map of the scalp."""
    if recording.unit == "z":
        raise bench.BenchError("it compares the channels' voltages, so put it before zscore")
    rows = live_rows(recording)
    places = bench.positions(recording.channels, recording.montage)
    rows = rows[np.isfinite(places[rows, 0])]
    if len(rows) < _MIN_PLACED_CHANNELS:
        raise bench.RecordingError(
            f"it needs {_MIN_PLACED_CHANNELS} or more live channels at known places, not "
            f"{len(rows)}. Use `reject` in its place"
        )
    return np.asarray(rows)


def window_starts(recording: bench.Recording, length: int) -> list[int]:
    """Return the first samples of windows that lie end to end in each stretch."""
    starts: list[int] = []
    for first, last in recording.spans():
        starts.extend(range(first, last - length + 1, length))
    return starts


def placed_info(channels: Sequence[str], montage: str, sfreq: float) -> Any:
    """Return MNE's description of sensors on a sphere. Each is named by its row number."""
    places = _HEAD_RADIUS_METRES * bench.positions(channels, montage)
    info = mne.create_info(len(channels), sfreq, "eeg")
    places_by_name = dict(zip(info.ch_names, places, strict=True))
    return info.set_montage(mne.channels.make_dig_montage(places_by_name, coord_frame="head"))


@lru_cache(maxsize=1024)
def spline_weights(
    sources: tuple[str, ...], targets: tuple[str, ...], montage: str
) -> bench.Floats:
    """Return the targets x sources matrix of MNE's spherical splines."""
    with mne.use_log_level("error"):
        info = placed_info([*sources, *targets], montage, 1.0)
        info["bads"] = info.ch_names[len(sources) :]
        # Interpolation is linear, so its response to an impulse on each source gives the weights.
        impulses = mne.io.RawArray(np.eye(len(info.ch_names), len(sources)), info)
        responses = impulses.interpolate_bads(origin=(0, 0, 0)).get_data()
    return np.asarray(responses[len(sources) :])
