"""Animals that each heed only the next in a fixed order: Lukeman's mill and Li's file.

With d the distance to the next animal and e the unit vector to it:

    dx/dt = v      dv/dt = drive - γ v + g(d) e      g(d) = A exp(-d/l_a) - R exp(-d/l_r)

In a closed chain the last follows the first, and they can circle as a regular polygon. Its side solves g(d) = s d
with s = γ² / (2 cos²(π/n)), and it turns at ω = γ tan(π/n). In an open chain the leader follows nobody and has its
own drive. The file then moves at that drive over γ, and its gaps solve g(d) = the difference of the drives.
"""

import math
from typing import Any, ClassVar

import numpy as np

from ..bases.swarm import Swarm
from ..core.frame import Array, Chart, Mark, circle
from ..core.parameters import Parameter
from ..core.quantities import agent_value, metric, overlay
from ..measures import averages
from ..numerics.jit import helper, kernel
from ..numerics.shapes import lengths
from . import follower_theory as theory


class Followers(Swarm):
    """A chain on the open plane, without units. The rows keep their order, and the last one leads an open chain."""

    name = "followers"
    title = "Followers: a mill and a file"
    source = "After Lukeman, Li and Edelstein-Keshet (2009) and Li, Lukeman and Edelstein-Keshet (2008), as Wong (2011) reviews them"
    default_steps = 8000
    view: ClassVar = {"colour": "place", "plots": ["radius", "gap_spread"], "follow": True, "trails": True,
                      "overlays": ["links", "predicted_mill"], "pace": 10.0}  # fmt: skip
    parameters = (
        Parameter("friction", 0.5, 0.01, 10.0, symbol="γ", slider=(0.1, 2), help="How fast a velocity dies away."),
        Parameter("attraction", 0.5, 0.0, 100.0, symbol="A", slider=(0, 2), help="The pull towards the next animal."),
        Parameter("attraction_range", 10.0, 0.05, 1e4, symbol="l_a", slider=(1, 30), infinite=True,
                  help="The distance over which that pull falls by a factor of e."),
        Parameter("repulsion", 1.0, 0.0, 100.0, symbol="R", slider=(0, 3), help="The push away from it."),
        Parameter("repulsion_range", 0.5, 0.05, 1e4, symbol="l_r", slider=(0.1, 2),
                  help="The distance over which that push falls by a factor of e."),
        Parameter("chain", "closed", choices=("closed", "open"), help="Whether the last follows the first, or leads."),
        Parameter("drive", 0.0, -10.0, 10.0, slider=(0, 0.5), help="Every follower's own push along x."),
        Parameter("leader_drive", 0.3, -10.0, 10.0, slider=(0, 1), help="The push on an open chain's leader."),
        Parameter("agents", 6, 0, 1_000_000, symbol="n", slider=(3, 30), live=False, group="Start", help="How many animals start."),
        Parameter("start", "square", choices=("square", "near-steady"), live=False, group="Start",
                  help="At rest in a square, or at rest near the predicted mill or file."),
        Parameter("start_size", 6.0, 0.01, 1e4, slider=(1, 20), live=False, group="Start", help="The side of that square."),
        Parameter("time_step", 0.05, 0.001, 0.25, symbol="dt", live=False, group="Start", help="The Runge-Kutta step."),
    )  # fmt: skip

    # The start.

    def start_positions(self, count: int, rng: np.random.Generator) -> Array:
        gap = theory.steady_gap(self.p, count)
        if self.p.start == "square" or math.isnan(gap):
            return self.p.start_size * rng.uniform(-0.5, 0.5, (count, 2))
        place = gap * np.arange(count) + 0j
        if self.p.chain == "closed":
            place = theory.mill_radius(self.p, count) * np.exp(2j * np.pi * np.arange(count) / count)
        return np.column_stack([place.real, place.imag]) + 0.1 * gap * rng.standard_normal((count, 2))

    def new_agents(self, position: Array, rng: np.random.Generator) -> dict[str, Array]:
        return {"velocity": np.zeros_like(position)}

    # One step.

    def move(self) -> None:
        _runge_kutta(self.position, self.agents["velocity"], self.constants)

    # Scales and drawing.

    def cruise(self) -> float:
        return max(0.1, self.p.attraction / self.p.friction / 2)

    def link_range(self) -> float:
        return min(self.p.attraction_range, 1e4)

    def agent_size(self) -> float:
        return 0.35

    def spectrum(self) -> Chart:
        return theory.chart(self.p)

    def _links(self) -> Array:
        """From each follower to the one that it heeds, (m, 2, 2)."""
        pairs = np.stack([self.position, np.roll(self.position, -1, axis=0)], axis=1)
        return pairs if self.p.chain == "closed" else pairs[:-1]

    def _gaps(self) -> Array:
        return lengths(np.diff(self._links(), axis=1)[:, 0])

    @overlay("Who follows whom")
    def links(self) -> list[Mark]:
        """A line from each animal to the one that it heeds."""
        return [Mark("contours", self._links()[:20_000], "plain")]

    @overlay("Predicted mill")
    def predicted_mill(self) -> list[Mark]:
        """The circle on which a closed chain can mill, whether that is stable or not."""
        radius = self.predicted_radius()
        return [circle(averages.mean_row(self.position), radius)] if radius > 0 else []

    # Metrics.

    @agent_value("Place in the chain", limits=(0.0, 1.0))
    def place(self) -> Array:
        """From 0 at the tail to 1 at the head."""
        return np.linspace(0, 1, self.count)

    @metric("Predicted radius", costly=True)
    def predicted_radius(self) -> float:
        """The radius of the regular mill of this many animals."""
        return theory.mill_radius(self.p, self.count)

    @metric("Angular speed", costly=True)
    def angular_speed(self) -> float:
        """The mean angle covered round the centre per unit of time, either way round."""
        offset, velocity = self.from_centre(), self.velocities() - averages.mean_row(self.velocities())
        turning = offset[:, 0] * velocity[:, 1] - offset[:, 1] * velocity[:, 0]
        return abs(averages.mean(turning / np.maximum(lengths(offset) ** 2, 1e-300)))

    @metric("Gap", costly=True)
    def gap(self) -> float:
        """The mean distance to the animal that is followed."""
        return averages.mean(self._gaps())

    @metric("Gap spread", costly=True)
    def gap_spread(self) -> float:
        """The standard deviation of those distances."""
        return float(self._gaps().std()) if len(self._links()) else math.nan

    @metric("Centre speed", costly=True)
    def centre_speed(self) -> float:
        """The speed of the whole chain's centre."""
        return averages.mean_length(self.velocities())


@helper
def _fill_slopes(state: Array, p: Any, slope: Array) -> None:
    """Rows hold x, y and the two velocities."""
    n = len(state)
    for i in range(n):
        ahead, leads = i + 1 if i + 1 < n else 0, p.chain == 1 and i == n - 1
        dx, dy = state[ahead, 0] - state[i, 0], state[ahead, 1] - state[i, 1]
        d = math.sqrt(dx * dx + dy * dy)
        pull = p.attraction * math.exp(-d / p.attraction_range) - p.repulsion * math.exp(
            -d / p.repulsion_range
        )
        pull = 0.0 if leads or d == 0 else pull / d
        slope[i, 0], slope[i, 1] = state[i, 2], state[i, 3]
        slope[i, 2] = (p.leader_drive if leads else p.drive) - p.friction * state[i, 2] + pull * dx
        slope[i, 3] = pull * dy - p.friction * state[i, 3]


@kernel
def _runge_kutta(position: Array, velocity: Array, p: Any) -> None:
    n = len(position)
    trial, slope, total = np.empty((n, 4)), np.zeros((n, 4)), np.zeros((n, 4))
    for reach, weight in ((0.0, 1.0), (0.5, 2.0), (0.5, 2.0), (1.0, 1.0)):
        for i in range(n):
            for k in range(4):
                trial[i, k] = (position[i, k] if k < 2 else velocity[i, k - 2]) + reach * p.time_step * slope[
                    i, k
                ]
        _fill_slopes(trial, p, slope)
        for i in range(n):
            for k in range(4):
                total[i, k] += weight * p.time_step / 6 * slope[i, k]
    for i in range(n):
        for k in range(2):
            position[i, k] += total[i, k]
            velocity[i, k] += total[i, k + 2]
