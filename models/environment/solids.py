"""Obstacles and the outline, as walls that animals can neither cross nor see through.

Nothing here unites or buffers shapes: among many pillars that takes time and memory far beyond linear.
"""

import numpy as np
import shapely
from shapely import affinity
from shapely.geometry.base import BaseGeometry

from ..core.errors import InputError
from ..core.frame import Array, Box
from ..core.world import AREAS, World
from ..numerics.jit import kernel
from ..numerics.shapes import edges, image_shifts, lengths
from ..numerics.walls import Walls, clearances, hidden, index_walls

_MOST_SHORE = 100_000  # places along the walls, besides one for each segment
_MOST_TRIALS = 200_000_000  # pairs of a body and a place, in the search for one in sight


class Solids:
    """A world's obstacles and outline, for bodies of one radius. Walls are sensed up to `reach`."""

    def __init__(self, world: World, torus: Box | None, radius: float, reach: float) -> None:
        shapes = [item.shape for item in world.of_kind("obstacle")]
        self._made_for = shapes, world.outline, torus, radius, reach
        self.radius, self._torus, self._outline = radius, torus, world.outline
        self._areas = np.array([shape for shape in shapes if shape.geom_type in AREAS], object)
        segments = edges(shapes)
        if torus and self._outline is not None and not self._outline.covered_by(shapely.box(*torus)):
            segments, pen = np.vstack([segments, _fence(self._outline, torus)]), []
        else:
            pen = [] if self._outline is None else [self._outline]
        reach = max(reach, 2 * radius)
        self.walls = index_walls(np.vstack([_tiled(segments, torus, reach), edges(pen)]), reach)

    def __bool__(self) -> bool:
        return len(self.walls.segments) > 0

    def suit(self, world: World, torus: Box | None, radius: float, reach: float) -> bool:
        """Whether they need not be made anew, as after most changes of a parameter."""
        shapes = [item.shape for item in world.of_kind("obstacle")]
        return self._made_for == (shapes, world.outline, torus, radius, reach)

    def evict(self, position: Array, old_walls: Walls | None = None) -> None:
        """Move bodies that overlap a solid to the nearest free place, on their side of the `old_walls`.

        On a torus the positions, shape (n, 2), must lie in its box, and may end just outside it.
        """
        if not ((self or len(self._areas)) and len(position)):
            return
        stuck = ~self._free(position.astype(float), 0.95)
        if not stuck.any():
            return
        bodies = position[stuck].astype(float)
        # A pillar that is dropped on a swarm needs only the walls around it.
        for margin in (8 * self.radius, self.walls.reach + np.ptp(bodies, axis=0).max(), np.inf):
            ends = self._nearest_free(bodies, margin, old_walls)
            if ends is not None:
                position[stuck] = ends
                return
        raise InputError("the obstacles leave no free space")

    def _free(self, points: Array, radii: float) -> Array:
        """Which points are in the open, and at least so many radii from every wall."""
        x, y = points.T.copy()
        free = clearances(self.walls._replace(reach=2.0 * self.radius), x, y) >= radii * self.radius
        if self._torus:
            left, bottom, right, top = self._torus
            x, y = left + (x - left) % (right - left), bottom + (y - bottom) % (top - bottom)
        if self._outline is not None:
            free[free] = shapely.contains_xy(self._outline, x[free], y[free])
        rows = np.flatnonzero(free)
        rows = rows[np.argsort(x[rows])]
        x, y, bounds = x[rows], y[rows], shapely.bounds(self._areas).reshape(-1, 4)
        for dx, dy in image_shifts(self._torus) if len(rows) else ():
            first, end = np.searchsorted(x, bounds[:, ::2].T + dx)
            for k in np.flatnonzero(
                (end > first) & (bounds[:, 1] + dy < y.max()) & (bounds[:, 3] + dy > y.min())
            ):
                level = y[first[k] : end[k]] - dy
                near = first[k] + np.flatnonzero((level > bounds[k, 1]) & (level < bounds[k, 3]))
                if len(near):
                    free[rows[near[shapely.contains_xy(self._areas[k], x[near] - dx, y[near] - dy)]]] = False
        return free

    def _nearest_free(self, bodies: Array, margin: float, old_walls: Walls | None) -> Array | None:
        """Looks along the walls within `margin` of the bodies. None if a place further off might be better."""
        from scipy.spatial import KDTree  # slow to import, and most runs have no obstacle

        (left, bottom), (right, top) = bodies.min(axis=0) - margin, bodies.max(axis=0) + margin
        ax, ay, bx, by = self.walls.segments.T
        near = ((ax >= left) | (bx >= left)) & ((ax <= right) | (bx <= right))
        near &= ((ay >= bottom) | (by >= bottom)) & ((ay <= top) | (by <= top))
        shore, along, slack = _shore(self.walls.segments[near].reshape(-1, 2, 2), 1.05 * self.radius)
        free = self._free(shore, 1.0)
        if not free.any():
            return None
        shore, along, slack = shore[free], along[free], slack[free]
        best = np.asarray(KDTree(shore, balanced_tree=False).query(bodies)[1])
        # Sliding to the very nearest point of that wall keeps bodies from landing on each other.
        slide = np.clip(((bodies - shore[best]) * along[best]).sum(axis=1), -slack[best], slack[best])
        places = shore[best] + slide[:, None] * along[best]
        places = np.where(self._free(places, 1.0)[:, None], places, shore[best])
        behind_wall = 0 if old_walls is None else _stay_in_sight(old_walls, bodies, shore, places)
        sure = not behind_wall and lengths(places - bodies).max() < margin - 2 * self.radius
        return places if sure or margin == np.inf else None


def _tiled(segments: Array, torus: Box | None, reach: float) -> Array:
    """With their copies round a torus, as far as anyone in it can see: half a box."""
    if not torus:
        return segments
    left, bottom, right, top = torus
    (x0, x1), (y0, y1) = (np.sort(segments[:, axis::2]).T for axis in (0, 1))
    across, up, copies = (right - left) / 2 + reach, (top - bottom) / 2 + reach, []
    for dx, dy in image_shifts(torus):
        seen = (x1 + dx >= left - across) & (x0 + dx <= right + across)
        seen &= (y1 + dy >= bottom - up) & (y0 + dy <= top + up)
        copies.append(segments[seen] + [dx, dy, dx, dy])
    return np.vstack(copies)


def _fence(outline: BaseGeometry, torus: Box) -> Array:
    """The walls of an outline that reaches past a torus' box.

    Only its part in the box counts. Opposite edges stay joined where both lie inside it, as at the ends of
    a channel, and are walls elsewhere.
    """
    left, bottom, right, top = torus
    box = shapely.box(*torus)
    if not outline.intersection(box).area:
        raise InputError(
            f"the outline lies outside this model's box, which is ({left:g}, {bottom:g}) to ({right:g}, {top:g})"
        )
    lines = [outline.boundary.intersection(box)]
    for corner, back in (((left, top), (left - right, 0)), ((right, bottom), (0, bottom - top))):
        edge = shapely.LineString([(left, bottom), corner])
        lines += [edge.difference(area) for area in (outline, affinity.translate(outline, *back))]
    return edges(lines)


def _shore(ends: Array, gap: float) -> tuple[Array, Array, Array]:
    """Places at `gap` from either side of segments (m, 2, 2). Each has its wall's direction and its half-length."""
    way = ends[:, 1] - ends[:, 0]
    length = lengths(way)
    counts = np.ceil(length / max(gap, length.sum() / _MOST_SHORE)).astype(np.int64)
    wall = np.repeat(np.arange(len(ends)), counts)
    share = (np.arange(len(wall)) - (counts.cumsum() - counts)[wall] + 0.5) / counts[wall]
    middle, along = ends[wall, 0] + share[:, None] * way[wall], (way / length[:, None])[wall]
    aside = gap * along[:, ::-1] * [-1, 1]
    return (
        np.vstack([middle + aside, middle - aside]),
        np.tile(along, (2, 1)),
        np.tile((length / counts / 2)[wall], 2),
    )


@kernel
def _stay_in_sight(walls: Walls, bodies: Array, places: Array, ends: Array) -> int:
    """Swap each end that lies behind a wall for the nearest place that does not. Returns how many have none."""
    behind = np.empty(len(bodies), np.bool_)
    for i in range(len(bodies)):
        behind[i] = hidden(
            walls, bodies[i, 0], bodies[i, 1], ends[i, 0] - bodies[i, 0], ends[i, 1] - bodies[i, 1]
        )
    stride, left = 1 + behind.sum() * len(places) // _MOST_TRIALS, 0
    for i in np.flatnonzero(behind):
        x, y, least = bodies[i, 0], bodies[i, 1], np.inf
        for k in range(0, len(places), stride):
            dx, dy = places[k, 0] - x, places[k, 1] - y
            if dx * dx + dy * dy < least and not hidden(walls, x, y, dx, dy):
                least, ends[i, 0], ends[i, 1] = dx * dx + dy * dy, places[k, 0], places[k, 1]
        left += least == np.inf
    return left
