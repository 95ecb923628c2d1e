"""Detrended fluctuation analysis (Peng 1994)."""

import numpy as np

import bench
from bench_plugins import _citations
from bench_plugins.features._centring import centred
from bench_plugins.features._epoch_length import require_samples
from bench_plugins.features._line_fit import fit_line

_MIN_WINDOW_SIZE = 4
_GROWTH = 1.2
_MIN_WINDOWS = 10


def dfa(x: bench.Floats) -> bench.Floats:
    """The exponent of detrended fluctuation analysis: near 0.5 for white noise, 1.5 for its sum.

    The signal's running sum loses a straight line in each window. Windows do not overlap, and grow
    by a fifth from 4 samples to a tenth of the epoch.

    It is taken on the signal, not on its envelope.
    """
    require_samples(x, _MIN_WINDOWS * (_MIN_WINDOW_SIZE + 2))
    sizes = _window_sizes(x.shape[-1])
    profiles = centred(x).cumsum(axis=-1).reshape(-1, x.shape[-1])
    exponents, _ = fit_line(np.log(sizes), np.log(_fluctuations(profiles, sizes)))
    return exponents.reshape(x.shape[:-1])


def _window_sizes(n_samples: int) -> bench.Array:
    max_size = n_samples / _MIN_WINDOWS
    n_steps = int(np.log(max_size / _MIN_WINDOW_SIZE) / np.log(_GROWTH))
    sizes = _MIN_WINDOW_SIZE * _GROWTH ** np.arange(n_steps + 1)
    return np.unique(sizes.astype(np.int64))


@bench.kernel(fastmath={"reassoc", "contract"})
def _fluctuations(profiles: bench.Floats, sizes: bench.Array) -> bench.Floats:
    """Return signals x sizes: the fluctuation F, the RMS of a profile about its local trends."""
    out = np.empty((len(profiles), len(sizes)))
    for row in range(len(profiles)):
        for column, size in enumerate(sizes):
            n_windows = profiles.shape[1] // size
            residual = 0.0
            for window in range(n_windows):
                profile = profiles[row, window * size :]
                total = squares = moment = 0.0
                for t in range(size):
                    height = profile[t] - profile[0]  # a high level would cost precision
                    total += height
                    squares += height * height
                    moment += height * (t - (size - 1) / 2)
                # The sum of squares, less the parts that the mean and the slope explain.
                residual += squares - total**2 / size - moment**2 * 12 / (size**3 - size)
            out[row, column] = np.sqrt(residual / (n_windows * size))
    return out


@bench.hookimpl
def register_features(register: bench.Register) -> None:
    register(
        "dfa",
        dfa,
        title="DFA",
        prose="the exponent of detrended fluctuation analysis",
        references=[_citations.PENG_1994],
    )
