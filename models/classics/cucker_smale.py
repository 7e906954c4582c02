"""Birds that average their velocities, with weights that fade with distance.

Each step, with d the distance between two birds and both lines read from the old state:

    x_i <- x_i + dt v_i
    v_i <- v_i + dt (K/N) Σ_j (v_j - v_i) / (σ² + d²)^β

The weights are symmetric, so the mean velocity never changes. With β below 1/2 the birds reach one
velocity from any start. Above that, they can drift out of each other's influence first.
"""

import math
from typing import Any, ClassVar

import numpy as np

from ..bases.swarm import Swarm
from ..core.errors import InputError
from ..core.frame import Array, Zone
from ..core.parameters import Parameter
from ..core.quantities import metric
from ..core.world import World
from ..measures import averages, mills
from ..numerics.cells import Cells, sort_into_cells
from ..numerics.jit import kernel
from ..numerics.jit.lanes import every, lane, load, where
from ..numerics.jit.series import exp, log
from ..numerics.shapes import lengths, random_in_ball
from ..numerics.strips import FAR, in_cell_order, strip_at, ways_to, workspace
from ..numerics.threads import in_chunks
from ..numerics.walls import Walls
from .ball_start import ball_parameters


class CuckerSmale(Swarm):
    """Cucker and Smale's flock, on the open plane.

    Notes
    -----
    Lengths and times are in model units. `agents` holds, for n animals:

    position, velocity : (n, 2)
        The x and v of the equations.
    """

    name = "cucker-smale"
    title = "Cucker-Smale flock"
    source = "Cucker and Smale (2007), IEEE Transactions on Automatic Control 52, 852"
    view: ClassVar = {"colour": "direction", "plots": ["velocity_spread", "radius"], "follow": True,
                      "trails": True, "pace": 4.0}  # fmt: skip
    parameters = (
        Parameter("decay", 0.25, 0.0, 10.0, symbol="β", slider=(0, 2),
                  help="How fast influence fades with distance. Below 0.5 a flock always forms."),
        Parameter("coupling", 1.0, 0.0, 100.0, symbol="K", slider=(0, 5),
                  help="The strength with which birds match velocities."),
        Parameter("core", 1.0, 0.01, 100.0, symbol="σ", slider=(0.5, 5),
                  help="Within this distance, influence hardly fades."),
        Parameter("time_step", 0.1, 0.001, 1.0, symbol="dt", slider=(0.01, 0.5), live=False,
                  help="The step. dt K / σ^(2β) may not exceed 1."),
        *ball_parameters(50, 2000, 5.0),
        Parameter("start_drift", 0.5, 0.0, 100.0, slider=(0, 3), live=False, group="Start",
                  help="Added along x to each standard normal velocity at the start."),
    )  # fmt: skip

    @classmethod
    def check(cls, p: Any, world: World) -> None:
        if (share := p.time_step * p.coupling / p.core ** (2 * p.decay)) > 1 + 1e-12:
            raise InputError(
                f"time_step × coupling / core^(2 decay) is {share:.3g}, and above 1 velocities overshoot; "
                "lower time_step or coupling, or raise core"
            )

    # The start.

    def start_positions(self, count: int, rng: np.random.Generator) -> Array:
        return random_in_ball(count, self.dimensions, self.p.start_radius, rng)

    def new_agents(self, position: Array, rng: np.random.Generator) -> dict[str, Array]:
        return {"velocity": rng.standard_normal(position.shape) + (self.p.start_drift, 0.0)}

    # One step.

    def move(self) -> None:
        velocity, cells = self.agents["velocity"], sort_into_cells(self.position, math.inf)
        rows, pull = in_cell_order(cells, velocity, np.float64), np.empty_like(velocity)
        in_chunks(
            _pulls,
            self.count,
            cells,
            self.walls,
            self.constants,
            rows,
            pull,
            grain=8 + 100_000 // max(1, self.count),
        )
        self.agents["position"] += self.dt * velocity
        self.agents["velocity"] = velocity + self.dt * self.p.coupling / max(1, self.count) * pull

    # Scales and drawing.

    def reach(self) -> float:
        return self.p.core

    def link_range(self) -> float:
        return max(self.p.core, self.p.start_radius)

    def zones(self) -> tuple[Zone, ...]:
        return (Zone("Core", self.p.core),)

    # Metrics.

    @metric("Velocity spread")
    def velocity_spread(self) -> float:
        """The root mean square of each velocity's distance from the mean: 0 in a perfect flock."""
        velocity = self.agents["velocity"]
        return math.sqrt(averages.mean(lengths(velocity - averages.mean_row(velocity)) ** 2))

    tangential = mills.tangential


@kernel
def _pulls(low: int, high: int, cells: Cells, walls: Walls, p: Any, velocity: Array, pull: Array) -> None:
    """The sum over the birds in sight of (v_j - v_i) / (σ² + d²)^β. `velocity` has sorted rows of x and y."""
    (runs, veil), zero, first = workspace(cells), every(0.0), low
    while first < high:
        strip, pull_x, pull_y = strip_at(cells, walls, math.inf, first, high, runs, veil, zero), zero, zero
        own_x, own_y = load(velocity[0], first), load(velocity[1], first)
        for j in range(np.uint64(len(pull))):
            square = ways_to(cells, strip, veil, j)[2]
            weight = where(square < FAR, exp(-p.decay * log(p.core**2 + square)), zero)
            pull_x += weight * (velocity[0, j] - own_x)
            pull_y += weight * (velocity[1, j] - own_y)
        for k in range(strip.count):
            pull[cells.order[first + k], 0], pull[cells.order[first + k], 1] = (
                lane(pull_x, k),
                lane(pull_y, k),
            )
        first += strip.count
