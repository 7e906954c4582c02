"""Where agents stand, relative to the group's centre and to each other, in 1 to 3 dimensions, right on a torus too."""

import math

import numpy as np

from ..core.frame import Array, Box
from ..numerics.cells import shortest
from ..numerics.shapes import unit
from .averages import mean_row


def _periodic_axes(position: Array, torus: Box | None) -> list[tuple[int, float, float]]:
    if torus is None:
        return []
    axes = range(min(2, position.shape[1]))
    return [
        (axis, torus[axis], torus[axis + 2] - torus[axis]) for axis in axes if torus[axis + 2] > torus[axis]
    ]


def from_centre(position: Array, torus: Box | None) -> Array:
    """Offsets from the centroid. On a torus the box is first cut opposite the circular mean."""
    middle = np.zeros(position.shape[1])
    for axis, _, period in _periodic_axes(position, torus):
        angle = position[:, axis] * (2 * np.pi / period)
        middle[axis] = math.atan2(np.sin(angle).sum(), np.cos(angle).sum()) * period / (2 * np.pi)
    offset = shortest(position - middle, torus)
    return offset - mean_row(offset)


def spins(offset: Array, heading: Array) -> Array:
    """Each agent's (unit offset from the centre) x (heading): (n, 1) in the plane and (n, 3) in space."""
    outward = unit(offset)
    if offset.shape[1] == 3:
        return np.cross(outward, heading)
    if offset.shape[1] == 1:
        return np.zeros_like(offset)
    return (outward[:, 0] * heading[:, 1] - outward[:, 1] * heading[:, 0])[:, None]


def nearest_distances(position: Array, torus: Box | None) -> Array:
    from scipy.spatial import KDTree  # slow to import, and most runs never ask

    if len(position) < 2:
        return np.full(len(position), np.nan)
    points, periods = np.array(position, float), np.zeros(position.shape[1])
    for axis, low, period in _periodic_axes(position, torus):
        points[:, axis] = (points[:, axis] - low) % period % period  # twice: -1e-17 % L is L
        periods[axis] = period
    tree = KDTree(points, boxsize=periods if periods.any() else None, balanced_tree=False)
    return np.asarray(tree.query(points, k=2)[0])[:, 1]
