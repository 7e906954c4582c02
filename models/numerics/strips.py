"""Takes agents eight at a time, from neighbouring cells of one row, and meets all eight with each candidate.

    (runs, veil), first = workspace(cells), low
    while first < high:
        strip = strip_at(cells, walls, radius, first, high, runs, veil, every(np.float32(0)))
        for run in range(strip.runs):
            for j in range(runs[run, 0], runs[run, 1]):
                dx, dy, square = ways_to(cells, strip, veil, j)      # lanes; `square` is FAR behind a wall
        first += strip.count

Lane k is the sorted agent `first + k`. Each agent meets itself too. Lanes from `strip.count` on hold nothing of use.
"""

from typing import Any, NamedTuple

import numpy as np

from ..core.frame import Array
from .cells import Cells, find_wide_runs
from .jit import helper, kernel
from .jit.lanes import LANES, Lanes, lane, like, load, mask_of, rounded, some, where, with_lane
from .walls import Walls, hidden, nearest_wall

FAR = 1e30
_WIDEST = 12  # cells


class Strip(NamedTuple):
    first: int
    count: int
    runs: int
    x: Lanes
    y: Lanes
    zero: Lanes
    at_edge: bool  # of a torus
    by_wall: bool


@kernel
def workspace(cells: Cells) -> tuple[Array, Array]:
    """Room for a strip's runs of candidates, and for a bit in each lane that says whether a wall hides one."""
    return np.empty((6, 2), np.uint64), np.empty(len(cells.x) + 1, np.uint8)


@helper
def strip_at(
    cells: Cells, walls: Walls, radius: float, first: int, end: int, runs: Array, veil: Array, zero: Lanes
) -> Strip:
    """The strip that begins with sorted agent `first`, in the precision of `zero`. It fills `runs` and `veil`."""
    cell = np.int64(cells.cell[np.uint64(first)])
    row = np.int64(np.uint32(cell) // np.uint32(cells.nx))
    column = cell - row * cells.nx
    count = min(LANES, end - first, cells.start[np.uint64(cell + min(_WIDEST, cells.nx - column))] - first)
    span = cells.cell[np.uint64(first + count - 1)] - cell + 1
    x, y = load(cells.x, first), load(cells.y, first)
    inner = (
        (column > 0)
        & (column + span < cells.nx)
        & (row > 0)
        & (row < cells.ny - 1)
        & (min(cells.nx, cells.ny) > 3)
    )
    at_edge = (cells.width + cells.height > 0) & ~(inner & (2 * (span + 1) <= cells.nx))
    found = find_wide_runs(cells, row, column, span, runs)
    strip = Strip(first, count, found, x, y, zero, at_edge, False)
    by_wall = len(walls.segments) > 0 and _draw_veil(cells, walls, radius, strip, runs, veil)
    return Strip(first, count, found, x, y, zero, at_edge, by_wall)


@kernel
def _draw_veil(cells: Cells, walls: Walls, radius: float, strip: Strip, runs: Array, veil: Array) -> bool:
    """Returns whether any wall is near. Kept out of the inner loop, which then fits the processor's registers."""
    clear, reach = (
        strip.zero + FAR,
        min(1.0001 * radius * radius, 0.5 * FAR),
    )  # within `clear`, squared, no wall stands
    for k in range(strip.count):
        x, y = np.float64(cells.x[strip.first + k]), np.float64(cells.y[strip.first + k])
        distance = nearest_wall(walls, x, y)[0]
        clear = with_lane(clear, k, 0.9999 * distance * distance if distance < radius else FAR)
    if not some(clear < reach):
        return False
    for run in range(strip.runs):
        for j in range(runs[run, 0], runs[run, 1]):
            dx, dy, square = ways_to(cells, strip, veil, j)
            veil[j] = 0
            for k in range(strip.count if some((square >= clear) & (square <= reach)) else 0):
                if lane(clear, k) <= lane(square, k) <= reach:
                    x, y = np.float64(cells.x[strip.first + k]), np.float64(cells.y[strip.first + k])
                    veil[j] |= hidden(walls, x, y, np.float64(lane(dx, k)), np.float64(lane(dy, k))) << k
    return True


@helper
def _folded(offset: Lanes, period: float) -> Lanes:
    return offset - period * rounded(offset * (1 / period if period > 0 else 0.0))


@helper
def ways_to(cells: Cells, strip: Strip, veil: Array, j: int) -> tuple[Lanes, Lanes, Lanes]:
    """The offset from each of the strip's agents to sorted agent `j`, and its squared length."""
    dx, dy = like(cells.x[j] - strip.x, strip.zero), like(cells.y[j] - strip.y, strip.zero)
    if strip.at_edge:
        dx, dy = _folded(dx, cells.width), _folded(dy, cells.height)
    square = dx * dx + dy * dy
    return dx, dy, where(mask_of(veil[j]), FAR, square) if strip.by_wall else square


@kernel
def in_cell_order(cells: Cells, traits: Array, dtype: Any) -> Array:
    """The columns of `traits`, (n, k), as sorted rows that can be loaded as lanes up to the last agent."""
    rows = np.empty((traits.shape[1], len(traits) + LANES), dtype)
    for column in range(traits.shape[1]):
        for i in range(len(traits)):
            rows[column, i] = traits[np.uint32(cells.order[i]), column]
        for i in range(len(traits), rows.shape[1]):
            rows[column, i] = 0
    return rows


@helper
def without_self(strip: Strip, j: int, square: Lanes) -> Lanes:
    """`square`, with FAR where an agent meets itself."""
    k = np.uint64(j) - np.uint64(strip.first)
    return with_lane(square, k, FAR) if k < np.uint64(LANES) else square
