"""One checked split, as the workers get it."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from bench.data import Array


@dataclass(frozen=True, eq=False)
class Fold:
    """A checked split. It trains on every row that is neither `test` nor `unused`.

    The training rows are not listed, since that would take much memory under leave-one-out.
    """

    repeat: int
    number: int
    part: Literal["test", "validation", "nested"]
    test: Array
    unused: Array

    def train(self, n_rows: int) -> Array:
        return np.delete(np.arange(n_rows), np.concatenate([self.test, self.unused]))

    def unused_ranges(self) -> list[tuple[int, int]]:
        """Return the unused rows as (start, stop) ranges."""
        run_starts = np.flatnonzero(np.diff(self.unused) > 1) + 1
        runs = np.split(self.unused, run_starts)
        return [(int(run[0]), int(run[-1]) + 1) for run in runs if len(run)]
