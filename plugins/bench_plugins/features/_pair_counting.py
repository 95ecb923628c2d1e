"""What the kernels that count close pairs of delay vectors share.

Each compares one vector with all the later ones in a loop without branches, which the compiler
turns into vector instructions. For that it must unroll the loop over a vector's coordinates, so
the kernels take their number as the length of a tuple, `axes`, which is part of its type.
Unsigned indices and 32-bit counts also serve to keep the loop in vector instructions.
"""

from typing import Annotated

import numpy as np
from pydantic import Field

import bench
from bench_plugins.features._centring import centred

# A loop whose length is a multiple of this runs wholly in vector instructions. So the kernels round
# their loops up, and run on into the padding.
STRIDE = 64
Dimension = Annotated[int, Field(ge=1, le=30)]


def padded_scores(x: bench.Floats) -> bench.Array:
    """Return signals x samples as float32 z-scores, padded with `STRIDE` NaNs that never match."""
    signals = centred(x).reshape(-1, x.shape[-1])
    scores = np.full((len(signals), x.shape[-1] + STRIDE), np.nan, np.float32)
    sds = np.sqrt(np.einsum("ij,ij->i", signals, signals) / x.shape[-1])
    scores[:, :-STRIDE] = signals / sds[:, None]
    return scores


def log_ratio(numerator: bench.Floats, denominator: bench.Floats) -> bench.Floats:
    """Return ln(numerator / denominator), or NaN where the denominator counted no pair."""
    return np.asarray(np.log(numerator / np.where(denominator > 0, denominator, np.nan)))
