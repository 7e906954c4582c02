"""Adds Gaussians to values on the floor's nodes. Walls can screen them, as they would a lamp."""

import math
from typing import Any

import numpy as np

from ..core.frame import Array
from ..numerics.jit import helper, kernel
from ..numerics.jit.lanes import LANES, every, load, store
from ..numerics.tiles import Tiles
from ..numerics.walls import Walls, hidden, index_walls, walls_near

NO_WALLS: Walls = index_walls(np.zeros((0, 4)), 1.0)


def bumps(centres: Array, height: Any, width: Any) -> Array:
    """Rows of x, y, height and width for `stamp`."""
    return np.column_stack(np.broadcast_arrays(centres[:, 0], centres[:, 1], height, width)).astype(float)


def pooled_bumps(centres: Array, heights: Array, width: float, walls: Walls) -> Array:
    """Like `bumps`, with those in one square of side `width` merged at their centroid: far less to stamp.

    Those whom a wall parts stay apart.
    """
    squares = np.floor(centres / width).astype(np.int64)
    _, first, pool = np.unique((squares[:, 0] << 32) + squares[:, 1], return_index=True, return_inverse=True)
    if len(walls.segments):
        first = _split_pools(walls, centres, pool, first)
    total, x, y = (np.bincount(pool, heights * factor) for factor in (1, *centres.T))
    middles = np.column_stack([x / total, y / total])
    _keep_in_sight(walls, centres[first], middles)
    return bumps(middles, total, width)


@kernel
def _split_pools(walls: Walls, centres: Array, pool: Array, first: Array) -> Array:
    """Move whoever cannot see their pool's first member to another pool. Returns each pool's first member."""
    firsts, spill, count = np.empty(len(pool), np.int64), np.full(len(pool), -1), len(first)
    for k in range(count):
        firsts[k] = first[k]
    for k in range(len(pool)):
        x, y = centres[k, 0], centres[k, 1]
        while hidden(walls, x, y, centres[firsts[pool[k]], 0] - x, centres[firsts[pool[k]], 1] - y):
            if spill[pool[k]] < 0:
                spill[pool[k]], firsts[count] = count, k
                count += 1
            pool[k] = spill[pool[k]]
    return firsts[:count]


@kernel
def _keep_in_sight(walls: Walls, members: Array, middles: Array) -> None:
    """The centroid of people round a corner can lie in the wall."""
    for k in range(len(members)):
        x, y = members[k, 0], members[k, 1]
        if hidden(walls, x, y, middles[k, 0] - x, middles[k, 1] - y):
            middles[k, 0], middles[k, 1] = x, y


@helper
def _shadow(segments: Array, s: int, x: float, y: float, rise: float) -> tuple[float, float]:
    """Which offsets along x a wall hides from (x, y), on the line that lies `rise` above that point."""
    ax, bx = segments[s, 0] - x, segments[s, 2] - x
    a, b = (segments[s, 1] - y) / rise, (segments[s, 3] - y) / rise
    if max(a, b) <= 0 or min(a, b) > 1:
        return np.inf, -np.inf
    near_a, near_b = min(1.0, max(1e-12, a)), min(1.0, max(1e-12, b))
    slope = (bx - ax) / (b - a) if b != a else 0.0
    one, other = (ax + slope * (near_a - a)) / near_a, (bx + slope * (near_b - b)) / near_b
    return min(one, other), max(one, other)


@helper
def _fill_bell(bell: Array, first: int, end: int, centre: float, width: float) -> None:
    """A Gaussian's values, each from the one before: three exponentials serve a whole row."""
    rate = 1 / (width * width)
    value, factor, bend = (
        math.exp(-0.5 * rate * (first - centre) ** 2),
        math.exp(-rate * (first - centre + 0.5)),
        math.exp(-rate),
    )
    for i in range(first, end):
        bell[np.uint64(i)], value, factor = value, value * factor, factor * bend


@kernel
def stamp(tiles: Tiles, values: Array, gaussians: Array, walls: Walls) -> None:
    """Add Gaussians, each out to four widths and only where its centre is in sight.

    They are separable, so a row of factors serves every row of nodes, less the shadows on it.
    """
    h, rows, columns = tiles.spacing, 16 * len(tiles.table), 16 * tiles.table.shape[1]
    across, shaded, up = np.zeros(columns, np.float32), np.zeros(columns, np.float32), np.empty(rows)
    near, listed = np.empty(len(walls.segments), np.int64), np.zeros(len(walls.segments), np.bool_)
    for k in range(len(gaussians)):
        x, y, height, width = gaussians[k, 0], gaussians[k, 1], gaussians[k, 2], gaussians[k, 3] / h
        u, v = (x - tiles.x0) / h, (y - tiles.y0) / h
        first, end = max(0, math.ceil(u - 4 * width)), min(columns, math.floor(u + 4 * width) + 1)
        bottom, top = max(0, math.ceil(v - 4 * width)), min(rows, math.floor(v + 4 * width) + 1)
        if first >= end:
            continue
        _fill_bell(across, first, end, u, width)
        _fill_bell(up, bottom, top, v, width)
        screens, aligned = walls_near(walls, x, y, 4 * width * h, near, listed), first - first % LANES
        for j in range(bottom, top):
            if screens:
                for i in range(aligned, end, LANES):
                    store(shaded, i, load(across, i))
                for n in range(screens):
                    low, high = _shadow(walls.segments, near[n], x, y, (j - v) * h if j != v else 1e-9)
                    # The slack closes the seam between the shadows of two walls that meet.
                    low, high = max(first, u + low / h - 1e-6), min(end - 1, u + high / h + 1e-6)
                    if low <= high:
                        for i in range(math.ceil(low), math.floor(high) + 1):
                            shaded[i] = 0
            level = np.float32(height * up[np.uint64(j)])
            for i in range(aligned, end, LANES):
                node = 256 * tiles.table[np.uint64(j >> 4), np.uint64(i >> 4)] + 16 * (j & 15) + (i & 15)
                store(
                    values,
                    node,
                    load(values, node) + level * (load(shaded, i) if screens else load(across, i)),
                )
        for i in range(aligned, end, LANES):
            store(across, i, every(np.float32(0)))
