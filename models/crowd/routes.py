"""Which way people want to go: what the floor costs, and when the potentials are solved anew."""

import math
from functools import lru_cache

import numpy as np
from shapely.geometry.base import BaseGeometry

from ..core.frame import Array
from ..core.world import World
from ..measures.gauges import name_code
from ..numerics.eikonal import solve
from ..numerics.threads import in_chunks
from ..numerics.tiles import nearest_values
from .attackers import Attackers
from .costs import NO_WALLS, bumps, pooled_bumps, stamp
from .exits import Exits
from .floor import Floor
from .goals import TO_EXITS, Goals, mark_goals
from .people import People
from .potentials import find_ways, plain_cost, potential_to
from .walking.law import WalkingLaw

_FAINT = 1e-3  # a person's cost below this is left out, so that a calm crowd needs no new solves
_JAM_ROUNDS = 5  # jams change slowly: where nothing else moves, a solve lasts this many intervals


@lru_cache(maxsize=3)
def _node_paces(floor: Floor, zones: tuple[tuple[BaseGeometry, float], ...]) -> Array:
    """The share of their speed that people keep at each node. Where zones overlap, the slowest counts."""
    paces = np.ones(floor.tiles.size, np.float32)
    for shape, pace in zones:
        nodes = floor.nodes_in(shape)[0]
        paces[nodes] = np.minimum(paces[nodes], pace)
    return paces


@lru_cache(maxsize=3)
def _edge_gain(floor: Floor, width: float) -> Array:
    """Makes up for the part of a Gaussian that lies beyond a wall, or a jam would look cheapest along it.

    The root leaves it half done. Only the nearest wall is known, and in full it funnels people in a corridor.
    """
    from scipy.special import ndtr  # slow to import, and the opening room never asks

    return np.sqrt(ndtr(floor.walls.reach / width) / ndtr(floor.clearance / width)).astype(np.float32)


class Routes:
    """The route cost C and the potentials phi that people descend, on the floor's nodes.

    Parameters
    ----------
    people : People
        The crowd, whose fear and jams add to the cost.
    floor : Floor
        The nodes, walls and exits.
    world : World
        Gives the hazards, the slow zones, and the exits that start areas and entrances assign.
    exits : Exits
        Says which are closed.
    attackers : Attackers
        They and their victims add to the cost.
    law : WalkingLaw
        Says how its walkers read a route.

    Notes
    -----
    Owns three arrays of the state. `cost`, (nodes,), is 1 on plain floor and infinite where no body fits.
    `potentials`, (1 + assigned exits, nodes) in m of plain floor, has a row for the easiest exit and then
    one for each assigned exit. With goals the first leads to those, and a last one to the easiest exit. `restless` says that the next solve cannot be skipped.
    """

    def __init__(
        self, people: People, floor: Floor, world: World, exits: Exits, attackers: Attackers, law: WalkingLaw
    ) -> None:
        self._people, self._floor, self._attackers = people, floor, attackers
        self.goals = Goals(people, world)
        self._awaited, self._standoff = sorted(exits.awaited), law.standoff
        # An entrance often shares its place with the exit of the opposing stream.
        self._strict = law.keeps_to_exits or bool(world.of_kind("entrance"))
        named = {str(item.options["exit"]) for item in world.of_kind("start") + world.of_kind("entrance")}
        self._assigned = sorted(named - {""} - (exits.closed - exits.awaited))
        self._screens = floor.walls if people.p.walls_screen else NO_WALLS
        p, hazards = people.p, world.of_kind("hazard")
        centres = np.array([item.shape.centroid.coords[0][:2] for item in hazards]).reshape(-1, 2)
        widths = [math.sqrt(item.shape.area / math.pi) or p.hazard_width for item in hazards]
        beside_wall = floor.clearance < np.float32(p.wall_band)
        self._fixed_cost = plain_cost(floor) + np.float32(p.wall_cost) * beside_wall
        zones = tuple((item.shape, float(item.options["pace"])) for item in world.of_kind("slow"))
        self._paces = _node_paces(floor, zones) if zones else None
        if self._paces is not None:
            self._fixed_cost += 1 / self._paces - 1  # the time lost, as a length of plain floor
        stamp(floor.tiles, self._fixed_cost, bumps(centres, p.hazard_cost, widths), self._screens)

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
        only_jams = p.jam_cost and not (
            len(self._attackers) or self.goals.move or p.crowd_cost or people.agents["fear"].any()
        )
        seconds = people.state["potentials"].size / p.solve_budget
        rounds = max(_JAM_ROUNDS if only_jams else 1, math.ceil(seconds / (every * p.time_step)))
        return people.steps % (every * rounds) == 0

    def solve(self, jam: Array, *, edited: bool = False) -> None:
        """Solve anew, unless neither this cost nor the last one had a moving part.

        Parameters
        ----------
        jam : (n,) array
            Each person's cost as a part of a jam.
        edited : bool
            The floor or a parameter has changed, so skip neither this solve nor the next.
        """
        people, floor, attackers = self._people, self._floor, self._attackers
        p, state = people.p, people.state
        weight = p.crowd_cost + p.fear_cost * people.agents["fear"]
        counted, jammed = weight > _FAINT, jam > _FAINT
        restless = bool(edited or len(attackers) or self.goals.move or counted.any() or jammed.any())
        if not (restless or state["restless"]):
            return
        state["restless"], state["cost"] = np.array(restless), self._fixed_cost.copy()
        jams = pooled_bumps(people.position[jammed], jam[jammed], p.jam_width, self._screens)
        if p.walls_screen and len(jams):
            felt = np.zeros_like(self.cost)
            stamp(floor.tiles, felt, jams, self._screens)
            state["cost"] += felt * _edge_gain(floor, p.jam_width)
            jams = jams[:0]
        gaussians = [
            bumps(attackers.position, p.attacker_cost, p.attacker_width),
            bumps(people.position[counted], weight[counted], p.person_width),
            jams,
            bumps(attackers.victims, p.fear_cost, p.person_width),
        ]
        stamp(floor.tiles, self.cost, np.vstack(gaussians), self._screens)
        goals = [floor.exit_names, *([name] for name in self._assigned)]
        state["potentials"] = np.empty((len(goals), floor.tiles.size), np.float32)
        for exits, phi in zip(goals, state["potentials"], strict=True):
            potential_to(floor, exits, self.cost, attackers.guards(), p.flee_range, phi)
        if self._awaited:  # whoever can reach no open exit goes and waits at one that will open
            easiest, waiting = self.potential, np.empty_like(self.potential)
            potential_to(floor, self._awaited, self.cost, attackers.guards(), p.flee_range, waiting)
            np.copyto(easiest, waiting, where=np.isinf(easiest))
        if len(self.goals):  # whoever can reach none still leaves
            easiest, gathering = self.potential, np.full_like(self.potential, np.inf)
            mark_goals(floor.tiles, floor.open, floor.walls, self.goals.discs(), gathering)
            solve(floor.tiles, self.cost, gathering)
            first = np.where(np.isinf(gathering), easiest, gathering)
            state["potentials"] = np.vstack([first, state["potentials"][1:], easiest])

    def binding(self, exits: Array) -> Array:
        """These `name_code`s, (n,), with 0 for those who would leave by any exit that they cross."""
        return np.where(np.isin(exits, [name_code(name) for name in self._assigned]), exits * self._strict, 0)

    def paces_at(self, points: Array) -> Array | float:
        """The share of their speed that slow zones leave to people at these points, (n,)."""
        return 1.0 if self._paces is None else nearest_values(self._floor.tiles, self._paces, points)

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
        (n, 6) array
            The direction (x, y); the cost there, 0 with no route; the distance to a wall in m; the potential
            there; and which row of `potentials` that is.
        """
        floor, ways, rows = self._floor, np.empty((len(points), 6)), np.zeros(len(points), np.int64)
        if exits is not None:
            for row, name in enumerate(self._assigned, 1):
                rows[exits == name_code(name)] = row
            if self.goals.move:
                rows[exits == TO_EXITS] = len(self._assigned) + 1
        in_chunks(
            find_ways, len(points), points, rows, floor.tiles, self._people.state["potentials"],
            self.cost, floor.walls, floor.gates, self._people.p.body_radius, self._standoff, self._strict, ways,
        )  # fmt: skip
        if floor.torus:
            ways[:, :3], ways[:, 4] = (1, 0, 1), np.inf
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
