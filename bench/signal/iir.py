"""Running second-order sections forwards and backwards over many channels at once.

The values are those of SciPy's `sosfiltfilt`. We do not call it, because importing its module takes
each worker longer than filtering twenty recordings here.
"""

import numpy as np

from bench.data import Floats, read_only
from bench.digests import kernel
from bench.signal.lanes import LANES, run_section, transpose_square

_MAX_SINGLE_CHANNELS = 3  # so few are quicker one by one than in a vector with spare lanes
_TILE = 256  # samples that stay in the cache while they pass through every section
# Silence would decay to subnormal numbers, on which Intel processors are 50 times slower. A tiny
# offset keeps every state above them. Outputs below `_SILENCE` are set to 0, which removes it.
_OFFSET = 1e-150
_SILENCE = 1e-120


def dc_gains(sections: Floats) -> Floats:
    """Return each section's gain at 0 Hz."""
    return np.asarray(sections[:, :3].sum(axis=1) / sections[:, 3:].sum(axis=1))


def filter_both_ways(sections: Floats, data: Floats) -> Floats:
    """Filter channels x samples forwards, then backwards, with an odd extension at each end."""
    sections = np.ascontiguousarray(sections / sections[:, 3:4], dtype=np.float64)
    # SciPy's default padding: three times the number of taps.
    n_first_order = min(np.count_nonzero(sections[:, column] == 0) for column in (2, 5))
    pad = 3 * (2 * len(sections) + 1 - int(n_first_order))
    # Always read-only, or Numba would compile once for each kind of array.
    data = read_only(np.ascontiguousarray(data, np.float64))
    n_channels, n_samples = data.shape
    n_in_lanes = n_channels
    if n_channels % LANES <= _MAX_SINGLE_CHANNELS:
        n_in_lanes -= n_channels % LANES

    filtered = np.empty(data.shape)
    lanes = _aligned_lanes(n_samples + 2 * pad)
    for first in range(0, n_in_lanes, LANES):
        _to_lanes(data[first : first + LANES], lanes[pad:-pad])
        _filter_in_place(sections, lanes, pad)
        _to_rows(lanes[pad:-pad], filtered[first : first + LANES])
    single = lanes.reshape(-1)[: len(lanes)]  # the same memory, as room for one channel
    for row in range(n_in_lanes, n_channels):
        single[pad:-pad] = data[row]
        _filter_in_place(sections, single, pad)
        filtered[row] = single[pad:-pad]
    return filtered


def _filter_in_place(sections: Floats, padded: Floats, pad: int) -> None:
    """Fill `pad` samples at each end with the odd extension, then filter both ways."""
    signal = padded[pad:-pad]
    padded[:pad] = 2 * signal[0] - signal[pad:0:-1]
    padded[-pad:] = 2 * signal[-1] - signal[-2 : -pad - 2 : -1]
    _sweep(sections, _steady_state(sections, padded[0]), padded, 1)
    _sweep(sections, _steady_state(sections, padded[-1]), padded, -1)


def _aligned_lanes(n_samples: int) -> Floats:
    """Return room for samples x lanes, in which no sample lies across two cache lines."""
    buffer = np.empty((n_samples + 1) * LANES)
    first = -buffer.ctypes.data // buffer.itemsize % LANES
    return buffer[first : first + n_samples * LANES].reshape(n_samples, LANES)


def _steady_state(sections: Floats, levels: Floats) -> Floats:
    """Return each section's last two inputs and outputs after an endless constant input."""
    gains = np.cumprod([1, *dc_gains(sections)])
    inputs, outputs = gains[:-1], gains[1:]
    unit_state = np.column_stack([inputs, inputs, outputs, outputs])
    return np.asarray(np.multiply.outer(unit_state, levels))


@kernel()
def _sweep(sections: Floats, state: Floats, lanes: Floats, direction: int) -> None:
    """Filter in place: forwards if `direction` is 1, and backwards if it is -1."""
    n_tiles = (len(lanes) + _TILE - 1) // _TILE
    for n_done in range(n_tiles):
        first = _TILE * (n_done if direction > 0 else n_tiles - 1 - n_done)
        tile = lanes[first : first + _TILE]
        for s in range(len(sections)):
            b0, b1, b2, _, a1, a2 = sections[s]
            run_section(tile, direction, state[s], (_OFFSET, b0, b1, b2, -a1, -a2))
        values = tile.ravel()
        for i in range(len(values)):
            values[i] = 0.0 if abs(values[i]) < _SILENCE else values[i]


@kernel()
def _to_lanes(rows: Floats, lanes: Floats) -> None:
    """Copy channels x samples to samples x lanes. Spare lanes repeat the last channel."""
    channels, length = rows.shape
    n_in_squares = length - length % LANES if channels == LANES else 0
    for t in range(0, n_in_squares, LANES):
        transpose_square(rows, t, lanes, t * LANES)
    for t in range(n_in_squares, length):
        for k in range(LANES):
            lanes[t, k] = rows[min(k, channels - 1), t]


@kernel()
def _to_rows(lanes: Floats, rows: Floats) -> None:
    """Copy samples x lanes back to channels x samples."""
    channels, length = rows.shape
    n_in_squares = length - length % LANES if channels == LANES else 0
    for t in range(0, n_in_squares, LANES):
        transpose_square(lanes, t * LANES, rows, t)
    for t in range(n_in_squares, length):
        for k in range(channels):
            rows[k, t] = lanes[t, k]
