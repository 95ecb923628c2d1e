"""Finding bad channels, and rebuilding them from the others."""

import math
from collections.abc import Mapping
from typing import Annotated, Any

import numpy as np
from pydantic import Field

import bench
from bench_plugins.preprocessors._scalp import placed_rows, spline_weights, window_starts

_BAND_HZ = 1.0, 40.0  # drift and hum are shared by good and bad channels alike
_N_NEIGHBOURS = 6
_MIN_SECONDS = 5
_MAX_SECONDS = 600
_MAX_TEST_CHANNELS = 20  # good ones that are rebuilt, to see how well that works
_MIN_TEST_CORRELATION = 0.5
_FLAT_AMPLITUDE = 1e-3  # of the median channel's amplitude


@bench.across_stretches
def interpolate(
    recording: bench.Recording,
    noise: Annotated[float, Field(gt=1)] | None = 4.0,
    correlation: Annotated[float, Field(gt=0, lt=1)] | None = 0.4,
    most: Annotated[float, Field(gt=0, le=0.5)] = 0.25,
) -> bench.Recording:
    """Rebuild flat, noisy, uncorrelated and marked channels with spherical splines.

    Put it first, and above all before `reref`. It needs 8 live channels at known places.

    A channel is flat if it is mostly constant, or under a thousandth of the median channel. Its
    neighbours are the 6 nearest. SDs and correlations are medians over seconds, at 1 to 40 Hz. The
    test of correlation is off if the median channel fails it. A channel that the file lacks is not
    made up.

    It also rebuilds good channels as a test. If their median correlation is under 0.5, a note says
    that the names may be wrong. A rebuilt channel is a sum of the others, so its coherence with
    them is too high, and the covariance matrix loses one rank.

    Args:
        noise: A channel is noisy if its usual amplitude is this many times that of its
            neighbours; `none` for no such test.
        correlation: A channel is uncorrelated if its best correlation with another is usually
            below this; `none` for no such test.
        most: The largest share of the channels to rebuild. A recording with more is refused.
    """
    live = [recording.channels[row] for row in placed_rows(recording)]
    names = list(dict.fromkeys([*recording.channels, *recording.bad_channels]))
    placed = [name for name in names if _has_place(name, recording.montage)]
    faults = _known_faults(recording, placed, live)
    _check_bad_share(faults, len(placed), most)

    tested = [name for name in live if name not in faults and name != recording.reference]
    windows = _one_second_windows(recording, tested)
    faults |= _find_faults(windows, tested, recording.montage, noise, correlation)
    _check_bad_share(faults, len(placed), most)

    good_rows = [row for row, name in enumerate(tested) if name not in faults]
    good = [tested[row] for row in good_rows]
    fit = _leave_one_out_correlation(windows[:, good_rows], good, recording.montage)
    if fit < _MIN_TEST_CORRELATION:
        recording = recording.noting(
            "its good channels cannot be rebuilt from their neighbours, so a rebuilt one is a poor "
            "guess. Are the channels' names in the right order?"
        )
    unplaced = [name for name in names if name not in placed]
    if unplaced:
        recording = recording.noting(
            f"interpolate passed over channels with no known place: {', '.join(unplaced)}"
        )
    recording = recording.counting(channels_rebuilt=len(faults))
    if not faults:
        return recording
    note = f"interpolate rebuilt {len(faults)} of {len(placed)} channels: {_listed(faults)}"
    return _rebuild(recording, placed, bad=tuple(faults)).noting(note, routine=True)


def _has_place(channel: str, montage: str) -> bool:
    return bool(np.isfinite(bench.positions([channel], montage)).all())


def _known_faults(recording: bench.Recording, placed: list[str], live: list[str]) -> dict[str, str]:
    """Return the channels that are bad without any test. The reference is flat by nature."""
    faults = {}
    for name in placed:
        is_flat = name not in live and name != recording.reference
        if is_flat or name in recording.bad_channels:
            faults[name] = "flat or marked"
    return faults


def _rebuild(
    recording: bench.Recording, placed: list[str], bad: tuple[str, ...]
) -> bench.Recording:
    """Replace the bad channels by spherical splines (Perrin 1989) through the other placed ones."""
    # The reference's zeros are the true voltage at its place, so they count.
    good = tuple(name for name in placed if name not in bad)
    signals = dict(zip(recording.channels, recording.data, strict=True))
    weights = spline_weights(good, bad, recording.montage)
    rebuilt = weights @ np.array([signals[name] for name in good])
    signals.update(zip(bad, rebuilt, strict=True))
    return recording.replace(
        data=np.array(list(signals.values())),
        channels=tuple(signals),
        reference=None if recording.reference in bad else recording.reference,
        bad_channels=tuple(name for name in recording.bad_channels if name not in bad),
        rebuilt_channels=tuple(dict.fromkeys([*recording.rebuilt_channels, *bad])),
    )


def _one_second_windows(recording: bench.Recording, channels: list[str]) -> bench.Floats:
    """Return windows x channels x samples. A median over the windows ignores blinks and bursts."""
    picked = recording.pick([recording.channels.index(name) for name in channels])
    low, high = _BAND_HZ
    filtered = bench.butterworth(picked, low, min(high, recording.sfreq / 2))
    length = round(recording.sfreq)
    starts = window_starts(filtered, length)
    if len(starts) < _MIN_SECONDS:
        raise bench.RecordingError(
            f"it needs {_MIN_SECONDS} whole seconds of signal, not {len(starts)}"
        )
    stride = math.ceil(len(starts) / _MAX_SECONDS)
    windows = np.stack([filtered.data[:, start : start + length] for start in starts[::stride]])
    return np.asarray(windows - windows.mean(axis=2, keepdims=True))


def _unit_norm(signals: bench.Floats) -> bench.Floats:
    """Scale centred signals so that the dot product of two is their correlation."""
    return np.asarray(signals / np.linalg.norm(signals, axis=-1, keepdims=True).clip(min=1e-300))


def _find_faults(
    windows: bench.Floats,
    channels: list[str],
    montage: str,
    noise: float | None,
    correlation: float | None,
) -> dict[str, str]:
    """Return each bad channel's fault. Of several, the one that is tested last is named."""
    amplitudes = np.median(windows.std(axis=2), axis=0)
    masks = {}
    if correlation:
        best_correlations = _best_correlations(windows)
        # If most channels fail the test, it cannot tell the bad ones from the good.
        if np.median(best_correlations) >= correlation:
            masks["uncorrelated"] = best_correlations < correlation
    if noise:
        places = bench.positions(channels, montage)
        neighbours = np.argsort(-places @ places.T, axis=1)[:, 1 : _N_NEIGHBOURS + 1]
        masks["noisy"] = amplitudes > noise * np.median(amplitudes[neighbours], axis=1)
    masks["flat"] = amplitudes <= _FLAT_AMPLITUDE * np.median(amplitudes)

    faults = {}
    for fault, mask in masks.items():
        for row in np.flatnonzero(mask):
            faults[channels[row]] = fault
    return faults


def _best_correlations(windows: bench.Floats) -> bench.Floats:
    """Return each channel's highest correlation with any other, as a median over the windows."""
    normalised = _unit_norm(windows)
    off_diagonal = 1 - np.eye(windows.shape[1])
    correlations = np.abs(normalised @ normalised.swapaxes(1, 2)) * off_diagonal
    return np.asarray(np.median(correlations.max(axis=2), axis=0))


def _leave_one_out_correlation(windows: bench.Floats, channels: list[str], montage: str) -> float:
    """Return the median correlation of a channel with its interpolation from the others."""
    correlations = []
    stride = math.ceil(len(channels) / _MAX_TEST_CHANNELS)
    for row in range(0, len(channels), stride):
        others = (*channels[:row], *channels[row + 1 :])
        weights = spline_weights(others, (channels[row],), montage)
        interpolated = np.insert(weights, row, 0) @ windows
        by_window = (_unit_norm(interpolated) * _unit_norm(windows[:, row])).sum(axis=1)
        correlations.append(np.median(by_window))
    return float(np.median(correlations))


def _check_bad_share(faults: dict[str, str], n_channels: int, max_share: float) -> None:
    if len(faults) > max_share * n_channels:
        raise bench.RecordingError(
            f"{len(faults)} of its {n_channels} channels are bad, which is over "
            f"most={max_share:g}: {_listed(faults)}"
        )


def _listed(faults: dict[str, str]) -> str:
    return ", ".join(f"{name} ({fault})" for name, fault in faults.items())


def _prose(values: Mapping[str, Any]) -> str:
    kinds = ["flat", "marked as bad"]
    if values["noise"] is not None:
        kinds.append("noisy (an SD over {noise} times that of their neighbours)")
    if values["correlation"] is not None:
        kinds.append("uncorrelated (under {correlation} with every other channel)")
    return f"spherical-spline interpolation of channels that were {' or '.join(kinds)}"


@bench.hookimpl
def register_preprocessors(register: bench.Register) -> None:
    perrin = (
        "Perrin F, Pernier J, Bertrand O, Echallier JF (1989). Spherical splines for scalp "
        "potential and current density mapping. Electroencephalography and Clinical "
        "Neurophysiology 72, 184-187."
    )
    register("interpolate", interpolate, title="interpolation", prose=_prose, references=[perrin])
