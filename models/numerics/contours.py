"""Lines of equal value in a field."""

import numpy as np

from ..core.frame import Array, Grid


def contour(grid: Grid, field: Array, level: float) -> Array:
    """Segments (m, 2, 2). Each cell is cut into two triangles, in which the field is linear."""
    nodes = np.dstack([*np.meshgrid(grid.x, grid.y), field - level])
    low, right, up, high = nodes[:-1, :-1], nodes[:-1, 1:], nodes[1:, :-1], nodes[1:, 1:]
    corners = np.concatenate([np.stack([low, side, high], axis=2).reshape(-1, 3, 3) for side in (right, up)])
    following = np.roll(corners, 1, axis=1)
    cut = (corners[..., 2] > 0) != (following[..., 2] > 0)  # on none of a triangle's sides, or on two
    first, second = corners[cut], following[cut]
    share = first[:, 2:] / (first[:, 2:] - second[:, 2:])
    return (first + share * (second - first))[:, :2].reshape(-1, 2, 2)
