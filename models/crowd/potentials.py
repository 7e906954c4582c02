"""Kernels that add up a cost on the floor's nodes, solve for its potential, and find the way down it."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from ..core.frame import Array
from ..numerics.eikonal import descent, solve
from ..numerics.jit import kernel
from ..numerics.tiles import Tiles, node_at, place_of
from ..numerics.walls import Walls, hidden, nearest_wall
from .floor import Floor


def bumps(centres: Array, height: Any, width: Any) -> Array:
    """Rows of x, y, height and width for `stamp`."""
    return np.column_stack(np.broadcast_arrays(centres[:, 0], centres[:, 1], height, width)).astype(float)


def pooled_bumps(centres: Array, heights: Array, width: float) -> Array:
    """Like `bumps`, with those in one square of side `width` merged at their centroid: far less to stamp."""
    squares = np.floor(centres / width).astype(np.int64)
    _, square = np.unique((squares[:, 0] << 32) + squares[:, 1], return_inverse=True)
    total, x, y = (np.bincount(square, heights * factor) for factor in (1, *centres.T))
    return bumps(np.column_stack([x / total, y / total]), total, width)


def plain_cost(floor: Floor) -> Array:
    """The cost of an empty floor, (nodes,): 1, or infinity where no body fits."""
    return np.where(floor.open, np.float32(1), np.float32(np.inf))


@kernel
def stamp(tiles: Tiles, cost: Array, gaussians: Array) -> None:
    """Add Gaussians, each out to four widths. They are separable, so a row of factors serves every row."""
    h = tiles.spacing
    across = np.empty(16 * tiles.table.shape[1], np.float32)
    for k in range(len(gaussians)):
        u, v = (gaussians[k, 0] - tiles.x0) / h, (gaussians[k, 1] - tiles.y0) / h
        height, width = gaussians[k, 2], gaussians[k, 3] / h
        first, end = max(0, math.ceil(u - 4 * width)), min(len(across), math.floor(u + 4 * width) + 1)
        for i in range(first, end):
            across[i] = math.exp(-0.5 * ((i - u) / width) ** 2)
        for j in range(
            max(0, math.ceil(v - 4 * width)), min(16 * len(tiles.table), math.floor(v + 4 * width) + 1)
        ):
            level, i = np.float32(height * math.exp(-0.5 * ((j - v) / width) ** 2)), first
            while i < end:
                node, count = np.uint64(node_at(tiles, i, j)), min(end - i, 16 - (i & 15))
                for step in range(np.uint64(count)):
                    cost[node + step] += level * across[np.uint64(i) + step]
                i += count


def potential_to(
    floor: Floor, exits: Iterable[str], cost: Array, guards: Array, refuge: float, phi: Array
) -> None:
    """Fill `phi` with the cost of the best way to one of the exits, or to `refuge` away from all guards."""
    phi.fill(np.inf)
    for name in exits:
        nodes, distances = floor.goals[name]
        np.minimum.at(phi, nodes, cost[nodes] * distances)
    if len(guards):
        _mark_refuge(floor.tiles, floor.open, guards, refuge, phi)
    solve(floor.tiles, cost, phi)


@kernel
def _mark_refuge(tiles: Tiles, is_open: Array, guards: Array, refuge: float, phi: Array) -> None:
    for node in range(len(phi)):
        if is_open[node]:
            x, y = place_of(tiles, node)
            safe = True
            for k in range(len(guards)):
                safe &= (x - guards[k, 0]) ** 2 + (y - guards[k, 1]) ** 2 > refuge * refuge
            if safe:
                phi[node] = 0


def potential_to_people(floor: Floor, people: Array) -> Array:
    """The walking distance to the nearest person."""
    phi = np.full(floor.tiles.size, np.inf, np.float32)
    _mark_people(floor.tiles, floor.open, people, phi)
    solve(floor.tiles, plain_cost(floor), phi)
    return phi


@kernel
def _mark_people(tiles: Tiles, is_open: Array, people: Array, phi: Array) -> None:
    for k in range(len(people)):
        i, j = int((people[k, 0] - tiles.x0) / tiles.spacing), int((people[k, 1] - tiles.y0) / tiles.spacing)
        for corner in range(4):
            node = node_at(tiles, i + (corner & 1), j + (corner >> 1))
            if is_open[node]:
                phi[node] = 0


@kernel
def find_ways(
    low: int, high: int, position: Array, route: Array, tiles: Tiles, potentials: Array, cost: Array,
    walls: Walls, gates: Walls, radius: float, ways: Array,
) -> None:  # fmt: skip
    """Fill rows of `ways` with the direction to walk in, the cost there (0: no route) and the wall's distance."""
    for k in range(low, high):
        x, y = position[k, 0], position[k, 1]
        ex, ey, local_cost = descent(tiles, potentials[route[k]], cost, x, y)
        clearance, away_x, away_y = nearest_wall(walls, x, y)
        if local_cost == 0 and clearance < radius + 2 * tiles.spacing:
            ex, ey = away_x, away_y
        to_gate, away_x, away_y = nearest_wall(gates, x, y)
        if 0 < to_gate < 0.999 * gates.reach and not hidden(
            walls, x, y, -to_gate * away_x, -to_gate * away_y
        ):
            ex, ey, local_cost = -away_x, -away_y, max(local_cost, 1.0)
        ways[k, 0], ways[k, 1], ways[k, 2], ways[k, 3] = ex, ey, local_cost, clearance
