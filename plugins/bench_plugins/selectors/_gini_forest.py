"""A random forest (Breiman 2001) that is grown only for its Gini importances.

It makes the same random draws as scikit-learn's `RandomForestClassifier`, so the trees are the
same. It is quicker because each column is sorted only once. A node puts its rows in order by
setting a bit for each row's rank, and reading the bits back.
"""

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

import bench

_FEATURE_THRESHOLD = np.float32(1e-7)  # as in scikit-learn, no split parts values this close
_ROUNDING_MARGIN = 1e-9  # of the impurity, for each row
_INT32_MAX = 2**31 - 1
_UINT32_MASK = 0xFFFF_FFFF

# For sets of bits in 64-bit words. Numba turns a mix of signed and unsigned integers into floats.
_ONE = np.uint64(1)
_WORD_SHIFT = np.uint64(6)
_BIT_MASK = np.uint64(63)


def gini_importances(x: bench.Floats, y: bench.Array, trees: int, seed: int) -> bench.Floats:
    """Return each column's mean decrease in Gini impurity, as a share. Labels are 0 and 1."""
    n_rows, n_columns = x.shape
    index_type = np.min_scalar_type(max(n_rows, 256))  # 16 bits or more
    columns = np.ascontiguousarray(x.T, np.float32)
    order = np.argsort(columns, axis=1)
    sorted_values = np.take_along_axis(columns, order, axis=1)
    ranks = np.empty(x.shape, index_type)
    np.put_along_axis(ranks, order.T, np.arange(n_rows)[:, None], axis=0)
    longest_ties = np.array([_longest_tie(values) for values in sorted_values])

    rng = np.random.RandomState(seed)
    tree_seeds = [rng.randint(_INT32_MAX) for _ in range(trees)]
    importances = np.zeros(n_columns)
    for tree_seed in tree_seeds:
        # scikit-learn starts from the tree's seed twice: for the bootstrap, and for the splits.
        rng.seed(tree_seed)
        bootstrap = rng.randint(0, n_rows, n_rows)
        rng.seed(tree_seed)
        random_state = rng.randint(_INT32_MAX) or 1  # xorshift would stay at 0

        counts = np.bincount(2 * bootstrap + y[bootstrap], minlength=2 * n_rows).reshape(-1, 2)
        rows = np.flatnonzero(counts[:, 0] + counts[:, 1]).astype(index_type)
        decreases = _grow_tree(
            sorted_values, longest_ties, ranks, rows, counts.astype(np.float32), random_state
        )
        importances += _as_shares(decreases)
    return _as_shares(importances)


def _longest_tie(sorted_values: bench.Array) -> int:
    """Return the length of the longest run of values that count as equal."""
    run_ends = sorted_values.searchsorted(sorted_values + _FEATURE_THRESHOLD, "right")
    return int((run_ends - np.arange(len(sorted_values))).max())


def _as_shares(values: bench.Floats) -> bench.Floats:
    """Scale the values to a sum of 1, unless all are 0."""
    return np.asarray(values / (values.sum() or 1))


@bench.kernel()
def _grow_tree(
    sorted_values: bench.Array,
    longest_ties: bench.Array,
    ranks: bench.Array,
    rows: bench.Array,
    counts: bench.Array,
    random_state: int,
) -> bench.Floats:
    """Grow one tree, left branch first, and return each column's total decrease in impurity.

    A node draws its columns as scikit-learn's `node_split_best` does: by a Fisher-Yates shuffle of
    `columns` that skips the constant ones. During the draws, `columns` holds, in this order:

    - `n_known` columns that were constant in the parent. The first `n_drawn_known` have been drawn.
    - `n_new` columns that were drawn and proved constant in this node.
    - The other columns that have not been drawn, up to `undrawn_end`.
    - The columns that were drawn and vary.

    Args:
        sorted_values: Columns x ranks: each column's values in ascending order.
        longest_ties: For each column, the length of its longest run of equal values.
        ranks: Rows x columns: the index of each value in `sorted_values`.
        rows: The distinct rows of the bootstrap sample. They are reordered in place.
        counts: Rows x 2: how often each row was drawn, under its class.
        random_state: The state of the xorshift generator.
    """
    n_rows, n_columns = ranks.shape
    max_features = max(1, int(np.sqrt(n_columns)))
    decreases = np.zeros(n_columns)
    columns = np.arange(n_columns)
    constant_columns = np.arange(n_columns)

    # Work space that all nodes share.
    rank_buffer = np.empty_like(rows)
    counts_by_rank = np.empty_like(counts)
    rank_bits = np.zeros(n_rows // 64 + 1, np.uint64)
    word_bits = np.zeros(n_rows // (64 * 64) + 1, np.uint64)

    stack = [(0, len(rows), 0)]
    while stack:
        start, stop, n_known = stack.pop()
        node_rows = rows[start:stop]
        n_negative, n_positive = _class_totals(node_rows, counts)
        if n_negative == 0 or n_positive == 0:
            continue

        node_ranks = rank_buffer[: len(node_rows)]
        best_impurity = np.inf
        best_column = -1
        best_rank = 0
        n_visited = 0
        n_drawn_known = 0
        n_new = 0
        undrawn_end = n_columns
        # Draw `max_features` columns, and go on until one varies or only constant ones are left.
        while undrawn_end > n_known + n_new and (
            n_visited < max_features or undrawn_end == n_columns
        ):
            n_visited += 1
            random_state = _xorshift(random_state)
            n_undrawn = undrawn_end - n_new - n_drawn_known
            drawn = n_drawn_known + (random_state & _INT32_MAX) % n_undrawn
            if drawn < n_known:
                _swap(columns, drawn, n_drawn_known)
                n_drawn_known += 1
                continue

            drawn += n_new
            column = columns[drawn]
            _gather(node_rows, column, ranks, counts, node_ranks, counts_by_rank)
            _sort_distinct(node_ranks, rank_bits, word_bits)
            values = sorted_values[column]
            if not _varies(values, node_ranks[0], node_ranks[-1], longest_ties[column]):
                _swap(columns, drawn, n_known + n_new)
                n_new += 1
                continue

            undrawn_end -= 1
            _swap(columns, drawn, undrawn_end)
            impurity, split_rank = _best_split(
                node_ranks, values, counts_by_rank, n_negative, n_positive, best_impurity
            )
            if impurity < best_impurity:
                best_impurity = impurity
                best_column = column
                best_rank = split_rank

        n_constant = n_known + n_new
        _record_constants(columns, constant_columns, n_known, n_constant)
        if best_column >= 0:
            decreases[best_column] += _weighted_gini(n_negative, n_positive) - best_impurity
            middle = start + _partition(node_rows, ranks[:, best_column], best_rank)
            stack.append((middle, stop, n_constant))
            stack.append((start, middle, n_constant))
    return decreases


@bench.kernel()
def _class_totals(rows: bench.Array, counts: bench.Array) -> tuple[float, float]:
    n_negative = 0.0
    n_positive = 0.0
    for row in rows:
        n_negative += counts[row, 0]
        n_positive += counts[row, 1]
    return n_negative, n_positive


@bench.kernel()
def _xorshift(state: int) -> int:
    """Return the next state of the 32-bit xorshift generator, as scikit-learn's `our_rand_r`."""
    state ^= (state << 13) & _UINT32_MASK
    state ^= state >> 17
    state ^= (state << 5) & _UINT32_MASK
    return state


@bench.kernel()
def _swap(values: bench.Array, i: int, j: int) -> None:
    values[i], values[j] = values[j], values[i]


@bench.kernel()
def _gather(
    rows: bench.Array,
    column: int,
    ranks: bench.Array,
    counts: bench.Array,
    node_ranks: bench.Array,
    counts_by_rank: bench.Array,
) -> None:
    """Fill `node_ranks` and `counts_by_rank` for these rows in one column."""
    for i in range(len(rows)):
        row = rows[i]
        rank = ranks[row, np.uint64(column)]  # unsigned, so Numba does not test for a negative
        n_negative = counts[row, 0]
        n_positive = counts[row, 1]
        node_ranks[i] = rank
        counts_by_rank[rank, 0] = n_negative
        counts_by_rank[rank, 1] = n_positive


@bench.kernel()
def _sort_distinct(ranks: bench.Array, rank_bits: bench.Array, word_bits: bench.Array) -> None:
    """Sort distinct ranks in place, by setting a bit for each and reading the bits in order.

    `rank_bits` has a bit for each rank. `word_bits` has a bit for each word of `rank_bits`, so that
    empty words are skipped. Both are all zero before the call and after it.
    """
    for i in range(len(ranks)):
        word = ranks[i] >> _WORD_SHIFT
        rank_bits[word] |= _ONE << (ranks[i] & _BIT_MASK)
        word_bits[word >> _WORD_SHIFT] |= _ONE << (word & _BIT_MASK)
    n_sorted = np.uint64(0)
    for group in range(len(word_bits)):
        used_words = word_bits[group]
        word_bits[group] = 0
        while used_words:
            word = np.uint64(64 * group) + trailing_zeros(used_words)
            bits = rank_bits[word]
            rank_bits[word] = 0
            while bits:
                ranks[n_sorted] = (word << _WORD_SHIFT) + trailing_zeros(bits)
                n_sorted += _ONE
                bits &= bits - _ONE  # clears the lowest set bit
            used_words &= used_words - _ONE


@bench.kernel()
def _varies(sorted_values: bench.Array, min_rank: int, max_rank: int, longest_tie: int) -> bool:
    """Return whether the values at these two ranks differ."""
    if max_rank - min_rank >= longest_tie:  # the usual case, which saves fetching the values
        return True
    return bool(sorted_values[max_rank] > sorted_values[min_rank] + _FEATURE_THRESHOLD)


@bench.kernel()
def _weighted_gini(n_negative: float, n_positive: float) -> float:
    """Return the Gini impurity times the number of rows."""
    n = n_negative + n_positive
    return n * (1.0 - (n_negative * n_negative + n_positive * n_positive) / (n * n))


@bench.kernel()
def _best_split(
    ranks: bench.Array,
    sorted_values: bench.Array,
    counts_by_rank: bench.Array,
    n_negative: float,
    n_positive: float,
    best_impurity: float,
) -> tuple[float, int]:
    """Return the children's impurity at one column's best split, and the right child's first rank.

    If no split is better than `best_impurity`, that is returned as it is.
    """
    n = n_negative + n_positive
    parent_impurity = _weighted_gini(n_negative, n_positive)
    # A split lowers the impurity by 2 contrast² / (n n_left n_right). Testing that with no division
    # rules out nearly every split.
    threshold = (parent_impurity - best_impurity - _ROUNDING_MARGIN * n) * n / 2
    best_rank = 0
    left_negative = 0.0
    left_positive = 0.0
    for i in range(len(ranks) - 1):
        left_negative += counts_by_rank[ranks[i], 0]
        left_positive += counts_by_rank[ranks[i], 1]
        n_left = left_negative + left_positive
        contrast = left_negative * n_positive - left_positive * n_negative
        if contrast * contrast < threshold * n_left * (n - n_left):
            continue
        impurity = _weighted_gini(left_negative, left_positive)
        impurity += _weighted_gini(n_negative - left_negative, n_positive - left_positive)
        if (
            impurity < best_impurity
            and sorted_values[ranks[i + 1]] > sorted_values[ranks[i]] + _FEATURE_THRESHOLD
        ):
            best_impurity = impurity
            best_rank = int(ranks[i + 1])
            threshold = (parent_impurity - best_impurity - _ROUNDING_MARGIN * n) * n / 2
    return best_impurity, best_rank


@bench.kernel()
def _record_constants(
    columns: bench.Array, constant_columns: bench.Array, n_known: int, n_constant: int
) -> None:
    """Put the known constant columns back in their order, and record the new ones after them.

    The node's siblings and children rely on that order.
    """
    for i in range(n_known):
        columns[i] = constant_columns[i]
    for i in range(n_known, n_constant):
        constant_columns[i] = columns[i]


@bench.kernel()
def _partition(rows: bench.Array, ranks: bench.Array, split_rank: int) -> int:
    """Move the rows whose rank is below `split_rank` to the front, and return their number."""
    n_left = 0
    for i in range(len(rows)):
        # Every row is swapped, because a branch here would often be mispredicted.
        row = rows[i]
        rows[i] = rows[n_left]
        rows[n_left] = row
        n_left += ranks[row] < split_rank
    return n_left
