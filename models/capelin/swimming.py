"""One step of each migrating fish, given the sums over its neighbours."""

import math
from typing import Any, NamedTuple

import numpy as np

from ..core.frame import Array
from ..numerics import noise
from ..numerics.jit import helper, kernel
from ..numerics.walls import Walls, hidden, nearest_wall
from . import budget
from .zones import ALIGN, REPEL

STAYS, SPAWNS, LEAVES = range(3)
# The layers of `Water.steady`: each of the first two has its slopes along x and y behind it.
WARMTH, DEPTH, FLOW = 0, 3, 6
_SPEED_MEMORY = 2.0  # days


class Water(NamedTuple):
    """The sea at one moment. Arrays are (ny, nx, layers); a pair holds the planes before and after."""

    x0: float
    y0: float
    spacing: float
    steady: Array
    warm_before: Array
    warm_after: Array
    warm_share: float
    flow_before: Array
    flow_after: Array
    flow_share: float
    box: tuple[float, float, float, float]
    middle: tuple[float, float]  # of the island


@helper
def _cell(water: Water, x: float, y: float) -> tuple[int, int, float, float]:
    ny, nx = water.steady.shape[0], water.steady.shape[1]
    u, v = (x - water.x0) / water.spacing, (y - water.y0) / water.spacing
    u, v = min(u, nx - 1.000001) if u > 0 else 0.0, min(v, ny - 1.000001) if v > 0 else 0.0
    return int(v), int(u), v - int(v), u - int(u)


@helper
def _read(field: Array, cell: tuple[int, int, float, float], layer: int) -> float:
    j, i, k = np.uint64(cell[0]), np.uint64(cell[1]), np.uint64(layer)
    up, right = j + np.uint64(1), i + np.uint64(1)
    low = field[j, i, k] + cell[3] * (field[j, right, k] - field[j, i, k])
    return low + cell[2] * (field[up, i, k] + cell[3] * (field[up, right, k] - field[up, i, k]) - low)


@helper
def _warmth(water: Water, cell: tuple[int, int, float, float], layer: int) -> float:
    before, after = _read(water.warm_before, cell, layer), _read(water.warm_after, cell, layer)
    return before + water.warm_share * (after - before) + _read(water.steady, cell, WARMTH + layer)


@helper
def _flow(water: Water, cell: tuple[int, int, float, float], axis: int, from_file: bool) -> float:
    flow = _read(water.steady, cell, FLOW + axis)
    if from_file:
        before = _read(water.flow_before, cell, axis)
        flow += before + water.flow_share * (_read(water.flow_after, cell, axis) - before)
    return flow


@helper
def _unit(x: float, y: float) -> tuple[float, float]:
    size = math.sqrt(x * x + y * y)
    return (x / size, y / size) if size > 1e-12 else (0.0, 0.0)


@kernel
def sample(water: Water, position: Array) -> Array:
    """(n, 4): temperature without the warming, depth, and the current along x and y."""
    found = np.empty((len(position), 4))
    for i in range(len(position)):
        cell = _cell(water, position[i, 0], position[i, 1])
        found[i, 0], found[i, 1] = _warmth(water, cell, 0), _read(water.steady, cell, DEPTH)
        found[i, 2], found[i, 3] = _flow(water, cell, 0, True), _flow(water, cell, 1, True)
    return found


@kernel
def swim(
    low: int, high: int, p: Any, dt: float, beta: float, eta: float, key: np.uint64, water: Water, has_flow: bool,
    coast: Walls, sums: Array, ids: Array, position: Array, heading: Array, speed: Array, body: Array,
    winding: Array, fate: Array,
) -> None:  # fmt: skip
    """Each fish reads and writes only its own rows. `body` holds e, l, u and r."""
    memory = math.exp(-dt / _SPEED_MEMORY)
    for i in range(low, high):
        x, y, ex, ey, v = position[i, 0], position[i, 1], heading[i, 0], heading[i, 1], speed[i]
        cell = _cell(water, x, y)
        warmth, depth = _warmth(water, cell, 0) + p.warming, _read(water.steady, cell, DEPTH)
        e, length, u, r = body[i, 0], body[i, 1], body[i, 2], body[i, 3]
        _, roe, weight = budget.grams(e, length, u, r)
        ripe = min(1.0, max(0.0, (100 * roe / weight - p.ripening_roe) / (p.ripe_roe - p.ripening_roe)))
        liked = p.feeding_temperature + ripe * (p.spawning_temperature - p.feeding_temperature)
        a = int(warmth < liked - p.tolerance) - int(warmth > liked + p.tolerance)
        if 100 * roe >= p.spawning_roe * weight and a == 0 and not depth >= p.spawning_depth:
            fate[i] = SPAWNS
            continue
        b = int(depth < p.keeping_depth) if ripe < 1 else -int(a == 0 and depth > p.spawning_depth)
        cx = cy = 0.0
        if a:
            cx, cy = _unit(a * _warmth(water, cell, 1), a * _warmth(water, cell, 2))
        if b and p.depth_rule:
            down_x, down_y = _unit(_read(water.steady, cell, DEPTH + 1), _read(water.steady, cell, DEPTH + 2))
            cx, cy = _unit(cx + b * down_x, cy + b * down_y)
        dx, dy = _unit(ex - sums[i, REPEL] + sums[i, ALIGN], ey - sums[i, REPEL + 1] + sums[i, ALIGN + 1])
        dx, dy = (dx, dy) if dx or dy else (ex, ey)
        wx, wy = _unit((1 - beta) * dx + beta * cx, (1 - beta) * dy + beta * cy)
        wx, wy = (wx, wy) if wx or wy else (dx, dy)
        turn = eta * (2 * noise.uniform(key, ids[i], 0) - 1)
        cos, sin = math.cos(turn), math.sin(turn)
        wx, wy = cos * wx - sin * wy, sin * wx + cos * wy

        dx, dy = (
            dt * (v * ex + _flow(water, cell, 0, has_flow)),
            dt * (v * ey + _flow(water, cell, 1, has_flow)),
        )
        if hidden(coast, x, y, dx, dy):
            _, out_x, out_y = nearest_wall(coast, x, y)
            inward = 2 * min(0.0, wx * out_x + wy * out_y)
            dx, dy, wx, wy = 0.0, 0.0, wx - inward * out_x, wy - inward * out_y
        ox, oy = x - water.middle[0], y - water.middle[1]
        winding[i] += math.atan2(ox * dy - oy * dx, ox * (ox + dx) + oy * (oy + dy))
        x, y = x + dx, y + dy
        position[i, 0], position[i, 1], heading[i, 0], heading[i, 1] = x, y, wx, wy
        preferred = p.feeding_speed + ripe * (p.spawning_speed - p.feeding_speed)
        speed[i] = preferred + ((v + sums[i, ALIGN + 3]) / (1 + sums[i, ALIGN + 2]) - preferred) * memory
        h = p.metabolism * budget.pace(warmth) * dt
        body[i, 0], body[i, 1], body[i, 2], body[i, 3] = budget.stepped(
            e, length, u, r, p.food, p.roe_rate, h
        )
        inside = water.box[0] <= x <= water.box[2] and water.box[1] <= y <= water.box[3]
        fate[i] = STAYS if inside else LEAVES
