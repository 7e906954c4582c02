"""Birnir's differential equations for a school in which every fish follows all the others.

With velocity V, heading e = V/|V|, mean heading m, mean speed s and J a quarter turn anticlockwise:

    dx/dt = V
    dV/dt = alpha (s m - V) + nu e + omega J e + Omega J V

This Cartesian form has none of the polar form's singularities at the origin and at rest. Headings that sum
to zero (m = 0) give a school that stops, or circles if it is driven. That state is unstable, so `locked`
holds m at 0. The steps are fourth-order Runge-Kutta.
"""

import math
from typing import Any, ClassVar

import numpy as np

from ..bases.swarm import Swarm
from ..core.errors import InputError
from ..core.frame import Array
from ..core.parameters import Parameter
from ..core.quantities import metric
from ..core.world import World
from ..measures import averages, mills
from ..numerics.shapes import lengths
from . import starts
from .zones import ALIGN, zone_sums


class Birnir(Swarm):
    """Birnir's school, on the open plane. A step treats vectors as complex numbers.

    Notes
    -----
    Lengths and times are in model units. `agents` holds, for n fish:

    position, origin : (n, 2)
        Where each fish is, and where it started.
    heading : (n, 2)
        Unit vectors. A fish at rest keeps its last one.
    speed : (n,)
        The length of the velocity V.
    turn_rate : (n,)
        The last step's turn to the left, in radians per unit of time.
    """

    name = "birnir"
    title = "Birnir's equations"
    source = "Birnir's model as given by Barbaro, Taylor, Trethewey, Youseff and Birnir (2008)"
    default_steps = 800
    view: ClassVar = {"colour": "direction", "plots": ["polarisation", "mean_speed"], "trails": True,
                      "pace": 2.0}  # fmt: skip
    parameters = (
        Parameter("relaxation", 1.0, 0.0, 20.0, symbol="α", slider=(0.1, 5),
                  help="The rate at which a fish takes on the school's velocity."),
        Parameter("drive", 0.0, 0.0, 10.0, symbol="ν", slider=(0, 1), help="Acceleration along the heading."),
        Parameter("side_drive", 0.0, -10.0, 10.0, symbol="ω", slider=(0, 1),
                  help="Acceleration to the left. It needs some drive, or slow fish would spin ever faster."),
        Parameter("turning", 0.0, -10.0, 10.0, symbol="Ω", slider=(0, 1),
                  help="A steady turn to the left, in radians per unit of time."),
        Parameter("locked", False, help="Hold the mean heading at zero, as it is for balanced headings."),
        Parameter("time_step", 0.05, 0.001, 0.1, symbol="dt", live=False,
                  help="The step. About 0.05/α is accurate."),
        *starts.parameters(12, 1_000_000, 20.0, 0.5),
    )  # fmt: skip

    @classmethod
    def check(cls, p: Any, world: World) -> None:
        if p.side_drive and not p.drive:
            raise InputError("side_drive needs a drive above 0, or the turning rate grows without limit")

    # The start.

    def start_positions(self, count: int, rng: np.random.Generator) -> Array:
        return starts.positions(self.p, self.torus, count, rng)

    def new_agents(self, position: Array, rng: np.random.Generator) -> dict[str, Array]:
        return starts.traits(self.p, position, rng) | {"turn_rate": np.zeros(len(position))}

    def start(self) -> None:
        super().start()
        if self.p.start != "square":
            self.agents["heading"] = starts.balanced_headings(self.p, self.count)

    # One step.

    def move(self) -> None:
        if not self.count:
            return
        dt, heading = self.dt, self.agents["heading"].view(complex)[:, 0]
        stages = [self.agents["speed"] * heading]
        slopes = [self._acceleration(stages[0], heading)]
        for share in (0.5, 0.5, 1.0):
            stages.append(stages[0] + share * dt * slopes[-1])
            slopes.append(self._acceleration(stages[-1], heading))
        shift, gain = (dt / 6 * (a + 2 * (b + c) + d) for a, b, c, d in (stages, slopes))
        speed, new_heading = _polar(stages[0] + gain, heading)
        self.agents["position"] += _plane(shift)
        self.agents["turn_rate"] = np.angle(new_heading * heading.conj()) / dt
        self.agents["speed"], self.agents["heading"] = speed, _plane(new_heading)

    def _acceleration(self, velocity: Array, last_heading: Array) -> Array:
        p = self.p
        speed, heading = _polar(velocity, last_heading)
        wish = 0.0 if p.locked else self._school_velocity(speed, heading)
        return (
            p.relaxation * (wish - velocity)
            + complex(p.drive, p.side_drive) * heading
            + 1j * p.turning * velocity
        )

    def _school_velocity(self, speed: Array, heading: Array) -> Array:
        """Mean speed times mean heading, over the fish that each one can see."""
        if not self.solids:
            return speed.mean() * heading.mean()
        sums = zone_sums(self.position, _plane(heading), speed, (0.0, math.inf, math.inf), None, self.walls)
        x, y, others, speeds = sums[:, ALIGN : ALIGN + 4].T
        return (speeds + speed) * (x + 1j * y + heading) / (others + 1) ** 2

    def velocities(self) -> Array:
        return self.agents["speed"][:, None] * self.agents["heading"]

    # Scales and drawing.

    def cruise(self) -> float:
        return self.p.start_speed or 1.0

    def reach(self) -> float:
        return max(0.1, self.p.start_size / 8)

    def agent_size(self) -> float:
        return self.p.start_size / max(20, 2 * math.sqrt(self.p.agents))

    def link_range(self) -> float:
        return self.p.start_size / 2

    # Metrics.

    @metric("Turning radius", costly=True)
    def turning_radius(self) -> float:
        """Mean speed over mean rate of turning in the last step: the radius of the fishes' circles."""
        turning = averages.mean(np.abs(self.agents["turn_rate"]))
        return averages.mean(lengths(self.velocities())) / turning if turning > 1e-9 else math.nan

    anticlockwise = mills.anticlockwise
    ring_width = mills.ring_width
    displacement = starts.displacement
    tangential = mills.tangential


def _polar(velocity: Array, last_heading: Array) -> tuple[Array, Array]:
    speed = np.abs(velocity)
    return speed, np.divide(velocity, speed, out=last_heading.copy(), where=speed >= 1e-150)


def _plane(numbers: Array) -> Array:
    return numbers.view(float).reshape(-1, 2)
