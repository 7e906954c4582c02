"""Reynolds's three rules, in the form that agent-based toolkits use as a benchmark.

On a square torus, with h the unit heading and r the offset to a bird within sight, all at once:

    h <- unit(h + mean over those birds of (c r - s r [if |r| < personal space] + a h_j))
    x <- x + v h

Here c is cohesion, s separation and a alignment. A bird that sees nobody flies straight on. There
is no noise: only the start is random.
"""

import math
from typing import Any, ClassVar

import numpy as np

from ..bases.torus import PeriodicSwarm
from ..core.frame import Array, Zone
from ..core.parameters import Parameter
from ..numerics.cells import Cells, sort_into_cells, sorted_cells, wrap
from ..numerics.jit import kernel
from ..numerics.jit.lanes import LANES, every, store, where
from ..numerics.strips import in_cell_order, strip_at, ways_to, workspace
from ..numerics.threads import in_chunks
from ..numerics.walls import Walls

single = np.float32
_GRAIN = 4000


class Boids(PeriodicSwarm):
    """Reynolds's boids, on a square torus.

    Notes
    -----
    Time is counted in steps and lengths are in model units. `agents` holds, for n animals:

    position : (n, 2)
        From 0 to `box_size` on each axis.
    heading : (n, 2)
        Unit vectors. All birds have the same speed.
    """

    name = "boids"
    title = "Boids"
    source = "After Reynolds (1987), Computer Graphics 21(4), 25"
    default_steps = 100
    view: ClassVar = {"colour": "direction", "plots": ["polarisation", "groups"], "follow": False,
                      "trails": True, "pace": 30.0}  # fmt: skip
    parameters = (
        Parameter("cohesion", 0.03, 0.0, 10.0, symbol="c", slider=(0, 0.1),
                  help="The pull towards birds in sight, per unit of their offset."),
        Parameter("separation", 0.015, 0.0, 10.0, symbol="s", slider=(0, 1),
                  help="The push from birds within the personal space, per unit of their offset."),
        Parameter("alignment", 0.05, 0.0, 10.0, symbol="a", slider=(0, 1),
                  help="The weight of the headings of birds in sight."),
        Parameter("sight", 15.0, 0.1, 1000.0, slider=(1, 40), help="How far a bird sees, all round."),
        Parameter("personal_space", 1.0, 0.0, 1000.0, slider=(0, 10),
                  help="Separation acts on birds in sight that are nearer than this."),
        Parameter("speed", 1.0, 0.0, 100.0, symbol="v", slider=(0, 3), help="Distance flown in each step."),
        Parameter("agents", 400, 0, 1_000_000, symbol="N", slider=(10, 20_000), log=True, live=False,
                  group="Start", help="How many birds start."),
        Parameter("box_size", 150.0, 1.0, 1e4, symbol="L", slider=(50, 1000), live=False, group="Start",
                  help="The side of the square, whose opposite edges are joined."),
    )  # fmt: skip

    # One step. The start is the base's: even over the torus, with random headings.

    def move(self) -> None:
        p, position, heading = self.p, self.position, self.agents["heading"]
        cells, turned = sort_into_cells(position, p.sight, self.torus), np.empty_like(heading)
        in_chunks(
            _step,
            len(position),
            cells,
            self.walls,
            heading,
            in_cell_order(cells, heading, single),
            self.constants,
            position,
            turned,
            grain=_GRAIN,
        )
        self.agents["heading"] = turned

    def leap(self, count: int) -> bool:
        if not self.undisturbed(Boids) or self.count >= 2 * _GRAIN:
            return False
        self.agents["heading"] = _steps(
            count, self.walls, self.constants, self.position, self.agents["heading"]
        )
        return True

    # Scales and drawing.

    def reach(self) -> float:
        return self.p.sight / 2

    def agent_size(self) -> float:
        return self.p.sight / 6

    def link_range(self) -> float:
        return self.p.sight

    def zones(self) -> tuple[Zone, ...]:
        return Zone("Separation", min(self.p.personal_space, self.p.sight)), Zone("Sight", self.p.sight)


@kernel
def _step(
    low: int,
    high: int,
    cells: Cells,
    walls: Walls,
    heading: Array,
    facing: Array,
    p: Any,
    position: Array,
    turned: Array,
) -> None:
    """Sums are in single precision; the state stays in double."""
    (runs, veil), zero, first = workspace(cells), every(single(0)), low
    sums = np.empty((3, high - low + LANES), single)
    far, near, match = single(p.sight**2), single(p.personal_space**2), single(p.alignment)
    far_pull, near_pull = every(single(p.cohesion)), single(p.cohesion - p.separation)
    facing_x, facing_y = facing[0], facing[1]
    while first < high:
        strip = strip_at(cells, walls, p.sight, first, high, runs, veil, zero)
        sum_x = sum_y = along_x = along_y = seen = zero
        for run in range(strip.runs):
            for j in range(runs[run, 0], runs[run, 1]):
                dx, dy, square = ways_to(cells, strip, veil, j)
                in_sight, pull = square < far, where(square < near, near_pull, far_pull)
                sum_x = where(in_sight, sum_x + pull * dx, sum_x)
                sum_y = where(in_sight, sum_y + pull * dy, sum_y)
                along_x = where(in_sight, along_x + facing_x[j], along_x)
                along_y = where(in_sight, along_y + facing_y[j], along_y)
                seen = where(in_sight, seen + 1, seen)
        store(sums[0], first - low, sum_x + match * along_x)
        store(sums[1], first - low, sum_y + match * along_y)
        store(sums[2], first - low, seen)
        first += strip.count
    for k in range(high - low):
        i = np.uint64(low + k)
        row, others = np.uint32(cells.order[i]), sums[2, k] - 1.0
        own_x, own_y = heading[row, 0], heading[row, 1]
        # The bird counted itself. Taking it out here keeps a test out of the inner loop.
        share = 1 / others if others > 0 else 0.0
        new_x = own_x + share * (sums[0, k] - p.alignment * own_x)
        new_y = own_y + share * (sums[1, k] - p.alignment * own_y)
        if new_x != 0 or new_y != 0:
            scale = 1 / math.sqrt(new_x * new_x + new_y * new_y)
            own_x, own_y = new_x * scale, new_y * scale
        turned[row, 0], turned[row, 1] = own_x, own_y
        position[row, 0], position[row, 1] = cells.x[i] + p.speed * own_x, cells.y[i] + p.speed * own_y


@kernel
def _steps(count: int, walls: Walls, p: Any, position: Array, heading: Array) -> Array:
    """Returns the last headings."""
    for _ in range(count):
        cells, turned = (
            Cells(*sorted_cells(position, p.sight, 0.0, 0.0, p.box_size, p.box_size)),
            np.empty_like(heading),
        )
        _step(
            0,
            len(position),
            cells,
            walls,
            heading,
            in_cell_order(cells, heading, single),
            p,
            position,
            turned,
        )
        wrap(position, (0.0, 0.0, p.box_size, p.box_size))
        heading = turned
    return heading
