"""Solves |grad phi| = cost to first order, and reads directions off the solution.

Tiles are taken in the order in which the front reaches them, and again if a neighbour's edge falls later. Within
a tile, sweeps run from a corner along the diagonals, whose nodes do not depend on each other and so fill lanes.
That ends at the values of fast marching (the heap-cell method of Chacon and Vladimirsky, 2012).
"""

import math
from functools import lru_cache

import numpy as np
import shapely

from ..core.frame import Array, Grid
from .jit import helper, kernel
from .jit.lanes import LANES, Lanes, every, lane, least, load, root, shifted, some, store, total, where
from .shapes import edges
from .tiles import Tiles, around, cover, node_at

_SIDE = 16  # of a tile
_ROW = 18  # of a tile with a rim of its neighbours' nodes
_EDGES = (
    (0, _SIDE),
    (_SIDE - 1, _SIDE),
    (0, 1),
    (_SIDE * (_SIDE - 1), 1),
)  # first node and stride: left, right, below, above
_RIMS = ((_ROW, _ROW), (2 * _ROW - 1, _ROW), (1, 1), (_ROW * (_ROW - 1) + 1, 1))
single = np.float32


def solve(tiles: Tiles, cost: Array, potential: Array) -> None:
    """Complete `potential` in place: float32, given on the goal and infinite elsewhere.

    Closed nodes, and all of tile 0, have infinite cost.
    """
    _march(tiles.beside, single(tiles.spacing), cost, potential)


@helper
def _update(a: Lanes, b: Lanes, step: Lanes) -> Lanes:
    """From the lower neighbour on each axis. It is NaN on a closed node, which `least` passes over."""
    gap = least(abs(a - b), step)  # at a gap of one step the two-sided formula equals the one-sided one
    return least(a, b) + 0.5 * (gap + root(2 * step * step - gap * gap))


@helper
def _relax(rimmed: Array, cost: Array, base: int, h: np.float32) -> tuple[bool, float, float]:
    """Update every node once. Returns whether any fell, and whether those look more to the left and below."""
    zero = every(single(0))
    fell = across = up = zero
    for piece in range(_SIDE * _SIDE // LANES):
        at = _ROW * (piece // 2 + 1) + 1 + LANES * (piece % 2)
        left, right, own = load(rimmed, at - 1), load(rimmed, at + 1), load(rimmed, at)
        below, above = load(rimmed, at - _ROW), load(rimmed, at + _ROW)
        value = _update(least(left, right), least(below, above), h * load(cost, base + LANES * piece))
        if some(value < own):
            store(rimmed, at, least(value, own))
            weight = where(value < own, 1, zero)
            fell += weight
            across += where(left < right, weight, zero) - where(right < left, weight, zero)
            up += where(below < above, weight, zero) - where(above < below, weight, zero)
    return total(fell) > 0, total(across), total(up)


@helper
def _sweep(
    rimmed: Array, cost: Array, base: int, h: np.float32, rightward: bool, upward: bool, skewed: Array
) -> None:
    """Carry the front across the tile. Row d of `skewed` is a diagonal, and its column j the tile's row j."""
    dx, dy = 1 if rightward else -1, 1 if upward else -1
    corner = (1 if rightward else _SIDE) + _ROW * (1 if upward else _SIDE)
    first = base + (0 if rightward else _SIDE - 1) + _SIDE * (0 if upward else _SIDE - 1)
    steps = 2 * _SIDE * _SIDE  # where the costs begin
    for j in range(_SIDE):
        for i in range(-1, _SIDE):
            skewed[np.uint64(_SIDE * (i + j + 1) + j)] = rimmed[np.uint64(corner + dx * i + _ROW * dy * j)]
        for i in range(_SIDE):
            skewed[np.uint64(steps + _SIDE * (i + j + 1) + j)] = cost[
                np.uint64(first + dx * i + _SIDE * dy * j)
            ]
    low, high = load(skewed, 0), load(skewed, LANES)
    for d in range(2 * _SIDE - 1):
        at, rim = _SIDE * (d + 1), every(rimmed[np.uint64(corner + dx * min(d, _SIDE - 1) - _ROW * dy)])
        high = least(
            _update(high, shifted(low, high), h * load(skewed, steps + at + LANES)), load(skewed, at + LANES)
        )
        low = least(_update(low, shifted(rim, low), h * load(skewed, steps + at)), load(skewed, at))
        store(skewed, at, low)
        store(skewed, at + LANES, high)
    for j in range(_SIDE):
        for i in range(_SIDE):
            rimmed[np.uint64(corner + dx * i + _ROW * dy * j)] = skewed[np.uint64(_SIDE * (i + j + 1) + j)]


@helper
def _settle(rimmed: Array, cost: Array, base: int, h: np.float32, skewed: Array) -> bool:
    """Sweep until nothing falls. Returns whether anything did."""
    for sweeps in range(10**6):
        fell, across, up = _relax(rimmed, cost, base, h)
        if not fell:
            return sweeps > 0
        last = _ROW * _SIDE
        if across == 0:  # the front has only come in from below or above, so its slope there decides
            across = (
                1.0
                if min(rimmed[1], rimmed[last + _ROW + 1]) <= min(rimmed[_SIDE], rimmed[last + _ROW + _SIDE])
                else -1.0
            )
        if up == 0:
            up = (
                1.0
                if min(rimmed[_ROW], rimmed[2 * _ROW - 1]) <= min(rimmed[last], rimmed[last + _ROW - 1])
                else -1.0
            )
        _sweep(rimmed, cost, base, h, across > 0, up > 0, skewed)
    return True


@helper
def _enqueue(heap: Array, place: Array, keys: Array, tile: int, key: np.float32) -> None:
    """`heap[0]` counts its tiles, and `place` says where each one is, or 0."""
    if tile == 0 or (place[tile] and keys[tile] <= key):
        return
    if not place[tile]:
        heap[0] += 1
        place[tile] = heap[0]
    at, keys[tile] = place[tile], key
    while at > 1 and keys[heap[at // 2]] > key:
        heap[at], place[heap[at // 2]], at = heap[at // 2], at, at // 2
    heap[at], place[tile] = tile, at


@helper
def _dequeue(heap: Array, place: Array, keys: Array) -> int:
    first, moved, at = heap[1], heap[heap[0]], 1
    heap[0] -= 1
    while 2 * at <= heap[0]:
        child = 2 * at + (2 * at < heap[0] and keys[heap[2 * at + 1]] < keys[heap[2 * at]])
        if keys[heap[child]] >= keys[moved]:
            break
        heap[at], place[heap[child]], at = heap[child], at, child
    heap[at], place[moved] = moved, at
    place[first] = 0
    return first


@kernel
def _march(beside: Array, h: np.float32, cost: Array, phi: Array) -> None:
    count, nodes = len(beside), _SIDE * _SIDE
    heap, place, keys = np.zeros(count + 1, np.int64), np.zeros(count, np.int64), np.empty(count, single)
    rimmed, skewed = np.empty(_ROW * _ROW, single), np.full(4 * nodes, np.inf, single)
    for tile in range(1, count):
        lowest = load(phi, nodes * tile)
        for at in range(nodes * tile, nodes * (tile + 1), LANES):
            lowest = least(lowest, load(phi, at))
        for k in range(LANES if some(lowest < np.inf) else 0):
            for side in range(5 if lane(lowest, k) < np.inf else 0):
                _enqueue(
                    heap, place, keys, beside[tile, side] // nodes if side < 4 else tile, lane(lowest, k)
                )
    while heap[0]:
        tile = _dequeue(heap, place, keys)
        base = nodes * tile
        for piece in range(nodes // LANES):
            store(rimmed, _ROW * (piece // 2 + 1) + 1 + LANES * (piece % 2), load(phi, base + LANES * piece))
        for side in range(4):
            (to, pitch), (edge, stride) = _RIMS[side], _EDGES[side ^ 1]
            for k in range(_SIDE):
                rimmed[np.uint64(to + pitch * k)] = phi[np.uint64(beside[tile, side] + edge + stride * k)]
        if not _settle(rimmed, cost, base, h, skewed):
            continue
        for side in range(4):  # a neighbour is due if our edge has fallen below its own
            (rim, pitch), (edge, stride), key = _RIMS[side], _EDGES[side], single(np.inf)
            inward = (1, -1, _ROW, -_ROW)[side]
            for k in range(_SIDE):
                value = rimmed[np.uint64(rim + pitch * k + inward)]
                due = (value < phi[np.uint64(base + edge + stride * k)]) & (
                    value < rimmed[np.uint64(rim + pitch * k)]
                )
                key = min(key, value if due else single(np.inf))
            if key < np.inf:
                _enqueue(heap, place, keys, beside[tile, side] // nodes, key)
        for piece in range(nodes // LANES):
            store(phi, base + LANES * piece, load(rimmed, _ROW * (piece // 2 + 1) + 1 + LANES * (piece % 2)))


@helper
def _fall(own: float, before: float, after: float) -> float:
    """The drop along one axis, signed towards the lower neighbour. Central differences would cross ridges."""
    drop = max(0.0, own - min(before, after))
    return -drop if before <= after else drop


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
