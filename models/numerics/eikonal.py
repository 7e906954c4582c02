"""Solves |grad phi| = cost to first order, and reads directions off the solution.

Nodes are taken in rough order from a ring of buckets, and one whose value improves later is taken again.
That ends at the same values as fast marching, without its heap.
"""

import math
from functools import lru_cache
from typing import Any

import numpy as np
import shapely

from ..core.frame import Array, Grid
from .jit import helper, kernel
from .shapes import edges
from .tiles import Tiles, around, cover, node_at

_BUCKETS = 256
_IDLE = np.uint16(_BUCKETS)


def solve(tiles: Tiles, cost: Array, potential: Array) -> None:
    """Complete `potential` in place: float32, given on the goal and infinite elsewhere.

    Closed nodes, and all of tile 0, have infinite cost.
    """
    width = 0.5 * tiles.spacing * float(cost.min())
    capacity = 16 * math.isqrt(len(cost))
    # An overflow leaves upper bounds behind, from which a second pass goes on.
    while width < math.inf and not _march(
        tiles.beside, np.float32(tiles.spacing), cost, potential, width, capacity
    ):
        capacity *= 4


@helper
def _update(beside: Array, phi: Array, node: int, step: np.float32) -> np.float32:
    left, right, below, above = around(beside, node)
    a = min(phi[np.uint64(left)], phi[np.uint64(right)])
    b = min(phi[np.uint64(below)], phi[np.uint64(above)])
    # At a gap of one step the two-sided formula equals the one-sided one, so no branch is needed.
    gap = min(step, abs(a - b))
    return min(a, b) + np.float32(0.5) * (gap + np.sqrt(np.float32(2) * step * step - gap * gap))


@kernel
def _march(beside: Array, h: np.float32, cost: Array, phi: Array, width: float, capacity: int) -> bool:
    queue = np.empty((_BUCKETS, capacity), np.int32)
    filled = np.zeros(_BUCKETS, np.int64)
    waits_in = np.full(len(phi), _IDLE, np.uint16)
    per_width, waiting = 1 / width, 0
    for node in range(256, len(phi)):
        if phi[node] < np.inf:
            for other in around(beside, node):
                if phi[other] > phi[node] and cost[other] < np.inf and waits_in[node] == _IDLE:
                    bucket = int(min(phi[node] * per_width, _BUCKETS - 1))
                    if filled[bucket] == capacity:
                        return False
                    queue[bucket, filled[bucket]], waits_in[node] = node, bucket
                    filled[bucket] += 1
                    waiting += 1
    level = 0
    while waiting:
        current, taken = level % _BUCKETS, 0
        while taken < filled[current]:
            node: Any = np.int64(queue[current, taken])
            taken += 1
            if waits_in[np.uint64(node)] != current:
                continue
            waits_in[np.uint64(node)] = _IDLE
            own = phi[np.uint64(node)]
            for other in around(beside, node):
                k = np.uint64(other)
                if phi[k] > own and cost[k] < np.inf:
                    value = _update(beside, phi, other, cost[k] * h)
                    if value < phi[k]:
                        phi[k] = value
                        bucket = np.uint64(
                            max(level, int(min(value * per_width, level + _BUCKETS - 1))) & (_BUCKETS - 1)
                        )
                        if waits_in[k] != bucket:
                            if filled[bucket] == capacity:
                                return False
                            queue[bucket, filled[bucket]], waits_in[k] = other, bucket
                            filled[bucket] += 1
                            waiting += 1
        waiting -= taken
        filled[current] = 0
        level += 1
    return True


@helper
def _fall(own: float, before: float, after: float) -> float:
    """The drop along one axis, signed towards the lower neighbour. Central differences would cross ridges."""
    if before <= after:
        return -max(0.0, own - before)
    return max(0.0, own - after)


@helper
def descent(tiles: Tiles, phi: Array, cost: Array, x: float, y: float) -> tuple[float, float, float]:
    """The unit direction downhill (0 on level ground) and the cost, which is 0 where there is no route."""
    # Reading a hair off the point tips the balance for someone who stands exactly on a ridge.
    u, v = (x - tiles.x0) / tiles.spacing + 2e-3, (y - tiles.y0) / tiles.spacing + 1e-3
    i, j = math.floor(u), math.floor(v)
    ex, ey, local_cost, total = 0.0, 0.0, 0.0, 0.0
    for corner in range(4):
        right, up = corner & 1, corner >> 1
        node = node_at(tiles, i + right, j + up)
        if phi[node] < np.inf:
            weight = (u - i if right else 1 - u + i) * (v - j if up else 1 - v + j) + 1e-12
            west, east, south, north = around(tiles.beside, node)
            ex += weight * _fall(phi[node], phi[west], phi[east])
            ey += weight * _fall(phi[node], phi[south], phi[north])
            local_cost += weight * cost[node]
            total += weight
    length = max(math.sqrt(ex * ex + ey * ey), 1e-300)
    return ex / length, ey / length, local_cost / max(total, 1e-300)


@lru_cache(maxsize=4)
def _rectangle(ny: int, nx: int, spacing: float) -> Tiles:
    grid = Grid(0.0, 0.0, spacing, nx, ny)
    return cover(grid, edges([shapely.box(*grid.box)]))[0]


def solve_dense(cost: Array, goal: Array, spacing: float) -> Array:
    """`solve` for plain (ny, nx) arrays."""
    ny, nx = cost.shape
    rows, columns = -(-ny // 16), -(-nx // 16)

    def tiled(values: Array) -> Array:
        if ny % 16 or nx % 16:
            values = np.pad(values, [(0, -ny % 16), (0, -nx % 16)], constant_values=np.inf)
        nodes = np.full(256 * (1 + rows * columns), np.inf, np.float32)
        nodes[256:].reshape(rows, columns, 16, 16)[:] = values.reshape(rows, 16, columns, 16).swapaxes(1, 2)
        return nodes

    potential = tiled(goal)
    solve(_rectangle(ny, nx, spacing), tiled(cost), potential)
    return potential[256:].reshape(rows, columns, 16, 16).swapaxes(1, 2).reshape(16 * rows, -1)[:ny, :nx]
