"""The phase lag index (Stam 2007)."""

import numpy as np

import bench
from bench_plugins import _citations
from bench_plugins.features._analytic import of_analytic_pairs
from bench_plugins.features._rhythms import LI_RHYTHMS

_ROUNDING = 1e-9  # of the product of two channels' RMS amplitudes


def pli(x: bench.Floats) -> bench.Floats:
    """Phase lag index of each pair of channels.

    It is |mean sign(Im(a conj(b)))| of the analytic signals, which are taken within the epoch:
    1 when one channel always leads, and 0 when neither does or there is no lag.

    A product below 1e-9 of the product of the RMS amplitudes counts as no lag. In a short epoch and
    a narrow band, unrelated signals give values well above 0.
    """
    return of_analytic_pairs(x, _lag_index)


@bench.kernel(fastmath={"reassoc", "contract"})
def _lag_index(real: bench.Floats, imaginary: bench.Floats, out: bench.Floats) -> None:
    n_epochs, n_channels, n_samples = real.shape
    rms = np.empty(n_channels)
    for epoch in range(n_epochs):
        re, im = real[epoch], imaginary[epoch]
        for a in range(n_channels):
            energy = 0.0
            for t in range(n_samples):
                energy += re[a, t] ** 2
            rms[a] = np.sqrt(energy / n_samples)
            for b in range(a):
                # At zero lag the product is rounding error, whose sign must not count.
                floor = _ROUNDING * rms[a] * rms[b]
                sign_sum = 0
                for t in range(n_samples):
                    cross = im[a, t] * re[b, t] - re[a, t] * im[b, t]
                    sign_sum += (cross > floor) - (cross < -floor)
                out[epoch, a, b] = out[epoch, b, a] = abs(sign_sum) / n_samples


@bench.hookimpl
def register_features(register: bench.Register) -> None:
    register(
        "pli",
        pli,
        title="PLI",
        prose="the phase lag index of each pair of channels",
        references=[_citations.STAM_2007],
        bands=LI_RHYTHMS,
    )
