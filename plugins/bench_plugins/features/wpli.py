"""The weighted phase lag index (Vinck 2011)."""

import numpy as np

import bench
from bench_plugins import _citations
from bench_plugins.features._analytic import of_analytic_pairs
from bench_plugins.features._epoch_length import require_samples
from bench_plugins.features._spectrum import CLASSIC_BANDS

_ROUNDING = 1e-9  # of the product of two channels' norms


def wpli(x: bench.Floats) -> bench.Floats:
    """Weighted phase lag index of each pair of channels.

    It is |mean Im(a conj(b))| / mean |Im(a conj(b))| of the analytic signals, which are taken
    within the epoch, less its mean: 1 when one channel always leads, and 0 when neither does or
    there is no lag.

    The means are over the epoch's samples, not over trials, and it is not debiased.
    """
    require_samples(x, 3)
    return of_analytic_pairs(x, _weighted_lag)


@bench.kernel(fastmath={"reassoc", "contract"})
def _weighted_lag(real: bench.Floats, imaginary: bench.Floats, out: bench.Floats) -> None:
    n_epochs, n_channels, n_samples = real.shape
    re = np.empty((n_channels, n_samples))
    norm = np.empty(n_channels)
    for epoch in range(n_epochs):
        im = imaginary[epoch]
        for a in range(n_channels):
            norm[a] = _centre(real[epoch, a], re[a])
            for b in range(a):
                signed_sum = absolute_sum = 0.0
                for t in range(n_samples):
                    cross = im[a, t] * re[b, t] - re[a, t] * im[b, t]  # Im(a conj(b))
                    signed_sum += cross
                    absolute_sum += abs(cross)
                # At zero lag both sums are rounding error, whose ratio must not count.
                has_no_lag = absolute_sum < _ROUNDING * norm[a] * norm[b]
                index = 0.0 if has_no_lag else abs(signed_sum) / absolute_sum
                out[epoch, a, b] = out[epoch, b, a] = index if norm[a] * norm[b] else np.nan


@bench.kernel(fastmath={"reassoc", "contract"})
def _centre(signal: bench.Floats, out: bench.Floats) -> float:
    """Write the signal less its mean, and return the norm of that: exactly 0 if it is flat."""
    total = energy = 0.0
    varies = False
    for t in range(len(signal)):
        total += signal[t]
        varies |= signal[t] != signal[0]
    mean = total / len(signal)
    for t in range(len(signal)):
        out[t] = signal[t] - mean
        energy += out[t] ** 2
    return float(np.sqrt(energy)) if varies else 0.0


@bench.hookimpl
def register_features(register: bench.Register) -> None:
    register(
        "wpli",
        wpli,
        title="wPLI",
        prose="the weighted phase lag index of each pair of channels",
        references=[_citations.VINCK_2011],
        bands="+".join(map(str, CLASSIC_BANDS)),
    )
