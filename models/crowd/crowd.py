"""People leave a room by descending a potential: the least cost of a way to an exit.

    C(x)       = 1 + slow zones + Gaussians at hazards, attackers, victims, and frightened or jammed people
    |grad phi| = C,   phi = 0 at the exits,   e = -grad phi / |grad phi|
    dq/dt      = k_spread max(0, mean q nearby - q) + k_source (1 - q) sum G(source) - k_decay q

q is a person's fear, which raises their desired speed w. By the time-gap law, they steer round others and walk at

    v = min(w, (s - l) / T)      s: the distance to whoever is ahead; l: that in a standing queue

where the time gap T is shorter in a stream that narrows. By the paper's law, with rho the density that they feel,

    dv/dt = (w L e - v) / tau + pushes,   dx/dt = max(f_min, f(rho)) v      L = C (literal drive) or 1

People with a wall between them ignore each other.
An attacker walks at the nearest person, round walls if need be, and turns those it reaches into victims.

This is a research tool, not a certified egress calculation.
"""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ..bases.agents import AgentModel
from ..core.errors import InputError, unknown
from ..core.frame import Array, Box, Chart, Frame, Grid, Mark, Request, Zone, circle
from ..core.parameters import filled
from ..core.quantities import agent_value, chart, metric, overlay
from ..core.world import OBSTACLE, PREDATOR, World, WorldObject
from ..measures import averages, gauges
from ..measures.gauges import AREA, LINE, Gauges, name_code
from ..measures.lanes import lane_order
from ..numerics import noise
from ..numerics.cells import wrap
from ..numerics.shapes import lengths
from ..numerics.walls import Walls, clearances
from . import fields, placing, stalling
from .attackers import Attackers
from .entrances import Entrances
from .exits import Exits, closed_exits
from .floor import EXIT_SLACK, check_exits, fixtures_of, floor_for, place_name
from .goals import GOAL
from .parameters import ENTRANCE, EXIT, HAZARD, PARAMETERS, SETS, SLOW, START, VARIANTS
from .records import Records
from .routes import Routes
from .walking.fear import scary_hazards
from .walking.following import Following
from .walking.law import WalkingLaw
from .walking.pushing import Pushing

_LAWS = {"time-gap": Following, "density": Pushing}
_FLOW_WINDOW = 4.0  # s
_LONGEST_STEP = 0.1  # s
_DOOR = WorldObject("exit-1", "exit", shapely.LineString([(-0.6, 5), (0.6, 5)]), filled(EXIT.options, {}))


class Crowd(AgentModel):
    """People on one floor who walk to its exits, in metres and seconds.

    Attributes
    ----------
    floor : Floor
        The walls, the exits and the nodes between them.
    exits, entrances : Exits, Entrances
        Who leaves and who comes in, and when.
    routes : Routes
        Which way each person wants to go.
    walking : WalkingLaw
        How they get along that way.
    attackers : Attackers
        Those who hunt them.
    gauges : Gauges
        The measuring lines and areas.
    records : Records
        The maps and readings of the run so far.
    watch : StallWatch
        Tells when nobody gets anywhere.

    Notes
    -----
    Each part names the arrays that it owns. The crowd's own state is `ended`, when someone last left or
    was caught, in s. Its own traits are:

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
    variants = VARIANTS
    objects = (OBSTACLE, HAZARD, SLOW, EXIT, GOAL, START, ENTRANCE, PREDATOR, LINE, AREA)
    default_world = World(shapely.box(-5, -5, 5, 5), (_DOOR,))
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
    outcome = ("evacuation_time", "escaped")
    add_hint = "Click or drag a circle to add people."

    @classmethod
    def check(cls, p: Any, world: World) -> None:
        assert world.outline is not None
        if p.grid_spacing > p.body_radius:
            raise InputError(
                f"grid_spacing = {p.grid_spacing:g} must be at most body_radius = {p.body_radius:g}"
            )
        if p.walking == "time-gap" and p.time_step > _LONGEST_STEP:
            raise InputError(
                f"time_step = {p.time_step:g} must be at most {_LONGEST_STEP:g} to walk by time gap"
            )
        if p.walking == "density" and p.time_step > p.relaxation_time:
            raise InputError(
                f"time_step = {p.time_step:g} must be at most relaxation_time = {p.relaxation_time:g}"
            )
        check_exits(world.outline, fixtures_of(world), p.body_radius)
        exits = [item.id for item in world.of_kind("exit")]
        for area in world.of_kind("start") + world.of_kind("entrance"):
            if area.options["exit"] and area.options["exit"] not in exits:
                raise InputError(
                    f"{area.id} sends its people to an {unknown('exit', str(area.options['exit']), exits)}"
                )
        for item in world.objects:
            floor = world.outline.envelope if item.kind == "predator" else world.outline
            slack = EXIT_SLACK if item.kind == "entrance" else 0.0
            if item.kind in ("predator", "entrance", "slow", "goal") and not floor.dwithin(item.shape, slack):
                raise InputError(f"{place_name(item.id, item.shape)} is off the floor")

    def prepare(self) -> None:
        self._build_floor(self.time)
        self.gauges = Gauges(self)
        self.watch = stalling.StallWatch(self)
        self._scary = scary_hazards(self.world)

    def _build_floor(self, time: float) -> None:
        """The parts that depend on which exits are open at this time."""
        floor = self.floor = floor_for(self.world, self.p, closed_exits(self.world, time))
        self.exits = Exits(self, floor, self.world, time)
        self.walking: WalkingLaw = _LAWS[self.p.walking](self, floor)
        self.attackers = Attackers(self, floor, self.predators)
        self.routes = Routes(self, floor, self.world, self.exits, self.attackers, self.walking)
        self.entrances = Entrances(self, floor, self.world, self.routes)
        self.records = Records(self, floor)

    @property
    def torus(self) -> Box | None:
        return self.floor.torus

    # The start.

    def start(self) -> None:
        self.state["ended"] = np.array(0.0)
        for part in (self.exits, self.walking, self.attackers, self.entrances, self.gauges, self.records):
            part.start()
        rng = self.rng()
        self.append(np.zeros((0, 2)), rng)
        self.edited(self.world)
        self.entrances.check(self.entrances.all)
        for area, count in placing.share_out(self.world, self.floor.area, self.p.agents):
            places = self._free_places(area.shape if area else self.floor.area, count, rng)
            if len(places) < count:
                where, gap = area.id if area else "the floor", self.walking.least_spacing
                raise InputError(f"{count:,} people do not fit on {where}, {gap:g} apart; lower agents")
            self._bring_in(places, area, rng)
        self.edited(self.world)

    def restore(self, arrays: Mapping[str, Array]) -> None:
        super().restore(arrays)
        if "exits_used" not in self.state:  # version 0.1 kept none of these
            self.state["exits_used"] = np.zeros(len(self.exits.times), np.int64)
            self.entrances.start()
            self.records.start()

    def _bring_in(self, places: Array, source: WorldObject | None, rng: np.random.Generator) -> None:
        """Add people, with the pace and the exit that their start area or entrance gives them."""
        first = self.count
        self.append(places, rng)
        if source:
            self.agents["pace"][first:] = source.options["pace"]
            self.agents["exit"][first:] = name_code(str(source.options["exit"]))

    def take_over(self, origin: Array, moving: Array) -> None:
        """For people from a recording: those who move have set off, and each is of the source nearest their origin."""
        self.agents["ready"][moving] = np.minimum(self.agents["ready"][moving], self.time)
        if sources := self.world.of_kind("start") + self.world.of_kind("entrance"):
            nearest = np.argmin(
                [shapely.distance(item.shape, shapely.points(origin)) for item in sources], axis=0
            )
            self.agents["pace"][:] = np.array([item.options["pace"] for item in sources])[nearest]
            self.agents["exit"][:] = np.array([name_code(str(item.options["exit"])) for item in sources])[
                nearest
            ]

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
        law, radius, usable = self.walking, self.p.body_radius, self.routes.outside_niches
        places = np.zeros((0, 2))
        for gap in [0.0] if overlap or self.torus else dict.fromkeys([law.spacing, law.least_spacing]):
            if len(places) < count:
                places = placing.scatter(self.floor, area, count, radius, gap, self.position, rng, usable)
        return places

    # One step.

    def step(self) -> None:
        if self.routes.due():
            self._solve_routes()
        if self.records.due():
            self.records.look(self.agents["ready"] <= self.time)
        self.walking.sort()
        before, ways, paces = self.position.copy(), self._find_ways(), self._paces()
        sources = np.concatenate([self._scary, self.attackers.position, self.attackers.victims])
        crossed = self.walking.move(ways, paces, sources)
        leaving = self._let_out(crossed, before, paces) if crossed.any() else crossed
        self.gauges.count_crossings(before, self.position)
        if self.floor.torus:
            wrap(self.position, self.floor.torus)
        if leaving.any():
            self._remove(leaving)
        if len(self.attackers):
            self.attackers.pursue(self.routes.cost)
            if (caught := self.attackers.catch()).any():
                self._remove(caught)
        self._let_in()
        if self.watch.due():
            waits = self.exits.awaited or self.entrances.expects_more() or len(self.attackers.guards())
            self.watch.look(self.walking.spacing, excused=bool(waits or self.torus or len(self.routes.goals)))
        if (then := self.next_time) >= self.exits.next_change:
            old_walls = self.floor.walls
            self._build_floor(then)
            self._settle(old_walls)

    def _let_out(self, crossed: Array, before: Array, paces: Array) -> Array:
        """A mask of those who leave, among those who have crossed an exit."""
        bound = self.routes.binding(self.agents["exit"])
        rows, outward = self.exits.let_out(crossed, before, bound)
        self.walking.see_off(rows, outward, paces[rows])
        leaving = np.zeros(self.count, bool)
        leaving[rows] = True
        return leaving

    def _let_in(self) -> None:
        for entrance, places in self.entrances.admit(self.walking.spacing):
            first = self.count
            self._bring_in(places, entrance, self.rng())
            a = self.agents
            a["ready"][first:] = self.time
            ways = self.routes.ways_at(places, a["exit"][first:])[:, :2]
            a["heading"][first:] = np.where(ways.any(axis=1, keepdims=True), ways, a["heading"][first:])

    def _solve_routes(self, edited: bool = False) -> None:
        self.attackers.forget_pursuit()
        self.routes.solve(self.walking.jam_costs(), edited=edited)

    def _find_ways(self) -> Array:
        """Everyone's way. Notes who has none."""
        ways = self.routes.ways_at(self.position, self.routes.goals.destinations())
        self.agents["lost"] = ways[:, 2] == 0
        return ways

    def _paces(self) -> Array:
        """Each person's own multiple of the desired speed where they are, 0 while they wait."""
        a = self.agents
        own = a["pace"] * (1 + self.p.speed_spread * a["vigour"]) * (a["ready"] <= self.time)
        return own * self.routes.paces_at(self.position)

    def _remove(self, gone: Array) -> None:
        self.keep(~gone)
        self.state["ended"] = np.array(self.time + self.dt)

    # Live edits.

    def absorb(self, before: World, touched: str = "") -> None:
        self.gauges.reset(touched)
        super().absorb(before, touched)
        old = {(item.id, item.shape, item.options["exit"]) for item in before.of_kind("entrance")}
        self.entrances.check([e for e in self.entrances.all if (e.id, e.shape, e.options["exit"]) not in old])

    def edited(self, before: World) -> None:
        self._settle(floor_for(before, self.p, closed_exits(before, self.time)).walls)

    def _settle(self, old_walls: Walls) -> None:
        """Move everyone out of new walls, and find the routes anew."""
        floor, radius = self.floor, self.p.body_radius
        self.walking.halt(placing.evict(floor, floor.walls, old_walls, radius, self.position))
        placing.evict(floor, floor.shut, old_walls, radius, self.attackers.position)
        self.watch.restart()
        self._solve_routes(edited=True)
        ways = self._find_ways()
        turn = self.walking.at_rest() & (lengths(ways[:, :2]) > 0)
        self.agents["heading"][turn] = ways[turn, :2]

    def add_agents(self, area: BaseGeometry, count: int) -> None:
        if self.count + count > placing.capacity(self.floor.area, gap := self.walking.spacing):
            raise InputError(f"{count:,} more people do not fit on the floor, {gap:g} apart")
        super().add_agents(area, count)
        self.edited(self.world)

    def places_in(self, area: BaseGeometry, count: int, rng: np.random.Generator) -> Array:
        places = self._free_places(area if area.area else area.buffer(self.walking.spacing), count, rng)
        if len(places) < count:  # they overlap at first, and push each other apart
            places = self._free_places(area.buffer(1e-3), count, rng, overlap=True)
        if not len(places):
            raise InputError("there is no floor here to put people on")
        return places

    # What the user is told and shown.

    def notice(self) -> str:
        if not (self.floor.exit_names or self.exits.awaited or self.torus or len(self.routes.goals)):
            return "Every exit is closed." if self.exits.closed else "There is no exit: add one on a wall."
        lost, h = self.agents["lost"], self.p.grid_spacing
        if cut_off := self.routes.count_cut_off(self.position[lost], self.agents["exit"][lost]):
            who = "1 person has" if cut_off == 1 else f"{cut_off:,} people have"
            least_gap = 2 * math.hypot(self.p.body_radius, h / 2) + 1.5 * h
            return f"{who} no route to an exit: the way is sealed, or narrower than {least_gap:.2g}."
        if len(self.attackers.guards()) and self.count:
            return "An attacker guards an exit, so people keep their distance and wait."
        return ""

    def _done(self) -> bool:
        return not (self.count or self.entrances.waiting or self.entrances.expects_more())

    def finished(self) -> str:
        return "Nobody is left inside." if self._done() else ""

    def stalled(self) -> str:
        if not self.watch.stalled or self._done():
            return ""
        who = f"{self.count:,} inside" + (
            f" and {waiting:,} waiting" if (waiting := self.entrances.waiting) else ""
        )
        return f"Nobody has got anywhere for {stalling.WINDOW:g} s, with {who}. {self.notice()}".strip()

    @property
    def grid(self) -> Grid:
        return self.floor.grid

    def box(self) -> Box:
        assert self.world.outline is not None
        return self.world.outline.bounds

    def reach(self) -> float:
        return list(self.walking.ranges().values())[-1]

    def agent_size(self) -> float:
        return 2 * self.p.body_radius

    def zones(self) -> tuple[Zone, ...]:
        ranges = self.walking.ranges() | {"contagion": self.p.contagion_range}
        return tuple(Zone(label, radius) for label, radius in ranges.items())

    def frame(self, request: Request) -> Frame:
        return replace(super().frame(request), shut=self.exits.closed)

    def results(self) -> dict[str, Array]:
        results = super().results()
        for name, closed in fields.CLOSED_IN_FILES.items():
            results[name][np.isnan(results[name])] = closed
        return results

    # Fields, overlays, charts, values and metrics.

    potential = fields.potential
    cost = fields.cost
    density = fields.density
    flow_direction = fields.flow_direction
    mean_density_map = fields.mean_density_map
    peak_density_map = fields.peak_density_map

    @overlay("Victims")
    def victims(self) -> list[Mark]:
        """Where attackers caught people."""
        return [Mark("crosses", self.attackers.victims.copy(), "danger")]

    @overlay("Queues at entrances")
    def queues(self) -> list[Mark]:
        """How many wait outside each entrance."""
        counts = ((item, self.entrances.waiting_at(item)) for item in self.entrances.all)
        return [
            Mark("text", shapely.get_coordinates(item.shape.centroid), "cool", f"{count:,} waiting")
            for item, count in counts
            if count > 1
        ]

    @chart("People out, by exit")
    def people_out(self) -> Chart:
        """How many have left by each exit, against time."""
        return self.exits.chart()

    @chart("Speed against density")
    def speed_against_density(self) -> Chart:
        """Mean speed at each density, read in small squares over 4 s, beside that of laboratory crowds."""
        return self.records.chart()

    @agent_value("Fear", limits=(0, 1), colours="heat")
    def fear(self) -> Array:
        """From calm (0) to panic (1)."""
        return self.agents["fear"]

    @agent_value("Exit", colours="categories")
    def bound_for(self) -> Array:
        """The number of this person's assigned exit among all exits, or -1 for whichever is easiest."""
        numbers = np.full(self.count, -1)
        for number, item in enumerate(self.world.of_kind("exit")):
            numbers[self.agents["exit"] == name_code(item.id)] = number
        return numbers

    @agent_value("Density", "1/m²", colours="heat")
    def felt_density(self) -> Array:
        """The density round this person."""
        return self.agents["density"]

    @metric("Inside")
    def inside(self) -> float:
        """People still on the floor."""
        return self.count

    @metric("Escaped")
    def escaped(self) -> float:
        """People who have crossed an exit."""
        return len(self.exits.times)

    @metric("Entered")
    def entered(self) -> float:
        """People who have come in by an entrance."""
        return self.entrances.entered

    @metric("Waiting")
    def waiting(self) -> float:
        """People who have arrived at an entrance, and found no room to come in yet."""
        return self.entrances.waiting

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
        times = self.exits.times
        return float(len(times) - np.searchsorted(times, self.time - _FLOW_WINDOW)) / _FLOW_WINDOW

    @metric("Mean density", "1/m²")
    def mean_density(self) -> float:
        """Mean of the density that people feel."""
        return averages.mean(self.agents["density"])

    @metric("Specific flow", "1/(m s)")
    def specific_flow(self) -> float:
        """Flow per width of exit, from the moment 20 % of the people have left until 80 % have."""
        times, total = self.exits.times, int(self.state["next_id"])
        first, last = round(0.2 * total), round(0.8 * total)
        if not (
            0 < first < last <= len(times) and times[last - 1] > times[first - 1] and self.floor.exit_width
        ):
            return math.nan
        return (last - first) / (times[last - 1] - times[first - 1]) / self.floor.exit_width

    @metric("Evacuation time", "s")
    def evacuation_time(self) -> float:
        """When the last person left or was caught. Undefined until then."""
        return float(self.state["ended"]) if self._done() else math.nan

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

    @metric("Lane order", costly=True)
    def lane_order(self) -> float:
        """Of walkers within 3 m ahead and 0.3 m aside, the share going one's own way less the share opposing."""
        return lane_order(
            self.position, self.routes.ways_at(self.position, self.agents["exit"])[:, :2].copy()
        )

    @metric("Distance to a goal", "m", costly=True)
    def goal_distance(self) -> float:
        """The mean distance to the nearest goal, in a straight line."""
        return averages.mean(self.routes.goals.distances())

    @overlay("Goals")
    def goals(self) -> list[Mark]:
        """The circle within which people have arrived at a goal."""
        return [circle(disc[:2], disc[2]) for disc in self.routes.goals.discs()]

    crossings = gauges.crossings
    flow = gauges.flow
    area_density = gauges.area_density
    area_speed = gauges.area_speed
    readings = gauges.readings
