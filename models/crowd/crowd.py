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

from ..bases.agents import AgentModel
from ..core.errors import InputError, unknown
from ..core.frame import Array, Box, Grid, Mark, Zone
from ..core.quantities import agent_value, metric, overlay
from ..core.world import OBSTACLE, PREDATOR, World, WorldObject
from ..measures import averages, gauges
from ..measures.gauges import AREA, LINE, Gauges, name_code
from ..numerics import noise
from ..numerics.cells import sort_into_cells, wrap
from ..numerics.shapes import lengths
from ..numerics.walls import clearances
from . import fields, placing, stalling
from .attackers import Attackers
from .fear import scary_hazards
from .floor import check_exits, fixtures_of, floor_for
from .parameters import EXIT, HAZARD, PARAMETERS, SETS, START
from .pushing import Pushing
from .routes import Routes
from .walking import WalkingLaw

_FLOW_WINDOW = 4.0  # s


class Crowd(AgentModel):
    """People on one floor who walk to its exits, in metres and seconds.

    Attributes
    ----------
    floor : Floor
        The walls, the exits and the nodes between them.
    routes : Routes
        Which way each person wants to go.
    walking : WalkingLaw
        How they get along that way.
    attackers : Attackers
        Those who hunt them.
    gauges : Gauges
        The measuring lines and areas.
    watch : StallWatch
        Tells when nobody gets anywhere.

    Notes
    -----
    Each part names the arrays that it owns. The crowd's own state is `exit_times`, (escaped,) in s, and
    `ended`, when someone last left or was caught. Its own traits are:

    - `position` in m, `velocity` in m/s and the unit `heading`, each (n, 2);
    - `fear` from 0 to 1, and the felt `density` in 1/m², each (n,) like those below;
    - `pace`, a multiple of the desired speed, and `vigour`, a person's deviation from it in `speed_spread`s;
    - `ready`, the time of setting off; `exit`, the `name_code` of an assigned exit or 0; `lost`, with no route.
    """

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

    def prepare(self) -> None:
        self.floor = floor_for(self.world, self.p)
        self.walking: WalkingLaw = Pushing(self, self.floor)
        self.attackers = Attackers(self, self.floor, self.predators)
        self.routes = Routes(self, self.floor, self.world, self.attackers)
        self.gauges = Gauges(self)
        self.watch = stalling.StallWatch(self)
        self._scary = scary_hazards(self.world)

    @property
    def torus(self) -> Box | None:
        return self.floor.torus

    # The start.

    def start(self) -> None:
        self.state |= {"exit_times": np.zeros(0), "ended": np.array(0.0)}
        self.attackers.start()
        self.gauges.start()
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
        return self.walking.new_traits(position) | {
            "velocity": np.zeros((n, 2)),
            "heading": np.tile([0.0, 1.0], (n, 1)),
            "fear": np.zeros(n),
            "density": np.zeros(n),
            "pace": np.ones(n),
            "vigour": np.clip(noise.per_agent(noise.step_key(self.seed, 0), ids, 0, True), -2, 2),
            "ready": self.time + self.p.reaction_time + self.p.reaction_spread * rng.random(n),
            "exit": np.zeros(n, np.int64),
            "lost": np.zeros(n, bool),
            "landmark": position.copy(),
        }

    def _free_places(
        self, area: BaseGeometry, count: int, rng: np.random.Generator, overlap: bool = False
    ) -> Array:
        p, floor = self.p, self.floor
        gap = 0.0 if overlap or floor.torus else p.push_range
        usable = self.routes.outside_niches
        return placing.scatter(floor, area, count, p.body_radius, gap, self.position, rng, usable)

    # One step.

    def step(self) -> None:
        if self.routes.due():
            self._solve_routes()
        cells = sort_into_cells(self.position, self.walking.reach(), self.torus)
        self.keep(cells.order)
        before, ways = self.position.copy(), self._find_ways()
        sources = np.concatenate([self._scary, self.attackers.position, self.attackers.victims])
        left = self.walking.move(cells, ways, self._paces(), sources)
        self.gauges.count_crossings(before, self.position)
        if self.floor.torus:
            wrap(self.position, self.floor.torus)
        if left.any():
            now = np.full(left.sum(), self.time + self.dt)
            self.state["exit_times"] = np.append(self.state["exit_times"], now)
            self._remove(left)
        if len(self.attackers):
            self.attackers.pursue(self.routes.cost)
            if (caught := self.attackers.catch()).any():
                self._remove(caught)
        if self.watch.due():
            self.watch.look(excused=bool(len(self.attackers.guards()) or self.torus))

    def _solve_routes(self, edited: bool = False) -> None:
        self.attackers.forget_pursuit()
        self.routes.solve(self.walking.speed_lost(), edited=edited)

    def _find_ways(self) -> Array:
        """Everyone's way. Notes who has none."""
        ways = self.routes.ways_at(self.position, self.agents["exit"])
        self.agents["lost"] = ways[:, 2] == 0
        return ways

    def _paces(self) -> Array:
        """Each person's own multiple of the desired speed, 0 while they wait."""
        a = self.agents
        return a["pace"] * (1 + self.p.speed_spread * a["vigour"]) * (a["ready"] <= self.time)

    def _remove(self, gone: Array) -> None:
        self.keep(~gone)
        self.state["ended"] = np.array(self.time + self.dt)

    # Live edits.

    def absorb(self, before: World, touched: str = "") -> None:
        self.gauges.reset(touched)
        super().absorb(before, touched)

    def edited(self, before: World) -> None:
        floor, radius, old_walls = self.floor, self.p.body_radius, floor_for(before, self.p).walls
        self.walking.halt(placing.evict(floor, floor.walls, old_walls, radius, self.position))
        placing.evict(floor, floor.shut, old_walls, radius, self.attackers.position)
        self.watch.restart()
        self._solve_routes(edited=True)
        ways = self._find_ways()
        turn = self.walking.at_rest() & (lengths(ways[:, :2]) > 0)
        self.agents["heading"][turn] = ways[turn, :2]

    def add_agents(self, area: BaseGeometry, count: int) -> None:
        if self.count + count > placing.capacity(self.floor.area, self.p.push_range):
            raise InputError(f"{count:,} more people do not fit on the floor, {self.p.push_range:g} apart")
        super().add_agents(area, count)
        self.edited(self.world)

    def places_in(self, area: BaseGeometry, count: int, rng: np.random.Generator) -> Array:
        places = self._free_places(area if area.area else area.buffer(self.p.push_range), count, rng)
        if len(places) < count:  # they overlap at first, and push each other apart
            places = self._free_places(area.buffer(1e-3), count, rng, overlap=True)
        if not len(places):
            raise InputError("there is no floor here to put people on")
        return places

    # What the user is told and shown.

    def notice(self) -> str:
        if not self.floor.exit_names and not self.torus:
            return "There is no exit: add one on a wall."
        lost, h = self.agents["lost"], self.p.grid_spacing
        if cut_off := self.routes.count_cut_off(self.position[lost], self.agents["exit"][lost]):
            who = "1 person has" if cut_off == 1 else f"{cut_off:,} people have"
            least_gap = 2 * math.hypot(self.p.body_radius, h / 2) + 1.5 * h
            return f"{who} no route to an exit: the way is sealed, or narrower than {least_gap:.2g}."
        if len(self.attackers.guards()) and self.count:
            return "An attacker guards an exit, so people keep their distance and wait."
        return ""

    def finished(self) -> str:
        return "" if self.count else "Nobody is left inside."

    def stalled(self) -> str:
        if not (self.watch.stalled and self.count):
            return ""
        return f"Nobody has got anywhere for {stalling.WINDOW:g} s, with {self.count:,} inside. {self.notice()}".strip()

    @property
    def grid(self) -> Grid:
        return self.floor.grid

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

    def results(self) -> dict[str, Array]:
        results = super().results()
        for name, closed in fields.CLOSED_IN_FILES.items():
            results[name][np.isnan(results[name])] = closed
        return results

    # Fields, overlays, values and metrics.

    potential = fields.potential
    cost = fields.cost
    density = fields.density
    flow_direction = fields.flow_direction

    @overlay("Victims")
    def victims(self) -> list[Mark]:
        """Where attackers caught people."""
        return [Mark("crosses", self.attackers.victims.copy(), "danger")]

    @agent_value("Fear", limits=(0, 1), colours="heat")
    def fear(self) -> Array:
        """From calm (0) to panic (1)."""
        return self.agents["fear"]

    @agent_value("Density", "1/m²", colours="heat")
    def felt_density(self) -> Array:
        """The density that slows this person."""
        return self.agents["density"]

    @metric("Inside")
    def inside(self) -> float:
        """People still on the floor."""
        return self.count

    @metric("Escaped")
    def escaped(self) -> float:
        """People who have crossed an exit."""
        return len(self.state["exit_times"])

    @metric("Caught")
    def caught(self) -> float:
        """Victims of attackers."""
        return len(self.attackers.victims)

    @metric("Mean fear")
    def mean_fear(self) -> float:
        """Mean fear of those inside."""
        return averages.mean(self.agents["fear"])

    @metric("Door flow", "1/s")
    def door_flow(self) -> float:
        """People leaving per second, over the last four seconds."""
        times = self.state["exit_times"]
        return float(len(times) - np.searchsorted(times, self.time - _FLOW_WINDOW)) / _FLOW_WINDOW

    @metric("Mean density", "1/m²")
    def mean_density(self) -> float:
        """Mean of the density that people feel."""
        return averages.mean(self.agents["density"])

    @metric("Specific flow", "1/(m s)")
    def specific_flow(self) -> float:
        """Flow per width of exit, from the moment 20 % of the people have left until 80 % have."""
        times, total = self.state["exit_times"], int(self.state["next_id"])
        first, last = round(0.2 * total), round(0.8 * total)
        if not (
            0 < first < last <= len(times) and times[last - 1] > times[first - 1] and self.floor.exit_width
        ):
            return math.nan
        return (last - first) / (times[last - 1] - times[first - 1]) / self.floor.exit_width

    @metric("Evacuation time", "s")
    def evacuation_time(self) -> float:
        """When the last person left or was caught. Undefined until then."""
        return math.nan if self.count else float(self.state["ended"])

    @metric("Speed along x", "m/s")
    def speed_along_x(self) -> float:
        """Mean velocity to the right: the walking speed in a corridor."""
        return averages.mean(self.agents["velocity"][:, 0])

    @metric("Speed error", "m/s", costly=True)
    def speed_error(self) -> float:
        """The largest gap between anyone's speed and the one that they would choose alone and calm."""
        return float(np.abs(self.speed() - self.p.desired_speed * self._paces()).max(initial=0.0))

    @metric("Wall gap", "m", costly=True)
    def wall_gap(self) -> float:
        """The least distance from anyone's centre to a wall, counted up to 1."""
        gaps = clearances(self.floor.walls, self.position[:, 0].copy(), self.position[:, 1].copy())
        return float(gaps.min(initial=1.0))

    crossings = gauges.crossings
    flow = gauges.flow
    area_density = gauges.area_density
    area_speed = gauges.area_speed
    readings = gauges.readings
