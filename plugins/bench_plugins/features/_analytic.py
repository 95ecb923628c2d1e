"""Measures of each pair of analytic signals."""

from collections.abc import Callable

import numpy as np
from scipy import fft

import bench

_SAMPLES_AT_ONCE = 32_768  # so that the transforms stay in the CPU's cache


def of_analytic_pairs(
    x: bench.Floats, measure: Callable[[bench.Floats, bench.Floats, bench.Floats], None]
) -> bench.Floats:
    """Return epochs x channels x channels, as `measure(real, imaginary, out)` fills them."""
    x = np.require(x, np.float64, ["C", "W"])
    epochs, channels, samples = x.shape
    out = np.zeros((epochs, channels, channels))
    size = max(1, _SAMPLES_AT_ONCE // (channels * samples))
    for start in range(0, epochs, size):
        part = slice(start, start + size)
        spectrum = fft.rfft(x[part])
        spectrum *= -1j  # Hilbert's transform; `irfft` drops what this leaves at 0 Hz and Nyquist
        measure(x[part], fft.irfft(spectrum, samples), out[part])
    return out
