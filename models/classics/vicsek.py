"""The plainest flock: particles of one speed copy their neighbours' direction, with noise.

Each step, on a square torus of side sqrt(N / density):

    x_i  <-  x_i + v e_i
    e_i  <-  direction of (sum of e_j within the radius, its own included),
             turned by a uniform angle in [-h/2, h/2]

Both lines read the old state. Below a critical noise the particles order, and in a large box the ordered
phase travels as dense bands.
"""

import math
from typing import ClassVar

import numpy as np

from ..bases.torus import PeriodicSwarm
from ..core.frame import Array, Zone
from ..core.parameters import Parameter
from ..numerics import noise
from ..numerics.blocks import LANES, TRAITS, VEIL, X, Y, folded, gather, padded, veil_hidden
from ..numerics.cells import Cells, sort_into_cells
from ..numerics.jit import helper, kernel
from ..numerics.shapes import random_directions
from ..numerics.threads import in_chunks
from ..numerics.walls import Walls

single = np.float32


class Vicsek(PeriodicSwarm):
    """Vicsek's particles, on a square torus whose side follows from their number and density.

    Notes
    -----
    Time is counted in steps and lengths are in model units. Each step reorders the rows, so follow a
    particle by its id. `agents` holds, for n particles:

    position : (n, 2) float32
        From 0 to `side` on each axis.
    heading : (n, 2) float32
        Unit vectors. All particles have the same speed.
    """

    name = "vicsek"
    title = "Vicsek particles"
    source = "Vicsek, Czirók, Ben-Jacob, Cohen and Shochet (1995), Physical Review Letters 75, 1226"
    default_steps = 1500
    view: ClassVar = {"colour": "direction", "plots": ["polarisation"], "pace": 60.0}
    parameters = (
        Parameter("agents", 400, 0, 2_000_000, symbol="N", slider=(10, 100_000), log=True, live=False,
                  help="How many particles start."),
        Parameter("density", 4.0, 0.01, 1000.0, symbol="ρ", slider=(0.1, 10), log=True, live=False,
                  help="Particles per unit of area. It sets the size of the box."),
        Parameter("noise", 2.0, 0.0, 2 * math.pi, unit="rad", symbol="h",
                  help="The full width of the random turn in each step."),
        Parameter("speed", 0.03, 0.0, 10.0, symbol="v", slider=(0, 1), help="Distance moved in each step."),
        Parameter("sight", 1.0, 0.01, 100.0, symbol="r", slider=(0.2, 3),
                  help="The radius within which a particle copies others."),
    )  # fmt: skip

    @property
    def side(self) -> float:
        return float(single(math.sqrt(max(1, self.p.agents) / self.p.density)))

    # The start.

    def start_positions(self, count: int, rng: np.random.Generator) -> Array:
        return super().start_positions(count, rng).astype(single)

    def new_agents(self, position: Array, rng: np.random.Generator) -> dict[str, Array]:
        return {"heading": random_directions(len(position), 2, rng).astype(single)}

    # One step.

    def move(self) -> None:
        # The new rows come out in cell order, so the next step reads memory almost in sequence.
        p, old = self.p, self.agents
        cells = sort_into_cells(self.position, p.sight, self.torus)
        new = {name: np.empty_like(old[name]) for name in ("id", "position", "heading")}
        in_chunks(
            _step, self.count, cells, self.walls, old["id"], old["heading"], p.sight, p.speed, p.noise,
            self.key, new["id"], new["position"], new["heading"], grain=6000,
        )  # fmt: skip
        self.agents = {name: new[name] if name in new else old[name][cells.order] for name in old}

    # Scales and drawing.

    def reach(self) -> float:
        return self.p.sight

    def agent_size(self) -> float:
        return 0.6 / math.sqrt(self.p.density)

    def zones(self) -> tuple[Zone, ...]:
        return (Zone("Alignment", self.p.sight),)


@kernel(fast=True)
def _step(
    low: int, high: int, cells: Cells, walls: Walls, ids: Array, heading: Array, sight: float, speed: float,
    width: float, key: np.uint64, new_ids: Array, new_position: Array, new_heading: Array,
) -> None:  # fmt: skip
    block, runs = np.empty((TRAITS + 2, len(ids) + LANES), single), np.empty((6, 2), np.int64)
    sums = np.empty((3, high - low), single)
    side, inverse, limit, stride = (
        single(cells.width),
        single(1 / cells.width),
        single(sight**2),
        single(speed),
    )
    zero, walled = single(0), len(walls.segments) > 0
    size = shift = served = 0
    for k in range(high - low):
        i = np.uint64(low + k)
        if low + k >= served:
            size, shift, served = gather(cells, low + k, heading, block, runs)
        own = np.uint64(low + k + shift)
        if walled:
            veil_hidden(cells, walls, sight, low + k, low + k + shift, block, size)
        x, y, sum_x, sum_y = block[X, own], block[Y, own], zero, zero
        for j in range(padded(size)):
            dx, dy = folded(block[X, j] - x, side, inverse), folded(block[Y, j] - y, side, inverse)
            near = single(dx * dx + dy * dy + block[VEIL, j] < limit)
            sum_x += near * block[TRAITS, j]
            sum_y += near * block[TRAITS + 1, j]
        own_x, own_y = block[TRAITS, own], block[TRAITS + 1, own]
        new_ids[i] = ids[np.uint32(cells.order[i])]
        new_position[i, 0], new_position[i, 1] = cells.x[i] + stride * own_x, cells.y[i] + stride * own_y
        # Headings that cancel exactly leave the particle's own.
        sums[0, k], sums[1, k] = sum_x + single(1e-12) * own_x, sum_y + single(1e-12) * own_y
        sums[2, k] = width * (noise.uniform(key, new_ids[i], 0) - 0.5)
    for k in range(high - low):
        cos, sin = _turn(sums[2, k])
        x, y = cos * sums[0, k] - sin * sums[1, k], sin * sums[0, k] + cos * sums[1, k]
        scale = single(1) / np.sqrt(x * x + y * y)
        sums[0, k], sums[1, k] = scale * x, scale * y
    for k in range(high - low):
        i = np.uint64(low + k)
        new_heading[i, 0], new_heading[i, 1] = sums[0, k], sums[1, k]


@helper
def _turn(angle: np.float32) -> tuple[np.float32, np.float32]:
    """Cosine and sine within 1e-6 for |angle| <= pi, by series at a quarter of it. Unlike libm's, it vectorises."""
    a, one, two = single(0.25) * angle, single(1), single(2)
    s = a * a
    sin = a * (
        one - s * (single(1 / 6) - s * (single(1 / 120) - s * (single(1 / 5040) - s * single(1 / 362880))))
    )
    cos = one - s * (single(1 / 2) - s * (single(1 / 24) - s * (single(1 / 720) - s * single(1 / 40320))))
    cos, sin = cos * cos - sin * sin, two * sin * cos
    return cos * cos - sin * sin, two * sin * cos
