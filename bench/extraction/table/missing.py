"""Whether a table's missing values give the label away."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from bench.data import Array, Caution, Column

_ALPHA = 0.025
_SHUFFLES = 1999


def telling_gaps(gaps: Array, rows: pd.DataFrame, columns: Sequence[Column]) -> Iterator[Caution]:
    """Test each column's share of gaps, and the whole table's, by shuffling people's labels.

    Each shuffle gives its largest difference, which allows for the number of columns.
    """
    if not len(holed := np.flatnonzero(gaps.any(axis=0))):
        return
    people = rows["person"].to_numpy()
    labels = rows["label"].groupby(people).first().to_numpy(float)
    shares = pd.DataFrame(gaps[:, holed]).groupby(people).mean().to_numpy(float)
    shares = np.column_stack([shares, shares.mean(axis=1)])
    standard = (shares - shares.mean(axis=0)) / shares.std(axis=0).clip(1e-6)
    found = np.abs(labels @ standard)
    shuffled = np.random.default_rng(0).permuted(np.tile(labels, (_SHUFFLES, 1)), axis=1)
    as_large = np.abs(shuffled @ standard).max(axis=1) >= found.max() - 1e-6
    if (as_large.sum() + 1) / (_SHUFFLES + 1) <= _ALPHA:
        worst = int(found.round(6).argmax())
        where = columns[holed[worst]].name if worst < len(holed) else "the columns that have gaps"
        healthy, depressed = (shares[labels == label, worst].mean() for label in (0, 1))
        yield Caution(
            "missing",
            f"Missing values follow the label: in {where}, depressed people lack {depressed:.0%} "
            f"of their values and healthy people {healthy:.0%}. A model can tell a filled value "
            "from a measured one, so leave such columns out.",
        )
