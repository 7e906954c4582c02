"""Turns painted areas into arrays on a grid, and reads such arrays at agents' positions."""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ..core.frame import Array, Box, Grid
from ..core.world import WorldObject
from ..numerics.shapes import images


def grid_over(box: Box, spacing: float, most: int, snap: int = 1) -> Grid:
    """A grid round the box, its spacing doubled until about `most` cells span it.

    Edges fall on multiples of `snap` cells from the origin, so a grid that grows keeps its old cells.
    """
    across = max(box[2] - box[0], box[3] - box[1], spacing)
    spacing *= 2 ** max(0, math.ceil(math.log2(across / (most * spacing))))
    left, bottom = (snap * (math.floor(edge / spacing / snap) - 1) for edge in box[:2])
    right, top = (snap * (math.ceil(edge / spacing / snap) + 1) for edge in box[2:])
    return Grid((left + 0.5) * spacing, (bottom + 0.5) * spacing, spacing, right - left, top - bottom)


def canvas(items: Sequence[WorldObject], torus: Box | None, spacing: float, most: int = 384) -> Grid:
    """The grid that holds these painted objects: all of a square torus, or their surroundings."""
    if torus:
        count = min(most, max(2, round((torus[2] - torus[0]) / spacing)))
        spacing = (torus[2] - torus[0]) / count
        return Grid(torus[0] + spacing / 2, torus[1] + spacing / 2, spacing, count, count)
    left, bottom, right, top = shapely.total_bounds([item.shape for item in items] or [shapely.Point(0, 0)])
    return grid_over((left, bottom, right, top), spacing, most)


@lru_cache(maxsize=256)
def covered(shape: BaseGeometry, grid: Grid, torus: Box | None) -> Array:
    """Which nodes (ny, nx) lie in the shape. The result is shared: do not change it."""
    inside, x, y = np.zeros((grid.ny, grid.nx), bool), grid.x, grid.y
    for image in images([shape], torus):
        left, bottom, right, top = image.bounds
        columns, rows = slice(*np.searchsorted(x, [left, right])), slice(*np.searchsorted(y, [bottom, top]))
        inside[rows, columns] |= shapely.contains_xy(image, x[None, columns], y[rows, None])
    return inside


def nodes(grid: Grid) -> Array:
    """Every node's position, (ny * nx, 2)."""
    return np.stack(np.meshgrid(grid.x, grid.y), axis=-1).reshape(-1, 2)


def locate(grid: Grid, position: Array) -> tuple[Array, Array]:
    """Which points are on the grid, and the flat index of the cell of each of those."""
    u, v = ((position - grid.box[:2]) / grid.spacing).T
    inside = (u >= 0) & (u < grid.nx) & (v >= 0) & (v < grid.ny)
    return inside, v[inside].astype(np.int64) * grid.nx + u[inside].astype(np.int64)


def sample(grid: Grid, field: Array, position: Array, outside: float = 0.0) -> Array:
    """The field, (ny, nx) or (ny, nx, k), in the cell of each point."""
    inside, cell = locate(grid, position)
    values = np.full((len(position), *field.shape[2:]), outside)
    values[inside] = field.reshape(-1, *field.shape[2:])[cell]
    return values
