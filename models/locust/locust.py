"""Locust hoppers that align, and stop and start according to how crowded it is ahead.

Locust i has heading u at angle th, and s = 1 if it moves or 0 if it rests. For a neighbour at distance z in
direction e, the weight is w(l) = max(0, 1 - z/l):

    F    = c_a sum w(l_a) u_j + c_t sum w(l_t) e         steering
    dth  = (u x F) dt + sqrt(D) dW
    dx   = v0 s u dt
    beta = u . sum w(l_b) e                              blocking
    starts at rate kappa1 exp(-a1 beta - a_f f),  stops at rate kappa2 exp(a2 beta + a_f f)

Resting locusts eat the food f (our extension): df/dt = -eat S f, where S is their density.

The schemes `euler` and `heun` are unstable once the stability number dt c_a sum w(l_a) exceeds about 2. The
published fingers come from that instability. With `relax`, which is stable at any step, the same swarm leaves
as one column.
"""

import math
from typing import ClassVar

import numpy as np

from ..bases.torus import PeriodicSwarm, box_size
from ..core.frame import Array, Grid, Mark, Zone
from ..core.parameters import Parameter
from ..core.quantities import agent_value, grid_field, metric, overlay
from ..core.world import World
from ..environment.pasture import FOOD, Pasture
from ..measures import averages
from ..numerics.cells import Cells, sort_into_cells, wrap
from ..numerics.shapes import lengths, random_directions, random_in_ball, random_points
from ..numerics.threads import in_chunks
from . import arena, band
from .alpha_shape import Outline, alpha_shape
from .fingers import Fingers, find_fingers
from .hopping import SCHEMES, hop
from .neighbour_sums import HEADING, WEIGHT, sense

STABILITY_LIMIT = 2.0
_PAUSES, _FOOD = "Stopping and starting", "Food (our extension)"
_PARAMETERS = (
    Parameter("speed", 3.0, 0.0, 100.0, unit="cm/s", symbol="v0", slider=(0, 8), help="Speed when moving."),
    Parameter("noise", 0.03, 0.0, 100.0, unit="rad²/s", symbol="D", slider=(0, 1),
              help="How fast a lone locust's heading diffuses."),
    Parameter("alignment", 0.5, 0.0, 1000.0, unit="1/s", symbol="c_a", slider=(0.01, 10), log=True,
              help="How fast a locust turns to match one close neighbour."),
    Parameter("alignment_range", 13.0, 0.1, 1000.0, unit="cm", symbol="l_a", slider=(1, 15),
              help="Alignment fades to nothing at this distance."),
    Parameter("attraction", 0.0, 0.0, 100.0, unit="1/s", symbol="c_t", slider=(0, 0.5),
              help="How fast a locust turns towards one close neighbour."),
    Parameter("attraction_range", 13.0, 0.1, 1000.0, unit="cm", symbol="l_t", slider=(5, 30),
              help="Attraction fades to nothing at this distance."),
    Parameter("scheme", "relax", choices=SCHEMES,
              help="How headings are stepped. The thesis uses euler and heun; relax is stable at any step."),
    Parameter("time_step", 0.25, 1e-4, 10.0, unit="s", symbol="dt", slider=(0.001, 1), log=True, live=False,
              help="The step. The thesis uses 1 s."),
    Parameter("start_rate", 0.8, 0.0, 100.0, unit="1/s", symbol="κ1", slider=(0, 1), group=_PAUSES,
              help="How often a lone resting locust sets off."),
    Parameter("stop_rate", 0.2, 0.0, 100.0, unit="1/s", symbol="κ2", slider=(0, 1), group=_PAUSES,
              help="How often a lone moving locust stops."),
    Parameter("start_blocking", 1.0, 0.0, 10.0, symbol="a1", slider=(0, 1), group=_PAUSES,
              help="How strongly a crowd ahead keeps a locust resting."),
    Parameter("stop_blocking", 1.0, 0.0, 10.0, symbol="a2", slider=(0, 1), group=_PAUSES,
              help="How strongly a crowd ahead makes a locust stop."),
    Parameter("blocking_range", 4.0, 0.1, 1000.0, unit="cm", symbol="l_b", slider=(1, 10), group=_PAUSES,
              help="Blocking fades to nothing at this distance."),
    Parameter("rear_weight", 1.0, 0.0, 5.0, slider=(0, 2), group=_PAUSES,
              help="How much neighbours behind count in the blocking. With 0 a locust is numb behind."),
    Parameter("walking_turn", 1.0, 0.0, 5.0, slider=(0, 2), group=_PAUSES,
              help="Multiplies steering and noise while a locust walks. With 0 it turns only in its pauses."),
    Parameter("food_effect", 3.0, 0.0, 20.0, symbol="a_f", slider=(0, 5), group=_FOOD,
              help="How strongly painted food makes a locust stop and stay."),
    Parameter("appetite", 0.3, 0.0, 100.0, unit="cm²/s", symbol="eat", slider=(0, 1), group=_FOOD,
              help="The area that a resting locust grazes per second."),
    Parameter("agents", 1000, 0, 2_000_000, symbol="N", slider=(10, 100_000), log=True, live=False,
              group="Start", help="How many locusts start."),
    Parameter("start_density", 1.0, 1e-4, 100.0, unit="1/cm²", symbol="ρ0", slider=(0.005, 1), log=True,
              live=False, group="Start", help="The density of the starting disc. A torus is filled evenly."),
    Parameter("start_everywhere", False, live=False, group="Start", help="Fill the outline evenly, if there is one."),
    Parameter("start_aligned", False, live=False, group="Start",
              help="All start heading along y, and not at random."),
    box_size("cm"),
)  # fmt: skip


class Locust(PeriodicSwarm):
    """Hoppers that align, stop and start, on the plane or a torus, in centimetres and seconds.

    Attributes
    ----------
    ranges : tuple of float
        The ranges of alignment, attraction and blocking, in cm.
    pasture : Pasture
        The painted food.

    Notes
    -----
    The traits are `position` in cm and the unit `heading`, both (n, 2), and `moving`, `steps_moved` and
    `first_step`, each (n,). Beside the food and the arena's tally, the state has `stability`, (2,), the last and
    the highest stability number.
    """

    name = "locust"
    title = "Locust hopper bands"
    source = (
        "Zhang (2017), Dynamics and clustering in locust hopper bands, senior thesis, Harvey Mudd College"
    )
    parameters = _PARAMETERS
    objects: ClassVar = (*PeriodicSwarm.objects, FOOD)
    length_unit, time_unit = "cm", "s"
    default_steps = 400
    view: ClassVar = {"colour": "direction", "field": "food", "overlays": [], "follow": True, "pace": 5.0,
                      "plots": ["polarisation", "mean_speed"]}  # fmt: skip

    def prepare(self) -> None:
        p, self.pasture = self.p, Pasture(self.world, self.torus, 2.0)
        self.ranges = (p.alignment_range, p.attraction_range if p.attraction else 0.1, p.blocking_range)
        self.hub = None if self.world.outline is None else np.array(self.world.outline.centroid.coords[0])

    @property
    def grid(self) -> Grid:
        return self.pasture.grid

    def start(self) -> None:
        super().start()
        self.state["stability"] = np.zeros(2)  # stays 0 with the scheme relax
        self.pasture.begin(self.state)

    def start_positions(self, count: int, rng: np.random.Generator) -> Array:
        if self.p.start_everywhere and self.world.outline is not None:
            return random_points(self.world.outline, count, rng)
        if self.side:
            return self.side * rng.random((count, 2))
        return random_in_ball(count, 2, math.sqrt(count / (math.pi * self.p.start_density)), rng)

    def new_agents(self, position: Array, rng: np.random.Generator) -> dict[str, Array]:
        p, count = self.p, len(position)
        return {
            "heading": np.tile([0.0, 1.0], (count, 1))
            if p.start_aligned
            else random_directions(count, 2, rng),
            "moving": rng.random(count) * (p.start_rate + p.stop_rate) < p.start_rate,
            "steps_moved": np.zeros(count, np.int32),
            "first_step": np.full(count, self.steps, np.int32),
        }

    def move(self) -> None:
        if self.count > 20_000 and self.steps % 16 == 0:
            self.keep(self._cells(self.position).order)  # neighbours in space become neighbours in memory
        old = self.agents
        if self.hub is not None:
            arena.update(self)
        sums, food = self._sense(self.position, old["heading"]), np.zeros(0)
        if self.pasture.patches:
            food = self.pasture.graze(self.state, self.position, ~old["moving"], self.p.appetite * self.dt)
        new = self._hop(food, sums, old["heading"], sums)
        if self.p.scheme == "heun":
            if self.torus:
                wrap(new["position"], self.torus)
            trial = self._sense(new["position"], new["heading"])
            new = self._hop(food, sums, new["heading"], trial)
        old["steps_moved"] += old["moving"]
        self.agents |= new
        number = self._stability(sums) if self.p.scheme != "relax" else 0.0
        self.state["stability"] = np.array([number, max(number, self.state["stability"][1])])

    def _cells(self, position: Array) -> Cells:
        return sort_into_cells(position, max(self.ranges), self.torus)

    def _hop(self, food: Array, sums: Array, trial_heading: Array, trial_sums: Array) -> dict[str, Array]:
        old = {name: self.agents[name] for name in ("position", "heading", "moving")}
        new = {name: np.empty_like(array) for name, array in old.items()}
        in_chunks(
            hop, self.count, self.constants, self.key, self.agents["id"], *old.values(),
            food, sums, trial_heading, trial_sums, *new.values(), grain=3000,
        )  # fmt: skip
        return new

    def _sense(self, position: Array, heading: Array, plain: bool = False) -> Array:
        return sense(self._cells(position), heading, self.walls, self.ranges, plain, self.p.rear_weight)

    def _stability(self, sums: Array) -> float:
        return self.dt * self.p.alignment * float(sums[:, WEIGHT].max(initial=0))

    def edited(self, before: World) -> None:
        self.pasture.edited(self.state, before)

    def velocities(self) -> Array:
        return self.p.speed * self.agents["moving"][:, None] * self.agents["heading"]

    def reach(self) -> float:
        return self.p.alignment_range

    def agent_size(self) -> float:
        return 1.5

    def zones(self) -> tuple[Zone, ...]:
        p = self.p
        zones = (Zone("Blocking", p.blocking_range), Zone("Alignment", p.alignment_range))
        return (*zones, Zone("Attraction", p.attraction_range)) if p.attraction else zones

    def notice(self) -> str:
        now, highest = self.state["stability"]
        if now > STABILITY_LIMIT:
            return (
                f"An unstable step shapes this pattern: the last had stability number {now:,.1f}, "
                "and the limit is 2. Try the scheme relax."
            )
        if highest > STABILITY_LIMIT:
            return (
                f"This pattern may come from an unstable step: the stability number reached {highest:,.1f}."
            )
        return ""

    def _sums(self, plain: bool = False) -> Array:
        return self.remember(f"sums {plain}", lambda: self._sense(self.position, self.headings(), plain))

    def _outline(self) -> Outline:
        return self.remember("outline", lambda: alpha_shape(self.position, self.p.alignment_range, self.side))

    def _fingers(self) -> Fingers:
        p = self.p
        rules = p.alignment * self._sums()[:, WEIGHT], p.alignment_range, p.noise, self.dt, self.torus
        return self.remember("fingers", lambda: find_fingers(self.position, self.headings(), *rules))

    def _agreement(self, own: float) -> Array:
        """Weighted mean cosine to the neighbours' headings, counting oneself with the weight `own`."""
        sums = self._sums()
        total = own + np.einsum("nd,nd->n", sums[:, HEADING : HEADING + 2], self.headings())
        return total / np.maximum(own + sums[:, WEIGHT], 1e-30)

    @overlay("Outline")
    def outline(self) -> list[Mark]:
        """The rim of the alpha shape, with alpha equal to the alignment range."""
        return [Mark("lines", self._outline().edges, "faint")]

    @grid_field("Food", limits=(0.0, 1.0), colours="green")
    def food(self) -> Array:
        """What is left of the painted food."""
        return self.pasture.left(self.state)

    @agent_value("Finger", colours="categories")
    def finger(self) -> Array:
        """The lowest id in the locust's finger, or -1 if it is in none."""
        label = self._fingers().label
        lowest = np.full(len(self._fingers().size) + 1, np.iinfo(np.int64).max)
        np.minimum.at(lowest, label, self.agents["id"])
        return np.where(label >= 0, lowest[label], -1)

    @agent_value("Local density", "1/cm²")
    def crowding(self) -> Array:
        """Neighbours per area, weighted as for alignment."""
        return 3 / (math.pi * self.p.alignment_range**2) * self._sums()[:, WEIGHT]

    @agent_value("Local orientation", limits=(0.0, 1.0))
    def local_orientation(self) -> Array:
        """Length of the plain mean heading within the alignment range, the locust's own included."""
        sums = self._sums(plain=True)
        return lengths(sums[:, HEADING : HEADING + 2] + self.headings()) / (1 + sums[:, WEIGHT])

    @agent_value("Local alignment", limits=(-1.0, 1.0), colours="diverging")
    def agreement(self) -> Array:
        """Weighted mean cosine of the angle to the neighbours' headings; 0 for a loner."""
        return self._agreement(0.0)

    @agent_value("Average speed", "cm/s")
    def average_speed(self) -> Array:
        """The speed times the share of its time that the locust has spent moving."""
        return (
            self.p.speed * self.agents["steps_moved"] / np.maximum(1, self.steps - self.agents["first_step"])
        )

    @metric("Stability number", costly=True)
    def stability_number(self) -> float:
        """The largest dt c_a sum w. Above about 2, euler and heun are unstable."""
        return self._stability(self._sums())

    @metric("Area", "cm²", costly=True)
    def area(self) -> float:
        """Area of the alpha shape, with alpha equal to the alignment range."""
        return self._outline().area

    @metric("Perimeter", "cm", costly=True)
    def perimeter(self) -> float:
        """Length of the alpha shape's rim."""
        return self._outline().perimeter

    @metric("Density", "1/cm²", costly=True)
    def band_density(self) -> float:
        """Locusts per area of the alpha shape."""
        return self.count / self.area() if self.area() else math.nan

    @metric("Local density", "1/cm²", costly=True)
    def local_density(self) -> float:
        """Mean number of neighbours per area, weighted as for alignment."""
        return averages.mean(self.crowding())

    @metric("Alignment", costly=True)
    def local_alignment(self) -> float:
        """Mean weighted cosine to the headings nearby, one's own included, so a loner scores 1."""
        return averages.mean(self._agreement(1.0))

    @metric("Alignment with others", costly=True)
    def neighbour_alignment(self) -> float:
        """The same without one's own heading, so a loner scores 0."""
        return averages.mean(self.agreement())

    @metric("Fingers", costly=True)
    def fingers(self) -> float:
        """Number of linked, like-headed groups with 10 or more locusts and a polarisation above 0.7."""
        return len(self._fingers().size)

    @metric("Elongation", costly=True)
    def elongation(self) -> float:
        """Spread of a finger along its heading over that across: the geometric mean, weighted by size."""
        _, size, ratio = self._fingers()
        return math.exp(np.average(np.log(ratio), weights=size)) if len(size) else math.nan

    @metric("Largest finger", costly=True)
    def largest_finger(self) -> float:
        """The share of all locusts in the largest finger."""
        return self._fingers().size.max(initial=0) / self.count if self.count else math.nan

    @metric("Ring width", costly=True)
    def ring_width(self) -> float:
        """Standard deviation over mean of the distance from the origin; on a torus, from the centre."""
        return averages.variation(lengths(self.from_centre() if self.torus else self.position))

    @metric("Food left", "cm²", costly=True)
    def food_left(self) -> float:
        """The food summed over its area."""
        return float(np.nansum(self.food())) * self.grid.spacing**2

    circling = arena.circling
    circling_order = arena.circling_order
    reversals = arena.reversals
    density_profile = band.density_profile
    decay_length = band.decay_length
