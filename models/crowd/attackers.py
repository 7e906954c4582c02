"""Attackers walk at the nearest person, round walls if need be, and catch whoever they reach."""

from typing import Any

import numpy as np
import shapely

from ..bases.agents import AgentModel
from ..core.frame import Array
from ..environment.avoidance import within_bite
from ..numerics.cells import shortest, wrap
from ..numerics.shapes import lengths, unit
from ..numerics.walls import Walls, confine, hidden, index_walls
from . import routes
from .floor import Floor

_NO_GATES: Walls = index_walls(np.zeros((0, 4)), 1.0)


def guards(floor: Floor, p: Any, attackers: Array) -> Array:
    """The places of the attackers that people flee from."""
    doors = floor.exits.segments
    if not (p.flee and len(attackers) and len(doors)):
        return attackers[:0]
    lines = shapely.multilinestrings(doors.reshape(-1, 2, 2))
    return attackers[shapely.distance(shapely.points(attackers), lines) <= p.guard_range]


def pursue(crowd: AgentModel, floor: Floor) -> None:
    """Move every attacker by one step."""
    p, attackers = crowd.p, crowd.predators
    start = attackers.position.copy()
    for k in range(len(attackers) if crowd.count else 0):
        offsets = shortest(crowd.position - start[k], floor.torus)
        way = offsets[np.argmin(lengths(offsets))]
        if not floor.torus and not attackers.held[k] and hidden(floor.shut, *start[k], *way):
            way = _way_round(crowd, floor, start[k : k + 1])
        attackers.position[k] += p.attacker_speed * crowd.dt * unit(way)
    attackers.move_held(start, max(p.attacker_speed, p.desired_speed))
    confine(floor.shut, p.body_radius, start, attackers.position)
    attackers.velocity[:] = (attackers.position - start) / crowd.dt
    if floor.torus:
        wrap(attackers.position, floor.torus)


def _way_round(crowd: AgentModel, floor: Floor, place: Array) -> Array:
    """Down the walking distance to people, which lasts until the crowd's next solve."""
    state, way = crowd.state, np.empty((1, 4))
    if not len(state["pursuit"]):
        state["pursuit"] = routes.potential_to_people(floor, crowd.position)
    routes.find_ways(
        0, 1, place, np.zeros(1, np.int64), floor.tiles, state["pursuit"][None], state["cost"],
        floor.walls, _NO_GATES, crowd.p.body_radius, way,
    )  # fmt: skip
    return way[0, :2]


def caught(crowd: AgentModel, floor: Floor) -> Array:
    """Which people are within an attacker's reach, and in its sight."""
    here, still = crowd.predators.position, np.zeros_like(crowd.position)
    period = floor.torus[2] - floor.torus[0] if floor.torus else 0.0
    return within_bite(crowd.position, still, here, here, crowd.p.capture_range, floor.walls, period, 0.0)
