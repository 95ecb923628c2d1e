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
    n_epochs, n_channels, n_samples = x.shape
    out = np.zeros((n_epochs, n_channels, n_channels))
    batch_size = max(1, _SAMPLES_AT_ONCE // (n_channels * n_samples))
    for start in range(0, n_epochs, batch_size):
        batch = slice(start, start + batch_size)
        spectrum = fft.rfft(x[batch])
        spectrum *= -1j  # the Hilbert transform; `irfft` drops what this leaves at 0 Hz and Nyquist
        imaginary = fft.irfft(spectrum, n_samples)
        measure(x[batch], imaginary, out[batch])
    return out
