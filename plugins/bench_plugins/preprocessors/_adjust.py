"""ADJUST: telling artefacts among independent components by their maps and their time courses.

Written from the description in Mognon 2011. Its spatial features are the spatial average difference
(SAD), spatial variance difference (SVD), spatial eye difference (SED) and generic discontinuities
spatial feature (GDSF). Its temporal ones are temporal kurtosis (TK) and maximum epoch variance
(MEV).
"""

from dataclasses import dataclass

import numpy as np
from scipy import stats
from scipy.spatial.distance import cdist
from sklearn.mixture import GaussianMixture

import bench

EPOCH_SECONDS = 5
_N_NEIGHBOURS = 10


@dataclass(frozen=True, eq=False)
class Areas:
    """Masks of the channels in each area of the scalp, and all the channels' places."""

    places: bench.Floats
    frontal: bench.Array
    posterior: bench.Array
    left_eye: bench.Array
    right_eye: bench.Array


def scalp_areas(places: bench.Floats) -> Areas:
    """Sort channels into areas by their unit vectors, refusing a layout that is too sparse."""
    if len(places) <= _N_NEIGHBOURS:
        raise bench.RecordingError(
            f"it needs {_N_NEIGHBOURS + 1} or more live channels at known places, not "
            f"{len(places)}. Use `reject` in its place"
        )
    angle = np.degrees(np.arctan2(places[:, 0], places[:, 1]))  # 0 at the nose
    radius = np.arccos(places[:, 2]) / np.pi  # 0.5 at the equator
    near_an_eye = (np.abs(angle) > 35) & (np.abs(angle) < 61) & (radius > 0.3)
    masks = {
        "frontal": (np.abs(angle) < 60) & (radius > 0.4),
        "posterior": np.abs(angle) > 110,
        "left_eye": near_an_eye & (angle < 0),
        "right_eye": near_an_eye & (angle > 0),
    }
    empty = [name.replace("_", " ") for name, mask in masks.items() if not mask.any()]
    if empty:
        raise bench.RecordingError(
            f"it needs a live channel in the {' area and the '.join(empty)} area. "
            "Use `reject` in its place"
        )
    return Areas(places, **masks)


def find_artefacts(maps: bench.Floats, sources: bench.Floats, areas: Areas) -> dict[int, str]:
    """Return the artefacts' kinds by component.

    `maps` is channels x components, and `sources` is components x epochs x samples.
    """
    maps = maps / np.linalg.norm(maps, axis=0)
    frontal, posterior = maps[areas.frontal], maps[areas.posterior]
    left_eye = maps[areas.left_eye].mean(axis=0)
    right_eye = maps[areas.right_eye].mean(axis=0)
    sad = np.abs(frontal.mean(axis=0)) - np.abs(posterior.mean(axis=0))
    svd = _spatial_variance(frontal) - _spatial_variance(posterior)
    sed = np.abs(left_eye - right_eye)
    gdsf = _discontinuity(maps, areas.places)
    tk = _without_top_percent(stats.kurtosis(sources, axis=-1)).mean(axis=1)
    epoch_variances = _without_top_percent(sources.var(axis=-1))
    mev = epoch_variances.max(axis=1) / epoch_variances.mean(axis=1)

    is_frontal = is_high(sad) & (svd > 0) & (left_eye * right_eye > 0)
    is_lateral = is_high(sed) & (left_eye * right_eye < 0)
    is_focal = is_high(gdsf)
    has_high_tk = is_high(tk)
    has_high_mev = is_high(mev)
    masks = {
        "blink": is_frontal & has_high_tk,
        "vertical eye movement": is_frontal & has_high_mev,
        "horizontal eye movement": is_lateral & has_high_mev,
        "discontinuity": is_focal & has_high_mev,
    }
    artefacts: dict[int, str] = {}
    for kind, mask in masks.items():
        for component in np.flatnonzero(mask).tolist():
            artefacts.setdefault(component, kind)
    return artefacts


def is_high(values: bench.Floats) -> bench.Array:
    """Return a mask of the values past the crossing of two Gaussians fitted to them all.

    This is ADJUST's automatic threshold, by expectation-maximisation.
    """
    if np.ptp(values) == 0:
        return np.zeros(len(values), dtype=bool)
    scaled = (values - values.min()) / np.ptp(values)
    halves = scaled[scaled <= 0.5], scaled[scaled > 0.5]
    mixture = GaussianMixture(
        2,
        weights_init=[len(half) / len(values) for half in halves],
        means_init=[[half.mean()] for half in halves],
        precisions_init=[[[1 / (half.var() + 1e-6)]] for half in halves],
        max_iter=1000,
    )
    classes = mixture.fit_predict(scaled[:, None])
    means = mixture.means_[:, 0]
    # Gaussians of different widths cross twice. Only the crossing between their means counts.
    past_crossing = (scaled > means.min()) & (classes == means.argmax())
    return np.asarray(past_crossing | (scaled > means.max()))


def _spatial_variance(weights: bench.Floats) -> bench.Floats:
    return np.asarray(weights.var(axis=0, ddof=min(1, len(weights) - 1)))


def _discontinuity(maps: bench.Floats, places: bench.Floats) -> bench.Floats:
    """Return GDSF: each map's largest gap between a channel and its weighted neighbours."""
    distances = cdist(places, places)
    nearest = np.argsort(distances, axis=1, kind="stable")[:, 1 : _N_NEIGHBOURS + 1]
    closeness = np.exp(-np.take_along_axis(distances, nearest, axis=1))
    surroundings = (closeness[..., None] * maps[nearest]).mean(axis=1)
    return np.asarray(np.abs(maps - surroundings).max(axis=0))


def _without_top_percent(values: bench.Floats) -> bench.Floats:
    """Drop each row's largest 1%, which is none of fewer than 100 epochs."""
    n_epochs = values.shape[1]
    return np.sort(values, axis=1)[:, : n_epochs - n_epochs // 100]
