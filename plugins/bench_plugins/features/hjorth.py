"""Hjorth's parameters (Hjorth 1970)."""

import numpy as np

import bench
from bench_plugins import _citations
from bench_plugins.features._by_row import by_row


def hjorth(x: bench.Floats) -> dict[str, bench.Floats]:
    """Hjorth's activity, mobility and complexity.

    Activity is var(x), mobility is sqrt(var(dx) / var(x)), and complexity is the mobility of dx
    over that of x. Differences are plain and variances are the population's, so a DC offset
    changes none of them.
    """
    return by_row(_hjorth, x, ("activity", "mobility", "complexity"))


@bench.kernel(fastmath={"reassoc", "contract"})
def _hjorth(signals: bench.Floats) -> bench.Floats:
    n = signals.shape[1]
    out = np.empty((len(signals), 3))
    for row in range(len(signals)):
        x = signals[row]
        # One pass is enough. The means of the first and second differences, dx and ddx, follow from
        # the signal's ends. Measuring from x[0] keeps an offset from costing precision.
        mean_dx = (x[n - 1] - x[0]) / (n - 1)
        mean_ddx = (x[n - 1] - x[n - 2] - x[1] + x[0]) / (n - 2)
        origin = x[0]
        total = x[1] - origin
        squares = total**2
        dx_squares = (total - mean_dx) ** 2
        ddx_squares = 0.0
        for i in range(n - 2):
            dx = x[i + 2] - x[i + 1]
            level = x[i + 2] - origin
            total += level
            squares += level**2
            dx_squares += (dx - mean_dx) ** 2
            ddx = dx - (x[i + 1] - x[i])
            ddx_squares += (ddx - mean_ddx) ** 2
        activity = squares / n - (total / n) ** 2
        dx_variance = dx_squares / (n - 1)
        mobility = np.sqrt(dx_variance / activity)
        ddx_variance = ddx_squares / (n - 2)
        out[row, 0] = activity
        out[row, 1] = mobility
        out[row, 2] = np.sqrt(ddx_variance / dx_variance) / mobility
    return out


@bench.hookimpl
def register_features(register: bench.Register) -> None:
    register(
        "hjorth",
        hjorth,
        title="Hjorth parameters",
        prose="Hjorth's activity, mobility and complexity",
        units={"activity": "µV²", "mobility": "per sample"},
        references=[_citations.HJORTH_1970],
    )
