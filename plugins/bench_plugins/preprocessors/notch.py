"""Removing the hum of the power line."""

import numpy as np
from pydantic import PositiveFloat
from scipy import signal

import bench


def notch(
    recording: bench.Recording,
    freq: tuple[PositiveFloat, ...] = (50.0,),
    quality: PositiveFloat = 30.0,
) -> bench.Recording:
    """Zero-phase notch filter.

    Args:
        freq: Frequencies to remove in Hz, such as `60` or `50+100`.
        quality: Each frequency divided by the width of its notch.
    """
    if not freq:
        return recording
    if max(freq) >= recording.sfreq / 2:
        raise bench.BenchError(
            f"{max(freq):g} Hz is not below the Nyquist frequency of {recording.sfreq / 2:g} Hz"
        )
    sections = [np.concatenate(signal.iirnotch(each, quality, recording.sfreq)) for each in freq]
    return bench.zero_phase(recording, np.array(sections))


@bench.hookimpl
def register_preprocessors(register: bench.Register) -> None:
    register("notch", notch)
