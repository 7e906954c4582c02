"""The paper's walking law: a drive along the route, pushes between bodies, and a speed set by density."""

import math
from typing import Any

import numpy as np

from ...core.frame import Array
from ...numerics.cells import Cells, find_runs, nearest_image, sort_into_cells
from ...numerics.jit import helper, kernel
from ...numerics.shapes import lengths
from ...numerics.threads import in_chunks
from ...numerics.walls import Walls, hidden, nearest_wall, slide
from ..floor import Floor
from ..people import People
from .fear import fear_range, next_fear
from .law import beyond

# A choice reaches a kernel as its index.
_LITERAL, _LINEAR, _SIGMOID, _INVERSE, _CORRIDOR = 1, 1, 2, 1, 1
_WEIDMANN = 1.913  # per m²
_UNHINDERED = 0.1  # losing this share of one's speed is no jam yet
_EXIT_WEIGHT = 1.35  # an exit lies ahead, where people count for more; fitted to door flows


class Pushing:
    """A `WalkingLaw` in which everyone senses the old state, and then all move at once.

    Parameters
    ----------
    people : People
        The crowd to move.
    floor : Floor
        Its walls and exits.

    Notes
    -----
    Owns three traits. `momentum`, (n, 2) in m/s, is the drive v, before density slows it. `anchor`, (n, 2)
    in m, is where a person last made headway, and `stuck`, (n,) in s, how long ago that was.
    """

    def __init__(self, people: People, floor: Floor) -> None:
        self._people, self._floor = people, floor
        self.spacing = self.least_spacing = people.p.push_range
        self.standoff, self.keeps_to_exits = 0.0, False

    def start(self) -> None:
        pass

    def new_traits(self, position: Array) -> dict[str, Array]:
        n = len(position)
        return {"momentum": np.zeros((n, 2)), "anchor": position.copy(), "stuck": np.zeros(n)}

    def sort(self) -> None:
        people, p = self._people, self._people.p
        reach = max(p.density_range, p.push_range, fear_range(people))
        self._cells = sort_into_cells(people.position, reach, self._floor.torus)
        people.keep(self._cells.order)

    def move(self, ways: Array, paces: Array, sources: Array) -> Array:
        a, n, c = self._people.agents, self._people.count, self._people.constants
        walls, exits = self._floor.walls, self._floor.exits
        felt, left = np.empty((n, 4)), np.empty(n, bool)
        in_chunks(_sense, n, c, self._cells, walls, exits, ways, a["fear"], fear_range(self._people), felt)
        in_chunks(
            _walk, n, c, walls, exits, sources, ways, felt, paces,
            a["position"], a["momentum"], a["velocity"], a["heading"], a["fear"], a["anchor"], a["stuck"], left,
        )  # fmt: skip
        a["density"] = felt[:, 0].copy()
        return left

    def see_off(self, who: Array, outward: Array, paces: Array) -> None:
        pass

    def jam_costs(self) -> Array:
        lost = _speed_lost(self._people.constants, self._people.agents["density"])
        return self._people.p.jam_cost * (lost - _UNHINDERED) / (1 - _UNHINDERED)

    def halt(self, who: Array) -> None:
        self._people.agents["momentum"][who] = 0

    def at_rest(self) -> Array:
        return lengths(self._people.agents["momentum"]) == 0

    def ranges(self) -> dict[str, float]:
        return {"push": self._people.p.push_range, "density": self._people.p.density_range}


@helper
def _speed_factor(c: Any, density: float) -> float:
    if c.speed_law == _LINEAR:
        return max(c.least_speed, 1 - density / c.jam_density)
    if c.speed_law == _SIGMOID:
        # The tail falls as 1 / density, so squeezing a jam changes its flow no further.
        u = max(density, 1e-9) / c.half_density
        free = 1 / (1 + u**c.steepness)
        return max(c.least_speed, free + (1 - free) * min(1.0, c.creep / u))
    if density <= 0:
        return 1.0
    return max(c.least_speed, 1 - math.exp(-_WEIDMANN * (1 / density - 1 / c.jam_density)))


@kernel
def _speed_lost(c: Any, density: Array) -> Array:
    alone = _speed_factor(c, c.own_weight * 3 / (math.pi * c.density_range**2))
    lost = np.empty(len(density))
    for i in range(len(density)):
        lost[i] = max(0.0, 1 - _speed_factor(c, density[i]) / alone)
    return lost


@helper
def _push(c: Any, distance: float) -> float:
    offset = 0.0 if c.push_law == _INVERSE else 1 / c.push_range
    return min(c.push_limit, c.push_strength * (1 / max(distance, 1e-12) - offset))


@kernel(fast=True)
def _sense(
    low: int,
    high: int,
    c: Any,
    cells: Cells,
    walls: Walls,
    exits: Walls,
    ways: Array,
    fear: Array,
    contagion: float,
    felt: Array,
) -> None:
    """Fill rows of `felt` with density, push (x, y) and the mean fear nearby. Agents are in cell order."""
    runs, near = np.empty((6, 2), np.int64), np.empty(len(fear) + 1, np.uint32)
    x, y, width = cells.x, cells.y, cells.width
    density_square, push_square = c.density_range**2, c.push_range**2
    reach_square = max(density_square, push_square, contagion**2)
    per_square = 1 / density_square
    for i in range(low, high):
        # Listing those in range first keeps a hard-to-predict branch out of the loop below.
        count = 0
        for run in range(find_runs(cells, cells.cell[i], runs)):
            for j in range(np.uint64(runs[run, 0]), np.uint64(runs[run, 1])):
                near[np.uint64(count)] = j
                count += (nearest_image(x[j] - x[i], width) ** 2 + (y[j] - y[i]) ** 2 < reach_square) & (
                    j != np.uint64(i)
                )
        ex, ey, clearance = c.ahead_weight * ways[i, 0], c.ahead_weight * ways[i, 1], ways[i, 3]
        density, push_x, push_y, fear_sum, fear_count = c.own_weight, 0.0, 0.0, fear[i], 1.0
        for k in range(count):
            j = near[k]
            dx, dy = nearest_image(x[j] - x[i], width), y[j] - y[i]
            square = dx * dx + dy * dy
            distance = math.sqrt(square)
            if distance >= clearance + ways[j, 3] and hidden(walls, x[i], y[i], dx, dy):
                continue
            inverse = 1 / max(distance, 1e-300)
            density += max(0.0, 1 - square * per_square) ** 2 * (1 + (ex * dx + ey * dy) * inverse)
            close = 1.0 if distance < contagion else 0.0
            fear_sum += close * fear[j]
            fear_count += close
            if square < push_square:
                push = _push(c, distance)
                push_x -= push * (dx * inverse if square > 0 else 1.0 if j > i else -1.0)
                push_y -= push * dy * inverse
        # An exit ends the floor too. Those who vanish there would otherwise leave a void that speeds up the door.
        beyond_exit = _EXIT_WEIGHT * beyond(nearest_wall(exits, x[i], y[i])[0])
        density /= 1 - c.edge_weight * max(beyond(clearance), beyond_exit)
        felt[i, 0], felt[i, 1], felt[i, 2] = 3 / math.pi * per_square * density, push_x, push_y
        felt[i, 3] = fear_sum / fear_count


@kernel
def _walk(
    low: int, high: int, c: Any, walls: Walls, exits: Walls, sources: Array, ways: Array, felt: Array,
    pace: Array, position: Array, momentum: Array, velocity: Array, heading: Array, fear: Array,
    anchor: Array, stuck: Array, left: Array,
) -> None:  # fmt: skip
    """Advance each person in place. `pace` is their own multiple of the desired speed, 0 while they wait."""
    dt = c.time_step
    for i in range(low, high):
        x, y, ex, ey, q = position[i, 0], position[i, 1], ways[i, 0], ways[i, 1], fear[i]
        wish = c.desired_speed * pace[i] * (1 + c.fear_gain * q)
        wish *= max(1.0, ways[i, 2]) if c.drive == _LITERAL else 1.0
        feels = 1.0 if stuck[i] <= c.patience and pace[i] > 0 else 0.0  # those who wait stand their ground
        vx = momentum[i, 0] + dt * ((wish * ex - momentum[i, 0]) / c.relaxation_time + feels * felt[i, 1])
        vy = momentum[i, 1] + dt * ((wish * ey - momentum[i, 1]) / c.relaxation_time + feels * felt[i, 2])
        top, square = c.top_speed * max(wish, c.desired_speed), vx * vx + vy * vy
        if square > top * top:
            vx, vy = vx * top / math.sqrt(square), vy * top / math.sqrt(square)
        stride = dt * _speed_factor(c, felt[i, 0])
        new_x, new_y, vx, vy = slide(walls, c.body_radius, x, y, stride * vx, stride * vy, vx, vy)
        left[i] = hidden(exits, x, y, new_x - x, new_y - y)
        position[i, 0], position[i, 1], momentum[i, 0], momentum[i, 1] = new_x, new_y, vx, vy
        velocity[i, 0], velocity[i, 1] = (new_x - x) / dt, (new_y - y) / dt
        # Facing mostly the way they want to go keeps jostled people from spinning.
        face_x, face_y = vx + wish * ex, vy + wish * ey
        length = math.sqrt(face_x * face_x + face_y * face_y)
        if length > 1e-6:
            heading[i, 0], heading[i, 1] = face_x / length, face_y / length

        fear[i] = next_fear(c, walls, sources, x, y, q, felt[i, 3])

        moved = (new_x - anchor[i, 0]) ** 2 + (new_y - anchor[i, 1]) ** 2 > (0.2 * c.push_range) ** 2
        if moved or wish * (ex * ex + ey * ey) == 0 or c.boundary == _CORRIDOR:
            anchor[i, 0], anchor[i, 1], stuck[i] = new_x, new_y, 0.0
        else:
            stuck[i] += dt
