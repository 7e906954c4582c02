"""Self-propelled particles that attract and repel each other through a Morse potential.

With unit mass, d the distance to another particle and n the unit vector to it:

    dx/dt = v
    dv/dt = propulsion + Σ (C_a/l_a exp(-d/l_a) - C_r/l_r exp(-d/l_r)) n

    propulsion = (α - β |v|²) v        D'Orsogna et al.: cruising speed sqrt(α/β)
    propulsion = α v/|v| - β v         Levine et al.: cruising speed α/β

A step is half a step of propulsion, solved exactly, a velocity Verlet step of the pair force, and
the other half. The force is not divided by N, so the head count changes the pattern. Nothing
aligns the particles: the start decides between a mill and a flock.
"""

import math
from typing import Any, ClassVar

import numpy as np

from ..bases.swarm import Swarm
from ..core.frame import Array, Zone
from ..core.parameters import Parameter
from ..measures import mills
from ..numerics.cells import Cells, sort_into_cells
from ..numerics.jit import kernel
from ..numerics.jit.lanes import every, lane, root, where
from ..numerics.jit.series import exp
from ..numerics.shapes import lengths, random_directions, random_in_ball, unit
from ..numerics.strips import FAR, strip_at, ways_to, workspace
from ..numerics.threads import in_chunks
from ..numerics.walls import Walls, confine
from .ball_start import ball_parameters


class Morse(Swarm):
    """Self-propelled particles of unit mass with a Morse potential, on the open plane.

    Notes
    -----
    Lengths and times are in model units. `agents` holds, for n particles:

    position, velocity : (n, 2)
        The x and v of the equations.
    """

    name = "morse"
    title = "Morse particles"
    source = (
        "D'Orsogna, Chuang, Bertozzi and Chayes (2006), Physical Review Letters 96, 104302; "
        "Levine, Rappel and Cohen (2000)"
    )
    default_steps = 5000
    view: ClassVar = {"colour": "direction", "plots": ["polarisation", "rotation", "tangential"],
                      "follow": True, "trails": True, "pace": 2.0}  # fmt: skip
    parameters = (
        Parameter("propulsion", "dorsogna", choices=("dorsogna", "levine"),
                  help="A drive that grows with speed against cubic drag, or a steady one against linear drag."),
        Parameter("drive", 1.6, 0.001, 100.0, symbol="α", slider=(0.05, 5), log=True,
                  help="The strength of self-propulsion."),
        Parameter("drag", 0.5, 0.001, 100.0, symbol="β", slider=(0.02, 5), log=True,
                  help="The strength of friction."),
        Parameter("attraction", 0.5, 0.0, 1e4, symbol="C_a", slider=(0.1, 200), log=True,
                  help="The depth of the attracting potential."),
        Parameter("attraction_range", 2.0, 0.01, 1e4, symbol="l_a", slider=(0.1, 200), log=True,
                  help="The distance over which attraction falls by a factor of e."),
        Parameter("repulsion", 1.0, 0.0, 1e4, symbol="C_r", slider=(0.1, 200), log=True,
                  help="The height of the repelling potential."),
        Parameter("repulsion_range", 0.5, 0.01, 1e4, symbol="l_r", slider=(0.1, 200), log=True,
                  help="The distance over which repulsion falls by a factor of e."),
        Parameter("time_step", 0.02, 1e-4, 0.5, symbol="dt", slider=(0.005, 0.1), live=False,
                  help="The step. The error falls with its square."),
        *ball_parameters(100, 5000, 2.0),
        Parameter("start_bias", 0.0, 0.0, 100.0, slider=(0, 5), live=False, group="Start",
                  help="Added along x to each random unit heading at the start. 0 favours no direction."),
    )  # fmt: skip

    def prepare(self) -> None:
        self._last = np.zeros((0, 2)), np.zeros((0, 2))

    # The start.

    def start_positions(self, count: int, rng: np.random.Generator) -> Array:
        return random_in_ball(count, self.dimensions, self.p.start_radius, rng)

    def new_agents(self, position: Array, rng: np.random.Generator) -> dict[str, Array]:
        heading = unit(random_directions(len(position), 2, rng) + (self.p.start_bias, 0.0))
        return {"velocity": self.cruise() * heading}

    # One step.

    def move(self) -> None:
        half, before = self.dt / 2, self.position.copy()
        velocity = self._propelled(self.agents["velocity"], half) + half * self.forces()
        self.agents["position"] += self.dt * velocity
        if self.solids:  # or the second force could be felt from the far side of a wall
            confine(self.walls, self.solids.radius, before, self.position)
        self.agents["velocity"] = self._propelled(velocity + half * self.forces(), half)

    def forces(self) -> Array:
        """The sum of the pair forces on each particle, (n, 2)."""
        if not np.array_equal(self._last[0], self.position):  # a step's second force is the next one's first
            cells, force = sort_into_cells(self.position, math.inf), np.empty((self.count, 2))
            in_chunks(
                _forces,
                self.count,
                cells,
                self.walls,
                self.constants,
                force,
                grain=8 + 100_000 // max(1, self.count),
            )
            self._last = self.position.copy(), force
        return self._last[1]

    def _propelled(self, velocity: Array, time: float) -> Array:
        """The velocities after this long under propulsion alone."""
        speed, cruise = lengths(velocity)[:, None], self.cruise()
        if self.p.propulsion == "levine":
            return unit(velocity) * (cruise + (speed - cruise) * math.exp(-self.p.drag * time))
        decay = math.exp(-2 * self.p.drive * time)
        return velocity * cruise / np.sqrt(speed**2 * (1 - decay) + cruise**2 * decay)

    # Scales and drawing.

    def cruise(self) -> float:
        ratio = self.p.drive / self.p.drag
        return ratio if self.p.propulsion == "levine" else math.sqrt(ratio)

    def reach(self) -> float:
        # Both ranges can exceed the whole group, whose size the start suggests better.
        return min(self.p.repulsion_range, self.p.start_radius / 4)

    def agent_size(self) -> float:
        return self.p.start_radius / 14

    def link_range(self) -> float:
        return max(self.p.attraction_range, self.p.repulsion_range)

    def zones(self) -> tuple[Zone, ...]:
        return Zone("Repulsion", self.p.repulsion_range), Zone("Attraction", self.p.attraction_range)

    # Metrics.

    tangential = mills.tangential


@kernel
def _forces(low: int, high: int, cells: Cells, walls: Walls, p: Any, force: Array) -> None:
    (runs, veil), zero, first = workspace(cells), every(0.0), low
    pull_rate, push_rate = 1 / p.attraction_range, 1 / p.repulsion_range
    while first < high:
        strip, force_x, force_y = strip_at(cells, walls, math.inf, first, high, runs, veil, zero), zero, zero
        for j in range(np.uint64(len(force))):
            dx, dy, square = ways_to(cells, strip, veil, j)
            distance = root(square)
            inward = p.attraction * pull_rate * exp(-pull_rate * distance)
            outward = p.repulsion * push_rate * exp(-push_rate * distance)
            scale = where((square > 0) & (square < FAR), (inward - outward) / distance, zero)
            force_x += scale * dx
            force_y += scale * dy
        for k in range(strip.count):
            force[cells.order[first + k], 0], force[cells.order[first + k], 1] = (
                lane(force_x, k),
                lane(force_y, k),
            )
        first += strip.count
