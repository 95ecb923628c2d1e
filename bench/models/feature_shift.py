"""Whether a new person's features lie far from those of the training people."""

from collections.abc import Iterator, Mapping

import numpy as np

from bench.data import Array, Caution, Floats
from bench.learning import Filler

_MIN_PEOPLE = 8
_MARGIN = 1.25  # over the distance that 95% of the training people stay within


def summarise_features(means: Floats) -> tuple[dict[str, Array], float | None]:
    """From people x columns, return their centre and spread, and the largest usual distance."""
    n = len(means)
    if n < _MIN_PEOPLE:
        return {}, None
    means = Filler.fit(means).apply(means)
    centre = means.mean(axis=0)
    spread = means.std(axis=0)

    # Leave-one-out distances, since a new person has no part in the centre or the spread.
    offsets = means - centre
    loo_offsets = offsets * n / (n - 1)
    loo_variances = (n * spread**2 - offsets**2 * n / (n - 1)).clip(0) / (n - 1)
    distances = [
        _mean_absolute_z(offset, np.sqrt(variance))
        for offset, variance in zip(loo_offsets, loo_variances, strict=True)
    ]
    limit = _MARGIN * float(np.quantile(distances, 0.95))
    return {"feature_centre": centre, "feature_spread": spread}, limit


def _mean_absolute_z(offsets: Floats, spread: Floats) -> float:
    """Return the distance from the centre: the mean absolute z-score over the usable columns."""
    usable = (spread > 0) & ~np.isnan(offsets)
    if not usable.any():
        return 0.0
    return float(np.abs(offsets[usable] / spread[usable]).mean())


def feature_cautions(
    arrays: Mapping[str, Array], limit: float | None, mean: Floats
) -> Iterator[Caution]:
    """Yield a caution if a person's mean features lie beyond the limit."""
    if not limit:
        return
    distance = _mean_absolute_z(mean - arrays["feature_centre"], arrays["feature_spread"])
    if distance > limit:
        yield Caution(
            "features",
            "Its features lie far from those of the training people, so the model has met no one "
            "like this. Do not rely on the score.",
        )
