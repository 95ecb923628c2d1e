"""Band-pass filtering."""

from collections.abc import Mapping
from typing import Annotated, Any

import numpy as np
from pydantic import Field, NonNegativeFloat, PositiveFloat

import bench

_TRANSITION_HZ = 1.0
_ATTENUATION_DB = 60.0


def bandpass(
    recording: bench.Recording,
    low: NonNegativeFloat | None = 1.0,
    high: PositiveFloat | None = 45.0,
    order: Annotated[int, Field(ge=1, le=16)] = 4,
    fir: bool = False,
    shared: bool = False,
) -> bench.Recording:
    """Zero-phase band-pass on each unbroken stretch.

    Args:
        low: Lower edge in Hz; `none` or 0 gives a low-pass.
        high: Upper edge in Hz; `none` or the Nyquist frequency gives a high-pass.
        order: Order of the Butterworth filter, which runs forwards and backwards.
        fir: In its place a steep FIR filter, 60 dB down from half a hertz beyond each edge.
        shared: Narrow the edges to the band that all the cohort's set-ups pass, and use `fir`.
    """
    if shared:
        raise bench.BenchError("shared=true needs a cohort, so it works only in --preprocess")
    if not fir:
        return bench.butterworth(recording, low, high, order)
    if high == recording.sfreq / 2:
        high = None
    return _fir_filter(recording, low, high)


def _fir_filter(
    recording: bench.Recording, low: float | None, high: float | None
) -> bench.Recording:
    """Apply a linear-phase filter that is designed with a Kaiser window, without its delay."""
    from scipy import signal

    edges = [edge for edge in (low, high) if edge]
    if not edges:
        return recording
    nyquist = recording.sfreq / 2
    is_reversed = len(edges) == 2 and edges[0] >= edges[1]
    if is_reversed or edges[-1] >= nyquist:
        raise bench.BenchError(
            f"low must be below high, and both below the Nyquist frequency of {nyquist:g} Hz"
        )
    transition = min(_TRANSITION_HZ, edges[0])
    n_taps, beta = signal.kaiserord(_ATTENUATION_DB, transition / nyquist)
    if n_taps % 2 == 0:
        n_taps += 1  # so that the delay is a whole number of samples
    taps = signal.firwin(
        n_taps, edges, window=("kaiser", beta), pass_zero=not low, fs=recording.sfreq
    )
    filtered = np.empty_like(recording.data)
    for row, channel in enumerate(recording.data):
        offset = channel.mean()  # even a thousandth of a large offset would be too much
        padded = np.pad(channel - offset, n_taps // 2, "reflect")
        passed_offset = 0 if low else offset
        filtered[row] = signal.oaconvolve(padded, taps, "valid") + passed_offset
    return recording.replace(data=filtered).passing(low, high)


def _narrowed(shared: bench.SharedBand, values: Mapping[str, Any]) -> dict[str, Any]:
    """Return the parameters that `shared=true` stands for."""
    lower_edges = [edge for edge in (values["low"], shared.low) if edge]
    upper_edges = [edge for edge in (values["high"], shared.high) if edge]
    low = max(lower_edges, default=None)
    high = min(upper_edges, default=None)
    return {"low": low, "high": high, "fir": True}


def _prose(values: Mapping[str, Any]) -> str:
    if values["fir"]:
        design = "a steep FIR filter"
    else:
        design = "a zero-phase Butterworth filter of order {order}"
    if not values["high"]:
        return design + " above {low} Hz"
    if not values["low"]:
        return design + " below {high} Hz"
    return design + " from {low} to {high} Hz"


@bench.hookimpl
def register_preprocessors(register: bench.Register) -> None:
    register(
        "bandpass", bandpass, title="band-pass", prose=_prose, from_cohort={"shared": _narrowed}
    )
