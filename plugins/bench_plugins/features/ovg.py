"""The degrees of the oblique visibility graph (Zhu 2022)."""

import numpy as np

import bench
from bench_plugins import _citations
from bench_plugins.features._by_row import by_row

# Heights this close are equal: far above rounding error, and far below a converter's step.
_SHARE_OF_RANGE = 1e-10
_SHARE_OF_LEVEL = 4e-15


def ovg(x: bench.Floats) -> dict[str, bench.Floats]:
    """Mean degree, degree entropy and shares of degrees 2 and 3 in the oblique visibility graph.

    Each sample is a node. The graph is the natural visibility graph less the edges of the
    horizontal one. Visibility is strict in both: a sample on the line of sight blocks it.

    Zhu's Equation 1, read to the letter, asks that every sample between two nodes reach the lower
    one, which is another graph. The entropy counts isolated nodes, so that the shares sum to 1; the
    paper's sum starts at degree 1.

    Heights within about 1e-10 of the epoch's range are equal, so that rounding does not decide
    ties. This does not cover samples that were scaled and then stored as float32. Degrees depend on
    the rate and on filtering, but not on gain or offset.
    """
    return by_row(_measures, x, ("mean_degree", "graph_entropy", "degree2", "degree3"))


@bench.kernel()
def _measures(signals: bench.Floats) -> bench.Floats:
    n = signals.shape[1]
    out = np.full((len(signals), 4), np.nan)
    for row in range(len(signals)):
        x = signals[row]
        if n < 3 or not (x != x[0]).any():
            continue
        counts = np.zeros(n + 1)
        for degree in degrees(x):
            counts[degree] += 1
        mean = entropy = 0.0
        for degree in range(n):
            if counts[degree]:
                share = counts[degree] / n
                mean += degree * share
                entropy -= share * np.log(share)
        out[row] = mean, entropy, counts[2] / n, counts[3] / n
    return out


@bench.kernel()
def degrees(x: bench.Floats) -> bench.Array:
    """Return each sample's degree.

    The ends of an oblique edge differ in height, so it rises either to the right or to the left.
    """
    low = high = x[0]
    for sample in x:
        low = min(low, sample)
        high = max(high, sample)
    tolerance = _SHARE_OF_RANGE * (high - low) + _SHARE_OF_LEVEL * max(high, -low)
    rightwards = _rising_degrees(x, tolerance)
    leftwards = _rising_degrees(x[::-1].copy(), tolerance)
    for i in range(len(x)):
        rightwards[i] += leftwards[len(x) - 1 - i]
    return rightwards


@bench.kernel()
def _rising_degrees(x: bench.Floats, tolerance: float) -> bench.Array:
    """Count the oblique edges that rise to the right, at both their ends.

    A sample sees a higher one only if that is higher than all between them. So the search jumps
    from each sample to the next higher one. It ends at the horizon, so that a drifting signal does
    not cost n² steps.
    """
    n = len(x)
    degree = np.zeros(n, np.int64)
    # Unsigned, so that Numba need not allow for negative indices.
    higher = np.full(n, n, np.uint32)  # the first later sample that is higher
    horizon = np.full(n, n, np.uint32)  # the last higher sample in sight
    for i in range(n - 2, -1, -1):
        height = x[i]
        seen = np.uint32(i + 1)
        has_equal_between = False
        while seen < n and x[seen] <= height + tolerance:
            has_equal_between |= x[seen] >= height - tolerance
            seen = higher[seen]
        if seen == n:
            continue
        higher[i] = seen
        # The edge to the first higher sample is horizontal too, unless an equal one lies between.
        n_edges = 1 if has_equal_between else 0
        degree[seen] += n_edges
        while horizon[seen] < n:
            # A later sample is visible if it is above the line of sight, of slope rise / run.
            last = horizon[seen]
            rise = x[seen] - height + tolerance
            run = seen - i
            if (x[last] - height) * run <= rise * (last - i):
                break
            seen = higher[seen]
            while seen < last and (x[seen] - height) * run <= rise * (seen - i):
                seen = higher[seen]
            n_edges += 1
            degree[seen] += 1
        degree[i] = n_edges
        horizon[i] = seen
    return degree


@bench.hookimpl
def register_features(register: bench.Register) -> None:
    prose = (
        "mean degree, degree entropy and the shares of degrees 2 and 3 in the oblique "
        "visibility graph"
    )
    register(
        "ovg",
        ovg,
        title="visibility graph",
        prose=prose,
        references=[_citations.LACASA_2008, _citations.ZHU_2022],
    )
