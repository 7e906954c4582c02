"""Particles on a loop that take on their neighbours' mean velocity: the model that marching locusts are compared with.

With m the mean velocity within sight, one's own included, and U(a) uniform on [-a, a], each step is:

    x <- x + u        u <- (m + sign m)/2 + U(noise)

The group marches one way, and now and then reverses. The rule is recalled from Czirók, Barabási and Vicsek (1999),
as Buhl et al. (2006) and Yates et al. (2009) use it.
"""

import math
from typing import ClassVar

import numpy as np

from ..core.frame import Array, Box, SpaceTime, Zone
from ..core.parameters import Parameter
from ..core.quantities import metric
from ..line.history import History
from ..line.line_agents import BINS, LineAgents
from ..measures import averages, switches
from ..numerics import noise
from ..numerics.jit import kernel

_LEVEL = 0.7  # that the mean velocity must pass on both sides for a reversal


class Czirok(LineAgents):
    """Time is in steps. Beside the traits of `LineAgents`, `velocity`, (n, 1), holds u."""

    name = "czirok"
    title = "Marching on a loop"
    source = "After Czirók, Barabási and Vicsek (1999), as Buhl et al. (2006) and Yates et al. (2009) apply it to locusts"
    time_unit = "steps"
    default_steps = 20_000
    view: ClassVar = {"tracks": True, "plots": ["mean_velocity", "reversals"], "pace": 200.0}
    parameters = (
        Parameter("agents", 20, 0, 1_000_000, symbol="N", slider=(2, 200), log=True, live=False, help="How many particles start."),
        Parameter("sight", 5.0, 0.0, 1e4, symbol="Δ", slider=(0, 20), help="Neighbours within this distance count."),
        Parameter("noise", 1.0, 0.0, 10.0, slider=(0, 3), help="The largest random change of velocity, either way."),
        Parameter("length", 90.0, 1.0, 1e7, symbol="L", slider=(20, 500), live=False, help="The loop's length."),
    )  # fmt: skip

    @property
    def torus(self) -> Box:
        return 0.0, 0.0, self.p.length, 0.0

    def prepare(self) -> None:
        self._tracks, self._past = History(self, "tracks", 1), History(self, "past", 1)

    def start_positions(self, count: int, rng: np.random.Generator) -> Array:
        return rng.uniform(0, self.p.length, (count, 1))

    def new_agents(self, position: Array, rng: np.random.Generator) -> dict[str, Array]:
        velocity = rng.uniform(-1, 1, position.shape)
        return {"velocity": velocity, "heading": np.copysign(1.0, velocity)}

    def start(self) -> None:
        super().start()
        self.state["turns"] = switches.new_tally()
        self._tracks.begin(self.track_row())
        self._past.begin(self.histograms(0.0, self.p.length).sum(axis=0))

    def step(self) -> None:
        p, u, density = self.p, self.agents["velocity"][:, 0], np.zeros(BINS)
        order = np.argsort(self.x, kind="stable")
        mean = _march(
            self.x, u, self.way, order, self.agents["id"], self.key, p.length, p.sight, p.noise, density
        )
        switches.update(self.state["turns"], mean, -_LEVEL, _LEVEL, 1.0)
        self._tracks.record(self.track_row())
        self._past.record(density)

    def reach(self) -> float:
        return max(self.p.sight, 0.01)

    def zones(self) -> tuple[Zone, ...]:
        return (Zone("Sight", self.p.sight),)

    def sample_every(self) -> int:
        return 10 * super().sample_every()

    def space_time(self) -> SpaceTime:
        rightward, leftward = self.histograms(0.0, self.p.length)
        past = self._past.span, self._past.steps() * self.dt, self._past.rows()
        return SpaceTime(0.0, self.p.length, *past, rightward, leftward, self._tracks.rows())

    @metric("Mean velocity")
    def mean_velocity(self) -> float:
        """The mean of u: near 1 or -1 while the group marches."""
        return averages.mean(self.agents["velocity"][:, 0])

    @metric("Marching")
    def marching(self) -> float:
        """The size of that mean."""
        return abs(self.mean_velocity())

    @metric("Reversals")
    def reversals(self) -> float:
        """How often the mean velocity has passed from beyond 0.7 on one side to beyond it on the other."""
        return switches.count(self.state["turns"])

    @metric("Mean stay", "steps")
    def mean_stay(self) -> float:
        """The mean time for which the group keeps its direction."""
        return switches.mean_stay(self.state["turns"], 0, 1)


@kernel
def _march(
    x: Array, u: Array, way: Array, order: Array, ids: Array, key: np.uint64,
    length: float, sight: float, jitter: float, density: Array,
) -> float:  # fmt: skip
    """A window slides over three turns of the loop in sorted order. Returns the new mean velocity."""
    n, sight = len(x), min(sight, 0.5 * length * (1 - 1e-12))
    places, sums = np.empty(3 * n), np.zeros(3 * n + 1)
    for k in range(3 * n):
        places[k], sums[k + 1] = x[order[k % n]] + length * (k // n - 1), sums[k] + u[order[k % n]]
    first, end, total = 0, n, 0.0
    for k in range(n, 2 * n):
        while places[first] < places[k] - sight:
            first += 1
        while end < 3 * n and places[end] <= places[k] + sight:
            end += 1
        i, mean = int(order[k - n]), (sums[end] - sums[first]) / (end - first)
        x[i] = (x[i] + u[i]) % length % length  # the first remainder can round up to the length
        u[i] = (mean + np.sign(mean)) / 2 + jitter * (2 * noise.uniform(key, ids[i], 0) - 1)
        way[i], total = math.copysign(1.0, u[i]), total + u[i]
        density[min(len(density) - 1, int(x[i] / length * len(density)))] += len(density) / length
    return float(total) / max(1, n)
