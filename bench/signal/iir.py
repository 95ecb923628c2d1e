"""Filters as second-order sections: Butterworth's design, and filtering many channels at once.

The values are those of SciPy's `butter` and `sosfiltfilt`, whose module alone takes each worker
longer to import than these take to filter twenty recordings.
"""

from collections.abc import Sequence

import numpy as np

from bench.data import Floats, read_only
from bench.digests import kernel
from bench.signal.lanes import LANES, run_section, transpose_square

_MOST_ALONE = 3  # channels that are quicker one by one than in a vector with spare lanes
_TILE = 256  # samples that stay in the cache while they pass through every section
# Silence would decay to subnormal numbers, on which Intel processors are 50 times slower. This
# offset keeps every state above them, and is taken out of the output again.
_OFFSET, _SILENCE = 1e-150, 1e-120
# The bilinear transform: rows are what s², s and 1 become, or s and 1 at first order.
_BILINEAR = {3: [[1, -2, 1], [1, 0, -1], [1, 2, 1]], 2: [[1, -1, 0], [1, 1, 0]]}


def butterworth_sections(order: int, low: float | None, high: float | None, sfreq: float) -> Floats:
    """Return a row of b0, b1, b2, 1, a1, a2 for each section. An edge may be open."""
    lower, upper = (float(np.tan(np.pi * (edge or 0) / sfreq)) for edge in (low, high))
    # The prototype's poles, one of each conjugate pair, with the sharpest last.
    poles = -np.exp(0.5j * np.pi * np.arange(1 + order % 2, order, 2) / order)
    analogue: list[tuple[Sequence[float], Sequence[float]]] = []
    if low and high:
        width, centre = upper - lower, lower * upper
        if order % 2:
            analogue.append(([0, width, 0], [1, width, centre]))
        for half in poles * width / 2:
            fast = max((half + side * np.sqrt(half**2 - centre) for side in (1, -1)), key=abs)
            for pole, above in ((fast, [0, 0, width**2]), (centre / fast, [1, 0, 0])):
                analogue.append((above, [1, -2 * pole.real, abs(pole) ** 2]))
    else:
        edge = lower or upper
        if order % 2:
            analogue.append(([1, 0] if low else [0, edge], [1, edge]))
        above = [1, 0, 0] if low else [0, 0, edge**2]
        analogue += [(above, [1, -2 * edge * pole.real, edge**2]) for pole in poles]
    digital = np.array([np.dot(pair, _BILINEAR[len(pair[0])]).ravel() for pair in analogue])
    return np.asarray(digital / digital[:, 3:4])


def filter_both_ways(sections: Floats, data: Floats) -> Floats:
    """Filter channels x samples forwards, then backwards, with an odd extension at each end."""
    sections = np.ascontiguousarray(sections / sections[:, 3:4], dtype=np.float64)
    first_order = min(np.count_nonzero(sections[:, i] == 0) for i in (2, 5))
    pad = 3 * (2 * len(sections) + 1 - int(first_order))
    # Always read-only, or Numba would compile once for each kind of array.
    data = read_only(np.ascontiguousarray(data, np.float64))
    out, lanes = np.empty(data.shape), _aligned(data.shape[1] + 2 * pad)
    left_over = len(data) % LANES
    together = len(data) - left_over if left_over <= _MOST_ALONE else len(data)
    for first in range(0, together, LANES):
        _to_lanes(data[first : first + LANES], lanes[pad:-pad])
        _both_ways(sections, lanes, pad)
        _to_rows(lanes[pad:-pad], out[first : first + LANES])
    for row in range(together, len(data)):
        alone = lanes.reshape(-1)[: len(lanes)]
        alone[pad:-pad] = data[row]
        _both_ways(sections, alone, pad)
        out[row] = alone[pad:-pad]
    return out


def _both_ways(sections: Floats, padded: Floats, pad: int) -> None:
    own = padded[pad:-pad]
    padded[:pad] = 2 * own[0] - own[pad:0:-1]
    padded[-pad:] = 2 * own[-1] - own[-2 : -pad - 2 : -1]
    _sweep(sections, _at_rest(sections, padded[0]), padded, 1)
    _sweep(sections, _at_rest(sections, padded[-1]), padded, -1)


def _aligned(length: int) -> Floats:
    """Return room for samples x lanes, in which no sample straddles two cache lines."""
    room = np.empty((length + 1) * LANES)
    first = -room.ctypes.data // room.itemsize % LANES
    return room[first : first + length * LANES].reshape(length, LANES)


def _at_rest(sections: Floats, levels: Floats) -> Floats:
    """Return what an endless constant input leaves: each section's last two inputs and outputs."""
    gains = np.cumprod([1, *sections[:, :3].sum(axis=1) / sections[:, 3:].sum(axis=1)])
    past = np.column_stack([gains[:-1], gains[:-1], gains[1:], gains[1:]])
    return np.asarray(np.multiply.outer(past, levels))


@kernel()
def _sweep(sections: Floats, past: Floats, lanes: Floats, step: int) -> None:
    tiles = -(-len(lanes) // _TILE)
    for done in range(tiles):
        first = _TILE * (done if step > 0 else tiles - 1 - done)
        tile = lanes[first : first + _TILE]
        for s in range(len(sections)):
            b0, b1, b2, _, a1, a2 = sections[s]
            run_section(tile, step, past[s], (_OFFSET, b0, b1, b2, -a1, -a2))
        values = tile.ravel()
        for i in range(len(values)):
            values[i] = 0.0 if abs(values[i]) < _SILENCE else values[i]


@kernel()
def _to_lanes(rows: Floats, lanes: Floats) -> None:
    """Spare lanes repeat the last channel."""
    channels, length = rows.shape
    whole = length - length % LANES if channels == LANES else 0
    for t in range(0, whole, LANES):
        transpose_square(rows, t, lanes, t * LANES)
    for t in range(whole, length):
        for k in range(LANES):
            lanes[t, k] = rows[min(k, channels - 1), t]


@kernel()
def _to_rows(lanes: Floats, rows: Floats) -> None:
    channels, length = rows.shape
    whole = length - length % LANES if channels == LANES else 0
    for t in range(0, whole, LANES):
        transpose_square(lanes, t * LANES, rows, t)
    for t in range(whole, length):
        for k in range(channels):
            rows[k, t] = lanes[t, k]
