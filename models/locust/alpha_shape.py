"""The alpha shape of a band: the Delaunay triangles whose circumradius is at most alpha."""

import itertools
import math
from typing import NamedTuple

import numpy as np

from ..core.frame import Array
from ..numerics.shapes import lengths


class Outline(NamedTuple):
    """An alpha shape's area in cm², and the edges of its rim in cm."""

    area: float
    edges: Array  # (m, 2, 2)

    @property
    def perimeter(self) -> float:
        return float(lengths(self.edges[:, 1] - self.edges[:, 0]).sum())


def alpha_shape(position: Array, alpha: float, side: float = 0.0) -> Outline:
    """The shape on the open plane, or on the torus from 0 to `side`."""
    from scipy.spatial import Delaunay, QhullError  # slow to import, and most runs never ask

    nothing = Outline(0.0, np.zeros((0, 2, 2)))
    if len(position) < 3:
        return nothing
    points = _thinned(position, alpha)
    if side:
        shifts = side * np.array(list(itertools.product((-1, 0, 1), repeat=2)))
        copies = (points + shift for shift in shifts)
        points = np.vstack(
            [copy[(np.abs(copy - side / 2) <= side / 2 + 2 * alpha).all(axis=1)] for copy in copies]
        )
    try:
        mesh = Delaunay(points - points.mean(axis=0))
    except QhullError:  # all on one line
        return nothing
    corners = points[mesh.simplices]
    opposite = corners[:, [[1, 2], [2, 0], [0, 1]]]  # the edge that faces each corner
    sides = opposite[:, :, 1] - opposite[:, :, 0]
    areas = 0.5 * np.abs(sides[:, 0, 0] * sides[:, 1, 1] - sides[:, 0, 1] * sides[:, 1, 0])
    kept = lengths(sides).prod(axis=1) <= 4 * alpha * areas
    rim = ~np.append(kept, False)[mesh.neighbors]
    if side:
        middle = corners.mean(axis=1)
        kept &= ((middle >= 0) & (middle < side)).all(axis=1)
    return Outline(float(areas[kept].sum()), opposite[rim & kept[:, None]])


def _thinned(position: Array, alpha: float) -> Array:
    """The points, with just one per cell deep inside the band. That leaves the shape exactly as it is.

    A disc of radius alpha holds the whole cell of its centre. So no empty disc touches a point whose 5 x 5
    cells are all occupied, and only empty discs carve the shape.
    """
    cell = ((position - position.min(axis=0)) * (math.sqrt(2) / alpha)).astype(np.int64)
    if cell.max() > 2**30:
        return position
    keys, first, home = np.unique(cell[:, 0] * 2**31 + cell[:, 1], return_index=True, return_inverse=True)
    deep = np.arange(len(keys))
    for a, b in itertools.product(range(-2, 3), repeat=2):
        wanted = keys[deep] + a * 2**31 + b
        deep = deep[keys[np.searchsorted(keys, wanted) % len(keys)] == wanted]
    keep = ~np.isin(home, deep)
    keep[first] = True
    return position[keep]
