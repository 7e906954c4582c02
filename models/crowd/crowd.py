"""People leave a room by descending a potential: the least cost of a way to an exit.

    C(x)       = 1 + wall band + Gaussians at hazards, attackers, victims, and frightened or jammed people
    |grad phi| = C,   phi = 0 at the exits,   e = -grad phi / |grad phi|
    dv/dt      = (v0 (1 + fear_gain q) L e - v) / tau + pushes      L = C (literal drive) or 1
    dx/dt      = max(f_min, f(rho)) v
    dq/dt      = k_spread max(0, mean q nearby - q) + k_source (1 - q) sum G(source) - k_decay q

q is a person's fear and rho the density that they feel. People with a wall between them ignore each other.
An attacker walks at the nearest person, round walls if need be, and turns those it reaches into victims.

This is a research tool, not a certified egress calculation.
"""

import math
from typing import Any

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ..core.errors import InputError, unknown
from ..core.frame import Array, Box, Zone
from ..core.world import OBSTACLE, PREDATOR, World, WorldObject
from ..measures.gauges import AREA, LINE, name_code
from ..numerics import noise
from ..numerics.cells import sort_into_cells, wrap
from ..numerics.shapes import lengths
from ..numerics.threads import in_chunks
from . import attackers, placing, walking
from .floor import check_exits, fixtures_of, floor_for
from .parameters import EXIT, HAZARD, PARAMETERS, SETS, START
from .readings import Readings

_STALL_WINDOW = 30.0


class Crowd(Readings):
    name = "crowd"
    title = "Crowd in a room"
    source = "Y. Chen, A. Mackey, M. Royston and E. Totari, Contagion modeling, 2012, section 2"
    parameters = PARAMETERS
    parameter_sets = SETS
    objects = (OBSTACLE, HAZARD, EXIT, START, PREDATOR, LINE, AREA)
    default_world = World(
        shapely.box(-5, -5, 5, 5), (WorldObject("exit-1", "exit", shapely.LineString([(-0.6, 5), (0.6, 5)])),)
    )
    takes_outline = True
    length_unit, time_unit = "m", "s"
    default_steps = 45_000
    view = {
        "colour": "fear",
        "field": "potential",
        "plots": ["inside", "door_flow", "mean_fear"],
        "pace": 1.0,
    }
    glyph = "disc"
    add_hint = "Click or drag a circle to add people."

    @classmethod
    def check(cls, p: Any, world: World) -> None:
        assert world.outline is not None
        if p.grid_spacing > p.body_radius:
            raise InputError(
                f"grid_spacing = {p.grid_spacing:g} must be at most body_radius = {p.body_radius:g}"
            )
        if p.time_step > p.relaxation_time:
            raise InputError(
                f"time_step = {p.time_step:g} must be at most relaxation_time = {p.relaxation_time:g}"
            )
        check_exits(world.outline, fixtures_of(world), p.body_radius)
        exits = [item.id for item in world.of_kind("exit")]
        for area in world.of_kind("start"):
            if area.options["exit"] and area.options["exit"] not in exits:
                raise InputError(
                    f"{area.id} sends its people to an {unknown('exit', str(area.options['exit']), exits)}"
                )
        for item in world.of_kind("predator"):
            if not world.outline.envelope.intersects(item.shape):
                raise InputError(
                    f"{item.id} at ({item.shape.centroid.x:g}, {item.shape.centroid.y:g}) is off the floor"
                )

    def start(self) -> None:
        self.state |= {"exit_times": np.zeros(0), "victims": np.zeros((0, 2)), "ended": np.array(0.0)}
        self.state["pursuit"] = np.zeros(0, np.float32)
        rng = self.rng()
        self.append(np.zeros((0, 2)), rng)
        self.edited(self.world)
        for area, count in placing.share_out(self.world, self.floor.area, self.p.agents):
            places = self._free_places(area.shape if area else self.floor.area, count, rng)
            if len(places) < count:
                where = area.id if area else "the floor"
                raise InputError(
                    f"{count:,} people do not fit on {where}, {self.p.push_range:g} apart; lower agents"
                )
            self.append(places, rng)
            if area and count:
                self.agents["pace"][-count:] = area.options["pace"]
                self.agents["exit"][-count:] = name_code(str(area.options["exit"]))
        self.edited(self.world)

    def new_agents(self, position: Array, rng: np.random.Generator) -> dict[str, Array]:
        n = len(position)
        ids = int(self.state["next_id"]) + np.arange(n)
        agents = {name: np.zeros((n, 2)) for name in ("velocity", "momentum")}
        agents |= {name: np.zeros(n) for name in ("fear", "stuck", "density")}
        agents |= {
            "anchor": position.copy(),
            "landmark": position.copy(),
            "heading": np.tile([0.0, 1.0], (n, 1)),
        }
        agents |= {"pace": np.ones(n), "exit": np.zeros(n, np.int64), "lost": np.zeros(n, bool)}
        agents["vigour"] = np.clip(noise.per_agent(noise.step_key(self.seed, 0), ids, 0, True), -2, 2)
        agents["ready"] = self.time + self.p.reaction_time + self.p.reaction_spread * rng.random(n)
        return agents

    def places_in(self, area: BaseGeometry, count: int, rng: np.random.Generator) -> Array:
        places = self._free_places(area if area.area else area.buffer(self.p.push_range), count, rng)
        if len(places) < count:  # they overlap at first, and push each other apart
            places = self._free_places(area.buffer(1e-3), count, rng, overlap=True)
        if not len(places):
            raise InputError("there is no floor here to put people on")
        return places

    def _free_places(
        self, area: BaseGeometry, count: int, rng: np.random.Generator, overlap: bool = False
    ) -> Array:
        p, floor = self.p, self.floor
        gap = 0.0 if overlap or floor.torus else p.push_range

        def outside_niches(points: Array) -> Array:
            """A niche is joined to an exit, but too narrowly to walk. A sealed room is none."""
            lost = self._ways(points, np.zeros(len(points), np.int64))[:, 2] == 0
            if lost.any() and not lost.all():
                return ~(lost & floor.touches_exit(points))
            return np.ones(len(points), bool)

        return placing.scatter(floor, area, count, p.body_radius, gap, self.position, rng, outside_niches)

    def add_agents(self, area: BaseGeometry, count: int) -> None:
        if self.count + count > placing.capacity(self.floor.area, self.p.push_range):
            raise InputError(f"{count:,} more people do not fit on the floor, {self.p.push_range:g} apart")
        super().add_agents(area, count)
        self.edited(self.world)

    def edited(self, before: World) -> None:
        floor, radius, old_walls = self.floor, self.p.body_radius, floor_for(before, self.p).walls
        self.agents["momentum"][placing.evict(floor, floor.walls, old_walls, radius, self.position)] = 0
        placing.evict(floor, floor.shut, old_walls, radius, self.predators.position)
        self.state |= {
            "restless": np.array(True),
            "stalled": np.array(False),
            "watch_from": np.array(self.time),
        }
        self._solve()
        self.state["restless"] = np.array(True)
        ways = self._ways(self.position, self._routes())
        self.agents["lost"] = ways[:, 2] == 0
        turn = (lengths(self.agents["momentum"]) == 0) & (lengths(ways[:, :2]) > 0)
        self.agents["heading"][turn] = ways[turn, :2]

    def step(self) -> None:
        p, floor = self.p, self.floor
        if self._solve_due():
            self._solve()
        fear_range = p.contagion_range if self.agents["fear"].any() else 0.0
        cells = sort_into_cells(self.position, max(p.density_range, p.push_range, fear_range), floor.torus)
        self.keep(cells.order)
        a, n, before = self.agents, self.count, self.position.copy()
        ways, felt, left = self._ways(self.position, self._routes()), np.empty((n, 4)), np.empty(n, bool)
        in_chunks(
            walking.sense,
            n,
            self.constants,
            cells,
            floor.walls,
            floor.exits,
            ways,
            a["fear"],
            fear_range,
            felt,
        )
        sources = np.concatenate([self._scary, self.predators.position, self.state["victims"]])
        in_chunks(
            walking.walk, n, self.constants, floor.walls, floor.exits, sources, ways, felt, self._paces(),
            a["position"], a["momentum"], a["velocity"], a["heading"], a["fear"], a["anchor"], a["stuck"], left,
        )  # fmt: skip
        a["density"], a["lost"] = felt[:, 0].copy(), ways[:, 2] == 0
        if self.world.of_kind("line"):
            self.count_crossings(before, self.position)
        if floor.torus:
            wrap(self.position, floor.torus)
        if left.any():
            self.state["exit_times"] = np.append(
                self.state["exit_times"], np.full(left.sum(), self.time + self.dt)
            )
            self._remove(left)
        if len(self.predators):
            self._attack()
        self._watch_for_stall()

    def _remove(self, gone: Array) -> None:
        self.keep(~gone)
        self.state["ended"] = np.array(self.time + self.dt)

    def _attack(self) -> None:
        attackers.pursue(self, self.floor)
        if (caught := attackers.caught(self, self.floor)).any():
            self.state["victims"] = np.vstack([self.state["victims"], self.position[caught]])
            self._remove(caught)

    def _watch_for_stall(self) -> None:
        state, agents = self.state, self.agents
        if self.time - state["watch_from"] >= _STALL_WINDOW:
            still = not (lengths(self.position - agents["landmark"]) > self.p.push_range).any()
            waiting = (agents["ready"] > state["watch_from"]).any() or len(self._guards()) or self.floor.torus
            state["stalled"] = np.array(bool(still and not waiting and state["ended"] <= state["watch_from"]))
            state["watch_from"], agents["landmark"] = np.array(self.time), self.position.copy()

    def notice(self) -> str:
        if not self.floor.exit_names and not self.floor.torus:
            return "There is no exit: add one on a wall."
        if lost := self._without_route():
            who = "1 person has" if lost == 1 else f"{lost:,} people have"
            return f"{who} no route to an exit: the way is sealed, or narrower than {self._least_gap():.2g}."
        if len(self._guards()) and self.count:
            return "An attacker guards an exit, so people keep their distance and wait."
        return ""

    def _least_gap(self) -> float:
        return 2 * math.hypot(self.p.body_radius, self.p.grid_spacing / 2) + 1.5 * self.p.grid_spacing

    def _without_route(self) -> int:
        """Someone pressed into a corner has no open node around them for a moment, and is not counted."""
        lost = self.agents["lost"]
        if not lost.any():
            return 0
        ways = self._ways(self.position[lost], self._routes()[lost])
        nudged = self.position[lost] + 2 * self.p.grid_spacing * ways[:, :2]
        return int((self._ways(nudged, self._routes()[lost])[:, 2] == 0).sum())

    def finished(self) -> str:
        return "" if self.count else "Nobody is left inside."

    def stalled(self) -> str:
        if not (self.state["stalled"] and self.count):
            return ""
        return f"Nobody has got anywhere for {_STALL_WINDOW:g} s, with {self.count:,} inside. {self.notice()}".strip()

    def box(self) -> Box:
        assert self.world.outline is not None
        return self.world.outline.bounds

    def reach(self) -> float:
        return self.p.density_range

    def agent_size(self) -> float:
        return 2 * self.p.body_radius

    def zones(self) -> tuple[Zone, ...]:
        p = self.p
        return (
            Zone("push", p.push_range),
            Zone("density", p.density_range),
            Zone("contagion", p.contagion_range),
        )
