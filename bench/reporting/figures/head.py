"""A head seen from above, nose up: where its sensors lie, and maps of values over them."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.patches import Arc, Circle

from bench.data import HYDROCEL_SITES, Floats, positions
from bench.reporting.figures import style

MIN_MAP_CHANNELS = 3
_RADIUS = 0.095  # metres, since MNE checks that a head is of a plausible size
_RIM = 0.88  # where the outermost sensors lie, as a share of the radius
_MIN_SENSORS_TO_INTERPOLATE = 8
_MIN_REACH_TO_INTERPOLATE = 0.4  # to each of the four sides, as a share of the radius
_MAX_LARGE_DISCS = 16


def flat_positions(channels: Sequence[str], montage: str) -> dict[str, Floats]:
    """Return x (right) and y (front) of each channel that has a known position.

    The projection is azimuthal equidistant: a sensor's radius is its angle from the vertex.
    """
    # These set the scale too, so that a few central channels are not spread to the rim.
    outer_sites = [name for name in HYDROCEL_SITES.values() if name[0] in "FTO"]
    xyz = positions([*channels, *outer_sites], montage)
    polar_angles = np.arccos(np.clip(xyz[:, 2], -1, 1))
    azimuths = np.arctan2(xyz[:, 1], xyz[:, 0])
    radii = polar_angles / np.nanmax(polar_angles) * _RIM * _RADIUS
    flat = np.column_stack([radii * np.cos(azimuths), radii * np.sin(azimuths)])
    return {name: xy for name, xy in zip(channels, flat, strict=False) if np.isfinite(xy).all()}


def draw_head(axes: Axes) -> None:
    """Draw the outline, the nose and the ears."""
    r = _RADIUS
    line: dict[str, Any] = {"color": style.INK, "linewidth": 0.7, "zorder": 5, "clip_on": False}
    axes.add_patch(Circle((0, 0), r, fill=False, **line))
    axes.plot([-0.15 * r, 0, 0.15 * r], [0.99 * r, 1.13 * r, 0.99 * r], **line)
    for side, angle in ((1, 0), (-1, 180)):
        ear = Arc((side * r, 0), 0.17 * r, 0.38 * r, angle=angle, theta1=-95, theta2=95, **line)
        axes.add_patch(ear)
    axes.set(xlim=(-1.12 * r, 1.12 * r), ylim=(-1.04 * r, 1.15 * r), aspect="equal")
    axes.set(xticks=[], yticks=[])
    axes.spines[:].set_visible(False)


def draw_map(
    axes: Axes, xy: Floats, values: Floats, limits: tuple[float, float], colormap: str
) -> ScalarMappable:
    """Draw a scalp map, and return its colour scale.

    Sensors that leave much of the head unmeasured are drawn as discs.
    """
    low, high = limits
    if not low < high:
        low, high = low - 0.5, low + 0.5
    scale = ScalarMappable(Normalize(low, high), colormap)
    known = np.isfinite(values)
    if _covers_head(xy[known]):
        _draw_field(axes, xy[known], values[known], (low, high), colormap)
    else:
        radius = (0.14 if len(xy) <= _MAX_LARGE_DISCS else 0.06) * _RADIUS
        for centre, value in zip(xy[known], values[known], strict=True):
            colour = scale.cmap(scale.norm(value))
            axes.add_patch(Circle(tuple(centre), radius, fc=colour, ec=style.MUTED, lw=0.4))
    draw_head(axes)
    return scale


def _draw_field(
    axes: Axes, xy: Floats, values: Floats, limits: tuple[float, float], colormap: str
) -> None:
    from mne.viz import plot_topomap

    image, _ = plot_topomap(
        values,
        xy,
        axes=axes,
        sphere=_RADIUS,
        outlines=None,
        sensors=False,
        contours=0,
        extrapolate="head",
        cmap=colormap,
        vlim=limits,
        res=48,
        show=False,
    )
    image.set_clip_path(Circle((0, 0), _RADIUS, transform=axes.transData))


def _covers_head(xy: Floats) -> bool:
    if len(xy) < _MIN_SENSORS_TO_INTERPOLATE:
        return False
    if len(np.unique(xy, axis=0)) < len(xy):  # two sensors at one position cannot be interpolated
        return False
    right, front = xy.max(axis=0)
    left, back = -xy.min(axis=0)
    return bool(min(right, front, left, back) > _MIN_REACH_TO_INTERPOLATE * _RADIUS)
