"""Sums over each fish's three zones."""

import math

import numpy as np

from ..core.frame import Array, Box
from ..numerics.cells import Cells, sort_into_cells
from ..numerics.jit import kernel
from ..numerics.jit.lanes import every, lane, root, some, where
from ..numerics.strips import in_cell_order, strip_at, ways_to, without_self, workspace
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
    in_chunks(
        _sum_zones,
        count,
        cells,
        walls,
        in_cell_order(cells, traits, np.float64),
        inner,
        middle,
        outer,
        sums,
        grain=1000,
    )
    return sums


@kernel
def _sum_zones(
    low: int, high: int, cells: Cells, walls: Walls, traits: Array,
    inner: float, middle: float, outer: float, sums: Array,
) -> None:  # fmt: skip
    (runs, veil), zero, first = workspace(cells), every(0.0), low
    while first < high:
        strip = strip_at(cells, walls, outer, first, high, runs, veil, zero)
        near_x = near_y = near = mid_x = mid_y = mid = speeds = far_x = far_y = far = zero
        for run in range(strip.runs):
            for j in range(runs[run, 0], runs[run, 1]):
                dx, dy, square = ways_to(cells, strip, veil, j)
                square = without_self(strip, j, square)
                repels, within = square < inner * inner, square < middle * middle
                aligns, attracts = where(within & ~repels, 1, zero), (square < outer * outer) & ~within
                mid_x += aligns * traits[0, j]
                mid_y += aligns * traits[1, j]
                speeds += aligns * traits[2, j]
                mid += aligns
                if some(repels | attracts):
                    scale = 1 / root(square + 1e-300)
                    near_x += where(repels, dx * scale, zero)
                    near_y += where(repels, dy * scale, zero)
                    near += where(repels, 1, zero)
                    far_x += where(attracts, dx * scale, zero)
                    far_y += where(attracts, dy * scale, zero)
                    far += where(attracts, 1, zero)
        for k in range(strip.count):
            for column, found in enumerate(
                (near_x, near_y, near, mid_x, mid_y, mid, speeds, far_x, far_y, far)
            ):
                sums[np.uint32(cells.order[first + k]), column] = lane(found, k)
        first += strip.count
