"""Magnitude-squared coherence."""

import numpy as np
from pydantic import PositiveFloat
from scipy import fft

import bench
from bench_plugins import _citations
from bench_plugins.features._centring import centred
from bench_plugins.features._spectrum import CLASSIC_BANDS, band_bins, tapered_frames


def coherence(
    x: bench.Floats, sfreq: float, bands: bench.Bands = CLASSIC_BANDS, window: PositiveFloat = 1.0
) -> dict[bench.Column, bench.Floats]:
    """Magnitude-squared coherence of each pair of channels, averaged over each band's bins.

    Few windows bias it upward: unrelated signals give about 1 / windows.

    Args:
        bands: Names or ranges, such as `theta+alpha+30-40`.
        window: Seconds in each Hann window. They overlap by half, and an epoch needs two or more.
    """
    length = max(2, round(window * sfreq))
    hop = length - length // 2
    if x.shape[-1] < length + hop:
        raise bench.BenchError(
            f"an epoch must hold two windows of {window:g} s that overlap by half, since one "
            "window always gives 1. Lengthen --epoch, or shorten window."
        )
    spectra = fft.rfft(tapered_frames(centred(x), length, hop))
    frequencies = fft.rfftfreq(length, 1 / sfreq)
    columns = {}
    for band in bands:
        in_band = spectra[..., band_bins(frequencies, band, sfreq)]
        channels_last = np.moveaxis(in_band, 1, -1)
        real = np.ascontiguousarray(channels_last.real)
        imaginary = np.ascontiguousarray(channels_last.imag)
        columns[bench.Column("coherence", band.name)] = _mean_coherence(real, imaginary)
    return columns


@bench.kernel(fastmath={"reassoc", "contract"})
def _mean_coherence(real: bench.Floats, imaginary: bench.Floats) -> bench.Floats:
    """Go from spectra, as epochs x windows x bins x channels, to epochs x channels x channels.

    Each channel's spectra are scaled to unit power, so that coherence is the squared magnitude of
    the cross-spectrum. The inner loops run along the channels, which lie side by side in memory.
    """
    n_epochs, n_windows, n_bins, n_channels = real.shape
    out = np.zeros((n_epochs, n_channels, n_channels))
    unit_re = np.empty((n_windows, n_channels))
    unit_im = np.empty((n_windows, n_channels))
    cross_re = np.empty(n_channels)
    cross_im = np.empty(n_channels)
    for epoch in range(n_epochs):
        for k in range(n_bins):
            for a in range(n_channels):  # plain loops, since array expressions compile slowly
                power = 0.0
                for w in range(n_windows):
                    power += real[epoch, w, k, a] ** 2 + imaginary[epoch, w, k, a] ** 2
                scale = 1 / np.sqrt(power)
                for w in range(n_windows):
                    unit_re[w, a] = real[epoch, w, k, a] * scale
                    unit_im[w, a] = imaginary[epoch, w, k, a] * scale
                for b in range(a + 1):
                    cross_re[b] = cross_im[b] = 0.0
                for w in range(n_windows):
                    a_re, a_im = unit_re[w, a], unit_im[w, a]
                    for b in range(a + 1):
                        cross_re[b] += a_re * unit_re[w, b] + a_im * unit_im[w, b]
                        cross_im[b] += a_im * unit_re[w, b] - a_re * unit_im[w, b]
                for b in range(a + 1):
                    out[epoch, a, b] += (cross_re[b] ** 2 + cross_im[b] ** 2) / n_bins
        for a in range(n_channels):
            for b in range(a):
                out[epoch, b, a] = out[epoch, a, b]
    return out


@bench.hookimpl
def register_features(register: bench.Register) -> None:
    prose = (
        "the magnitude-squared coherence of each pair of channels in {bands}, from Hann "
        "windows of {window} s that overlap by half"
    )
    register(
        "coherence", coherence, title="coherence", prose=prose, references=[_citations.WELCH_1967]
    )
