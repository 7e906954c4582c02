"""Places that people gather at and nobody leaves by. A goal stands where it is put, or goes with a guide."""

import numpy as np

from ..core.frame import Array
from ..core.parameters import Parameter
from ..core.world import ObjectKind, Tool, World
from ..numerics.jit import kernel
from ..numerics.shapes import lengths
from ..numerics.tiles import Tiles, place_of
from ..numerics.walls import Walls, hidden
from .people import People

GOAL = ObjectKind(
    "goal", ("Point",), "gauge",
    (Tool("Goal", "point", "flag", "Click to make people gather here. Drag the goal to lead them.", under="Exit"),),
    (
        Parameter("radius", 0.5, 0.2, 100.0, unit="m", slider=(0.2, 5), help="Whoever is this close has arrived."),
        Parameter("guide", -1, -1, 10**9, slider=(-1, 100),
                  help="The id of a person whom the goal goes with, and who heads for an exit. With -1 it stands still."),
    ),
)  # fmt: skip
TO_EXITS = -1  # in place of an assigned exit's code


class Goals:
    """A crowd's goals. One whose guide has left is gone."""

    def __init__(self, people: People, world: World) -> None:
        self._people, items = people, world.of_kind("goal")
        self._fixed = np.array(
            [(*item.shape.coords[0][:2], item.options["radius"]) for item in items]
        ).reshape(-1, 3)
        self._guides = np.array([item.options["guide"] for item in items], np.int64)
        self.move = bool((self._guides >= 0).any())

    def __len__(self) -> int:
        return len(self._fixed)

    def discs(self) -> Array:
        """(k, 3): the x, y and radius of each, in m."""
        discs, kept = self._fixed.copy(), self._guides < 0
        for k in np.flatnonzero(~kept):
            for row in np.flatnonzero(self._people.agents["id"] == self._guides[k]):
                discs[k, :2], kept[k] = self._people.position[row], True
        return discs[kept]

    def destinations(self) -> Array:
        """Each person's assigned exit, with `TO_EXITS` for a guide who has none."""
        exits = self._people.agents["exit"]
        return (
            np.where(np.isin(self._people.agents["id"], self._guides) & (exits == 0), TO_EXITS, exits)
            if self.move
            else exits
        )

    def distances(self) -> Array:
        """From each person to the nearest goal, in a straight line; empty without one."""
        gaps = [lengths(self._people.position - disc[:2]) for disc in self.discs()]
        return np.min(gaps, axis=0) if gaps else np.zeros(0)


@kernel
def mark_goals(tiles: Tiles, is_open: Array, walls: Walls, discs: Array, phi: Array) -> None:
    """Set the potential to 0 at the nodes within a goal that no wall parts from it."""
    for node in range(len(phi)):
        for k in range(len(discs) if is_open[node] else 0):
            x, y = place_of(tiles, node)
            dx, dy = discs[k, 0] - x, discs[k, 1] - y
            if dx * dx + dy * dy <= discs[k, 2] ** 2 and not hidden(walls, x, y, dx, dy):
                phi[node] = 0
