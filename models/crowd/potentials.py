"""Kernels that solve for the potential of a cost on the floor's nodes, and find the way down it."""

import math
from collections.abc import Iterable

import numpy as np

from ..core.frame import Array
from ..numerics.eikonal import descent, solve
from ..numerics.jit import helper, kernel
from ..numerics.jit.lanes import prefetch
from ..numerics.tiles import Tiles, node_at, place_of
from ..numerics.walls import Walls, hidden, nearest_wall
from .floor import Floor

_AHEAD = 6  # people


def plain_cost(floor: Floor) -> Array:
    """The cost of an empty floor, (nodes,): 1, or infinity where no body fits."""
    return np.where(floor.open, np.float32(1), np.float32(np.inf))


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


@helper
def _level(tiles: Tiles, phi: Array, x: float, y: float, fall_x: float, fall_y: float) -> float:
    """The potential at a point, carried over from a node beside it along the slope."""
    i, j = math.floor((x - tiles.x0) / tiles.spacing), math.floor((y - tiles.y0) / tiles.spacing)
    level = np.inf
    for right in range(2):
        for up in range(2):
            if level == np.inf:
                dx, dy = tiles.x0 + (i + right) * tiles.spacing - x, tiles.y0 + (j + up) * tiles.spacing - y
                level = phi[node_at(tiles, i + right, j + up)] + fall_x * dx + fall_y * dy
    return level


@helper
def _fetch(tiles: Tiles, phi: Array, cost: Array, x: float, y: float) -> None:
    """Ask early for the nodes round a point. A large floor does not fit the cache, and waiting is most of the work."""
    node = node_at(
        tiles, int((x - tiles.x0) * (1 / tiles.spacing)), int((y - tiles.y0) * (1 / tiles.spacing))
    )
    for row in range(-1, 3):
        prefetch(phi, node + 16 * row)
    prefetch(cost, node)
    prefetch(cost, node + 16)


@kernel
def find_ways(
    low: int, high: int, position: Array, route: Array, tiles: Tiles, potentials: Array, cost: Array,
    walls: Walls, gates: Walls, radius: float, standoff: float, strict: bool, ways: Array,
) -> None:  # fmt: skip
    """Fill rows of `ways` as `Routes.ways_at` describes. The route is read at least `standoff` from a wall.

    Close to a gate people aim straight at it, but if `strict` not when it leads to another exit than theirs.
    """
    for k in range(low, high):
        soon = min(k + _AHEAD, high - 1)
        _fetch(tiles, potentials[route[soon]], cost, position[soon, 0], position[soon, 1])
        x, y = position[k, 0], position[k, 1]
        clearance, away_x, away_y = nearest_wall(walls, x, y)
        shift, phi = max(0.0, standoff - clearance), potentials[route[k]]
        read_x, read_y = x + shift * away_x, y + shift * away_y
        ex, ey, local_cost = descent(tiles, phi, cost, read_x, read_y)
        ways[k, 4], ways[k, 5] = (
            _level(tiles, phi, read_x, read_y, local_cost * ex, local_cost * ey),
            route[k],
        )
        if local_cost == 0 and clearance < radius + 2 * tiles.spacing:
            ex, ey = away_x, away_y
        to_gate, away_x, away_y = nearest_wall(gates, x, y)
        foreign = strict and route[k] > 0 and 3 * gates.reach * local_cost < ways[k, 4] < np.inf
        if (
            0 < to_gate < 0.999 * gates.reach
            and not foreign
            and not hidden(walls, x, y, -to_gate * away_x, -to_gate * away_y)
        ):
            ex, ey, local_cost = -away_x, -away_y, max(local_cost, 1.0)
        ways[k, 0], ways[k, 1], ways[k, 2], ways[k, 3] = ex, ey, local_cost, clearance
