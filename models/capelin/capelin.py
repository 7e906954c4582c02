"""Fish that avoid near neighbours, align with those further off, and head for distant ones.

Fish k has heading e and speed v. R, O and A are the fish in its three zones, n is the unit vector to one of
them, and U(a) is uniform on [-a, a]. Each step reads the old state:

    d  = (w_s e - w_r sum_R n + w_o sum_O e_j + w_a sum_A n) / (w_s + w_r |R| + |w_o| |O| + w_a |A|)
    e' = unit((1 - beta) d/|d| + beta c), turned by U(eta)
    v' = (v + sum_O v_j) / (1 + |O|) + U(eta_v), kept within its limits
    x' = x + dt (v e + C(x)) + U(eta_x) on each axis

C is the current. In water that is too cold c is the unit vector up the temperature gradient, in water that
is too warm it points down, and otherwise it is 0. Weights and noise act once per step, so the time step is
part of the model.

With `consensus`, the paper's equation 2, the mean keeps its length: each fish carries a stride g, at first
1. Then g e stands for e in d, g' = |d|, and the fish swims at v g' e'.
"""

import math
from typing import Any, ClassVar

import numpy as np

from ..bases.torus import PeriodicSwarm, box_size
from ..core.errors import InputError
from ..core.frame import Array, Box, Grid, Zone
from ..core.parameters import Parameter
from ..core.quantities import agent_value, grid_field, metric
from ..core.world import World
from ..environment import paint
from ..environment.pasture import Pasture, food_kind
from ..measures import averages, mills
from ..numerics.shapes import lengths, rotated, unit
from . import starts
from .sea import WATERS, Sea
from .zones import ALIGN, ATTRACT, REPEL, zone_sums

_SPEED, _SEA = "Noise and speed", "Temperature and current"
_PARAMETERS = (
    Parameter("repulsion_range", 3.0, 0.0, 1e4, symbol="r_r", slider=(0, 10),
              help="A fish turns from others that are this close."),
    Parameter("alignment_range", 20.0, 0.0, 1e4, symbol="r_o", slider=(0, 50), infinite=True,
              help="From there out to this distance it matches their heading and speed."),
    Parameter("attraction_range", 100.0, 0.0, 1e4, symbol="r_a", slider=(0, 200), infinite=True,
              help="From there out to this distance it turns towards them."),
    Parameter("repulsion", 0.0032, 0.0, 100.0, symbol="w_r", slider=(0.001, 5), log=True,
              help="The weight of each fish in the inner zone."),
    Parameter("alignment", 1.0, 0.0, 100.0, symbol="w_o", slider=(0, 5),
              help="The weight of each fish in the middle zone."),
    Parameter("attraction", 0.0025, 0.0, 100.0, symbol="w_a", slider=(0.001, 5), log=True,
              help="The weight of each fish in the outer zone."),
    Parameter("self_weight", 1.0, 0.0, 1e7, symbol="w_s", slider=(0.1, 2000), log=True,
              help="The weight of a fish's own heading. A large one makes it slow to turn."),
    Parameter("noise", 0.05, 0.0, math.pi, unit="rad", symbol="η",
              help="The largest random turn in a step, to either side."),
    Parameter("alignment_scatter", 0.0, 0.0, 100.0, symbol="sd(w_o)", slider=(0, 1), group=_SPEED,
              help="Each fish draws its alignment weight anew each step, with this standard deviation."),
    Parameter("speed_noise", 0.0, 0.0, 10.0, symbol="η_v", slider=(0, 0.1), group=_SPEED,
              help="The largest random change of speed in a step."),
    Parameter("position_noise", 0.0, 0.0, 10.0, symbol="η_x", slider=(0, 0.1), group=_SPEED,
              help="The largest random shift in a step, along each axis."),
    Parameter("min_speed", 0.0, 0.0, 100.0, symbol="v_min", slider=(0, 3), group=_SPEED,
              help="No fish swims slower."),
    Parameter("max_speed", math.inf, 0.0, 100.0, symbol="v_max", slider=(0, 3), infinite=True, group=_SPEED,
              help="No fish swims faster."),
    Parameter("stride", "unit", choices=("unit", "consensus"), symbol="g", group=_SPEED,
              help="With consensus, a fish keeps the short mean of headings that disagree, and so stays slow."),
    Parameter("time_step", 0.25, 0.001, 10.0, symbol="dt", slider=(0.05, 1), live=False, group=_SPEED,
              help="The time between two decisions. It changes the behaviour, not just the accuracy."),
    Parameter("temperature_weight", 0.2, 0.0, 1.0, symbol="β", slider=(0, 0.5), group=_SEA,
              help="How strongly a fish in water that is too warm or cold turns towards better."),
    Parameter("coldest", 3.0, -50.0, 50.0, unit="°C", symbol="T_low", slider=(-2, 15), group=_SEA,
              help="Fish leave colder water."),
    Parameter("warmest", 6.5, -50.0, 50.0, unit="°C", symbol="T_high", slider=(-2, 15), group=_SEA,
              help="Fish leave warmer water."),
    Parameter("sea_temperature", 5.0, -50.0, 50.0, unit="°C", slider=(-2, 15), group=_SEA,
              help="The temperature of unpainted water at x = 0."),
    Parameter("temperature_slope", 0.0, -10.0, 10.0, unit="°C", slider=(-0.2, 0.2), group=_SEA,
              help="Its rise per unit of x."),
    Parameter("current_x", 0.0, -100.0, 100.0, slider=(-1, 1), group=_SEA, help="An even current along x."),
    Parameter("current_y", 0.0, -100.0, 100.0, slider=(-1, 1), group=_SEA, help="An even current along y."),
    Parameter("appetite", 0.2, 0.0, 100.0, symbol="eat", slider=(0, 1), group=_SEA,
              help="Our extension: the area of painted food that a fish clears per unit of time. It does not steer by it."),
    *starts.parameters(100, 1_000_000, 30.0, 0.0),
    box_size(),
)  # fmt: skip


class Capelin(PeriodicSwarm):
    """Fish with three zones, in a sea with temperature and current, on the open plane or a torus.

    Attributes
    ----------
    radii : tuple of 3 floats
        The outer edges of the zones of repulsion, alignment and attraction.
    sea : Sea
        The water's temperature and current.

    Notes
    -----
    Temperatures are in °C; lengths and times are in model units. `agents` holds, for n fish:

    position, origin : (n, 2)
        Where each fish is, and where it started.
    heading : (n, 2)
        The unit vectors e.
    speed, stride : (n,)
        The speed v through the water, and the share g of it that the last step used.
    """

    name = "capelin"
    title = "Capelin schools"
    source = (
        "Barbaro, Taylor, Trethewey, Youseff and Birnir (2008), "
        "Discrete and continuous models of the dynamics of pelagic fish: application to the capelin"
    )
    parameters = _PARAMETERS
    objects: ClassVar = (
        *PeriodicSwarm.objects,
        *WATERS,
        food_kind("Drag to paint plankton, which fish eat as they pass."),
    )
    wave_modes = 24
    view: ClassVar = {
        **PeriodicSwarm.view,
        "field": "temperature",
        "arrows": "current",
        "follow": True,
        "pace": 10.0,
    }

    @classmethod
    def check(cls, p: Any, world: World) -> None:
        if p.min_speed > p.max_speed:
            raise InputError(f"min_speed = {p.min_speed:g} is above max_speed = {p.max_speed:g}")
        if p.coldest > p.warmest:
            raise InputError(f"coldest = {p.coldest:g} is above warmest = {p.warmest:g}")

    def prepare(self) -> None:
        p = self.p
        middle = max(p.repulsion_range, p.alignment_range)  # a zone that another covers is empty
        self.radii = (p.repulsion_range, middle, max(middle, p.attraction_range) if p.attraction else middle)
        self.sea = Sea(p, self.world, self.torus, self.reach() / 16)
        self.pasture = Pasture(self.world, self.torus, 1.0)

    def edited(self, before: World) -> None:
        self.pasture.edited(self.state, before)

    # The start.

    def start_positions(self, count: int, rng: np.random.Generator) -> Array:
        return starts.positions(self.p, self.torus, count, rng)

    def new_agents(self, position: Array, rng: np.random.Generator) -> dict[str, Array]:
        return starts.traits(self.p, position, rng) | {"stride": np.ones(len(position))}

    def start(self) -> None:
        super().start()
        self.edited(World())
        if self.p.start != "square":
            self.agents["heading"] = starts.balanced_headings(self.p, self.count)

    # One step.

    def move(self) -> None:
        p, fish = self.p, self.agents
        if self.pasture.patches:
            self.pasture.graze(self.state, self.position, True, p.appetite * self.dt)
        consensus = p.stride == "consensus"
        course = fish["stride"][:, None] * fish["heading"] if consensus else fish["heading"]
        sums = zone_sums(self.position, course, fish["speed"], self.radii, self.torus, self.walls)
        wish = self._wish(course, sums)
        size = lengths(wish)
        heading = np.divide(wish, size[:, None], out=fish["heading"].copy(), where=size[:, None] > 1e-9)
        if self.sea.uneven and p.temperature_weight:
            heading = self._seek_comfort(heading)
        heading = rotated(heading, p.noise * self._jitter(0))
        if consensus:
            fish["stride"], fish["heading"] = size, heading
        else:
            fish["stride"] = np.ones(self.count)
        fish["position"] += self.dt * self.velocities()
        if p.position_noise:
            fish["position"] += p.position_noise * np.column_stack([self._jitter(2), self._jitter(3)])
        speed = (fish["speed"] + sums[:, ALIGN + 3]) / (1 + sums[:, ALIGN + 2])
        fish["speed"] = np.clip(speed + p.speed_noise * self._jitter(1), p.min_speed, p.max_speed)
        fish["heading"] = heading

    def velocities(self) -> Array:
        fish = self.agents
        swimming = fish["stride"][:, None] * (fish["speed"][:, None] * fish["heading"])
        return swimming + self.sea.current(self.position) if self.sea.flowing else swimming

    def _wish(self, course: Array, sums: Array) -> Array:
        """The weighted mean d."""
        p = self.p
        align = (
            p.alignment + p.alignment_scatter * self.normal()[:, None] if p.alignment_scatter else p.alignment
        )
        near, middle, far = (sums[:, zone : zone + 3] for zone in (REPEL, ALIGN, ATTRACT))
        total = p.self_weight * course - p.repulsion * near[:, :2]
        total += align * middle[:, :2] + p.attraction * far[:, :2]
        weight = (
            p.self_weight + p.repulsion * near[:, 2:] + abs(align) * middle[:, 2:] + p.attraction * far[:, 2:]
        )
        return total / np.where(weight > 0, weight, 1)

    def _seek_comfort(self, heading: Array) -> Array:
        p = self.p
        uphill = unit(self.sea.gradient(self.position))
        blend = (1 - p.temperature_weight) * heading - p.temperature_weight * self._unease()[:, None] * uphill
        return np.where(lengths(blend)[:, None] > 1e-9, unit(blend), heading)

    def _unease(self) -> Array:
        """1 where the water is too warm, -1 where it is too cold, else 0."""
        temperature = self.water_temperature()
        return 1.0 * (temperature > self.p.warmest) - (temperature < self.p.coldest)

    def _jitter(self, draw: int) -> Array:
        return 2 * self.uniform(draw) - 1

    # Scales and drawing.

    def cruise(self) -> float:
        return self.p.start_speed or 1.0

    def reach(self) -> float:
        size = self.side or self.p.start_size
        return max(0.1, min(self.radii[1] or math.inf, size / 4))

    def link_range(self) -> float:
        return self.radii[1]

    def agent_size(self) -> float:
        return min(0.3 * self.reach(), 0.6 * (self.side or self.p.start_size) / math.sqrt(self.p.agents + 1))

    def zones(self) -> tuple[Zone, ...]:
        named = zip(("Repulsion", "Alignment", "Attraction"), (0, *self.radii), self.radii, strict=False)
        return tuple(Zone(label, outer) for label, inner, outer in named if inner < outer < math.inf)

    def notice(self) -> str:
        if self.torus or self.radii[2] > self.radii[1] or self.p.noise < 0.2:
            return ""
        return "No attraction acts, so nothing holds this school together: noise slowly spreads it."

    def box(self) -> Box:
        """On a temperature slope, wide enough to show the comfortable band's width."""
        left, bottom, right, top = super().box()
        if self.torus or not self.p.temperature_slope:
            return left, bottom, right, top
        margin = min(
            0.5 * (self.p.warmest - self.p.coldest) / abs(self.p.temperature_slope), 10 * self.reach()
        )
        return left - margin, bottom - margin, right + margin, top + margin

    @property
    def grid(self) -> Grid:
        """The torus, or a window on the open sea that holds the fish and all that is painted."""
        if self.torus or not (self.sea.painted or self.sea.uneven or self.sea.flowing):
            if self.pasture.patches and not self.sea.painted:
                return self.pasture.grid
            return self.sea.grid if self.sea.painted else paint.canvas([], self.torus, self.reach() / 4, 128)
        box = np.array(self.box()).reshape(2, 2)
        box += 1.5 * max(np.ptp(box, axis=0).max(), 4 * self.reach()) * np.array([[-1], [1]])
        for painted, grid in ((self.sea.painted, self.sea.grid), (self.pasture.patches, self.pasture.grid)):
            box = np.vstack([box, np.reshape(grid.box, (2, 2))]) if painted else box
        return paint.grid_over((*box.min(axis=0), *box.max(axis=0)), self.reach() / 16, 320, snap=16)

    # Fields, values and metrics.

    @grid_field("Temperature", "°C", limits=(-2.0, 12.0), colours="diverging")
    def temperature(self) -> Array:
        """The water's temperature, where it differs from that of an even sea."""
        grid = self.grid
        values = self.sea.temperature(paint.nodes(grid)).reshape(grid.ny, grid.nx)
        return (
            values if self.p.temperature_slope else np.where(values == self.p.sea_temperature, np.nan, values)
        )

    @grid_field("Current", vector=True)
    def current(self) -> Array:
        """The water's velocity, where it flows."""
        grid = self.grid
        flow = self.sea.current(paint.nodes(grid)).reshape(grid.ny, grid.nx, 2)
        return np.where(flow.any(axis=2, keepdims=True), flow, np.nan)

    @grid_field("Food", limits=(0.0, 1.0), colours="green")
    def food(self) -> Array:
        """What is left of the painted food."""
        grid, left = self.grid, self.pasture.left(self.state)
        return paint.sample(self.pasture.grid, left, paint.nodes(grid), np.nan).reshape(grid.ny, grid.nx)

    @metric("Share of food left", costly=True)
    def food_share(self) -> float:
        """The share of the painted food that has not been eaten."""
        painted = self.pasture.painted.sum()
        return float(np.nansum(self.pasture.left(self.state)) / painted) if painted else math.nan

    @agent_value("Water temperature", "°C", limits=(-2.0, 12.0), colours="diverging")
    def water_temperature(self) -> Array:
        """The temperature where the fish is."""
        return self.sea.temperature(self.position)

    @agent_value("Spin", limits=(-1.0, 1.0), colours="diverging")
    def spin(self) -> Array:
        """1 when going anticlockwise round the centre, -1 when clockwise."""
        return self.spins()[:, 0]

    @metric("Comfortable", costly=True)
    def comfortable(self) -> float:
        """The share of fish in water that is neither too warm nor too cold."""
        return averages.mean(self._unease() == 0)

    @metric("School polarisation", costly=True)
    def school_polarisation(self) -> float:
        """The polarisation of the largest group alone."""
        if not self.count:
            return math.nan
        group = self.group()
        return averages.mean_length(self.headings()[group == np.bincount(group).argmax()])

    anticlockwise = mills.anticlockwise
    ring_width = mills.ring_width
    displacement = starts.displacement
    tangential = mills.tangential
