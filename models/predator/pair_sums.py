"""Direct sums over all pairs of prey, and which of them a wall parts."""

import math

import numpy as np

from ..core.frame import Array
from ..numerics.jit import helper, kernel
from ..numerics.walls import Walls, closest_point, hidden
from .formula import FARTHEST, NEAREST, NODES

# The force between two prey at distance r, with cohesion a:
PLANE, SPACE, ROOT = range(3)  # 1/r - a r;  1/r^2 - a r;  sqrt(r) - a r^2
_PER_NODE = (NODES - 1) / math.log(FARTHEST / NEAREST)
_SECTORS = 512


@kernel
def seen_from(position: Array, x: float, y: float, walls: Walls) -> Array:
    """A mask, (n,), of the prey that no wall parts from (x, y)."""
    seen = np.empty(len(position), np.bool_)
    for i in range(len(position)):
        seen[i] = not hidden(walls, x, y, position[i, 0] - x, position[i, 1] - y)
    return seen


@helper
def _sector(dx: float, dy: float) -> int:
    """Numbers the directions anticlockwise, without trigonometry. Opposite ones are half the count apart."""
    slope = dx / (abs(dx) + abs(dy) + 1e-300)
    return min(_SECTORS - 1, int(_SECTORS / 4 * (1 - slope if dy >= 0 else 3 + slope)))


@helper
def _fill_horizon(segments: Array, x: float, y: float, clear: Array, dark: Array) -> None:
    """For each sector round (x, y), the squared distances within which all is seen, and beyond which nothing."""
    clear[:], dark[:] = np.inf, np.inf
    for s in range(len(segments)):
        ax, ay, bx, by = segments[s, 0] - x, segments[s, 1] - y, segments[s, 2] - x, segments[s, 3] - y
        if ax * by < ay * bx:
            ax, ay, bx, by = bx, by, ax, ay
        wall_x, wall_y = closest_point(segments, s, x, y)
        near, far = (wall_x - x) ** 2 + (wall_y - y) ** 2, max(ax * ax + ay * ay, bx * bx + by * by)
        first = _sector(ax, ay)
        span = (_sector(bx, by) - first) % _SECTORS
        for k in range(span + 1):
            sector = (first + k) % _SECTORS
            clear[sector] = min(clear[sector], near)
            if 0 < k < span <= _SECTORS // 2:  # a wider span comes from rounding, on a wall seen edge-on
                dark[sector] = min(dark[sector], far)


@kernel
def pairs_in_sight(position: Array, walls: Walls) -> Array:
    """A mask, (n, n), of the pairs that no wall parts. Only those at a shadow's edge need a line traced."""
    count = len(position)
    seen, clear, dark = np.ones((count, count), np.bool_), np.empty(_SECTORS), np.empty(_SECTORS)
    for i in range(count):
        x, y = position[i, 0], position[i, 1]
        _fill_horizon(walls.segments, x, y, clear, dark)
        for j in range(i):
            dx, dy = position[j, 0] - x, position[j, 1] - y
            square = dx * dx + dy * dy
            if not square < np.inf:
                continue
            sector = _sector(dx, dy)
            if square >= clear[sector] and (square > dark[sector] or hidden(walls, x, y, dx, dy)):
                seen[i, j] = seen[j, i] = False
    return seen


@helper
def fill_strengths(law: int, cohesion: float, softening: float, squares: Array, strengths: Array) -> None:
    """Force over distance. One loop per law, so that each vectorises."""
    if law == PLANE:
        for j in range(len(squares)):
            strengths[j] = 1 / (squares[j] + softening) - cohesion
    elif law == SPACE:
        for j in range(len(squares)):
            strengths[j] = 1 / ((squares[j] + softening) * math.sqrt(squares[j] + softening)) - cohesion
    else:
        for j in range(len(squares)):
            distance = math.sqrt(squares[j] + softening)
            strengths[j] = 1 / math.sqrt(distance) - cohesion * distance


@helper
def _look_up_strengths(table: Array, softening: float, squares: Array, strengths: Array) -> None:
    """The same from a typed law's spline."""
    for j in range(len(squares)):
        distance = max(NEAREST, math.sqrt(squares[j] + softening))
        place = min(NODES - 1.0, _PER_NODE * math.log(distance / NEAREST))
        k = max(0, min(int(place), NODES - 2))
        t = place - k
        strengths[j] = (((table[k, 0] * t + table[k, 1]) * t + table[k, 2]) * t + table[k, 3]) / distance


@kernel(fast=True)
def sum_pairs(
    low: int, high: int, points: Array, law: int, table: Array | None, cohesion: float, softening: float,
    fear: Array, blur: float, one_way: bool, sight: Array, sums: Array,
) -> None:  # fmt: skip
    """Fill rows of `sums`, (n, 5), with force (x, y, z), weight and weighted fear. `points` is (3, n)."""
    count, xs, ys, zs = len(sums), points[0], points[1], points[2]
    squares, strengths, seen = np.empty(count), np.empty(count), np.ones(count)
    for i in range(low, high):
        x, y, z = xs[i], ys[i], zs[i]
        for j in range(count):
            squares[j] = (x - xs[j]) ** 2 + (y - ys[j]) ** 2 + (z - zs[j]) ** 2
        for j in range(len(sight)):
            seen[j] = sight[i, j]
        seen[i] = 0.0
        if table is None:  # compiled apart, so that the built-in laws' loops are left as they are
            fill_strengths(law, cohesion, softening, squares, strengths)
        else:
            _look_up_strengths(table, softening, squares, strengths)
        force_x = force_y = force_z = weight = weighted = 0.0
        for j in range(count):
            force_x += seen[j] * strengths[j] * (x - xs[j])
            force_y += seen[j] * strengths[j] * (y - ys[j])
            force_z += seen[j] * strengths[j] * (z - zs[j])
        least = fear[i] if one_way else -1.0
        for j in range(len(fear)):
            share = seen[j] * (fear[j] >= least) / (blur + squares[j])
            weight += share
            weighted += share * fear[j]
        seen[i] = 1.0
        sums[i, 0], sums[i, 1], sums[i, 2], sums[i, 3], sums[i, 4] = (
            force_x,
            force_y,
            force_z,
            weight,
            weighted,
        )
