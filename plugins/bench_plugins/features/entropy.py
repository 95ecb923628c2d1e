"""Shannon and log-energy entropy of the samples' energy, as in Sakib 2023."""

from typing import Literal

import numpy as np

import bench
from bench_plugins import _citations
from bench_plugins.features._by_row import by_row

_LOG_2 = float(np.log(2))
_ROOT_HALF_BITS = int(np.sqrt(0.5).view(np.int64))
_MANTISSA_BITS = 52
_ARTANH_SERIES = tuple(1 / n for n in range(19, 0, -2))  # enough for float64


def entropy(
    x: bench.Floats, shannon: Literal["normalised", "matlab"] = "normalised"
) -> dict[str, bench.Floats]:
    """Shannon entropy and log energy.

    Log energy is the sum of ln x². Samples that are zero are left out of both sums.

    Sakib et al. do not define p.

    Args:
        shannon: `normalised` is -sum p ln p with p = x² / sum x². `matlab` is the old `wentropy`,
            -sum x² ln x².
    """
    return by_row(_entropy, x, ("shannon", "log_energy"), shannon == "normalised")


@bench.kernel(fastmath={"contract"})
def _log(value: float) -> float:
    """Return ln of a positive, normal number, in arithmetic that compiles to vector instructions.

    It splits the number into mantissa * 2^exponent, and uses ln m = 2 artanh((m - 1) / (m + 1)).
    """
    bits = np.float64(value).view(np.int64)
    exponent = (bits - _ROOT_HALF_BITS) >> _MANTISSA_BITS
    mantissa = np.int64(bits - (exponent << _MANTISSA_BITS)).view(np.float64)  # 0.707 to 1.414
    ratio = (mantissa - 1) / (mantissa + 1)
    series = 0.0
    for coefficient in _ARTANH_SERIES:  # Horner's method
        series = series * (ratio * ratio) + coefficient
    return float(np.int32(exponent) * _LOG_2 + 2 * ratio * series)


@bench.kernel(fastmath={"reassoc", "contract"})
def _entropy(signals: bench.Floats, normalised: bool) -> bench.Floats:
    out = np.empty((len(signals), 2))
    for row in range(len(signals)):
        total_energy = weighted_log_sum = log_sum = 0.0
        for i in range(signals.shape[1]):
            sample = signals[row, i]
            energy = sample * sample
            log_energy = 2 * _log(abs(sample)) if energy != 0 else 0.0
            total_energy += energy
            weighted_log_sum += energy * log_energy
            log_sum += log_energy
        if normalised:
            out[row, 0] = np.log(total_energy) - weighted_log_sum / total_energy
        else:
            out[row, 0] = -weighted_log_sum
        # `_log` gives a finite value for NaN and infinity too.
        out[row, 1] = log_sum if np.isfinite(total_energy) else total_energy
    return out


@bench.hookimpl
def register_features(register: bench.Register) -> None:
    register(
        "entropy",
        entropy,
        title="entropies",
        prose="Shannon entropy ({shannon} form) and log energy",
        units={"shannon": "nats", "log_energy": "ln µV², summed"},
        references=[_citations.SHANNON_1948, _citations.SAKIB_2023],
    )
