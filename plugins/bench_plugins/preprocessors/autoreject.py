"""Repairing or leaving out windows of signal, by limits that Autoreject learns (Jas 2017)."""

import warnings
from typing import Annotated, Any

import mne
import numpy as np
from pydantic import Field

import bench
from bench_plugins.preprocessors._scalp import (
    INSTALL,
    placed_info,
    placed_rows,
    spline_weights,
    window_starts,
)

_MIN_WINDOWS = 5
_N_FOLDS = 10
_FADE_SECONDS = 0.1
_INTERPOLATED = 2  # in autoreject's labels


@bench.across_stretches
def autoreject(
    recording: bench.Recording, seed: int, window: Annotated[float, Field(ge=0.25)] = 5.0
) -> bench.Recording:
    """Learn each channel's largest range, rebuild channels past it, and leave out bad windows.

    Put it after the filters. It needs 5 windows and 8 live channels at known places.

    It rebuilds up to a quarter of a window's channels, and a repair fades out over 0.1 s. The end
    of a stretch that fills no window is left out. Its limits are relative: it rebuilds channels in
    clean recordings too, and takes an artefact that is in every window for normal.

    Args:
        window: Seconds in a window. Give it the value of --epoch, so that a bad window costs one
            epoch.
    """
    rows = placed_rows(recording)
    length = round(window * recording.sfreq)
    starts = window_starts(recording, length)
    if len(starts) < _MIN_WINDOWS:
        raise bench.RecordingError(
            f"it needs {_MIN_WINDOWS} or more windows of {window:g} s, not {len(starts)}. "
            "Shorten window=, or use `reject` in its place"
        )
    placed = recording.pick(rows.tolist())
    reject_log = _reject_log(placed, starts, length, seed)
    kept_starts = np.array(starts)[~reject_log.bad_epochs]
    bad_channels = reject_log.labels[~reject_log.bad_epochs] == _INTERPOLATED
    data = recording.data.copy()
    data[rows] = _repaired(placed, kept_starts, length, bad_channels)
    n_repaired = int(bad_channels.any(axis=1).sum())
    n_left_out = len(starts) - len(kept_starts)
    note = (
        f"autoreject left out {n_left_out} of {len(starts)} windows, and rebuilt channels in "
        f"{n_repaired}"
    )
    gaps = _gaps_between(recording, kept_starts, length)
    cleaned = recording.replace(data=data).without(gaps).noting(note, routine=True)
    return cleaned.counting(percent_repaired=100 * n_repaired / len(starts))


def _gaps_between(recording: bench.Recording, starts: bench.Array, length: int) -> bench.Floats:
    """Return all that lies outside the windows, as (start, stop) in seconds.

    That includes the end of a stretch that fills no window, since it was not judged.
    """
    gap_starts = np.append(0, starts + length)
    gap_stops = np.append(starts, recording.data.shape[1])
    gaps = np.column_stack([gap_starts, gap_stops])[gap_stops > gap_starts]
    return np.asarray(recording.start + gaps / recording.sfreq)


def _reject_log(recording: bench.Recording, starts: list[int], length: int, seed: int) -> Any:
    """Return autoreject's log of bad windows and channels."""
    from autoreject import AutoReject

    windows = np.stack([recording.data[:, start : start + length] for start in starts])
    windows -= np.median(windows, axis=2, keepdims=True)
    # Its own choices go up to all channels but one, which is too many for a small cap.
    max_interpolated = min(32, len(recording.channels) // 4)
    n_interpolate = np.unique(np.minimum([1, 4, 32], max_interpolated))
    with mne.use_log_level("error"), warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="sklearn")  # from its search for the limits
        info = placed_info(recording.channels, recording.montage, recording.sfreq)
        epochs = mne.EpochsArray(1e-6 * windows, info)
        n_folds = min(_N_FOLDS, len(starts))
        model = AutoReject(n_interpolate, cv=n_folds, random_state=seed, verbose=False)
        return model.fit(epochs).get_reject_log(epochs)


def _repaired(
    recording: bench.Recording, starts: bench.Array, length: int, bad_channels: bench.Array
) -> bench.Floats:
    """Rebuild each window's bad channels. The change fades outside it, to leave no step.

    `bad_channels` is a mask of windows x channels.
    """
    data = recording.data.copy()
    names = np.array(recording.channels)
    fade = max(1, round(_FADE_SECONDS * recording.sfreq))
    spans = recording.spans()
    for start, is_bad in zip(starts, bad_channels, strict=True):
        if not is_bad.any():
            continue
        stretch_start, stretch_stop = next((a, b) for a, b in spans if a <= start < b)
        first = max(stretch_start, start - fade)
        last = min(stretch_stop, start + length + fade)
        segment = data[:, first:last]
        centred = segment - np.median(segment, axis=1, keepdims=True)
        weights = spline_weights(tuple(names[~is_bad]), tuple(names[is_bad]), recording.montage)
        correction = weights @ centred[~is_bad] - centred[is_bad]
        corners = np.array([-fade, 0, length - 1, length - 1 + fade]) + start
        trapezoid = np.interp(np.arange(first, last), corners, [0, 1, 1, 0])
        segment[is_bad] += trapezoid * correction
    return data


@bench.hookimpl
def register_preprocessors(register: bench.Register) -> None:
    reference = (
        "Jas M, Engemann DA, Bekhti Y, Raimondo F, Gramfort A (2017). Autoreject: automated "
        "artifact rejection for MEG and EEG data. NeuroImage 159, 417-429."
    )
    register(
        "autoreject",
        autoreject,
        title="Autoreject",
        prose="Autoreject on windows of {window} s",
        requires=["autoreject"],
        install=INSTALL,
        references=[reference],
    )
