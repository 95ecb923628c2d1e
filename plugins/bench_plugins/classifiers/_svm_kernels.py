"""An SVM's kernel function, and a cache of the rows of its kernel matrix."""

from dataclasses import dataclass

import numpy as np

import bench

_BLOCK_VALUES = 2**17
_MIN_BLOCK_ROWS = 128
_MAX_CACHED_VALUES = 2**26  # 256 MB
_MIN_EXPONENT = -80.0  # below it float32 turns subnormal, which is slow
_FLOAT32_LIMIT = 100  # of cost x gamma x squared norm


@dataclass(frozen=True)
class Kernel:
    """A kernel, computed as one matrix product and one pass over it.

    The kernel matrix of the rows `a` and `b` is `from_products(left_factor(a) @ right_factor(b))`:

        name    left factor    right factor             kernel
        linear  a              b                        the product
        poly    (a, 1)         (gamma b, 1)             the product to the power `degree`
        rbf     (a, 1, |a|²)   -gamma (-2 b, |b|², 1)   exp of the product, -gamma |a - b|²
    """

    name: str
    gamma: float
    degree: int

    def left_factor(self, x: bench.Floats) -> bench.Floats:
        if self.name == "rbf":
            return np.column_stack([x, np.ones(len(x)), _squared_norms(x)])
        if self.name == "poly":
            return np.column_stack([x, np.ones(len(x))])
        return x

    def right_factor(self, x: bench.Floats) -> bench.Floats:
        if self.name == "rbf":
            terms = np.vstack([-2 * x.T, _squared_norms(x), np.ones(len(x))])
            return np.asarray(-self.gamma * terms)
        if self.name == "poly":
            return np.vstack([self.gamma * x.T, np.ones(len(x))])
        return x.T

    def from_products(self, products: bench.Floats, out: bench.Array) -> bench.Array:
        """Write the kernel's values to `out`, and return it."""
        if self.name == "rbf":
            _clip_exponents(products, out)
            np.exp(out, out=out)
        else:
            degree = self.degree if self.name == "poly" else 1
            _integer_power(products, degree, out)
        return out

    def weighted_sum(
        self, x: bench.Floats, vectors: bench.Floats, weights: bench.Floats
    ) -> bench.Floats:
        """Return K(x, vectors) @ weights, without holding the whole kernel matrix."""
        if self.name == "linear":
            return np.asarray(x @ (weights @ vectors))
        left = self.left_factor(x)
        right = self.right_factor(vectors)
        sums = np.empty(len(x))
        block_size = _rows_per_block(len(vectors))
        for first in range(0, len(x), block_size):
            block = slice(first, first + block_size)
            products = left[block] @ right
            sums[block] = self.from_products(products, np.empty_like(products)) @ weights
        return sums


class KernelRows:
    """A cache of the rows of the training set's kernel matrix, each computed when first needed.

    The rows are float32, as in libsvm. When `values` is full, the whole cache is emptied.
    """

    def __init__(self, kernel: Kernel, x: bench.Floats, max_cost: float, min_capacity: int) -> None:
        self._kernel = kernel
        self._left = kernel.left_factor(x)
        self._right = kernel.right_factor(x)
        if kernel.name == "rbf":
            # Products in float32 take a third of the time. Their error in a margin grows with the
            # cost and the exponent's terms, and under this bound stays well inside the tolerance.
            max_squared_norm = self._left[:, -1].max()
            if max(max_cost, 1) * kernel.gamma * max_squared_norm < _FLOAT32_LIMIT:
                self._left = self._left.astype(np.float32)
                self._right = self._right.astype(np.float32)
        n_rows = len(x)
        capacity = min(n_rows, max(min_capacity, _MAX_CACHED_VALUES // n_rows))
        self.values = np.empty((capacity, n_rows), dtype=np.float32)
        self._places = np.full(n_rows, -1)  # each row's slot in `values`, or -1
        self._used = 0

    def load(self, rows: bench.Array) -> bench.Array:
        """Cache these rows, and return their slots in `values`, valid until the next call."""
        missing = rows[self._places[rows] < 0]
        if self._used + len(missing) > len(self.values):
            self._places[:] = -1
            self._used = 0
            missing = rows
        block_size = _rows_per_block(self.values.shape[1])
        for first in range(0, len(missing), block_size):
            block = missing[first : first + block_size]
            stop = self._used + len(block)
            products = self._left[block] @ self._right
            self._kernel.from_products(products, out=self.values[self._used : stop])
            self._places[block] = np.arange(self._used, stop)
            self._used = stop
        return np.asarray(self._places[rows])


def _squared_norms(x: bench.Floats) -> bench.Floats:
    return np.asarray(np.einsum("ij,ij->i", x, x))


def _rows_per_block(n_columns: int) -> int:
    return max(_MIN_BLOCK_ROWS, _BLOCK_VALUES // max(1, n_columns))


@bench.kernel()
def _clip_exponents(exponents: bench.Floats, out: bench.Array) -> None:
    for i in range(len(out)):
        for j in range(out.shape[1]):
            out[i, j] = _MIN_EXPONENT if exponents[i, j] < _MIN_EXPONENT else exponents[i, j]


@bench.kernel()
def _integer_power(products: bench.Floats, degree: int, out: bench.Array) -> None:
    """Write `products ** degree` to `out`. It multiplies in float64, whatever the type of `out`."""
    powers = np.empty(out.shape[1])
    for i in range(len(out)):
        for j in range(len(powers)):
            powers[j] = products[i, j]
        for _ in range(degree - 1):
            for j in range(len(powers)):
                powers[j] *= products[i, j]
        for j in range(len(powers)):
            out[i, j] = powers[j]
