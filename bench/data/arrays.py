"""Names for the arrays that plugins take and give."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Floats: TypeAlias = NDArray[np.float64]


def read_only(values: Floats) -> Floats:
    """Return a view that refuses writes, and leave the array itself as it is."""
    view = values.view()
    view.flags.writeable = False
    return view
