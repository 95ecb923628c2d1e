"""Leaving out flat and oversized epochs."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from pydantic import PositiveFloat

import bench

_LIMITS = {"min": "under {min} µV", "max": "over {max} µV"}


def reject(
    x: bench.Floats, unit: str, max: PositiveFloat | None = 300.0, min: PositiveFloat | None = 1.0
) -> dict[str, bench.Array]:
    """Leave out epochs in which any chosen channel's peak-to-peak range is too large or too small.

    It looks at the epochs, so it acts after the other preprocessors wherever it stands.

    Args:
        max: The largest range allowed, in microvolts; `none` for no limit.
        min: The smallest range allowed, in microvolts; `none` for no limit.
    """
    if unit != "uV":
        raise bench.BenchError(f"its limits are in microvolts, and this signal is in {unit}")
    ranges = np.ptp(x, axis=-1)
    masks_by_reason = {}
    if min is not None:
        too_small = np.asarray((ranges < min).any(axis=1))
        masks_by_reason[f"under {min:g} µV peak to peak"] = too_small
    if max is not None:
        too_large = np.asarray((ranges > max).any(axis=1))
        masks_by_reason[f"over {max:g} µV peak to peak"] = too_large
    return masks_by_reason


def _prose(values: Mapping[str, Any]) -> str:
    limits = [text for name, text in _LIMITS.items() if values[name] is not None]
    if not limits:
        return "no rejection of epochs"
    return f"rejection of epochs with a peak-to-peak range {' or '.join(limits)}"


@bench.hookimpl
def register_preprocessors(register: bench.Register) -> None:
    register("reject", reject, title="epoch rejection", prose=_prose, screens_epochs=True)
