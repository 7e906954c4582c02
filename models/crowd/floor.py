"""Turns a world into what the crowd's kernels need: walls with doors cut in, gates, and open nodes."""

import math
from functools import lru_cache
from typing import Any

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ..core.errors import InputError
from ..core.frame import Array, Box, Grid
from ..core.world import World
from ..numerics.jit import kernel
from ..numerics.shapes import edges, images, lengths, solid_area
from ..numerics.threads import in_chunks
from ..numerics.tiles import Tiles, cover, node_at, place_of
from ..numerics.walls import Walls, closest_point, hidden, index_walls, nearest_wall

EXIT_SLACK = 0.05  # how far off the floor an exit may be drawn
_MAX_SHOWN = 1_500_000  # nodes of a field that is drawn or exported

Fixtures = tuple[tuple[str, str, BaseGeometry], ...]  # id, kind and shape of obstacles and exits


def fixtures_of(world: World, closed: frozenset[str] = frozenset()) -> Fixtures:
    """The exits with an id in `closed` get that word as their kind."""
    fixed = [item for item in world.objects if item.kind in ("obstacle", "exit")]
    return tuple((item.id, "closed" if item.id in closed else item.kind, item.shape) for item in fixed)


def place_name(name: str, shape: BaseGeometry) -> str:
    """An object and where it is, for messages."""
    x, y = np.round(shape.centroid.coords[0][:2], 3) + 0.0  # no -0, and no rounding error of the centroid
    return f"{name} at ({x:.10g}, {y:.10g})"


@lru_cache(maxsize=8)
def check_exits(outline: BaseGeometry, fixtures: Fixtures, radius: float) -> None:
    """Each exit must be usable where it is put. A later obstacle may block it: that is an experiment."""
    for index, (name, kind, shape) in enumerate(fixtures):
        if kind != "exit":
            continue
        solids = solid_area(other for _, other_kind, other in fixtures[:index] if other_kind == "obstacle")
        near = outline.intersection(shape.buffer(1.0)).difference(solids)
        usable = shape.intersection(near.buffer(EXIT_SLACK)).length
        place = place_name(name, shape)
        if usable <= 2 * radius < shape.length or usable == 0:
            raise InputError(
                f"{place} is off the floor or inside a wall; draw it on the floor's edge or across the floor"
            )
        if usable <= 2 * radius:
            raise InputError(f"{place} is {usable:.3g} wide, too narrow for a body of {2 * radius:g}")


def floor_for(world: World, p: Any, closed: frozenset[str]) -> "Floor":
    """The floor with these exits closed, built once for all runs that share its fixtures and sizes."""
    assert world.outline is not None
    return _floor(
        world.outline,
        fixtures_of(world, closed),
        p.body_radius,
        p.grid_spacing,
        p.wall_band,
        p.boundary == "corridor",
    )


class Floor:
    """The fixed geometry of a crowd, in m. It is shared between runs, so nothing in it may be changed.

    Attributes
    ----------
    area : BaseGeometry
        The outline without the obstacles.
    torus : Box or None
        The joined ends of a corridor.
    walls, shut : Walls
        The walls with doors cut in, for people, and without, for attackers.
    exits, gates : Walls
        The lines across which people leave, and the same without a body's radius at each end, to aim at.
    exit_names : list of str
        The open exits' ids.
    exit_owners, exit_is_door : list of str, bool array
        For each segment of `exits`, its exit's id, and whether that cuts a wall.
    exit_width : float
        Their summed length.
    tiles : Tiles
        The nodes on which routes are solved.
    grid : Grid
        The plain grid on which fields are shown, coarser than the nodes on a large floor.
    clearance, open : (nodes,) arrays
        The distance to the nearest wall, and whether a body fits.
    goals : dict
        For each exit, closed ones too, the open nodes next to it and their distances from its gate.
    """

    def __init__(
        self, outline: BaseGeometry, fixtures: Fixtures, radius: float, h: float, band: float, corridor: bool
    ) -> None:
        left, bottom, right, top = outline.bounds
        self.torus: Box | None = (left, 0.0, right, 0.0) if corridor else None
        obstacles = images((shape for _, kind, shape in fixtures if kind == "obstacle"), self.torus)
        self.area = outline.difference(solid_area(obstacles))
        if self.area.is_empty:
            raise InputError("the obstacles leave no floor")
        shapely.prepare(self.area)

        walls = edges([shapely.union_all(images([outline], self.torus)) if corridor else outline])
        exits: dict[str, Array] = {}
        closed: dict[str, Array] = {}
        doors = set()
        for name, kind, shape in fixtures:
            lines = closed if kind == "closed" else exits
            if kind == "obstacle":
                walls = np.vstack([walls, edges(images([shape], self.torus))])
            elif shape.geom_type == "Polygon":
                # A body leaves as soon as it touches the area, which may be shallower than itself.
                lines[name] = edges([shape.buffer(radius, join_style="mitre").boundary.intersection(outline)])
            elif kind == "closed":
                lines[name] = edges([shape])
                walls = np.vstack([walls, lines[name]])
            else:
                lines[name], whole = edges([shape]), walls
                walls = _cut_doors(whole, lines[name], radius)
                doors |= set() if np.array_equal(walls, whole) else {name}
        reach = max(band, radius + 2 * h, 1.0)
        self.walls = index_walls(walls, reach)
        self.shut = index_walls(edges([outline, *obstacles]), reach) if not corridor else self.walls
        self.exit_names = list(exits)
        self.exit_owners = [name for name, part in exits.items() for _ in part]
        self.exit_is_door = np.array([name in doors for name in self.exit_owners], bool)
        self.exit_width = sum(float(lengths(part[:, 2:] - part[:, :2]).sum()) for part in exits.values())
        segments = np.vstack([np.zeros((0, 4)), *exits.values()])
        self.exits = index_walls(segments, reach)
        self.gates = index_walls(_shortened(segments, radius), 2 * h)

        counts = [int((size + 5 * h) / h + 1e-6) + 1 for size in (right - left, top - bottom)]
        grid = Grid(left - 2.5 * h, bottom - 2.5 * h, h, *counts)
        stride = math.ceil(math.sqrt(grid.nx * grid.ny / _MAX_SHOWN))
        self.grid = Grid(grid.x0, grid.y0, stride * h, -(-grid.nx // stride), -(-grid.ny // stride))
        self.tiles, inside = cover(grid, edges([self.area]))
        self.clearance = np.zeros(self.tiles.size, np.float32)
        in_chunks(
            _measure_clearance, self.tiles.size, self.tiles, inside, self.walls, self.clearance, grain=20_000
        )
        # At this distance a body fits along every link between open nodes, so thin walls cannot leak.
        self.open = self.clearance > math.hypot(radius, h / 2)
        self.goals = {name: self._goal(part, radius) for name, part in exits.items()}
        self.goals |= {name: self._goal(part, radius, radius + h) for name, part in closed.items()}

    def _goal(self, segments: Array, radius: float, short: float = 0.0) -> tuple[Array, Array]:
        """The open nodes next to an exit, or up to `short` before it, and their distances from its gate."""
        gates = _shortened(segments, radius)
        off_floor = (
            self.area.distance(shapely.MultiLineString(gates.reshape(-1, 2, 2).tolist())) if len(gates) else 0
        )
        nodes, distances = _near_gates(
            self.tiles,
            self.open,
            self.walls,
            gates,
            self.tiles.spacing + min(off_floor, EXIT_SLACK) + short,
            0.4 if short else 1.0,
        )
        return np.array(nodes, np.int64), np.array(distances, np.float32)

    def nodes_in(self, area: BaseGeometry) -> tuple[Array, Array]:
        """The stored nodes in an area, (k,), and their places, (k, 2) in m."""
        tiles, (left, bottom, right, top) = self.tiles, area.bounds
        origins = (tiles.x0, tiles.y0) + tiles.spacing * tiles.corner
        near = (origins <= (right, top)) & (origins + 16 * tiles.spacing >= (left, bottom))
        chosen, within = 1 + np.flatnonzero(near[1:].all(axis=1)), np.arange(256)
        places = (
            origins[chosen, None] + tiles.spacing * np.column_stack([within & 15, within >> 4])
        ).reshape(-1, 2)
        inside = shapely.intersects_xy(area, places[:, 0], places[:, 1])
        return (256 * chosen[:, None] + within).ravel()[inside], places[inside]

    def touches_exit(self, points: Array) -> Array:
        """Whether each point shares a piece of floor with an exit, however narrow the way."""
        lines = shapely.MultiLineString(self.walls.segments.reshape(-1, 2, 2).tolist())
        pieces = shapely.get_parts(self.area.difference(lines.buffer(1e-4, quad_segs=1)))
        doors = shapely.MultiLineString(self.exits.segments.reshape(-1, 2, 2).tolist())
        joined = shapely.union_all(pieces[shapely.dwithin(pieces, doors, EXIT_SLACK)])
        return shapely.contains_xy(joined, points[:, 0], points[:, 1])


_floor = lru_cache(maxsize=3)(Floor)


def _cut_doors(walls: Array, doors: Array, radius: float) -> Array:
    """Remove the stretches of wall that run alongside a door, closer than a body could get."""
    for door in doors:
        width = float(lengths(door[2:] - door[:2]))
        along = (door[2:] - door[:2]) / width
        ends = walls.reshape(-1, 2, 2) - door[:2]
        u, v = ends @ along, ends @ [-along[1], along[0]]
        run = u[:, 1] - u[:, 0]
        parallel = np.abs(v[:, 1] - v[:, 0]) < 0.6 * np.abs(run)
        share = np.sort(
            np.clip((np.array([0, width]) - u[:, :1]) / np.where(parallel, run, 1)[:, None], 0, 1)
        )
        gap = np.abs(v[:, :1] + share * (v[:, 1:] - v[:, :1])).max(axis=1)
        cut = parallel & (share[:, 1] > share[:, 0]) & (gap < radius)
        first, last = walls[cut, :2], walls[cut, 2:]
        low, high = share[cut, :1], share[cut, 1:]
        before = np.hstack([first, first + low * (last - first)])[low[:, 0] > 0]
        after = np.hstack([first + high * (last - first), last])[high[:, 0] < 1]
        walls = np.vstack([walls[~cut], before, after])
    return walls


def _shortened(segments: Array, radius: float) -> Array:
    way = segments[:, 2:] - segments[:, :2]
    trim = way * np.minimum(0.5, radius / lengths(way))[:, None]
    return segments + np.hstack([trim, -trim])


@kernel
def _measure_clearance(
    low: int, high: int, tiles: Tiles, inside: Array, walls: Walls, clearance: Array
) -> None:
    for node in range(low, high):
        if inside[node]:
            x, y = place_of(tiles, node)
            clearance[node] = nearest_wall(walls, x, y)[0]


@kernel
def _near_gates(
    tiles: Tiles, is_open: Array, walls: Walls, gates: Array, near: float, sight: float
) -> tuple[list, list]:
    """`sight` is the share of the way to the gate that must be clear: a closed one is a wall itself."""
    nodes, distances, h = [0][:0], [0.0][:0], tiles.spacing
    for g in range(len(gates)):
        left, right = min(gates[g, 0], gates[g, 2]) - tiles.x0, max(gates[g, 0], gates[g, 2]) - tiles.x0
        bottom, top = min(gates[g, 1], gates[g, 3]) - tiles.y0, max(gates[g, 1], gates[g, 3]) - tiles.y0
        for j in range(
            max(0, int((bottom - near) / h)), min(int((top + near) / h) + 1, 16 * tiles.table.shape[0])
        ):
            for i in range(
                max(0, int((left - near) / h)), min(int((right + near) / h) + 1, 16 * tiles.table.shape[1])
            ):
                x, y = tiles.x0 + i * h, tiles.y0 + j * h
                px, py = closest_point(gates, g, x, y)
                distance = math.hypot(px - x, py - y)
                if (
                    distance <= near
                    and is_open[node_at(tiles, i, j)]
                    and not hidden(walls, x, y, sight * (px - x), sight * (py - y))
                ):
                    nodes.append(node_at(tiles, i, j))
                    distances.append(distance)
    return nodes, distances
