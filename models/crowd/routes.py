"""Which way people want to go: what the floor costs, and when the potentials are solved anew."""

import math

import numpy as np

from ..core.frame import Array
from ..core.world import World
from ..measures.gauges import name_code
from ..numerics.threads import in_chunks
from .attackers import Attackers
from .floor import Floor
from .people import People
from .potentials import bumps, find_ways, plain_cost, pooled_bumps, potential_to, stamp

_FAINT = 1e-3  # a person's cost below this is left out, so that a calm crowd needs no new solves
_UNHINDERED = 0.1  # losing this share of one's speed is no jam yet
_JAM_ROUNDS = 5  # jams change slowly: where nothing else moves, a solve lasts this many intervals


class Routes:
    """The route cost C and the potentials phi that people descend, on the floor's nodes.

    Parameters
    ----------
    people : People
        The crowd, whose fear and jams add to the cost.
    floor : Floor
        The nodes, walls and exits.
    world : World
        Gives the hazards, and the exits that start areas assign.
    attackers : Attackers
        They and their victims add to the cost.

    Notes
    -----
    Owns three arrays of the state. `cost`, (nodes,), is 1 on plain floor and infinite where no body fits.
    `potentials`, (1 + assigned exits, nodes) in m of plain floor, has a row for the easiest exit and then
    one for each assigned exit. `restless` says that the next solve cannot be skipped.
    """

    def __init__(self, people: People, floor: Floor, world: World, attackers: Attackers) -> None:
        self._people, self._floor, self._attackers = people, floor, attackers
        self._assigned = sorted({str(area.options["exit"]) for area in world.of_kind("start")} - {""})
        p, hazards = people.p, world.of_kind("hazard")
        centres = np.array([item.shape.centroid.coords[0][:2] for item in hazards]).reshape(-1, 2)
        widths = [math.sqrt(item.shape.area / math.pi) or p.hazard_width for item in hazards]
        beside_wall = floor.clearance < np.float32(p.wall_band)
        self._fixed_cost = plain_cost(floor) + np.float32(p.wall_cost) * beside_wall
        stamp(floor.tiles, self._fixed_cost, bumps(centres, p.hazard_cost, widths))

    @property
    def cost(self) -> Array:
        """The cost of walking a unit of length, (nodes,)."""
        return self._people.state["cost"]

    @property
    def potential(self) -> Array:
        """The least cost of a way to any exit, (nodes,)."""
        return self._people.state["potentials"][0]

    def due(self) -> bool:
        """Whether to solve in this step. The clock has no say, so that a run repeats on any machine."""
        people, p = self._people, self._people.p
        every = max(1, round(p.solve_interval / p.time_step))
        if people.steps % every:
            return False
        only_jams = p.jam_cost and not (len(self._attackers) or p.crowd_cost or people.agents["fear"].any())
        seconds = people.state["potentials"].size / p.solve_budget
        rounds = max(_JAM_ROUNDS if only_jams else 1, math.ceil(seconds / (every * p.time_step)))
        return people.steps % (every * rounds) == 0

    def solve(self, speed_lost: Array, *, edited: bool = False) -> None:
        """Solve anew, unless neither this cost nor the last one had a moving part.

        Parameters
        ----------
        speed_lost : (n,) array
            The share of each person's speed that the others take.
        edited : bool
            The floor or a parameter has changed, so skip neither this solve nor the next.
        """
        people, floor, attackers = self._people, self._floor, self._attackers
        p, state = people.p, people.state
        weight = p.crowd_cost + p.fear_cost * people.agents["fear"]
        jam = p.jam_cost * (speed_lost - _UNHINDERED) / (1 - _UNHINDERED)
        counted, jammed = weight > _FAINT, jam > _FAINT
        restless = bool(edited or len(attackers) or counted.any() or jammed.any())
        if not (restless or state["restless"]):
            return
        state["restless"], state["cost"] = np.array(restless), self._fixed_cost.copy()
        gaussians = [
            bumps(attackers.position, p.attacker_cost, p.attacker_width),
            bumps(people.position[counted], weight[counted], p.person_width),
            pooled_bumps(people.position[jammed], jam[jammed], p.jam_width),
            bumps(attackers.victims, p.fear_cost, p.person_width),
        ]
        stamp(floor.tiles, self.cost, np.vstack(gaussians))
        goals = [floor.exit_names, *([name] for name in self._assigned)]
        state["potentials"] = np.empty((len(goals), floor.tiles.size), np.float32)
        for exits, phi in zip(goals, state["potentials"], strict=True):
            potential_to(floor, exits, self.cost, attackers.guards(), p.flee_range, phi)

    def ways_at(self, points: Array, exits: Array | None = None) -> Array:
        """Which way someone would walk from each point.

        Parameters
        ----------
        points : (n, 2) array
            Places, in m.
        exits : (n,) int array, optional
            The `name_code` of the exit to head for. Without an assigned one, it is the easiest.

        Returns
        -------
        (n, 4) array
            The direction (x, y), the cost there (0 with no route), and the distance to a wall in m.
        """
        floor, ways, rows = self._floor, np.empty((len(points), 4)), np.zeros(len(points), np.int64)
        if exits is not None:
            for row, name in enumerate(self._assigned, 1):
                rows[exits == name_code(name)] = row
        in_chunks(
            find_ways, len(points), points, rows, floor.tiles, self._people.state["potentials"],
            self.cost, floor.walls, floor.gates, self._people.p.body_radius, ways,
        )  # fmt: skip
        if floor.torus:
            ways[:, :3] = 1, 0, 1
        return ways

    def count_cut_off(self, points: Array, exits: Array) -> int:
        """How many of these people have no route, even a short way from the wall.

        Someone pressed into a corner has no open node around them for a moment, and is not counted.
        """
        if not len(points):
            return 0
        nudged = points + 2 * self._people.p.grid_spacing * self.ways_at(points, exits)[:, :2]
        return int((self.ways_at(nudged, exits)[:, 2] == 0).sum())

    def outside_niches(self, points: Array) -> Array:
        """A mask of the points that are in no niche.

        A niche is joined to an exit, but too narrowly to walk. A sealed room is none.
        """
        lost = self.ways_at(points)[:, 2] == 0
        if lost.any() and not lost.all():
            return ~(lost & self._floor.touches_exit(points))
        return np.ones(len(points), bool)
