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
from ..numerics.cells import Cells, sort_into_cells, sorted_cells, wrap
from ..numerics.jit import helper, kernel
from ..numerics.jit.lanes import LANES, Lanes, every, load, root, store, where
from ..numerics.shapes import random_directions
from ..numerics.strips import in_cell_order, strip_at, ways_to, workspace
from ..numerics.threads import in_chunks
from ..numerics.walls import Walls

single = np.float32
_GRAIN = 6000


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
            _step, self.count, cells, self.walls, old["id"], in_cell_order(cells, old["heading"], single), p.sight, p.speed, p.noise,
            self.key, new["id"], new["position"], new["heading"], grain=_GRAIN,
        )  # fmt: skip
        self.agents = {name: new[name] if name in new else old[name][cells.order] for name in old}

    def leap(self, count: int) -> bool:
        if not self.undisturbed(Vicsek) or self.count >= 2 * _GRAIN:
            return False
        p, a = self.p, self.agents
        keys = np.array([noise.step_key(self.seed, self.steps + k) for k in range(count)])
        a["id"], a["position"], a["heading"] = _steps(
            keys, self.walls, self.side, p.sight, p.speed, p.noise, a["id"], a["position"], a["heading"]
        )
        return True

    # Scales and drawing.

    def reach(self) -> float:
        return self.p.sight

    def agent_size(self) -> float:
        return 0.6 / math.sqrt(self.p.density)

    def zones(self) -> tuple[Zone, ...]:
        return (Zone("Alignment", self.p.sight),)


@kernel
def _step(
    low: int, high: int, cells: Cells, walls: Walls, ids: Array, heading: Array, sight: float, speed: float,
    width: float, key: np.uint64, new_ids: Array, new_position: Array, new_heading: Array,
) -> None:  # fmt: skip
    (runs, veil), zero = workspace(cells), every(single(0))
    along_x, along_y, first = heading[0], heading[1], low
    turns, turned = np.zeros(high - low + LANES, single), np.empty((2, high - low + LANES), single)
    for i in range(np.uint64(low), np.uint64(high)):
        new_ids[i] = ids[np.uint32(cells.order[i])]
    for k in range(high - low):
        turns[k] = width * (noise.uniform(key, new_ids[np.uint64(low + k)], 0) - 0.5)
    while first < high:
        strip, sum_x, sum_y = strip_at(cells, walls, sight, first, high, runs, veil, zero), zero, zero
        for run in range(strip.runs):
            for j in range(runs[run, 0], runs[run, 1]):
                near = ways_to(cells, strip, veil, j)[2] < sight * sight
                sum_x = where(near, sum_x + along_x[j], sum_x)
                sum_y = where(near, sum_y + along_y[j], sum_y)
        store(turned[0], first - low, sum_x)
        store(turned[1], first - low, sum_y)
        first += strip.count
    for k in range(0, high - low, LANES):
        # Headings that cancel exactly leave the particle's own.
        sum_x, sum_y = (
            load(turned[0], k) + 1e-12 * load(along_x, low + k),
            load(turned[1], k) + 1e-12 * load(along_y, low + k),
        )
        cos, sin = _turn(load(turns, k))
        x, y = cos * sum_x - sin * sum_y, sin * sum_x + cos * sum_y
        scale = 1 / root(x * x + y * y)
        store(turned[0], k, scale * x)
        store(turned[1], k, scale * y)
    places, headings = new_position.ravel(), new_heading.ravel()  # flat, so that the loop vectorises
    for k in range(high - low):
        i, x, y = np.uint64(low + k), np.uint64(2 * (low + k)), np.uint64(2 * (low + k) + 1)
        places[x], places[y] = (
            cells.x[i] + single(speed) * along_x[i],
            cells.y[i] + single(speed) * along_y[i],
        )
        headings[x], headings[y] = turned[0, k], turned[1, k]


@kernel
def _steps(
    keys: Array, walls: Walls, side: float, sight: float, speed: float, width: float, ids: Array, position: Array,
    heading: Array,
) -> tuple[Array, Array, Array]:  # fmt: skip
    for key in keys:
        cells = Cells(*sorted_cells(position, sight, 0.0, 0.0, side, side))
        new = np.empty_like(ids), np.empty_like(position), np.empty_like(heading)
        _step(
            0,
            len(ids),
            cells,
            walls,
            ids,
            in_cell_order(cells, heading, single),
            sight,
            speed,
            width,
            key,
            *new,
        )
        ids, position, heading = new
        wrap(position, (0.0, 0.0, side, side))
    return ids, position, heading


@helper
def _turn(angle: Lanes) -> tuple[Lanes, Lanes]:
    """Cosine and sine within 1e-6 for |angle| <= pi, by series at a quarter of it."""
    a = 0.25 * angle
    s = a * a
    sin = a * (1 - s * (1 / 6 - s * (1 / 120 - s * (1 / 5040 - s * (1 / 362880)))))
    cos = 1 - s * (1 / 2 - s * (1 / 24 - s * (1 / 720 - s * (1 / 40320))))
    cos, sin = cos * cos - sin * sin, 2 * sin * cos
    return cos * cos - sin * sin, 2 * sin * cos
