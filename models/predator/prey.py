"""The base of both models: prey that all act on each other, summed directly, by multipoles or by a tree."""

from typing import Any, ClassVar

import numpy as np
from shapely.geometry.base import BaseGeometry

from ..bases.swarm import Swarm
from ..core.errors import InputError, at
from ..core.frame import Array
from ..core.parameters import Parameter
from ..core.world import World
from ..measures import averages
from ..numerics.distant.multipole import all_pairs_sums
from ..numerics.threads import in_chunks
from . import formula
from .pair_sums import PLANE, pairs_in_sight, seen_from, sum_pairs
from .tree_sums import one_way_sums, tree_sums

MULTIPOLE_FROM = 1000
SIGHT_LIMIT = 5000  # sight lines take all pairs
DIRECT_LIMIT = 20_000
TREE_LIMIT = 200_000
OWN_LAWS = "Your own laws"
FORCE_LAW = Parameter(
    "force_law", "", symbol="F", group=OWN_LAWS,
    help="The push between two prey, as a formula in r, such as 1/r - r. It replaces the model's own, for at most 20,000 prey.",
)  # fmt: skip


class Prey(Swarm):
    """Prey that all repel and attract each other, and that deal with predators by their own equations.

    Attributes
    ----------
    softening : float
        Added to squared distances, so that the repulsion stays finite. A model sets it.
    """

    own_predators = True
    softening: ClassVar[float]

    @staticmethod
    def without_multipoles(p: Any) -> str:
        """The setting that rules out multipoles, if any."""
        raise NotImplementedError

    @classmethod
    def check(cls, p: Any, world: World) -> None:
        for name, text in vars(p).items():
            if name.endswith("_law") and text:
                with at(name):
                    formula.parsed(text)
        cls._check_count(p, p.agents)

    @classmethod
    def _check_count(cls, p: Any, count: int) -> None:
        if count > DIRECT_LIMIT and p.force_law:
            raise InputError(f"a force_law sums over all pairs, so it allows at most {DIRECT_LIMIT:,} prey")
        if count > TREE_LIMIT and (cause := cls.without_multipoles(p)):
            raise InputError(f"{cause} allows at most {TREE_LIMIT:,} prey")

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
        """Means over all prey of the force, of the weight 1/(blur + r^2), and of that weight times `fear`.

        Parameters
        ----------
        position : (n, d) array
            Where the prey are.
        law : int
            The force: `PLANE`, `SPACE` or `ROOT` of `pair_sums`. The parameter `force_law` overrules it.
        cohesion : float
            The strength a of its attracting term.
        fear : (n,) array, optional
            Without it, only the force has a meaning.
        blur : float
            Added to r^2 in the weight.
        one_way : bool
            Weigh only those who are at least as afraid.

        Returns
        -------
        force : (n, d) array
        weight, weighted_fear : (n,) arrays
        """
        count, dimensions = position.shape
        table = formula.table(self.p.force_law) if self.p.force_law else None
        fear = np.zeros(0) if fear is None else fear
        # Prey that a wall presses together would otherwise fling each other away within one step.
        softening = self.dt / max(1, count) if self.solids else self.softening
        if (
            count > MULTIPOLE_FROM
            and law == PLANE
            and table is None
            and not one_way
            and not self._walls_hide_prey
        ):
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
        if count > SIGHT_LIMIT and table is None:
            sums = tree_sums(
                position, position, law, cohesion, softening, fear[: 0 if one_way else count], blur
            )
            if one_way:
                sums[:, 3:] = one_way_sums(position, fear, blur)
            sums /= count
            low, high = (fear if one_way else fear.min(), fear.max()) if len(fear) else (0, 0)
            return sums[:, :dimensions], sums[:, 3], np.clip(sums[:, 4], sums[:, 3] * low, sums[:, 3] * high)
        points, sums = np.zeros((3, count)), np.zeros((count, 5))
        points[:dimensions] = position.T
        rules = law, table, cohesion, softening, fear, blur, one_way, self._sight_lines()
        in_chunks(sum_pairs, count, points, *rules, sums, grain=max(1, 300_000 // max(1, count)))
        sums /= max(1, count)
        return sums[:, :dimensions], sums[:, 3], sums[:, 4]

    @property
    def _walls_hide_prey(self) -> bool:
        """The caught still count, so that a hunt never changes its rules by itself."""
        return bool(self.solids) and self.count + self.caught() <= SIGHT_LIMIT

    def _sight_lines(self) -> Array:
        """Which pairs no wall parts, judged once in a step; empty if walls do not count."""
        if not self._walls_hide_prey:
            return np.zeros((0, 0), bool)
        return self.remember(f"sight of {self.count}", lambda: pairs_in_sight(self.position, self.walls))

    def in_sight(self, position: Array, predator: Array) -> Array | bool:
        """Which prey no wall parts from this predator."""
        return seen_from(position, predator[0], predator[1], self.walls) if self.solids else True

    def notice(self) -> str:
        if not self.solids or self._walls_hide_prey:
            return ""
        return f"This run has had over {SIGHT_LIMIT:,} prey, so they sense each other through walls."
