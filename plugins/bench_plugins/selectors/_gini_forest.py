"""A random forest that is grown only for its importances.

It makes the random draws that scikit-learn's `RandomForestClassifier` makes, so the trees are the
same. It is quicker because no node sorts: a node marks its rows' ranks in a set of bits, and reads
them back in order.
"""

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

import bench

_SAME_VALUE = np.float32(1e-7)  # no cut passes between values this close
_ROUNDING = 1e-9
_INT_MAX = 2**31 - 1
_ONE, _SIX, _LOW_BITS = np.uint64(1), np.uint64(6), np.uint64(63)


def gini_importances(x: bench.Floats, y: bench.Array, trees: int, seed: int) -> bench.Floats:
    """Return each column's mean decrease in Gini impurity, as a share. Labels are 0 and 1."""
    columns = np.ascontiguousarray(x.T, np.float32)
    order, small = np.argsort(columns, axis=1), np.min_scalar_type(max(len(x), 256))
    ascending, ranks = np.take_along_axis(columns, order, 1), np.empty(x.shape, small)
    np.put_along_axis(ranks, order.T, np.arange(len(x))[:, None], 0)
    # Ranks further apart than this have different values, which then need no fetching.
    tied = np.array(
        [(v.searchsorted(v + _SAME_VALUE, "right") - np.arange(len(v))).max() for v in ascending]
    )
    total, draws = np.zeros(len(columns)), np.random.RandomState(seed)
    for own in [draws.randint(_INT_MAX) for _ in range(trees)]:
        draws.seed(own)
        drawn = draws.randint(0, len(x), len(x))
        counts = np.bincount(2 * drawn + y[drawn], minlength=2 * len(x)).reshape(-1, 2)
        draws.seed(own)
        state = draws.randint(_INT_MAX) or 1
        rows = np.flatnonzero(counts[:, 0] + counts[:, 1]).astype(small)
        decrease = _grow(ascending, tied, ranks, rows, counts.astype(np.float32), state)
        total += decrease / (decrease.sum() or 1)
    return np.asarray(total / (total.sum() or 1))


@bench.kernel()
def _grow(
    ascending: bench.Array,
    tied: bench.Array,
    ranks: bench.Array,
    rows: bench.Array,
    counts: bench.Array,
    state: int,
) -> bench.Floats:
    """Grow one tree, left branch first. `counts` says how often each row was drawn, by class."""
    length, width = ranks.shape
    wanted, decrease = max(1, int(np.sqrt(width))), np.zeros(width)
    # `deck` starts with the columns that are constant in a node, and drawn ones go to its end.
    deck, constants = np.arange(width), np.arange(width)
    marks, used = np.zeros(length // 64 + 1, np.uint64), np.zeros(length // 4096 + 1, np.uint64)
    room, by_rank = np.empty_like(rows), np.empty_like(counts)
    nodes = [(0, len(rows), 0)]
    while nodes:
        first, stop, inherited = nodes.pop()
        own, healthy, depressed = rows[first:stop], 0.0, 0.0
        for row in own:
            healthy += counts[row, 0]
            depressed += counts[row, 1]
        if healthy == 0 or depressed == 0:
            continue
        least, chosen, edge, rising = np.inf, -1, 0, room[: len(own)]
        skipped, found, end = 0, 0, width
        while end > inherited + found and (end == width or width - end + skipped + found < wanted):
            state = _xorshift(state)
            place = skipped + (state & _INT_MAX) % (end - found - skipped)
            if place < inherited:
                goal, skipped = skipped, skipped + 1
            else:
                place += found
                column = deck[place]
                for i in range(len(own)):
                    row = own[i]
                    rising[i] = rank = ranks[row, np.uint64(column)]
                    by_rank[rank, 0], by_rank[rank, 1] = counts[row, 0], counts[row, 1]
                _sort(rising, marks, used)
                values, low, high = ascending[column], rising[0], rising[-1]
                varies = high - low >= tied[column] or values[high] > values[low] + _SAME_VALUE
                left, cut = _best_cut(rising, values, by_rank, healthy, depressed, least)
                if left < least:
                    least, chosen, edge = left, column, cut
                goal = end - 1 if varies else inherited + found
                end, found = end - varies, found + (not varies)
            deck[place], deck[goal] = deck[goal], deck[place]
        for i in range(inherited + found):
            deck[i] = constants[i] = constants[i] if i < inherited else deck[i]
        if chosen >= 0:
            decrease[chosen] += _impurity(healthy, depressed) - least
            middle = first + _partition(own, ranks[:, chosen], edge)
            nodes.append((middle, stop, inherited + found))
            nodes.append((first, middle, inherited + found))
    return decrease


@bench.kernel()
def _xorshift(state: int) -> int:
    state ^= (state << 13) & 0xFFFF_FFFF
    state ^= state >> 17
    return state ^ (state << 5) & 0xFFFF_FFFF


@bench.kernel()
def _impurity(healthy: float, depressed: float) -> float:
    """Return Gini's impurity times the number of rows."""
    both = healthy + depressed
    return both * (1.0 - (healthy * healthy + depressed * depressed) / (both * both))


@bench.kernel()
def _sort(ranks: bench.Array, marks: bench.Array, used: bench.Array) -> None:
    """Sort distinct ranks. `marks` has a bit for each, and `used` one for each word of `marks`."""
    for i in range(len(ranks)):
        word = ranks[i] >> _SIX
        marks[word] |= _ONE << (ranks[i] & _LOW_BITS)
        used[word >> _SIX] |= _ONE << (word & _LOW_BITS)
    done = np.uint64(0)
    for group in range(len(used)):
        words, used[group] = used[group], 0
        while words:
            word = np.uint64(64 * group) + trailing_zeros(words)
            bits, marks[word] = marks[word], 0
            while bits:
                ranks[done] = (word << _SIX) + trailing_zeros(bits)
                bits, done = bits & (bits - _ONE), done + _ONE
            words &= words - _ONE


@bench.kernel()
def _best_cut(
    ranks: bench.Array,
    ascending: bench.Array,
    counts: bench.Array,
    healthy: float,
    depressed: float,
    least: float,
) -> tuple[float, int]:
    """Return the least impurity that a cut leaves and the rank after it, if it is below `least`."""
    cut, both, before = 0, healthy + depressed, _impurity(healthy, depressed)
    healthy_left = depressed_left = 0.0
    needed = (before - least - _ROUNDING * both) * both / 2
    for i in range(len(ranks) - 1):
        healthy_left += counts[ranks[i], 0]
        depressed_left += counts[ranks[i], 1]
        # The decrease without a division, which rules out nearly every cut.
        below = healthy_left + depressed_left
        contrast = healthy_left * depressed - depressed_left * healthy
        if contrast * contrast < needed * below * (both - below):
            continue
        left = _impurity(healthy_left, depressed_left)
        left += _impurity(healthy - healthy_left, depressed - depressed_left)
        if left < least and ascending[ranks[i + 1]] > ascending[ranks[i]] + _SAME_VALUE:
            least, cut = left, int(ranks[i + 1])
            needed = (before - least - _ROUNDING * both) * both / 2
    return least, cut


@bench.kernel()
def _partition(rows: bench.Array, ranks: bench.Array, edge: int) -> int:
    """Move the rows whose rank is below `edge` to the front, and return their number."""
    below = 0
    for i in range(len(rows)):
        row = rows[i]
        rows[i], rows[below] = rows[below], row
        below += ranks[row] < edge
    return below
