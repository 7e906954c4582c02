"""What prey do to each other over all distances, summed directly or by multipoles."""

import math
from typing import Any, ClassVar

import numpy as np
from shapely.geometry.base import BaseGeometry

from ..bases.swarm import Swarm
from ..core.errors import InputError
from ..core.frame import Array
from ..core.world import World
from ..measures import averages
from ..numerics.jit import helper, kernel
from ..numerics.multipole import all_pairs_sums
from ..numerics.threads import in_chunks
from ..numerics.walls import Walls, closest_point, hidden

MULTIPOLE_FROM = 1000
DIRECT_LIMIT = 20_000
# The force between two prey at distance r, with cohesion a:
PLANE, SPACE, ROOT = range(3)  # 1/r - a r;  1/r^2 - a r;  sqrt(r) - a r^2


class Prey(Swarm):
    """Prey that all repel and attract each other, and that deal with predators by their own equations."""

    own_predators = True
    softening: ClassVar[float]  # added to squared distances

    @staticmethod
    def direct_only(p: Any) -> str:
        """The setting that rules out multipoles, if any."""
        raise NotImplementedError

    @classmethod
    def check(cls, p: Any, world: World) -> None:
        cls._check_count(p, p.agents)

    @classmethod
    def _check_count(cls, p: Any, count: int) -> None:
        if count > DIRECT_LIMIT and (cause := cls.direct_only(p)):
            raise InputError(f"{cause} sums over all pairs, so it allows at most {DIRECT_LIMIT:,} prey")

    def edited(self, before: World) -> None:
        self._check_count(self.p, self.count)

    def add_agents(self, area: BaseGeometry, count: int) -> None:
        self._check_count(self.p, self.count + count)
        super().add_agents(area, count)

    def reach(self) -> float:
        return 0.3

    def agent_size(self) -> float:
        return min(0.09, self.link_range() / 4)

    def link_range(self) -> float:
        """Two or three times the spacing at rest: the flock keeps its size, however many it holds."""
        return 4.4 / max(1, self.p.agents) ** (1 / self.dimensions)

    def pair_means(
        self, position: Array, law: int, cohesion: float,
        fear: Array | None = None, blur: float = 1.0, one_way: bool = False,
    ) -> tuple[Array, Array, Array]:  # fmt: skip
        """Means over all prey of the force, of the weight 1/(blur + r^2), and of that weight times `fear`."""
        count, dimensions = position.shape
        fear = np.zeros(0) if fear is None else fear
        # Prey that a wall presses together would otherwise fling each other away within one step.
        softening = self.dt / max(1, count) if self.solids else self.softening
        if count > MULTIPOLE_FROM and law == PLANE and not one_way:
            sums = all_pairs_sums(position, softening, fear, blur)
            sums /= count
            # Column by column: numpy is slow over rows of two.
            force, centre = np.empty((count, 2)), averages.mean_row(position)
            for axis in range(2):
                force[:, axis] = sums[:, axis] - cohesion * (position[:, axis] - centre[axis])
            if not len(fear):
                return force, fear, fear
            weight = np.maximum(sums[:, 2], 0)
            # A series can overshoot; a weighted mean cannot.
            return force, weight, np.clip(sums[:, 3], weight * fear.min(), weight * fear.max())
        points, sums = np.zeros((3, count)), np.zeros((count, 5))
        points[:dimensions] = position.T
        rules = law, cohesion, softening, fear, blur, one_way, self._sight_lines()
        in_chunks(_sum_pairs, count, points, *rules, sums, grain=max(1, 300_000 // max(1, count)))
        sums /= max(1, count)
        return sums[:, :dimensions], sums[:, 3], sums[:, 4]

    def _sight_lines(self) -> Array:
        """Which pairs no wall parts, judged once in a step; empty if walls do not count."""
        if not self.solids or self.count > MULTIPOLE_FROM:
            return np.zeros((0, 0), bool)
        return self.remember(f"sight of {self.count}", lambda: _pairs_in_sight(self.position, self.walls))

    def in_sight(self, position: Array, predator: Array) -> Array | bool:
        """Which prey no wall parts from this predator."""
        return _in_sight(position, predator[0], predator[1], self.walls) if self.solids else True

    def notice(self) -> str:
        if not (self.solids and self.count > MULTIPOLE_FROM):
            return ""
        return f"Above {MULTIPOLE_FROM:,} prey, walls stop them and hide predators, but not other prey."


@kernel
def _in_sight(position: Array, x: float, y: float, walls: Walls) -> Array:
    seen = np.empty(len(position), np.bool_)
    for i in range(len(position)):
        seen[i] = not hidden(walls, x, y, position[i, 0] - x, position[i, 1] - y)
    return seen


@kernel
def _pairs_in_sight(position: Array, walls: Walls) -> Array:
    count = len(position)
    seen, clear = np.ones((count, count), np.bool_), np.full(count, np.inf)
    for i in range(count):
        x, y = position[i, 0], position[i, 1]
        for segment in range(len(walls.segments)):
            wall_x, wall_y = closest_point(walls.segments, segment, x, y)
            clear[i] = min(clear[i], math.sqrt((wall_x - x) ** 2 + (wall_y - y) ** 2))
        for j in range(i):
            dx, dy = position[j, 0] - x, position[j, 1] - y
            if dx * dx + dy * dy >= (clear[i] + clear[j]) ** 2 and hidden(walls, x, y, dx, dy):
                seen[i, j] = seen[j, i] = False
    return seen


@helper
def _fill_strengths(law: int, cohesion: float, softening: float, squares: Array, strengths: Array) -> None:
    """Force over distance. One loop per law, so that each vectorises."""
    if law == PLANE:
        for j in range(len(squares)):
            strengths[j] = 1 / (squares[j] + softening) - cohesion
    elif law == SPACE:
        for j in range(len(squares)):
            strengths[j] = 1 / ((squares[j] + softening) * math.sqrt(squares[j] + softening)) - cohesion
    else:
        for j in range(len(squares)):
            distance = math.sqrt(squares[j] + softening)
            strengths[j] = 1 / math.sqrt(distance) - cohesion * distance


@kernel(fast=True)
def _sum_pairs(
    low: int, high: int, points: Array, law: int, cohesion: float, softening: float,
    fear: Array, blur: float, one_way: bool, sight: Array, sums: Array,
) -> None:  # fmt: skip
    count, xs, ys, zs = len(sums), points[0], points[1], points[2]
    squares, strengths, seen = np.empty(count), np.empty(count), np.ones(count)
    for i in range(low, high):
        x, y, z = xs[i], ys[i], zs[i]
        for j in range(count):
            squares[j] = (x - xs[j]) ** 2 + (y - ys[j]) ** 2 + (z - zs[j]) ** 2
        for j in range(len(sight)):
            seen[j] = sight[i, j]
        seen[i] = 0.0
        _fill_strengths(law, cohesion, softening, squares, strengths)
        force_x = force_y = force_z = weight = weighted = 0.0
        for j in range(count):
            force_x += seen[j] * strengths[j] * (x - xs[j])
            force_y += seen[j] * strengths[j] * (y - ys[j])
            force_z += seen[j] * strengths[j] * (z - zs[j])
        least = fear[i] if one_way else -1.0
        for j in range(len(fear)):
            share = seen[j] * (fear[j] >= least) / (blur + squares[j])
            weight += share
            weighted += share * fear[j]
        seen[i] = 1.0
        sums[i, 0], sums[i, 1], sums[i, 2], sums[i, 3], sums[i, 4] = (
            force_x,
            force_y,
            force_z,
            weight,
            weighted,
        )
