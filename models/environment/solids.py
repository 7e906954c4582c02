"""Obstacles and the outline, as walls that animals can neither cross nor see through."""

import numpy as np
import shapely

from ..core.errors import InputError
from ..core.frame import Array, Box
from ..core.world import World
from ..numerics.jit import kernel
from ..numerics.shapes import edges, images, solid_area
from ..numerics.walls import Walls, clearances, hidden, index_walls

_SHORE_POINTS = 4000


class Solids:
    """A world's obstacles and outline, for bodies of one radius."""

    def __init__(self, world: World, torus: Box | None, radius: float, reach: float) -> None:
        shapes = images((item.shape for item in world.of_kind("obstacle")), torus)
        self.radius = radius
        self._area = solid_area(shapes)
        self._outline = world.outline
        if torus and self._area.covers(shapely.box(*torus)):
            raise InputError("the obstacles leave no free space")
        shapes += [] if world.outline is None else [world.outline]
        self.walls = index_walls(edges(shapes), max(reach, 2 * radius))

    def __bool__(self) -> bool:
        return len(self.walls.segments) > 0

    def evict(self, position: Array, old_walls: Walls | None = None) -> None:
        """Move bodies that overlap a solid to the nearest free place, on their side of the `old_walls`."""
        if not self or not len(position):
            return
        x, y = position[:, 0].astype(float), position[:, 1].astype(float)
        stuck = shapely.contains_xy(self._area, x, y) | (clearances(self.walls, x, y) < 0.95 * self.radius)
        if self._outline is not None:
            stuck |= ~shapely.contains_xy(self._outline, x, y)
        if not stuck.any():
            return
        rims = shapely.MultiLineString(self.walls.segments.reshape(-1, 2, 2).tolist()).buffer(
            1.05 * self.radius
        )
        blocked = rims.union(self._area)
        free = (self._outline or blocked.envelope.buffer(self.radius)).difference(blocked)
        if free.is_empty:
            raise InputError("the obstacles leave no free space")
        ways = shapely.shortest_line(shapely.points(x[stuck], y[stuck]), free)
        ends = shapely.get_coordinates(ways)[1::2].copy()
        if old_walls is not None:
            shore = shapely.get_coordinates(free.segmentize(free.length / _SHORE_POINTS))
            _stay_in_sight(old_walls, x[stuck], y[stuck], shore, ends)
        position[stuck] = ends


@kernel
def _stay_in_sight(walls: Walls, x: Array, y: Array, places: Array, ends: Array) -> None:
    """Swap each end that lies behind a wall for the nearest place that does not, if there is one."""
    for i in range(len(x)):
        if hidden(walls, x[i], y[i], ends[i, 0] - x[i], ends[i, 1] - y[i]):
            least = np.inf
            for k in range(len(places)):
                dx, dy = places[k, 0] - x[i], places[k, 1] - y[i]
                if dx * dx + dy * dy < least and not hidden(walls, x[i], y[i], dx, dy):
                    least, ends[i, 0], ends[i, 1] = dx * dx + dy * dy, places[k, 0], places[k, 1]
