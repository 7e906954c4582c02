"""The cell list: agents counting-sorted by square cells, for a torus, a room or the open plane.

A kernel visits an agent's candidates as at most six contiguous runs of the sorted order:

    for run in range(find_runs(cells, cells.cell[i], runs)):      # runs = np.empty((6, 2), np.int64)
        for j in range(runs[run, 0], runs[run, 1]):
            dx = nearest_image(cells.x[j] - cells.x[i], cells.width)

`i` and `j` are sorted indices, and `cells.order[i]` is the agent's own index. Every candidate comes once,
the agent itself included. In 3-D the cells are columns, which is correct and suits compact groups.
"""

import math
from typing import NamedTuple

import numpy as np

from ..core.errors import RunError
from ..core.frame import Array, Box
from .jit import helper, kernel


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
    cells = Cells(*_sort(position, float(radius), left, bottom, right - left, top - bottom))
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
def _sort(position: Array, radius: float, left: float, bottom: float, width: float, height: float) -> tuple:
    n = len(position)
    x0, per_x, nx, wrap_x = _axis(position, 0, radius, left, width)
    y0, per_y, ny, wrap_y = _axis(position, 1, radius, bottom, height)
    home = np.empty(n, np.uint32)
    start = np.zeros(nx * ny + 2, np.int32)
    for i in range(n):
        home[i] = _index((position[i, 1] - y0) * per_y, ny) * nx + _index((position[i, 0] - x0) * per_x, nx)
        start[home[i] + 2] += 1
    for c in range(2, len(start)):
        start[c] += start[c - 1]
    order, cell = np.empty(n, np.int32), np.empty(n, np.int32)
    x, y = np.empty(n, position.dtype), np.empty(n, position.dtype)
    for i in range(n):
        slot = np.uint32(start[home[i] + 1])
        start[home[i] + 1] += 1
        order[slot], cell[slot], x[slot], y[slot] = i, home[i], position[i, 0], position[i, 1]
    return order, cell, start[:-1], x, y, nx, ny, wrap_x, wrap_y, width, height


@helper
def find_runs(cells: Cells, cell: int, runs: Array) -> int:
    """Fill `runs` with the sorted ranges in the 3 x 3 cells around `cell`, and return how many."""
    return find_wide_runs(cells, cell, 1, runs)


@helper
def find_wide_runs(cells: Cells, cell: int, span: int, runs: Array) -> int:
    """The same around `span` cells in a row. More than one must avoid the first and the last column."""
    nx, ny, start = cells.nx, cells.ny, cells.start
    row = cell // nx
    column = cell - row * nx
    first, last = (0, ny - 1) if ny <= 3 else (row - 1, row + 1)
    count = 0
    for near in range(first, last + 1):
        if not (cells.wrap_y or 0 <= near < ny):
            continue
        base = (near + ny if near < 0 else near - ny if near >= ny else near) * nx
        low, high = (0, nx) if nx <= 3 else (max(column - 1, 0), min(column + span + 1, nx))
        runs[count, 0], runs[count, 1] = start[base + low], start[base + high]
        count += 1
        if cells.wrap_x and nx > 3 and (column == 0 or column == nx - 1):
            far = base + (nx - 1 - column)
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
    for axis in range(min(2, position.shape[1])):
        low, high = torus[axis], torus[axis + 2]
        if high > low:
            for i in range(len(position)):
                if not low <= position[i, axis] < high:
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
