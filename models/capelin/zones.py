"""Sums over each fish's three zones."""

import math

import numpy as np

from ..core.frame import Array, Box
from ..numerics.blocks import FAR, LANES, TRAITS, VEIL, X, Y, folded, gather, inverse_of, padded, veil_hidden
from ..numerics.cells import Cells, sort_into_cells
from ..numerics.jit import kernel
from ..numerics.threads import in_chunks
from ..numerics.walls import Walls

# Each zone's first column. It has a vector's x and y and a head count; alignment also has a sum of speeds.
REPEL, ALIGN, ATTRACT = 0, 3, 7


def zone_sums(
    position: Array, heading: Array, speed: Array, radii: tuple[float, float, float],
    torus: Box | None, walls: Walls,
) -> Array:  # fmt: skip
    """Per fish: bearings of those in the inner and outer zones, headings and speeds of those between."""
    count = len(position)
    sums, traits = np.zeros((count, 10)), np.column_stack([heading, speed])
    if radii[:2] == (0, math.inf) and not len(walls.segments):
        sums[:, [ALIGN, ALIGN + 1, ALIGN + 3]] = traits.sum(axis=0) - traits
        sums[:, ALIGN + 2] = count - 1
        return sums
    inner, middle, outer = (min(radius, 1e12) for radius in radii)
    cells = sort_into_cells(position, outer, torus)
    in_chunks(_sum_zones, count, cells, walls, traits, inner, middle, outer, sums, grain=1000)
    return sums


@kernel(fast=True)
def _sum_zones(
    low: int, high: int, cells: Cells, walls: Walls, traits: Array,
    inner: float, middle: float, outer: float, sums: Array,
) -> None:  # fmt: skip
    block, runs = np.empty((TRAITS + 3, len(traits) + LANES)), np.empty((6, 2), np.int64)
    width, height = cells.width, cells.height
    per_width, per_height = inverse_of(width), inverse_of(height)
    size = shift = served = 0
    for i in range(low, high):
        if i >= served:
            size, shift, served = gather(cells, i, traits, block, runs)
        if len(walls.segments):
            veil_hidden(cells, walls, outer, i, i + shift, block, size)
        x, y = block[X, i + shift], block[Y, i + shift]
        block[VEIL, i + shift] = FAR
        near_x = near_y = near = mid_x = mid_y = mid = speeds = far_x = far_y = far = 0.0
        for j in range(padded(size)):
            dx, dy = folded(block[X, j] - x, width, per_width), folded(block[Y, j] - y, height, per_height)
            square = dx * dx + dy * dy + block[VEIL, j]
            scale = 1 / math.sqrt(square + 1e-300)
            repels = 1.0 if square < inner * inner else 0.0
            aligns = (1.0 if square < middle * middle else 0.0) - repels
            attracts = (1.0 if square < outer * outer else 0.0) - aligns - repels
            near_x += repels * (dx * scale)
            near_y += repels * (dy * scale)
            near += repels
            mid_x += aligns * block[TRAITS, j]
            mid_y += aligns * block[TRAITS + 1, j]
            speeds += aligns * block[TRAITS + 2, j]
            mid += aligns
            far_x += attracts * (dx * scale)
            far_y += attracts * (dy * scale)
            far += attracts
        block[VEIL, i + shift] = 0
        for column, total in enumerate((near_x, near_y, near, mid_x, mid_y, mid, speeds, far_x, far_y, far)):
            sums[cells.order[i], column] = total
