"""A herd that walks along x, in which each animal keeps its distance from the nearest one ahead.

The rule is ours, after the zones that Wong reports from Gueron, Levin and Rubenstein. With d that distance:

    d < 1              slow down, and sidestep away
    d < 1 + neutral    keep the usual pace
    d < sight          speed up, and sidestep towards it
    nobody ahead       slow down if the nearest behind is beyond 1 + neutral but in sight

    stride = dt own pace (1 + noise N1)      x += stride      y += stride (sidestep + noise N2)

`own` is the animal's own speed, which is higher for a fifth of the herd, the speeders.
"""

import math
from typing import Any, ClassVar

import numpy as np

from ..bases.swarm import Swarm
from ..core.frame import Array, Zone
from ..core.parameters import Parameter
from ..core.quantities import agent_value, metric
from ..measures import averages
from ..numerics.cells import Cells, find_runs, sort_into_cells
from ..numerics.jit import kernel
from ..numerics.shapes import unit
from ..numerics.threads import in_chunks
from ..numerics.walls import Walls, hidden


class Gueron(Swarm):
    """A herd on the open plane. The unit of length is the stress zone, and the usual pace is 1.

    Notes
    -----
    The traits are `position` and `velocity`; `heading`, the way to go, which only walls and predators turn from x;
    `gear`, which is -1, 0 or 1 for slow, usual and fast; `changed`; and `nature`, from -1 to 1, for its own speed.
    """

    name = "gueron"
    title = "Gueron's herd"
    source = "Our rule, after Gueron, Levin and Rubenstein (1996), as Wong (2011) reviews them"
    default_steps = 4000
    view: ClassVar = {
        "colour": "own_speed",
        "plots": ["groups", "speeder_rank"],
        "follow": True,
        "pace": 10.0,
    }
    parameters = (
        Parameter("neutral_zone", 2.0, 0.0, 100.0, slider=(0, 7), help="The width of the zone in which an animal keeps its pace."),
        Parameter("sight", 8.0, 1.0, 100.0, slider=(2, 15), help="How far an animal sees."),
        Parameter("slow", 0.7, 0.0, 1.0, help="The pace of one who is too close, or who waits."),
        Parameter("fast", 1.3, 1.0, 5.0, slider=(1, 2), help="The pace of one who trails."),
        Parameter("sidestep", 0.4, 0.0, 2.0, slider=(0, 1), help="The step to the side, as a share of the stride."),
        Parameter("noise", 0.1, 0.0, 1.0, help="The standard deviation of both steps, as a share of the stride."),
        Parameter("extra", 0.1, 0.0, 5.0, slider=(0, 1), help="How much faster every fifth animal is: the speeders."),
        Parameter("spread", 0.0, 0.0, 0.9, slider=(0, 0.4), help="Each animal's own speed differs by up to this share."),
        Parameter("agents", 30, 0, 1_000_000, symbol="N", slider=(2, 2000), log=True, live=False, group="Start",
                  help="How many animals start, in a square."),
        Parameter("start_area", 2.7, 0.01, 1000.0, slider=(0.5, 10), live=False, group="Start",
                  help="That square's area for each animal."),
        Parameter("time_step", 0.1, 0.001, 1.0, symbol="dt", live=False, group="Start", help="The time between two decisions."),
    )  # fmt: skip

    # The start.

    def start_positions(self, count: int, rng: np.random.Generator) -> Array:
        return math.sqrt(count * self.p.start_area) * rng.uniform(-0.5, 0.5, (count, 2))

    def new_agents(self, position: Array, rng: np.random.Generator) -> dict[str, Array]:
        count = len(position)
        traits = {name: np.tile([1.0, 0.0], (count, 1)) for name in ("heading", "velocity")}
        return traits | {
            "gear": np.zeros(count, np.int8),
            "changed": np.zeros(count, bool),
            "nature": rng.uniform(-1, 1, count),
        }

    # One step.

    def move(self) -> None:
        p, herd = self.p, self.agents
        gear, side = np.empty(self.count, np.int8), np.empty(self.count)
        in_chunks(
            _decide,
            self.count,
            sort_into_cells(self.position, p.sight),
            self.walls,
            self.constants,
            gear,
            side,
        )
        speed = self.own_speed() * np.array([1.0, p.fast, p.slow])[gear] * (1 + p.noise * self.normal(0))
        way = speed * (1 + 1j * (p.sidestep * side + p.noise * self.normal(1))) * (herd["heading"] @ [1, 1j])
        herd["velocity"] = np.column_stack([way.real, way.imag])
        herd["position"] += self.dt * herd["velocity"]
        herd["heading"] = unit(herd["heading"] + [self.dt, 0.0])  # back to x, once the danger is past
        herd["changed"], herd["gear"] = gear != herd["gear"], gear

    # Scales and drawing.

    def headings(self) -> Array:
        return unit(self.agents["velocity"])

    def reach(self) -> float:
        return 2.0

    def agent_size(self) -> float:
        return 0.7

    def link_range(self) -> float:
        return self.p.sight

    def zones(self) -> tuple[Zone, ...]:
        return (
            Zone("Stress", 1.0, math.pi),
            Zone("Neutral", 1 + self.p.neutral_zone, math.pi),
            Zone("Sight", self.p.sight),
        )

    # Metrics.

    def _speeders(self) -> Array:
        return self.agents["id"] % 5 == 0

    @agent_value("Own speed")
    def own_speed(self) -> Array:
        """The animal's speed at the usual pace."""
        return (1 + self.p.extra * self._speeders()) * (1 + self.p.spread * self.agents["nature"])

    @agent_value("Pace", limits=(-1.0, 1.0), colours="diverging")
    def pace(self) -> Array:
        """-1 when slow, 0 at the usual pace and 1 when fast."""
        return self.agents["gear"]

    @metric("At ease")
    def at_ease(self) -> float:
        """The share of the herd that keeps its usual pace."""
        return averages.mean(self.agents["gear"] == 0)

    @metric("Changes of pace")
    def pace_changes(self) -> float:
        """Changes of pace in the last step, per animal and unit of time."""
        return averages.mean(self.agents["changed"]) / self.dt

    @metric("Speeders' rank", costly=True)
    def speeder_rank(self) -> float:
        """The speeders' mean place in the herd, from 0 at the rear to 1 at the front."""
        rank = self.position[:, 0].argsort().argsort()
        return averages.mean(rank[self._speeders()]) / max(1, self.count - 1)


@kernel
def _decide(low: int, high: int, cells: Cells, walls: Walls, p: Any, gear: Array, side: Array) -> None:
    runs, x, y, walled = np.empty((6, 2), np.int64), cells.x, cells.y, len(walls.segments) > 0
    sight, neutral = p.sight**2, (1 + p.neutral_zone) ** 2
    for i in range(low, high):
        ahead, behind, across = sight, sight, 0.0  # the first two are squared distances
        for run in range(find_runs(cells, cells.cell[i], runs)):
            for j in range(runs[run, 0], runs[run, 1]):
                dx, dy = x[j] - x[i], y[j] - y[i]
                square = dx * dx + dy * dy
                if (
                    j == i
                    or square >= (ahead if dx > 0 else behind)
                    or (walled and hidden(walls, x[i], y[i], dx, dy))
                ):
                    continue
                if dx > 0:
                    ahead, across = square, np.sign(dy)
                else:
                    behind = square
        own = cells.order[i]
        if ahead < sight:
            gear[own] = int(ahead >= neutral) - int(ahead < 1)
            side[own] = gear[own] * across
        else:
            gear[own], side[own] = -int(neutral <= behind < sight), 0.0
