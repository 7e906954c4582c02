"""Reynolds's three rules, in the form that agent-based toolkits use as a benchmark.

On a square torus, with h the unit heading and r the offset to a bird within sight, all at once:

    h <- unit(h + mean over those birds of (c r - s r [if |r| < personal space] + a h_j))
    x <- x + v h

Here c is cohesion, s separation and a alignment. A bird that sees nobody flies straight on. There
is no noise: only the start is random.
"""

import math
from typing import ClassVar

import numpy as np

from ..bases.torus import PeriodicSwarm
from ..core.frame import Array, Zone
from ..core.parameters import Parameter
from ..numerics.blocks import LANES, TRAITS, VEIL, X, Y, folded, gather, padded, veil_hidden
from ..numerics.cells import Cells, sort_into_cells
from ..numerics.jit import kernel
from ..numerics.threads import in_chunks
from ..numerics.walls import Walls

single = np.float32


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
            _step, len(position), cells, self.walls, heading, p.sight, p.personal_space,
            p.cohesion, p.separation, p.alignment, p.speed, position, turned, grain=4000,
        )  # fmt: skip
        self.agents["heading"] = turned

    # Scales and drawing.

    def reach(self) -> float:
        return self.p.sight / 2

    def agent_size(self) -> float:
        return self.p.sight / 6

    def link_range(self) -> float:
        return self.p.sight

    def zones(self) -> tuple[Zone, ...]:
        return Zone("Separation", min(self.p.personal_space, self.p.sight)), Zone("Sight", self.p.sight)


@kernel(fast=True)
def _step(
    low: int, high: int, cells: Cells, walls: Walls, heading: Array, sight: float, space: float,
    cohesion: float, separation: float, alignment: float, speed: float, position: Array, turned: Array,
) -> None:  # fmt: skip
    """Sums are in single precision, which doubles the birds per vector; the state stays in double."""
    block, runs = np.empty((TRAITS + 2, len(heading) + LANES), single), np.empty((6, 2), np.int64)
    sums = np.empty((3, high - low), single)
    side, inverse, walled = single(cells.width), single(1 / cells.width), len(walls.segments) > 0
    far, near, zero, one = single(sight**2), single(space**2), single(0), single(1)
    far_pull, near_pull, match = single(cohesion), single(cohesion - separation), single(alignment)
    size = shift = served = 0
    for k in range(high - low):
        if low + k >= served:
            size, shift, served = gather(cells, low + k, heading, block, runs)
        if walled:
            veil_hidden(cells, walls, sight, low + k, low + k + shift, block, size)
        own = np.uint64(low + k + shift)
        x, y, sum_x, sum_y, seen = block[X, own], block[Y, own], zero, zero, zero
        for j in range(padded(size)):
            dx, dy = folded(block[X, j] - x, side, inverse), folded(block[Y, j] - y, side, inverse)
            square = dx * dx + dy * dy + block[VEIL, j]
            counts, pull = one if square < far else zero, near_pull if square < near else far_pull
            sum_x += counts * (pull * dx + match * block[TRAITS, j])
            sum_y += counts * (pull * dy + match * block[TRAITS + 1, j])
            seen += counts
        sums[0, k], sums[1, k], sums[2, k] = sum_x, sum_y, seen
    for k in range(high - low):
        i = np.uint64(low + k)
        row, others = np.uint32(cells.order[i]), sums[2, k] - 1.0
        own_x, own_y = heading[row, 0], heading[row, 1]
        # The bird counted itself. Taking it out here keeps a test out of the inner loop.
        share = 1 / others if others > 0 else 0.0
        new_x = own_x + share * (sums[0, k] - alignment * own_x)
        new_y = own_y + share * (sums[1, k] - alignment * own_y)
        length = math.sqrt(new_x * new_x + new_y * new_y)
        if length > 0:
            own_x, own_y = new_x / length, new_y / length
        turned[row, 0], turned[row, 1] = own_x, own_y
        position[row, 0], position[row, 1] = cells.x[i] + speed * own_x, cells.y[i] + speed * own_y
