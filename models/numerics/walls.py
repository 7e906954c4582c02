"""Walls as line segments: distance, line of sight, and a move that cannot cross one."""

import math
from typing import NamedTuple

import numpy as np

from ..core.frame import Array
from .jit import helper, kernel

_LONG_LIST = 128  # segments; a round pillar has 32 or 64


class Walls(NamedTuple):
    """Segments (m, 4) on a grid. Each cell lists those within `listed` of any of its points.

    Walls are sensed up to `reach`. That is also `listed`, unless they are so dense that lists would be long.
    """

    segments: Array
    start: Array
    members: Array
    x0: float
    y0: float
    side: float
    nx: int
    ny: int
    reach: float
    listed: float


def index_walls(segments: Array, reach: float) -> Walls:
    segments = np.ascontiguousarray(segments, float).reshape(-1, 4)
    reach = float(reach)
    if not len(segments):
        return Walls(
            segments, np.zeros(1, np.int64), np.zeros(0, np.int32), 0.0, 0.0, 1.0, 0, 0, reach, reach
        )
    x, y = segments.reshape(-1, 2).T  # column by column is many times quicker than with `axis=0`
    low, size = np.array([x.min(), y.min()]) - reach, np.array([np.ptp(x), np.ptp(y)]) + 2 * reach
    stride = 1 + len(segments) // 10_000
    listed, some = reach, segments[::stride, :2] - low
    while listed > max(reach / 32, size.max() / 512) and stride * _crowding(some, 2 * listed) > _LONG_LIST:
        listed /= 2
    side = float(max(reach / 2 if listed == reach else listed, size.max() / 512))
    nx, ny = (int(length / side) + 1 for length in size)
    x0, y0 = float(low[0]), float(low[1])
    start, members = _bin(segments, x0, y0, side, nx, ny, listed)
    return Walls(segments, start, members, x0, y0, side, nx, ny, reach, listed)


def _crowding(points: Array, side: float) -> float:
    """How many points share a square of this side with the average one."""
    squares = (points / side).astype(np.int64)
    counts = np.unique((squares[:, 0] << 32) + squares[:, 1], return_counts=True)[1]
    return float(counts @ counts) / len(points)


@helper
def closest_point(segments: Array, s: int, x: float, y: float) -> tuple[float, float]:
    ax, ay = segments[s, 0], segments[s, 1]
    ex, ey = segments[s, 2] - ax, segments[s, 3] - ay
    along = min(1.0, max(0.0, ((x - ax) * ex + (y - ay) * ey) / max(ex * ex + ey * ey, 1e-300)))
    return ax + along * ex, ay + along * ey


@kernel
def _bin(segments: Array, x0: float, y0: float, side: float, nx: int, ny: int, reach: float) -> tuple:
    start = np.zeros(nx * ny + 2, np.int64)
    members = np.zeros(0, np.int32)
    for filling in range(2):
        for s in range(len(segments)):
            ax, ay, bx, by = (
                segments[s, 0] - x0,
                segments[s, 1] - y0,
                segments[s, 2] - x0,
                segments[s, 3] - y0,
            )
            for j in range(int((min(ay, by) - reach) / side), min(ny, int((max(ay, by) + reach) / side) + 1)):
                for i in range(
                    int((min(ax, bx) - reach) / side), min(nx, int((max(ax, bx) + reach) / side) + 1)
                ):
                    x, y = x0 + (i + 0.5) * side, y0 + (j + 0.5) * side
                    px, py = closest_point(segments, s, x, y)
                    if (x - px) ** 2 + (y - py) ** 2 <= (reach + 0.71 * side) ** 2:
                        if filling:
                            members[start[j * nx + i + 1]] = s
                        start[j * nx + i + 2 - filling] += 1
        if not filling:
            for c in range(2, len(start)):
                start[c] += start[c - 1]
            members = np.empty(start[-1], np.int32)
    return start[:-1], members


@helper
def _listed(walls: Walls, x: float, y: float) -> tuple[int, int]:
    u, v = (x - walls.x0) / walls.side, (y - walls.y0) / walls.side
    if not (0 <= u < walls.nx and 0 <= v < walls.ny):
        return 0, 0
    cell = int(v) * walls.nx + int(u)
    return walls.start[cell], walls.start[cell + 1]


@helper
def walls_near(walls: Walls, x: float, y: float, half: float, near: Array, listed: Array) -> int:
    """Fill `near` with the segments that may reach into a square round (x, y), and return how many.

    `half` is half its side. `listed` is scratch, with a False for each segment.
    """
    count, points = 0, int(half / (0.7 * walls.listed)) + 1
    for row in range(points if len(walls.segments) else 0):
        for column in range(points):
            low, high = _listed(
                walls, x + half * ((2 * column + 1) / points - 1), y + half * ((2 * row + 1) / points - 1)
            )
            for k in range(low, high):
                s = walls.members[k]
                if not listed[s]:
                    listed[s], near[count] = True, s
                    count += 1
    for k in range(count):
        listed[near[k]] = False
    return count


@helper
def _nearest_listed(
    walls: Walls, at_x: float, at_y: float, x: float, y: float, best: float, away_x: float, away_y: float
) -> tuple[float, float, float]:
    """Improves on a squared distance from (x, y), and its offset, with the list of the cell `at` a point."""
    low, high = _listed(walls, at_x, at_y)
    for k in range(low, high):
        px, py = closest_point(walls.segments, walls.members[k], x, y)
        square = (x - px) ** 2 + (y - py) ** 2
        if square < best:
            best, away_x, away_y = square, x - px, y - py
    return best, away_x, away_y


@helper
def nearest_wall(walls: Walls, x: float, y: float) -> tuple[float, float, float]:
    """Distance to the nearest wall, at most `reach`, and the unit vector away from it (0 if none)."""
    best, away_x, away_y = _nearest_listed(walls, x, y, x, y, walls.reach**2, 0.0, 0.0)
    # Where lists fall short of the reach, those of a lattice of points around are read, ring by ring.
    ring, covered, pitch = 0, walls.listed, 1.41 * walls.listed
    while covered < walls.reach and covered * covered < best:
        ring += 1
        for j in range(-ring, ring + 1):
            for i in range(-ring, ring + 1, 1 if abs(j) == ring else 2 * ring):
                best, away_x, away_y = _nearest_listed(
                    walls, x + i * pitch, y + j * pitch, x, y, best, away_x, away_y
                )
        covered = (ring + 0.5) * pitch
    distance = math.sqrt(best)
    return distance, away_x / max(distance, 1e-300), away_y / max(distance, 1e-300)


@helper
def crosses(segments: Array, s: int, x0: float, y0: float, x1: float, y1: float) -> bool:
    """Whether the move from (x0, y0) to (x1, y1) touches segment `s`."""
    ax, ay = segments[s, 0] - x0, segments[s, 1] - y0
    ex, ey = segments[s, 2] - segments[s, 0], segments[s, 3] - segments[s, 1]
    dx, dy = x1 - x0, y1 - y0
    turn, on_move, on_wall = dx * ey - dy * ex, ax * ey - ay * ex, ax * dy - ay * dx
    if turn < 0:
        turn, on_move, on_wall = -turn, -on_move, -on_wall
    return turn > 0 and 0 <= on_move <= turn and 0 <= on_wall <= turn


@helper
def hidden(walls: Walls, x: float, y: float, dx: float, dy: float) -> bool:
    """Whether a wall stands between (x, y) and the point at offset (dx, dy)."""
    pieces = math.sqrt(dx * dx + dy * dy) / (2 * walls.listed) + 1
    if not pieces < len(walls.segments):
        for s in range(len(walls.segments)):  # noqa: SIM110 (numba has no generator expressions)
            if crosses(walls.segments, s, x, y, x + dx, y + dy):
                return True
        return False
    count = int(pieces)
    for piece in range(count):
        low, high = _listed(walls, x + dx * (piece + 0.5) / count, y + dy * (piece + 0.5) / count)
        for k in range(low, high):
            if crosses(walls.segments, walls.members[k], x, y, x + dx, y + dy):
                return True
    return False


@kernel
def clearances(walls: Walls, x: Array, y: Array) -> Array:
    """Each point's distance to a wall, at most `reach`.

    Two points closer than the sum of their clearances see each other, and need no call to `hidden`.
    """
    distance = np.empty(len(x))
    for i in range(len(x)):
        distance[i] = nearest_wall(walls, x[i], y[i])[0]
    return distance


@helper
def slide(
    walls: Walls, radius: float, x: float, y: float, dx: float, dy: float, vx: float, vy: float
) -> tuple:
    """Move a body by at most half its radius, along any wall in the way. Returns x, y, vx, vy.

    The body starts and ends at least 0.95 radii from every wall and moves at most one radius, whereas a
    crossing would take 1.9.
    """
    length = math.sqrt(dx * dx + dy * dy)
    cut = min(1.0, 0.5 * radius / length) if length > 0 else 1.0
    new_x, new_y = x + cut * dx, y + cut * dy
    distance, away_x, away_y = nearest_wall(walls, new_x, new_y)
    for _ in range(4):
        if distance >= radius * (1 - 1e-9):
            break
        new_x, new_y = new_x + (radius - distance) * away_x, new_y + (radius - distance) * away_y
        inward = min(0.0, vx * away_x + vy * away_y)
        vx, vy = vx - inward * away_x, vy - inward * away_y
        distance, away_x, away_y = nearest_wall(walls, new_x, new_y)
    if distance < 0.95 * radius or (new_x - x) ** 2 + (new_y - y) ** 2 > radius**2:
        return x, y, 0.0, 0.0
    return new_x, new_y, vx, vy


@kernel
def confine(walls: Walls, radius: float, before: Array, position: Array) -> None:
    """Redo each move from `before` to `position` so that it slides along walls, in place."""
    for i in range(len(position)):
        x, y = float(before[i, 0]), float(before[i, 1])
        dx, dy = position[i, 0] - x, position[i, 1] - y
        length = math.sqrt(dx * dx + dy * dy)
        if not length < np.inf or length + radius <= nearest_wall(walls, x, y)[0]:
            continue
        pieces = math.floor(min(length / (0.5 * radius), 2000.0)) + 1
        for _ in range(pieces):
            x, y, _, _ = slide(walls, radius, x, y, dx / pieces, dy / pieces, 0.0, 0.0)
        position[i, 0], position[i, 1] = x, y
