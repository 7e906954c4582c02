"""The part of the crowd that keeps its route fields: what they cost, and when they are solved anew."""

import math

import numpy as np

from ..core.frame import Array, Box, Grid
from ..measures.gauges import Measured, name_code
from ..numerics.threads import in_chunks
from . import attackers, routes, walking
from .floor import floor_for

_FAINT = 1e-3  # a person's cost below this is left out, so that a calm crowd needs no new solves
_UNHINDERED = 0.1  # losing this share of one's speed is no jam yet
_JAM_ROUNDS = 5  # jams change slowly: where nothing else moves, a solve lasts this many intervals


class Routed(Measured):
    """`state["potentials"]` has a row for the easiest exit, then one for each assigned exit."""

    def prepare(self) -> None:
        p, hazards = self.p, self.world.of_kind("hazard")
        self.floor = floor = floor_for(self.world, p)
        centres = np.array([item.shape.centroid.coords[0][:2] for item in hazards]).reshape(-1, 2)
        widths = [math.sqrt(item.shape.area / math.pi) or p.hazard_width for item in hazards]
        self._scary = centres[[bool(item.options["scary"]) for item in hazards]]
        self._fixed_cost = routes.plain_cost(floor) + np.float32(p.wall_cost) * (
            floor.clearance < np.float32(p.wall_band)
        )
        routes.stamp(floor.tiles, self._fixed_cost, routes.bumps(centres, p.hazard_cost, widths))
        self._assigned = sorted({str(area.options["exit"]) for area in self.world.of_kind("start")} - {""})

    @property
    def torus(self) -> Box | None:
        return self.floor.torus

    @property
    def grid(self) -> Grid:
        return self.floor.grid

    def _routes(self) -> Array:
        """Each person's row of the potentials."""
        route = np.zeros(self.count, np.int64)
        for row, name in enumerate(self._assigned, 1):
            route[self.agents["exit"] == name_code(name)] = row
        return route

    def _ways(self, points: Array, route: Array) -> Array:
        floor, ways = self.floor, np.empty((len(points), 4))
        in_chunks(
            routes.find_ways, len(points), points, route, floor.tiles, self.state["potentials"],
            self.state["cost"], floor.walls, floor.gates, self.p.body_radius, ways,
        )  # fmt: skip
        if floor.torus:
            ways[:, :3] = 1, 0, 1
        return ways

    def _guards(self) -> Array:
        return attackers.guards(self.floor, self.p, self.predators.position)

    def _solve_due(self) -> bool:
        """Decided by step and size, never by the clock, so that a run repeats on any machine."""
        p = self.p
        every = max(1, round(p.solve_interval / p.time_step))
        if self.steps % every:
            return False
        only_jams = p.jam_cost and not (len(self.predators) or p.crowd_cost or self.agents["fear"].any())
        seconds = self.state["potentials"].size / p.solve_budget
        rounds = max(_JAM_ROUNDS if only_jams else 1, math.ceil(seconds / (every * p.time_step)))
        return self.steps % (every * rounds) == 0

    def _jam_costs(self) -> Array:
        lost = walking.speed_lost(self.constants, self.agents["density"])
        return self.p.jam_cost * (lost - _UNHINDERED) / (1 - _UNHINDERED)

    def _solve(self) -> None:
        """Solve anew, unless neither this cost nor the last one had a moving part."""
        p, floor, state = self.p, self.floor, self.state
        state["pursuit"] = np.zeros(0, np.float32)
        weight, jam = p.crowd_cost + p.fear_cost * self.agents["fear"], self._jam_costs()
        counted, jammed = weight > _FAINT, jam > _FAINT
        moving = bool(len(self.predators) or counted.any() or jammed.any())
        if not (moving or state["restless"]):
            return
        state["restless"], state["cost"] = np.array(moving), self._fixed_cost.copy()
        gaussians = [
            routes.bumps(self.predators.position, p.attacker_cost, p.attacker_width),
            routes.bumps(self.position[counted], weight[counted], p.person_width),
            routes.pooled_bumps(self.position[jammed], jam[jammed], p.jam_width),
            routes.bumps(state["victims"], p.fear_cost, p.person_width),
        ]
        routes.stamp(floor.tiles, state["cost"], np.vstack(gaussians))
        goals = [floor.exit_names, *([name] for name in self._assigned)]
        state["potentials"] = np.empty((len(goals), floor.tiles.size), np.float32)
        for exits, phi in zip(goals, state["potentials"], strict=True):
            routes.potential_to(floor, exits, state["cost"], self._guards(), p.flee_range, phi)

    def _paces(self) -> Array:
        """Each person's own multiple of the desired speed, 0 while they wait."""
        a = self.agents
        return a["pace"] * (1 + self.p.speed_spread * a["vigour"]) * (a["ready"] <= self.time)
