"""The cell list: agents counting-sorted by square cells, for a torus, a room or the open plane.

A kernel visits an agent's candidates as at most six contiguous runs of the sorted order:

    for run in range(find_runs(cells, cells.cell[i], runs)):      # runs = np.empty((6, 2), np.int64)
        for j in range(runs[run, 0], runs[run, 1]):
            dx = nearest_image(cells.x[j] - cells.x[i], cells.width)

`i` and `j` are sorted indices, and `cells.order[i]` is the agent's own index. Every candidate comes once,
the agent itself included. In 3-D the cells are columns, which is correct and suits compact groups.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ..core.errors import RunError
from ..core.frame import Array, Box
from .jit import helper, kernel
from .jit.lanes import LANES

_BLOCK = 32  # agents, whom `wrap` looks over at once


class Cells(NamedTuple):
    order: Array
    cell: Array  # of each sorted agent
    start: Array  # the first sorted agent of each cell, and the end
    x: Array
    y: Array
    nx: int
    ny: int
    wrap_x: bool
    wrap_y: bool
    width: float  # of the torus, or 0 along an axis that is not periodic
    height: float


def sort_into_cells(
    position: Array, radius: float, torus: Box | None = None, most_pairs: float = 5e10
) -> Cells:
    """Cells at least `radius` wide. An axis of `torus` with no extent is not periodic.

    A kernel cannot be interrupted, so a throng with over `most_pairs` candidates, minutes of work, is refused.
    """
    left, bottom, right, top = map(float, torus or (0, 0, 0, 0))
    cells = Cells(*sorted_cells(position, float(radius), left, bottom, right - left, top - bottom))
    if len(position) ** 2 > most_pairs:
        counts = np.diff(cells.start).astype(np.int64)
        pairs = min(len(position) ** 2, min(cells.nx, 3) * min(cells.ny, 3) * int(counts @ counts))
        if pairs > most_pairs:
            raise RunError(
                f"each of {len(position):,} agents has about {pairs // len(position):,} others nearby, so one step "
                "would take minutes; use fewer agents, more room or a shorter range"
            )
    return cells


@helper
def _axis(position: Array, axis: int, radius: float, origin: float, period: float) -> tuple:
    """Origin, cells per length, cell count and whether indices wrap."""
    most = max(8, int(2 * math.sqrt(len(position))))
    side = max(radius, 1e-12) * (1 + 1e-6)
    if period > 0:
        count = int(max(1.0, min(period / side, most)))
        return origin, count / period, count, True
    low, high = np.inf, -np.inf
    for i in range(len(position)):
        low, high = min(low, position[i, axis]), max(high, position[i, axis])
    needed = (high - low) / side + 1
    if not needed >= 1:
        return 0.0, 0.0, 1, False
    # A far-flung group is folded onto a fixed number of cells, so memory stays in step with the agents.
    return low, 1 / side, int(min(needed, most)), needed >= most + 1


@helper
def _index(offset: float, count: int) -> int:
    if 0 <= offset < count:
        return int(offset)
    return int(math.floor(offset)) % count if abs(offset) < 1e18 else 0


@kernel
def sorted_cells(
    position: Array, radius: float, left: float, bottom: float, width: float, height: float
) -> tuple:
    n = len(position)
    x0, per_x, nx, wrap_x = _axis(position, 0, radius, left, width)
    y0, per_y, ny, wrap_y = _axis(position, 1, radius, bottom, height)
    home, start = np.empty(n, np.uint32), np.zeros(nx * ny + 2, np.int32)
    one, two, astray = np.uint32(1), np.uint32(2), False
    for i in range(n):  # without a branch, so that it vectorises
        u, v = (position[i, 0] - x0) * per_x, (position[i, 1] - y0) * per_y
        inside = (u >= 0) & (u < nx) & (v >= 0) & (v < ny)
        home[i], astray = (
            np.int32(v if inside else 0.0) * np.int32(nx) + np.int32(u if inside else 0.0),
            astray | ~inside,
        )
    for i in range(n if astray else 0):
        home[i] = _index((position[i, 1] - y0) * per_y, ny) * nx + _index((position[i, 0] - x0) * per_x, nx)
    for i in range(n):
        start[home[i] + two] += 1
    before = 0
    for c in range(len(start)):
        before += start[c]
        start[c] = before
    order, cell = np.empty(n, np.int32), np.empty(n, np.int32)
    x, y = np.empty(n + LANES, position.dtype), np.empty(n + LANES, position.dtype)
    for i in range(n, n + LANES):  # strips read past the last agent
        x[i] = y[i] = 0
    for i in range(n):
        own = home[i]
        slot = np.uint32(start[own + one])
        start[own + one] = slot + one
        order[slot], cell[slot], x[slot], y[slot] = i, own, position[i, 0], position[i, 1]
    return order, cell, start[:-1], x[:n], y[:n], nx, ny, wrap_x, wrap_y, width, height


@helper
def find_runs(cells: Cells, cell: int, runs: Array) -> int:
    """Fill `runs` with the sorted ranges in the 3 x 3 cells around `cell`, and return how many."""
    return find_wide_runs(cells, cell // cells.nx, cell % cells.nx, 1, runs)


@helper
def find_wide_runs(cells: Cells, row: Any, column: Any, span: int, runs: Array) -> int:
    """The same around `span` cells of one row."""
    nx, ny, start, count = cells.nx, cells.ny, cells.start, 0
    first, last = (0, ny - 1) if ny <= 3 else (row - 1, row + 1)
    whole = nx <= span + 2
    low, high = (0, nx) if whole else (max(column - 1, 0), min(column + span + 1, nx))
    for near in range(first, last + 1):
        if not (cells.wrap_y or 0 <= near < ny):
            continue
        base = (near + ny if near < 0 else near - ny if near >= ny else near) * nx
        runs[np.uint64(count), 0], runs[np.uint64(count), 1] = (
            start[np.uint64(base + low)],
            start[np.uint64(base + high)],
        )
        count += 1
        if cells.wrap_x and not whole and (column == 0 or column + span == nx):
            far = base + (0 if column else nx - 1)
            runs[count, 0], runs[count, 1] = start[far], start[far + 1]
            count += 1
    return count


@helper
def nearest_image(offset: float, period: float) -> float:
    """The shortest form of an offset between two points inside the box; a period of 0 changes nothing."""
    half = 0.5 * period
    return offset - (period if offset > half else 0.0) + (period if offset < -half else 0.0)


@kernel
def wrap(position: Array, torus: Box) -> None:
    """Bring positions into the half-open box, in place."""
    (count, dimensions), flat = position.shape, position.ravel()
    bottom, top = max(torus[0], torus[1]), min(torus[2], torus[3])
    for first in range(0, count, _BLOCK):
        end, inside = min(first + _BLOCK, count), True
        for k in range(np.uint64(first * dimensions), np.uint64(end * dimensions)):  # this vectorises
            inside &= (bottom <= flat[k]) & (flat[k] < top)
        for axis in range(0 if inside else min(2, dimensions)):
            low, high = torus[axis], torus[axis + 2]
            for i in range(first, end if high > low else first):
                if not ((low <= position[i, axis]) & (position[i, axis] < high)):
                    position[i, axis] = low + (position[i, axis] - low) % (high - low)
                    if position[i, axis] >= high or position[i, axis] < low:  # rounding
                        position[i, axis] = low


def shortest(offset: Array, torus: Box | None) -> Array:
    """Nearest images of an array of offsets (..., d)."""
    if torus is None:
        return offset
    offset = np.array(offset, float)
    for axis in range(min(2, offset.shape[-1])):
        if period := torus[axis + 2] - torus[axis]:
            offset[..., axis] -= period * np.rint(offset[..., axis] / period)
    return offset
