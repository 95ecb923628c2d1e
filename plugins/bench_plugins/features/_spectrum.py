"""Welch's spectrum (Welch 1967) and its bands, for the spectral features."""

import numpy as np
import xxhash
from scipy import fft

import bench
from bench_plugins.features._by_row import as_signals

CLASSIC_BANDS = bench.bands("delta+theta+alpha+beta+gamma")
_SAMPLES_AT_ONCE = 32_768  # so that the transforms stay in the CPU's cache
# Features get a batch of epochs one after another, and each knows nothing of the others. Keeping
# the last spectrum lets them share it. There is never more than one entry, of about the size of
# one batch at most.
_last_spectrum: dict[object, tuple[bench.Floats, bench.Floats]] = {}


def spectrum(x: bench.Floats, sfreq: float, window: float) -> tuple[bench.Floats, bench.Floats]:
    """Return `welch`, read-only, with NaN for a flat signal, which has only rounding error."""
    x = np.ascontiguousarray(x, np.float64)
    key = (xxhash.xxh3_128_digest(x.data), x.shape, sfreq, window)
    cached = _last_spectrum.get(key)
    if cached is not None:
        return cached
    frequencies, density = welch(x, sfreq, window)
    density[np.ptp(x, axis=-1) == 0] = np.nan
    frequencies.flags.writeable = False
    density.flags.writeable = False
    _last_spectrum.clear()
    _last_spectrum[key] = (frequencies, density)
    return frequencies, density


def welch(x: bench.Floats, sfreq: float, window: float = 2.0) -> tuple[bench.Floats, bench.Floats]:
    """Return frequencies and density from Hann windows of `window` seconds that overlap by half."""
    length = max(2, min(round(window * sfreq), x.shape[-1]))
    hop = length - length // 2
    n_frames = (x.shape[-1] - length) // hop + 1
    taper = _hann(length)
    signals = as_signals(x)
    density = np.zeros((len(signals), length // 2 + 1))
    batch_size = max(1, _SAMPLES_AT_ONCE // (n_frames * length))
    frames = np.empty((batch_size, n_frames, length))
    for first in range(0, len(signals), batch_size):
        batch = signals[first : first + batch_size]
        _cut_frames(batch, taper, hop, frames)
        _add_power(fft.rfft(frames[: len(batch)]), density[first : first + batch_size])
    density *= 1 / (n_frames * sfreq * (taper @ taper))
    density[:, 1 : (length + 1) // 2] *= 2  # one-sided: all bins but 0 Hz and Nyquist count twice
    return fft.rfftfreq(length, 1 / sfreq), density.reshape(*x.shape[:-1], -1)


def _hann(length: int) -> bench.Floats:
    """Return the periodic Hann window."""
    return np.hanning(length + 1)[:-1]


def tapered_frames(x: bench.Floats, length: int, hop: int) -> bench.Floats:
    """Return each signal's Hann windows, less their means, as a new axis before the last."""
    signals = as_signals(x)
    n_frames = (x.shape[-1] - length) // hop + 1
    frames = np.empty((len(signals), n_frames, length))
    _cut_frames(signals, _hann(length), hop, frames)
    return frames.reshape(*x.shape[:-1], *frames.shape[1:])


@bench.kernel(fastmath={"reassoc", "contract"})
def _cut_frames(signals: bench.Floats, taper: bench.Floats, hop: int, frames: bench.Floats) -> None:
    for row in range(len(signals)):
        for frame in range(frames.shape[1]):
            samples = signals[row, frame * hop :]
            total = 0.0
            for t in range(len(taper)):
                total += samples[t]
            mean = total / len(taper)
            for t in range(len(taper)):
                frames[row, frame, t] = (samples[t] - mean) * taper[t]


@bench.kernel(fastmath={"contract"})
def _add_power(spectra: bench.Array, density: bench.Floats) -> None:
    for row in range(len(spectra)):
        for frame in range(spectra.shape[1]):
            for k in range(spectra.shape[2]):
                value = spectra[row, frame, k]
                density[row, k] += value.real * value.real + value.imag * value.imag


def in_band(frequencies: bench.Floats, band: bench.Band) -> bench.Array:
    """Return a mask of the band's bins. A bin on an edge belongs to the band above it."""
    rounded = frequencies.round(9)
    return (rounded >= band.low) & (rounded < band.high)


def band_bins(frequencies: bench.Floats, band: bench.Band, sfreq: float) -> bench.Array:
    """Return `in_band`, but refuse a band that is empty or past the Nyquist frequency."""
    band.check(sfreq)
    bins = in_band(frequencies, band)
    if not bins.any():
        raise bench.BenchError(
            f"band {band.name} holds no frequency bin; they are {frequencies[1]:.3g} Hz apart. "
            "Widen the band, or lengthen the epoch or window."
        )
    return bins
