"""Capelin migrate round Iceland to spawn, led by temperature and currents, and set off by their growing roe.

This is our reconstruction, tuned to give the known route. It is no forecast.

Each fish has an energy budget. Its ripeness s rises from 0 to 1 with the share of roe in its weight, and moves its
comfortable band of temperature and its preferred speed v_p. d is the schooling wish of `capelin`, with equal
weights and no attraction. D is the depth, C the current, and U(a) is uniform on [-a, a]:

    a  = +1 if too cold, -1 if too warm, else 0
    b  = +1 if s < 1 and D < 200 m;  -1 if s = 1, a = 0 and D > 100 m;  else 0
    c  = unit(a unit(grad T) + b unit(grad D))
    e' = unit((1 - beta) unit(d) + beta c), turned by U(eta)
    v' = v_p + (mean speed in the alignment zone - v_p) exp(-dt / 2 days)
    x' = x + dt (v e + C(x))

A move onto land is dropped, and the heading is mirrored in the coast. A fish with enough roe spawns where the water
is shallow and comfortable. With k = sqrt(2000/N), the step and the ranges are multiplied by k, eta by sqrt(k), and
1 - beta is raised to the power k.
"""

import math
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ..bases.swarm import Swarm
from ..core.errors import InputError
from ..core.frame import Array, Box, Frame, Grid, Mark, Request, Zone
from ..core.quantities import agent_value, grid_field, metric, overlay
from ..core.world import World, WorldObject
from ..environment.solids import Solids
from ..measures import averages
from ..numerics.shapes import random_directions, random_points
from ..numerics.threads import in_chunks
from ..numerics.walls import confine
from . import budget, swimming
from .migration_parameters import PARAMETERS
from .ocean.calendar import day_in_words
from .ocean.ocean import ICELAND, ocean_for
from .sea import PAINTED_CHANGES, painted_changes
from .swimming import DEPTH, FLOW, LEAVES, SPAWNS, STAYS, WARMTH, Water
from .zones import zone_sums

_SOUTH_COAST = shapely.box(-25, 63, -14, 65)  # in degrees
_MOST_CROSSES = 3000


class Migration(Swarm):
    """Particles that each stand for many fish, on a map in km. Time is in days since the start.

    Notes
    -----
    Beside `position`, `heading` and `speed`, the traits are `body`, (n, 4), which holds the budget's e, l, u and
    r, and `winding`, the angle that a fish has gone round the island. `state["spawnings"]`, (m, 4), holds each
    spawner's x, y, day and winding, and `state["lost"]` counts those who left the map.
    """

    name = "migration"
    title = "The capelin's spawning migration"
    source = (
        "Our reconstruction, after Barbaro, Taylor, Trethewey, Youseff and Birnir (2008) "
        "and Einarsson, Birnir and Sigurðsson (2011)"
    )
    parameters = PARAMETERS
    objects: ClassVar = (*Swarm.objects, *PAINTED_CHANGES)
    takes_outline = False
    length_unit, time_unit = "km", "days"
    default_steps = 1088
    view: ClassVar = {
        "colour": "ripeness", "field": "temperature", "arrows": "current", "pace": 5.0,
        "overlays": ["land", "depth_lines", "spawning_places"], "plots": ["mean_roe", "spawned", "clockwise"],
    }  # fmt: skip

    @classmethod
    def check(cls, p: Any, world: World) -> None:
        for low, high in (("ripening_roe", "ripe_roe"), ("start_day", "end_day")):
            if getattr(p, low) >= getattr(p, high):
                raise InputError(f"{low} = {getattr(p, low):g} must be below {high} = {getattr(p, high):g}")

    def prepare(self) -> None:
        p = self.p
        self.ocean = ocean = ocean_for(p)
        self.k = math.sqrt(2000 / max(p.agents, 125))
        middle = self.k * max(p.repulsion_range, p.alignment_range)
        self.radii = self.k * p.repulsion_range, middle, middle
        warmth, flow = painted_changes(self.world, ocean.grid)
        if p.coastal_current:
            flow = flow + p.coastal_current * ocean.coastal_current
        self._steady = np.empty((*flow.shape[:2], FLOW + 2))
        self._steady[..., WARMTH:DEPTH], self._steady[..., DEPTH:FLOW], self._steady[..., FLOW:] = (
            warmth,
            ocean.depth,
            flow,
        )
        self._dry: Solids | None = None

    @property
    def dt(self) -> float:
        return self.k * self.p.time_step

    def water(self) -> Water:
        grid, ocean, day = self.grid, self.ocean, self.day()
        planes = *ocean.temperature.around(day), *ocean.current.around(day)
        return Water(
            grid.x0, grid.y0, grid.spacing, self._steady, *planes, ocean.map.box, tuple(ocean.middle)
        )

    # The start.

    def start(self) -> None:
        self.state["spawnings"], self.state["lost"] = np.zeros((0, 4)), np.array(0)
        super().start()

    def start_positions(self, count: int, rng: np.random.Generator) -> Array:
        p, chart = self.p, self.ocean.map
        x, y = chart.project(np.array([[p.start_longitude, p.start_latitude]]))[0]
        whole = shapely.box(*chart.box)
        if (p.start_longitude, p.start_latitude) == (-16, 68) and not whole.contains(shapely.Point(x, y)):
            x = y = 0.0
        water = shapely.box(x - 100, y - 40, x + 100, y + 40).intersection(whole).difference(self.ocean.land)
        if not water.area:
            raise InputError(
                "the fish would start on land or off the map; change start_longitude and start_latitude"
            )
        return random_points(water, count, rng)

    def new_agents(self, position: Array, rng: np.random.Generator) -> dict[str, Array]:
        p, count = self.p, len(position)
        body = np.tile([p.start_reserve, p.start_length, p.start_buffer, 0.0], (count, 1))
        body[:, 3] = rng.uniform(0.012, 0.018, count)
        heading, speed = random_directions(count, 2, rng), np.full(count, p.feeding_speed)
        return {"heading": heading, "speed": speed, "body": body, "winding": np.zeros(count)}

    # One step.

    def move(self) -> None:
        p, fish, fate = self.p, self.agents, np.empty(self.count, np.int8)
        sums = zone_sums(self.position, fish["heading"], fish["speed"], self.radii, None, self.walls)
        beta, eta = 1 - (1 - p.temperature_weight) ** self.k, p.noise * math.sqrt(self.k)
        traits = (fish[name] for name in ("id", "position", "heading", "speed", "body", "winding"))
        in_chunks(
            swimming.swim, self.count, self.constants, self.dt, beta, eta, self.key, self.water(),
            bool(p.current_file), self.ocean.coast, sums, *traits, fate,
        )  # fmt: skip
        if fate.any():
            done = fate == SPAWNS
            rows = np.column_stack(
                [self.position[done], np.full(done.sum(), self.day()), fish["winding"][done]]
            )
            self.state["spawnings"] = np.vstack([self.state["spawnings"], rows])
            self.state["lost"] = np.array(self.state["lost"] + (fate == LEAVES).sum())
            self.keep(fate == STAYS)

    def step(self) -> None:
        super().step()
        if self.solids:  # a fish may have slid along an obstacle onto the shore
            self._put_to_sea()

    def restrain_predators(self, start: Array) -> None:
        super().restrain_predators(start)
        confine(self.ocean.coast, self.solids.radius, start, self.predators.position)

    def begin(self) -> None:
        super().begin()
        self._put_to_sea()

    def absorb(self, before: World, touched: str = "") -> None:
        super().absorb(before, touched)
        self._put_to_sea()

    def add_agents(self, area: BaseGeometry, count: int) -> None:
        super().add_agents(area, count)
        self._put_to_sea()

    def _put_to_sea(self) -> None:
        """Move fish that are on land, and predators that are on it or too close, to the nearest free water."""
        land, hunters = self.ocean.land, self.predators.position
        stranded = shapely.contains_xy(land, *self.position.T)
        beached = shapely.dwithin(land, shapely.points(hunters), 0.94 * self.solids.radius)
        for position, rows in ((self.position, stranded), (hunters, beached)):
            if rows.any():
                world = self.world.with_object(WorldObject("the land", "obstacle", land))
                self._dry = self._dry or Solids(world, None, self.solids.radius, self.reach())
                self._dry.evict(moved := position[rows])
                position[rows] = moved

    def finished(self) -> str:
        return f"It is {self._date()}, and the season is over." * (self.day() >= self.p.end_day - 1e-9)

    # Scales and drawing.

    def _sampled(self) -> Array:
        return self.remember("water", lambda: swimming.sample(self.water(), self.position))

    def velocities(self) -> Array:
        return self.agents["speed"][:, None] * self.agents["heading"] + self._sampled()[:, 2:]

    def cruise(self) -> float:
        return max(self.p.spawning_speed, 1.0)

    def reach(self) -> float:
        """Walls and predators act on the scale of the map, whatever the head count."""
        return 3 * self.grid.spacing

    def link_range(self) -> float:
        return self.radii[1]

    def agent_size(self) -> float:
        return 1.6 * self.grid.spacing

    def zones(self) -> tuple[Zone, ...]:
        return Zone("Repulsion", self.radii[0]), Zone("Alignment", self.radii[1])

    @property
    def grid(self) -> Grid:
        return self.ocean.grid

    def box(self) -> Box:
        return self.ocean.map.box

    def _date(self) -> str:
        return day_in_words(
            self.day(), self.ocean.temperature.calendar.year or self.ocean.current.calendar.year
        )

    def notice(self) -> str:
        both = "Your currents and our coastal current both act." * bool(
            self.p.current_file and self.p.coastal_current
        )
        return " ".join(filter(None, [*self.ocean.notes, both]))

    def frame(self, request: Request) -> Frame:
        return replace(super().frame(request), date=self._date())

    def results(self) -> dict[str, Array]:
        spawnings, chart = self.state["spawnings"], self.ocean.map
        return super().results() | {
            "degrees": chart.degrees(self.position[np.argsort(self.agents["id"])]),
            "spawnings": np.column_stack([chart.degrees(spawnings[:, :2]), spawnings[:, 2:]]),
        }

    @overlay("Land")
    def land(self) -> list[Mark]:
        """The coasts, with their names."""
        return self.ocean.land_marks

    @overlay("Depth lines")
    def depth_lines(self) -> list[Mark]:
        """The depth that unripe fish keep to, and the one within which ripe fish spawn."""
        deep, shallow = map(self.ocean.depth_line, (self.p.keeping_depth, self.p.spawning_depth))
        return [Mark("contours", deep, "faint"), Mark("contours", shallow, "cool")]

    @overlay("Spawning places")
    def spawning_places(self) -> list[Mark]:
        """A cross wherever a fish has spawned."""
        every = 1 + self.p.agents // _MOST_CROSSES
        return [Mark("crosses", self.state["spawnings"][::every, :2].copy(), "plain")]

    # Fields, values and metrics.

    @grid_field("Temperature", "°C", limits=(-2.0, 10.0), colours="sea")
    def temperature(self) -> Array:
        """The sea's temperature on this day, with the warming and what is painted."""
        return self.ocean.temperature.at(self.day())[..., 0] + self._steady[..., WARMTH] + self.p.warming

    @grid_field("Depth", "m", limits=(0.0, 2000.0))
    def depth(self) -> Array:
        """The depth of the sea."""
        return np.where(self.ocean.on_land, np.nan, self.ocean.depth[..., 0])

    @grid_field("Current", "km/day", vector=True)
    def current(self) -> Array:
        """The water's velocity."""
        flow = self.ocean.current.at(self.day()) + self._steady[..., FLOW:]
        return np.where(self.ocean.on_land[..., None], np.nan, flow)

    def _grams(self) -> tuple[Array, Array, Array]:
        return self.remember("grams", lambda: budget.grams(*self.agents["body"].T))

    @agent_value("Ripeness", limits=(0.0, 1.0), colours="heat")
    def ripeness(self) -> Array:
        """From 0, when a fish keeps to cold and deep water, to 1, when it seeks the warm shallows."""
        return np.clip((self.roe() - self.p.ripening_roe) / (self.p.ripe_roe - self.p.ripening_roe), 0, 1)

    @agent_value("Roe", "%", limits=(0.0, 25.0), colours="heat")
    def roe(self) -> Array:
        """The share of roe in the fish's weight."""
        return 100 * self._grams()[1] / self.weight()

    @agent_value("Fat", "%", limits=(0.0, 20.0))
    def fat(self) -> Array:
        """The share of fat in the fish's weight."""
        return 100 * self._grams()[0] / self.weight()

    @agent_value("Weight", "g")
    def weight(self) -> Array:
        """Body, fat and roe. Roe holds water, so a fasting fish gains weight."""
        return self._grams()[2]

    @agent_value("Length", "cm")
    def length(self) -> Array:
        """The body's length."""
        return budget.LONGEST / budget.SHAPE * self.agents["body"][:, 1]

    @agent_value("Water temperature", "°C", limits=(-2.0, 12.0), colours="diverging")
    def water_temperature(self) -> Array:
        """The temperature where the fish is."""
        return self._sampled()[:, 0] + self.p.warming

    def _share(self, count: Any) -> float:
        stock = self.count + len(self.state["spawnings"]) + self.state["lost"] + self.caught()
        return float(count / stock) if stock else math.nan

    @metric("Day")
    def day(self) -> float:
        """The day of the year, counted from 0 on 1 January."""
        return self.p.start_day + self.time

    @metric("Clockwise", costly=True)
    def clockwise(self) -> float:
        """The share of the stock that went clockwise to spawn; off Iceland, within 63-65° N and 14-25° W."""
        spawnings, chart = self.state["spawnings"], self.ocean.map
        arrived = spawnings[:, 3] < 0
        if self.ocean.is_iceland:
            east, north = chart.degrees(spawnings[:, :2]).T
            arrived &= shapely.contains_xy(_SOUTH_COAST, ICELAND.near(east), north)
        return self._share(arrived.sum())

    @metric("By the west")
    def by_the_west(self) -> float:
        """The share of the stock that went anticlockwise to spawn."""
        return self._share((self.state["spawnings"][:, 3] > 0).sum())

    @metric("Spawned")
    def spawned(self) -> float:
        """The share of the stock that has spawned."""
        return self._share(len(self.state["spawnings"]))

    @metric("Lost")
    def lost(self) -> float:
        """The share of the stock that has left the map."""
        return self._share(self.state["lost"])

    @metric("Spawning day", costly=True)
    def spawning_day(self) -> float:
        """The median day of the spawning so far."""
        return float(np.median(self.state["spawnings"][:, 2])) if len(self.state["spawnings"]) else math.nan

    @metric("Spawning longitude", "° E", costly=True)
    def spawning_longitude(self) -> float:
        """The median longitude of the spawning so far."""
        places = self.ocean.map.degrees(self.state["spawnings"][:, :2])
        return float(np.median(places[:, 0])) if len(places) else math.nan

    @metric("Mean roe", "%", costly=True)
    def mean_roe(self) -> float:
        """The mean share of roe in the swimming fish."""
        return averages.mean(self.roe())

    @metric("Biomass", "kt", costly=True)
    def biomass(self) -> float:
        """The weight of the swimming fish, in thousands of tonnes."""
        return float(self.p.stock * self.weight().sum() / max(1, self.p.agents))
