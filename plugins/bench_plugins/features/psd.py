"""Mean spectral density in bands, as MATLAB's `pwelch` gives it."""

from scipy import signal

import bench
from bench_plugins import _citations
from bench_plugins.features._epoch_length import require_samples
from bench_plugins.features._rhythms import LI_RHYTHMS
from bench_plugins.features._spectrum import band_bins

_DEFAULT_BANDS = bench.bands(LI_RHYTHMS)
_WINDOWS_IN_EPOCH = 4.5  # eight windows that overlap by half


def psd(
    x: bench.Floats, sfreq: float, bands: bench.Bands = _DEFAULT_BANDS
) -> dict[bench.Column, bench.Floats]:
    """Mean power spectral density in each band, in µV²/Hz.

    Welch's method with the defaults of MATLAB's `pwelch`: symmetric Hamming windows of
    floor(N / 4.5) samples that overlap by half, padded to a power of two of 256 or more, and no
    detrending.

    Li 2023 names `pwelch` and no settings. A DC offset leaks into the low bands, so high-pass
    first.

    Args:
        bands: Names or ranges, such as `theta+alpha+30-40`.
    """
    require_samples(x, int(2 * _WINDOWS_IN_EPOCH))
    length = int(x.shape[-1] / _WINDOWS_IN_EPOCH)
    next_power_of_two = 1 << (length - 1).bit_length()
    n_fft = max(256, next_power_of_two)
    frequencies, density = signal.welch(
        x, sfreq, signal.windows.hamming(length), nfft=n_fft, detrend=False
    )
    return {
        bench.Column("psd", band.name): density[..., band_bins(frequencies, band, sfreq)].mean(-1)
        for band in bands
    }


@bench.hookimpl
def register_features(register: bench.Register) -> None:
    prose = "mean power spectral density in {bands}, by Welch's method with eight Hamming windows"
    register(
        "psd",
        psd,
        title="spectral density",
        prose=prose,
        units={"psd": "µV²/Hz"},
        references=[_citations.WELCH_1967, _citations.LI_2023],
    )
