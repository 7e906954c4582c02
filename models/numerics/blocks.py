"""Copies the agents around a few cells into a small block, over which a kernel's inner loop can vectorise.

    block = np.empty((TRAITS + traits.shape[1], n + LANES), np.float32)
    size, shift, served = gather(cells, i, traits, block, runs)           # again when i reaches `served`
    veil_hidden(cells, walls, radius, i, i + shift, block, size)          # only if there are walls
    for j in range(padded(size)):
        dx = folded(block[X, j] - block[X, i + shift], width, 1 / width)
        square = dx * dx + dy * dy + block[VEIL, j]

The veil is 0 for an agent in sight and `FAR` for padding and hidden agents, so the loop needs no branch.
"""

from typing import TypeVar

import numpy as np

from ..core.frame import Array
from .cells import Cells, find_wide_runs, nearest_image
from .jit import helper
from .walls import Walls, hidden, nearest_wall

X, Y, VEIL, TRAITS = range(4)
LANES = 8
FAR = 1e30
Real = TypeVar("Real", float, np.float32)
_SHARERS = 12  # sparse cells are joined until this many agents share one copy


@helper
def gather(cells: Cells, first: int, traits: Array, block: Array, runs: Array) -> tuple[int, int, int]:
    """Fill the block for the sorted agents from `first` on.

    Returns its size, what to add to a sorted index to get its column, and the first agent that it does not
    serve. `traits` has two or three columns, and rows in the agents' own order. Positions count from `first`,
    so single precision serves far from the origin too.
    """
    cell, span = cells.cell[first], 1
    column = cell % cells.nx
    while column > 0 and column + span < cells.nx - 1 and cells.start[cell + span] - first < _SHARERS:
        span += 1
    x0, y0, one = cells.x[first], cells.y[first], np.uint64(1)
    size, shift = np.uint64(0), 0
    for run in range(find_wide_runs(cells, cell, span, runs)):
        if runs[run, 0] <= first < runs[run, 1]:
            shift = np.int64(size) - runs[run, 0]
        j, end = np.uint64(runs[run, 0]), np.uint64(runs[run, 1])  # unsigned: no test for negative indices
        while j < end:
            row = np.uint32(cells.order[j])
            block[X, size], block[Y, size], block[VEIL, size] = cells.x[j] - x0, cells.y[j] - y0, 0
            block[TRAITS, size], block[TRAITS + 1, size] = traits[row, 0], traits[row, 1]
            if traits.shape[1] > 2:
                block[TRAITS + 2, size] = traits[row, 2]
            j += one
            size += one
    for lane in range(LANES):
        spare = size + np.uint64(lane)
        block[X, spare], block[Y, spare], block[VEIL, spare] = 0, 0, FAR
        block[TRAITS, spare], block[TRAITS + 1, spare] = 0, 0
        if traits.shape[1] > 2:
            block[TRAITS + 2, spare] = 0
    return int(np.int64(size)), int(shift), int(cells.start[cell + span])


@helper
def padded(size: int) -> int:
    """How many columns to loop over."""
    return (size + LANES - 1) // LANES * LANES


@helper
def folded(offset: Real, period: Real, inverse: Real) -> Real:
    """The nearest image, without a branch. A period and an inverse of 0 change nothing."""
    return offset - period * np.rint(offset * inverse)


@helper
def inverse_of(period: float) -> float:
    return 1 / period if period > 0 else 0.0


@helper
def veil_hidden(cells: Cells, walls: Walls, radius: float, i: int, own: int, block: Array, size: int) -> None:
    """Veil those within `radius` that a wall hides from sorted agent `i`, which has the column `own`."""
    x, y = float(cells.x[i]), float(cells.y[i])
    clear = nearest_wall(walls, x, y)[0]
    for j in range(size):
        block[VEIL, j] = 0
    if clear < radius:
        for j in range(size):
            dx = nearest_image(float(block[X, j] - block[X, own]), cells.width)
            dy = nearest_image(float(block[Y, j] - block[Y, own]), cells.height)
            if clear * clear <= dx * dx + dy * dy <= radius * radius and hidden(walls, x, y, dx, dy):
                block[VEIL, j] = FAR
