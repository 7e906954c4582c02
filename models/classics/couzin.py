"""Animals of one speed that keep their distance, align and close ranks, in three nested zones.

An animal with heading h sees those within half the view angle of h; n is the unit vector to one.
The zones end at r_r, r_r + Δr_o and r_r + Δr_o + Δr_a. Each step, all at once:

    w = -Σ n over the repulsion zone, if anyone is in it; otherwise
    w = unit(h + Σ h_j over the orientation zone) + unit(Σ n over the attraction zone)
    w <- unit(unit(w) + σ ξ)             ξ is a standard normal vector
    h turns towards w by at most θ dt
    x <- x + s h dt

An empty zone adds nothing, and w = h where w would be 0. As the orientation zone widens, a swarm
becomes a torus and then a parallel group.

With a spread, one of s, θ, r_r and Δr_o differs between animals: each has the parameter times 1 + spread z,
where z is standard normal, cut off at ±2 and fixed at birth. The group then sorts itself by z.
"""

import math
from typing import ClassVar

import numpy as np

from ..bases.swarm import Swarm
from ..core.frame import Array, Zone
from ..core.parameters import Parameter
from ..core.quantities import agent_value, metric
from ..measures import averages, mills
from ..numerics import noise
from ..numerics.jit import kernel
from ..numerics.shapes import lengths, random_in_ball, turned_towards, unit
from ..numerics.threads import in_chunks
from ..numerics.walls import Walls, hidden
from .ball_start import ball_parameters

_TRAITS = ("speed", "turning_rate", "repulsion_range", "orientation_width")


class Couzin(Swarm):
    """Couzin's three zones, in open space of d = 2 or 3 dimensions.

    Notes
    -----
    Times are in seconds and lengths in model units. `agents` holds, for n animals:

    position : (n, d)
        Where each animal is.
    heading : (n, d)
        Unit vectors.
    """

    name = "couzin"
    title = "Couzin's three zones"
    source = "Couzin, Krause, James, Ruxton and Franks (2002), Journal of Theoretical Biology 218, 1"
    time_unit = "s"
    default_steps = 2000
    view: ClassVar = {"colour": "direction", "plots": ["polarisation", "rotation"], "follow": True,
                      "trails": True, "pace": 5.0}  # fmt: skip
    parameters = (
        Parameter("repulsion_range", 1.0, 0.01, 100.0, symbol="r_r", slider=(0.2, 3),
                  help="An animal that sees anyone this close only turns away."),
        Parameter("orientation_width", 4.0, 0.0, 1000.0, symbol="Δr_o", slider=(0, 25),
                  help="The width of the next zone, in which it matches headings."),
        Parameter("attraction_width", 20.0, 0.0, 1000.0, symbol="Δr_a", slider=(0, 25),
                  help="The width of the outer zone, in which it turns towards others."),
        Parameter("view_angle", 270.0, 0.0, 360.0, unit="°", symbol="α", slider=(200, 360),
                  help="The full angle that it sees. The rest is blind, behind it."),
        Parameter("turning_rate", 40.0, 0.0, 3600.0, unit="°/s", symbol="θ", slider=(10, 100),
                  help="The fastest that it can turn."),
        Parameter("speed", 3.0, 0.0, 100.0, symbol="s", slider=(1, 5), help="Distance covered in a second."),
        Parameter("noise", 0.05, 0.0, 10.0, symbol="σ", slider=(0, 0.2),
                  help="The standard deviation of the error in the wished direction, on each axis."),
        Parameter("time_step", 0.1, 0.001, 1.0, unit="s", symbol="dt", slider=(0.02, 0.3), live=False,
                  help="The time between two decisions."),
        Parameter("trait", "speed", choices=_TRAITS, group="Individual differences",
                  help="The parameter in which the animals differ."),
        Parameter("spread", 0.0, 0.0, 0.49, group="Individual differences",
                  help="Its standard deviation, as a share of its value."),
        Parameter("dimensions", 2, 2, 3, live=False, group="Start",
                  help="The paper has 3. Obstacles need 2."),
        *ball_parameters(100, 10_000, 6.0),
    )  # fmt: skip

    # The start.

    def start_positions(self, count: int, rng: np.random.Generator) -> Array:
        return random_in_ball(count, self.dimensions, self.p.start_radius, rng)

    # One step.

    def move(self) -> None:
        p, heading, zones = self.p, self.agents["heading"], self.zones()
        d, state, sums = self.dimensions, np.zeros((6, self.count)), np.empty((self.count, 12))
        state[:d], state[3 : 3 + d] = self.position.T, heading.T
        least_cosine = math.cos(zones[0].view / 2) if p.view_angle < 360 else -2.0
        edges = np.empty((3, self.count))
        edges[0] = self._own("repulsion_range")
        edges[1] = edges[0] + self._own("orientation_width")
        edges[2] = edges[1] + p.attraction_width
        in_chunks(
            _sum_zones, self.count, state, self.walls, edges, least_cosine, sums,
            grain=1 + 100_000 // max(1, self.count),
        )  # fmt: skip
        near, aligned, far = (sums[:, first : first + d] for first in (0, 4, 8))
        repelled, oriented = sums[:, 3:4] > 0, sums[:, 7:8] > 0
        wish = np.where(repelled, -near, oriented * unit(heading + aligned) + unit(far))
        wish = np.where(lengths(wish)[:, None] > 0, unit(wish), heading)
        error = np.column_stack([self.normal(axis) for axis in range(d)])
        most = np.radians(self._own("turning_rate")) * self.dt
        self.agents["heading"] = turned_towards(
            heading, unit(wish + p.noise * error), np.reshape(most, (-1, 1))
        )
        self.agents["position"] += np.reshape(self._own("speed") * self.dt, (-1, 1)) * self.agents["heading"]

    def _own(self, name: str) -> Array | float:
        """Each animal's value of this parameter, (n,), or the one that they share."""
        value = getattr(self.p, name)
        return (
            value * (1 + self.p.spread * self.nature()) if self.p.spread and self.p.trait == name else value
        )

    def velocities(self) -> Array:
        return np.reshape(self._own("speed"), (-1, 1)) * self.headings()

    # Scales and drawing.

    def reach(self) -> float:
        # The turning circle is wide, so walls and predators must be noticed well beyond the inner zone.
        return 4 * self.p.repulsion_range

    def agent_size(self) -> float:
        return self.p.repulsion_range

    def link_range(self) -> float:
        return self.zones()[-1].radius

    def zones(self) -> tuple[Zone, ...]:
        p, view = self.p, math.radians(self.p.view_angle)
        middle = p.repulsion_range + p.orientation_width
        return (
            Zone("Repulsion", p.repulsion_range, view),
            Zone("Orientation", middle, view),
            Zone("Attraction", middle + p.attraction_width, view),
        )

    # Metrics.

    @metric("Orientation zone")
    def orientation_zone(self) -> float:
        """The present width of the orientation zone, to plot the order against while it is ramped."""
        return self.p.orientation_width

    @agent_value("Trait", limits=(-2.0, 2.0), colours="diverging")
    def nature(self) -> Array:
        """z: how many standard deviations the animal's trait lies above the mean."""
        return noise.per_agent(noise.step_key(self.seed, 0), self.agents["id"], 9, True).clip(-2, 2)

    def _sorted_by(self, measure: Array) -> float:
        ranks = [values.argsort().argsort() for values in (self.nature(), measure)]
        return float(np.asarray(np.corrcoef(ranks))[0, 1]) if self.count > 2 else math.nan

    @metric("Sorting to the front", costly=True)
    def front_sorting(self) -> float:
        """The rank correlation of the trait with how far ahead of the centre an animal is."""
        return self._sorted_by(self.from_centre() @ averages.mean_row(self.headings()))

    @metric("Sorting to the outside", costly=True)
    def outside_sorting(self) -> float:
        """The rank correlation of the trait with the distance from the centre."""
        return self._sorted_by(lengths(self.from_centre()))

    tangential = mills.tangential


@kernel(fast=True)
def _sum_zones(
    low: int, high: int, state: Array, walls: Walls,
    edges: Array, least_cosine: float, sums: Array,
) -> None:  # fmt: skip
    """Per animal and zone: x, y, z of the sum of n (of h_j in the middle zone), and a head count.

    The zones span the group, so cells would gain little. All pairs are visited instead, without a
    branch, so that the loop vectorises. The rows of `state` are x, y, z and the heading's three.
    """
    count = state.shape[1]
    limit = np.full(count, np.inf)  # 0 for those behind a wall
    for i in range(low, high):
        inner, middle, outer = edges[0, i], edges[1, i], edges[2, i]
        x, y, z, hx, hy, hz = state[0, i], state[1, i], state[2, i], state[3, i], state[4, i], state[5, i]
        for j in range(count if len(walls.segments) else 0):
            dx, dy = state[0, j] - x, state[1, j] - y
            limit[j] = 0.0 if dx * dx + dy * dy > outer * outer or hidden(walls, x, y, dx, dy) else outer
        rx = ry = rz = rn = ox = oy = oz = on = ax = ay = az = an = 0.0
        for j in range(count):
            dx, dy, dz = state[0, j] - x, state[1, j] - y, state[2, j] - z
            d = math.sqrt(dx * dx + dy * dy + dz * dz)
            seen = (d > 0) & (d < outer) & (d < limit[j]) & (dx * hx + dy * hy + dz * hz >= least_cosine * d)
            r, a = 1.0 if seen & (d < inner) else 0.0, 1.0 if seen & (d >= middle) else 0.0
            o, scale = (1.0 if seen else 0.0) - r - a, 1 / (d + 1e-100)
            dx, dy, dz = dx * scale, dy * scale, dz * scale
            rx, ry, rz, rn = rx + r * dx, ry + r * dy, rz + r * dz, rn + r
            ox, oy, oz, on = ox + o * state[3, j], oy + o * state[4, j], oz + o * state[5, j], on + o
            ax, ay, az, an = ax + a * dx, ay + a * dy, az + a * dz, an + a
        for column, total in enumerate((rx, ry, rz, rn, ox, oy, oz, on, ax, ay, az, an)):
            sums[i, column] = total
