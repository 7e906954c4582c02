"""Attackers walk at the nearest person, round walls if need be, and catch whoever they reach."""

from functools import cached_property

import numpy as np
import shapely

from ..core.frame import Array
from ..environment.avoidance import within_bite
from ..environment.predators import Predators
from ..numerics.cells import shortest, wrap
from ..numerics.shapes import lengths, unit
from ..numerics.walls import confine, hidden
from . import potentials
from .costs import NO_WALLS
from .floor import Floor
from .people import People


class Attackers:
    """How a crowd's predators hunt.

    Parameters
    ----------
    people : People
        The crowd that they hunt.
    floor : Floor
        Where they walk. Doors are shut to them.
    bodies : Predators
        Their places and velocities, which `pursue` changes.

    Notes
    -----
    Owns two arrays of the state. `victims`, (k, 2) in m, is where people were caught. `pursuit`, (nodes,)
    in m, is the walking distance to the nearest person; it is empty until a wall hides that person.
    """

    def __init__(self, people: People, floor: Floor, bodies: Predators) -> None:
        self._people, self._floor, self._bodies = people, floor, bodies

    def __len__(self) -> int:
        return len(self._bodies)

    @property
    def position(self) -> Array:
        """Where they are, (attackers, 2) in m."""
        return self._bodies.position

    @property
    def victims(self) -> Array:
        """Where they caught people, (k, 2) in m."""
        return self._people.state["victims"]

    def start(self) -> None:
        """Begin with no victims."""
        self._people.state["victims"] = np.zeros((0, 2))
        self.forget_pursuit()

    def forget_pursuit(self) -> None:
        """Have the way round walls found anew when it is next needed."""
        self._people.state["pursuit"] = np.zeros(0, np.float32)

    def guards(self) -> Array:
        """The places, (k, 2) in m, of those that guard an exit, if people flee from such."""
        p, places, doors = self._people.p, self.position, self._floor.exits.segments
        if not (p.flee and len(places) and len(doors)):
            return places[:0]
        lines = shapely.multilinestrings(doors.reshape(-1, 2, 2))
        return places[shapely.distance(shapely.points(places), lines) <= p.guard_range]

    def pursue(self, cost: Array) -> None:
        """Move every attacker by one step. `cost`, (nodes,), is the crowd's route cost."""
        people, floor, bodies, p = self._people, self._floor, self._bodies, self._people.p
        start = bodies.position.copy()
        for k in range(len(bodies) if people.count else 0):
            offsets = shortest(people.position - start[k], floor.torus)
            way, waits = offsets[np.argmin(lengths(offsets))], False
            if (post := self._post(start[k])) is not None:
                way, waits = self._guarding(start[k], post, offsets)
            if not floor.torus and not bodies.held[k] and hidden(floor.shut, *start[k], *way):
                way = self._way_round(start[k : k + 1], cost, waits)
            bodies.position[k] += p.attacker_speed * people.dt * unit(way)
        bodies.move_held(start, max(p.attacker_speed, p.desired_speed))
        confine(floor.shut, p.body_radius, start, bodies.position)
        bodies.velocity[:] = (bodies.position - start) / people.dt
        if floor.torus:
            wrap(bodies.position, floor.torus)

    def _post(self, place: Array) -> Array | None:
        """The middle of the nearest exit, if the attackers guard."""
        doors = self._floor.exits.segments
        if self._people.p.attacker_strategy != "guard" or not len(doors):
            return None
        middles = (doors[:, :2] + doors[:, 2:]) / 2
        return middles[np.argmin(lengths(middles - place))]

    def _guarding(self, place: Array, post: Array, offsets: Array) -> tuple[Array, bool]:
        """The way to the nearest of those near the post, once there; or else to the post. Also says if the latter."""
        p, home = self._people.p, post - place
        near = offsets[lengths(offsets - home) <= p.guard_range]
        if len(near) and lengths(home) <= p.guard_range + 2 * p.body_radius:
            return near[np.argmin(lengths(near))], False
        return 0.99 * home * (lengths(home) > 2 * p.body_radius), True

    @cached_property
    def _to_exits(self) -> Array:
        floor, phi = self._floor, np.empty(self._floor.tiles.size, np.float32)
        potentials.potential_to(
            floor, floor.exit_names, potentials.plain_cost(floor), np.zeros((0, 2)), 0.0, phi
        )
        return phi

    def _way_round(self, place: Array, cost: Array, to_exit: bool) -> Array:
        people, floor, state, way = self._people, self._floor, self._people.state, np.empty((1, 6))
        if not (to_exit or len(state["pursuit"])):
            state["pursuit"] = potentials.potential_to_people(floor, people.position)
        phi = self._to_exits if to_exit else state["pursuit"]
        potentials.find_ways(
            0, 1, place, np.zeros(1, np.int64), floor.tiles, phi[None], cost,
            floor.walls, NO_WALLS, people.p.body_radius, 0.0, False, way,
        )  # fmt: skip
        return way[0, :2]

    def catch(self) -> Array:
        """Make victims of the people within reach and in sight. Returns their mask, (n,)."""
        people, floor, here = self._people, self._floor, self.position
        period = floor.torus[2] - floor.torus[0] if floor.torus else 0.0
        still, reach = np.zeros_like(people.position), people.p.capture_range
        caught = within_bite(people.position, still, here, here, reach, floor.walls, period, 0.0)
        if caught.any():
            people.state["victims"] = np.vstack([self.victims, people.position[caught]])
        return caught
