"""Where people start, and where they go when an edit puts a solid on top of them."""

import math
from collections.abc import Callable

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ..core.errors import InputError
from ..core.frame import Array
from ..core.world import World, WorldObject
from ..numerics.cells import Cells, find_runs, sort_into_cells
from ..numerics.jit import kernel
from ..numerics.shapes import random_points
from ..numerics.tiles import Tiles, node_at
from ..numerics.walls import Walls, clearances, hidden
from .floor import Floor

_EDGE_GAP = 0.3  # people start at least this far from the outline, where there is room
_ROUNDS = 60


def share_out(world: World, floor: BaseGeometry, total: int) -> list[tuple[WorldObject | None, int]]:
    """How many people start in each start area. `None` stands for the whole floor."""
    areas = world.of_kind("start")
    wanted = np.array([int(area.options["agents"]) for area in areas], float)
    if wanted.sum() >= total:
        weights = wanted
    else:
        sizes = np.array([area.shape.intersection(floor).area for area in areas])
        free = np.where(wanted == 0, sizes, 0) if (wanted == 0).any() else wanted
        weights = wanted + (total - wanted.sum()) * free / max(free.sum(), 1e-300)
    if not areas or total == 0:
        return [(None, total)]
    if weights.sum() == 0:
        raise InputError(f"{areas[0].id} is off the floor")
    counts = np.diff(np.round(np.cumsum([0, *weights]) * total / weights.sum())).astype(int)
    return list(zip(areas, counts.tolist(), strict=True))


def capacity(area: BaseGeometry, gap: float) -> float:
    """No more points than this can stand `gap` apart in the area."""
    return (area.area + area.length * gap) / (0.866 * gap**2) + 1 if gap else math.inf


def scatter(
    floor: Floor, area: BaseGeometry, count: int, radius: float, gap: float, present: Array,
    rng: np.random.Generator, usable: Callable[[Array], Array],
) -> Array:  # fmt: skip
    """Up to `count` random places in the area, `gap` apart from each other and from those `present`."""
    area = area.intersection(floor.area)
    placed = np.zeros((0, 2))
    if area.area == 0 or count > capacity(area, gap):
        return placed
    for attempt in range(_ROUNDS):
        if len(placed) == count:
            break
        darts = random_points(area, 2 * count + 200, rng)
        clear = clearances(floor.shut, darts[:, 0].copy(), darts[:, 1].copy())
        darts = darts[clear >= (max(radius, _EDGE_GAP) if attempt < _ROUNDS // 3 else radius)]
        darts = darts[usable(darts)]
        points = np.vstack([present, placed, darts])
        kept = _keep_apart(sort_into_cells(points, max(gap, 0.01)), len(points) - len(darts), gap)
        placed = np.vstack([placed, darts[kept[len(points) - len(darts) :]]])[:count]
    return placed


@kernel
def _keep_apart(cells: Cells, settled: int, gap: float) -> Array:
    """Take points in their own order, each unless one already taken is within `gap`."""
    n = len(cells.order)
    kept, slot, runs = np.zeros(n, np.bool_), np.empty(n, np.int64), np.empty((6, 2), np.int64)
    for i in range(n):
        slot[cells.order[i]] = i
        kept[i] = i < settled
    for point in range(settled, n):
        i, free = int(slot[point]), True
        for run in range(find_runs(cells, cells.cell[i], runs)):
            for j in range(runs[run, 0], runs[run, 1]):
                if (
                    kept[cells.order[j]]
                    and (cells.x[j] - cells.x[i]) ** 2 + (cells.y[j] - cells.y[i]) ** 2 < gap**2
                ):
                    free = False
                    break
        kept[point] = free
    return kept


def evict(floor: Floor, walls: Walls, old_walls: Walls, radius: float, position: Array) -> Array:
    """Move bodies that overlap a solid to the nearest open node on their side of the old walls."""
    x, y = position[:, 0].copy(), position[:, 1].copy()
    stuck = ~shapely.intersects_xy(floor.area, x, y) | (clearances(walls, x, y) < 0.95 * radius)
    if stuck.any():
        if not floor.open.any():
            raise InputError("no part of the floor is wide enough for a body")
        _to_open_nodes(floor.tiles, floor.open, old_walls, np.flatnonzero(stuck), position)
    return stuck


@kernel
def _to_open_nodes(tiles: Tiles, is_open: Array, old_walls: Walls, rows: Array, position: Array) -> None:
    h, widest = tiles.spacing, 16 * max(tiles.table.shape)
    for row in rows:
        x, y = position[row, 0], position[row, 1]
        i0 = min(max(round((x - tiles.x0) / h), 0), 16 * tiles.table.shape[1])
        j0 = min(max(round((y - tiles.y0) / h), 0), 16 * tiles.table.shape[0])
        best = np.inf
        for ring in range(widest + 1):
            if (ring - 1) * h > best:
                break
            for j in range(j0 - ring, j0 + ring + 1):
                for i in range(i0 - ring, i0 + ring + 1, 1 if abs(j - j0) == ring else 2 * ring):
                    if is_open[node_at(tiles, i, j)]:
                        dx, dy = tiles.x0 + i * h - x, tiles.y0 + j * h - y
                        # A place behind a wall is the last resort, for a room that is filled whole.
                        distance = math.hypot(dx, dy) + (300 * h if hidden(old_walls, x, y, dx, dy) else 0)
                        if distance < best:
                            best, position[row, 0], position[row, 1] = distance, x + dx, y + dy
