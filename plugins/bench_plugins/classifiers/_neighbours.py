"""Exact nearest neighbours by brute force, in blocks that stay in the processor's cache."""

import numpy as np

import bench

_BLOCK_VALUES = 2**20
_MIN_BLOCK_ROWS = 32
_TILE_ROWS = 256  # training rows whose columns are summed together


def nearest(
    train: bench.Floats, test: bench.Floats, k: int, power: float
) -> tuple[bench.Array, bench.Floats]:
    """Return the indices of each test row's `k` nearest training rows, and their distances.

    The distance is Minkowski's. Of rows at the same distance, the earlier comes first. The search
    compares reduced distances, which are cheaper and have the same order as the true ones.
    """
    if power == 2:
        # For a query q and a training row t, |t|² - 2 q·t is one matrix product.
        squared_norms = np.einsum("ij,ij->i", train, train)
        train_columns = np.vstack([-2 * train.T, squared_norms])
        queries = np.column_stack([test, np.ones(len(test))])
    else:
        train_columns = np.ascontiguousarray(train.T)
        queries = test
    neighbours = np.empty((len(test), k), dtype=np.int64)
    block_size = max(_MIN_BLOCK_ROWS, _BLOCK_VALUES // len(train))
    for first in range(0, len(test), block_size):
        block = slice(first, first + block_size)
        if power == 2:
            reduced_distances = queries[block] @ train_columns
        else:
            reduced_distances = _summed_powers(queries[block], train_columns, power)
        _k_smallest(reduced_distances, neighbours[block])
    # Measured again from differences, so that equal rows are at exactly zero.
    return neighbours, _distances(train, test, neighbours, power)


@bench.kernel(inline="always")
def _abs_power(difference: float, power: float) -> float:
    """Return |difference| ** power, by multiplication for the common powers."""
    size = abs(difference)
    if power == 1:
        return size
    if power == 2:
        return size * size
    if power == 3:
        return size * size * size
    return float(size**power)


@bench.kernel()
def _summed_powers(
    queries: bench.Floats, train_columns: bench.Floats, power: float
) -> bench.Floats:
    """Return the Minkowski distances without their root, as queries x training rows."""
    n_train = train_columns.shape[1]
    sums = np.zeros((len(queries), n_train))
    for first in range(0, n_train, _TILE_ROWS):
        tile = train_columns[:, first : first + _TILE_ROWS].copy()
        for query in range(len(queries)):
            tile_sums = sums[query, first : first + _TILE_ROWS]
            for column in range(len(tile)):
                value = queries[query, column]
                # A constant power lets the compiler turn the loop into vector instructions.
                if power == 1:
                    for row in range(len(tile_sums)):
                        tile_sums[row] += _abs_power(tile[column, row] - value, 1)
                elif power == 3:
                    for row in range(len(tile_sums)):
                        tile_sums[row] += _abs_power(tile[column, row] - value, 3)
                else:
                    for row in range(len(tile_sums)):
                        tile_sums[row] += _abs_power(tile[column, row] - value, power)
    return sums


@bench.kernel()
def _k_smallest(distances: bench.Floats, neighbours: bench.Array) -> None:
    """Fill `neighbours`, queries x k, with the indices of each query's smallest distances.

    It is an insertion sort into a list of length k, which nearly every candidate fails to enter.
    """
    k = neighbours.shape[1]
    smallest = np.empty(k)
    for query in range(len(distances)):
        largest_kept = np.inf
        for row in range(distances.shape[1]):
            distance = distances[query, row]
            if distance < largest_kept or row < k:
                last = min(row, k - 1)
                position = last
                while position > 0 and smallest[position - 1] > distance:
                    smallest[position] = smallest[position - 1]
                    neighbours[query, position] = neighbours[query, position - 1]
                    position -= 1
                smallest[position] = distance
                neighbours[query, position] = row
                largest_kept = smallest[last]


@bench.kernel(fastmath={"reassoc"})
def _distances(
    train: bench.Floats, test: bench.Floats, neighbours: bench.Array, power: float
) -> bench.Floats:
    """Return the Minkowski distance from each test row to each of its neighbours."""
    distances = np.empty(neighbours.shape)
    for query in range(len(test)):
        for position in range(neighbours.shape[1]):
            row = neighbours[query, position]
            total = 0.0
            for column in range(train.shape[1]):
                total += _abs_power(train[row, column] - test[query, column], power)
            distances[query, position] = total ** (1 / power)
    return distances
