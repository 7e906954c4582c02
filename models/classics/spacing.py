"""Animals without inertia that attract each other from afar and repel each other nearby.

With d the distance to another animal and n the unit vector to it:

    dx/dt = Σ (A exp(-d/l_a) - R exp(-d/l_r)) n

A growing group keeps its spacing only if R l_r^(D+1) exceeds about A l_a^(D+1), in D dimensions. On a line a pair
rests at ln(R/A) / (1/l_r - 1/l_a), and a long row at the gap where sinh(gap/2l_r) / sinh(gap/2l_a) = sqrt(R/A).
Euler's steps are divided as far as the stiffest animal needs.
"""

import math
from typing import Any, ClassVar

import numpy as np

from ..bases.swarm import Swarm
from ..core.errors import RunError
from ..core.frame import Array, Zone
from ..core.parameters import Parameter
from ..core.quantities import agent_value, metric
from ..measures import arrangement
from ..numerics.cells import Cells, find_runs, sort_into_cells
from ..numerics.jit import kernel
from ..numerics.shapes import lengths, random_in_ball, unit
from ..numerics.threads import in_chunks
from ..numerics.walls import Walls, confine, hidden

_CUT = 25  # ranges, beyond which a force is below 1e-10 of its strength
_MOST_SUBSTEPS = 2000


class Spacing(Swarm):
    """Animals on the open plane, without units. A row stays on its line until something pushes it off."""

    name = "spacing"
    title = "Mogilner's spacing"
    source = (
        "After Mogilner, Edelstein-Keshet, Bent and Spiros (2003), Journal of Mathematical Biology 47, 353"
    )
    glyph = "disc"
    view: ClassVar = {"colour": "own_gap", "plots": ["middle_gap", "radius"], "follow": True, "pace": 20.0}
    parameters = (
        Parameter("attraction", 1.0, 0.0, 100.0, symbol="A", slider=(0, 3), help="The strength of the pull."),
        Parameter("attraction_range", 2.0, 0.05, 1000.0, symbol="l_a", slider=(0.5, 5),
                  help="The distance over which the pull falls by a factor of e."),
        Parameter("repulsion", 5.0, 0.0, 100.0, symbol="R", slider=(1, 15), help="The strength of the push."),
        Parameter("repulsion_range", 1.0, 0.05, 1000.0, symbol="l_r", slider=(0.2, 3),
                  help="The distance over which the push falls by a factor of e."),
        Parameter("agents", 50, 0, 100_000, symbol="N", slider=(2, 1000), log=True, live=False, group="Start",
                  help="How many animals start."),
        Parameter("start", "row", choices=("row", "disc"), live=False, group="Start", help="On a line, or spread in the plane."),
        Parameter("start_gap", 1.5, 0.05, 100.0, slider=(0.3, 4), live=False, group="Start",
                  help="About how far apart they start."),
        Parameter("time_step", 0.5, 0.001, 0.5, symbol="dt", live=False, group="Start", help="The longest step."),
    )  # fmt: skip

    # The start.

    def start_positions(self, count: int, rng: np.random.Generator) -> Array:
        if self.p.start == "disc":
            return random_in_ball(count, 2, self.p.start_gap * math.sqrt(count / math.pi), rng)
        x = self.p.start_gap * (np.arange(count) - (count - 1) / 2 + rng.uniform(-0.1, 0.1, count))
        return np.column_stack([x, np.zeros(count)])

    def new_agents(self, position: Array, rng: np.random.Generator) -> dict[str, Array]:
        return {"velocity": np.zeros_like(position)}

    # One step.

    def move(self) -> None:
        start, left, sums = self.position.copy(), self.dt, np.empty((self.count, 3))
        reach = _CUT * max(self.p.attraction_range, self.p.repulsion_range)
        while left > 0:
            in_chunks(
                _sum_forces,
                self.count,
                sort_into_cells(self.position, reach),
                self.walls,
                self.constants,
                reach,
                sums,
                grain=200,
            )
            h = min(left, 0.9 / max(sums[:, 2].max(initial=0), 1e-9))
            if h * _MOST_SUBSTEPS < left:
                raise RunError(
                    "the group is too dense for this step; lower time_step, or raise the repulsion"
                )
            before = self.position.copy()
            self.agents["position"] += h * (sums[:, :2] + self._flight())
            if self.solids:
                confine(self.walls, self.solids.radius, before, self.position)
            left -= h
        self.agents["velocity"] = (self.position - start) / self.dt

    def _flight(self) -> Array | float:
        """These animals have no heading to turn, so a predator pushes them."""
        flight, reach = 0.0, self.p.flee_range * self.reach()
        for predator in self.predators.position if reach else ():
            away = self.position - predator
            flight += 2 * self.cruise() * np.maximum(0, 1 - lengths(away) / reach)[:, None] * unit(away)
        return flight

    # Scales and drawing.

    def reach(self) -> float:
        return 2 * self.p.repulsion_range

    def agent_size(self) -> float:
        return 0.6 * self.p.repulsion_range

    def link_range(self) -> float:
        return 3 * self.p.attraction_range

    def zones(self) -> tuple[Zone, ...]:
        return Zone("Repulsion", self.p.repulsion_range), Zone("Attraction", self.p.attraction_range)

    # Metrics.

    @agent_value("Nearest neighbour")
    def own_gap(self) -> Array:
        """The distance to the nearest other animal."""
        return arrangement.nearest_distances(self.position, None) if self.count > 1 else np.zeros(self.count)

    @metric("Middle gap", costly=True)
    def middle_gap(self) -> float:
        """That distance for the animal in the middle of the group."""
        return float(self.own_gap()[lengths(self.from_centre()).argmin()]) if self.count > 1 else math.nan

    @metric("Predicted gap", costly=True)
    def predicted_gap(self) -> float:
        """The gap in an endless row. It is undefined where a growing row shrinks without end."""
        p = self.p
        if not (p.attraction and p.repulsion and p.repulsion_range < p.attraction_range):
            return math.nan
        gap = 2 * p.repulsion_range * np.geomspace(1e-4, 600, 20_000)
        ratio = np.log(np.sinh(gap / (2 * p.repulsion_range)) / np.sinh(gap / (2 * p.attraction_range)))
        return float(np.interp(0.5 * math.log(p.repulsion / p.attraction), ratio, gap, math.nan, math.nan))


@kernel
def _sum_forces(low: int, high: int, cells: Cells, walls: Walls, p: Any, reach: float, sums: Array) -> None:
    """Each animal's velocity, and a bound on how fast that changes with distance."""
    runs, x, y, walled = np.empty((6, 2), np.int64), cells.x, cells.y, len(walls.segments) > 0
    for i in range(low, high):
        along_x = along_y = stiffness = 0.0
        for run in range(find_runs(cells, cells.cell[i], runs)):
            for j in range(runs[run, 0], runs[run, 1]):
                dx, dy = x[j] - x[i], y[j] - y[i]
                d = math.sqrt(dx * dx + dy * dy)
                if not 0 < d < reach or (walled and hidden(walls, x[i], y[i], dx, dy)):
                    continue
                pull, push = (
                    p.attraction * math.exp(-d / p.attraction_range),
                    p.repulsion * math.exp(-d / p.repulsion_range),
                )
                along_x, along_y = along_x + (pull - push) * dx / d, along_y + (pull - push) * dy / d
                stiffness += pull / p.attraction_range + push / p.repulsion_range
        sums[cells.order[i], 0], sums[cells.order[i], 1], sums[cells.order[i], 2] = (
            along_x,
            along_y,
            stiffness,
        )
