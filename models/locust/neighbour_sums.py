"""What each locust senses of the others: weighted sums over its neighbours."""

import numpy as np

from ..core.frame import Array
from ..numerics.blocks import FAR, LANES, TRAITS, VEIL, X, Y, folded, gather, inverse_of, padded, veil_hidden
from ..numerics.cells import Cells
from ..numerics.jit import kernel
from ..numerics.threads import in_chunks
from ..numerics.walls import Walls

# Columns: the sum of alignment weights, of weighted headings (x, y), of attraction bearings (x, y), blocking.
WEIGHT, HEADING, BEARING, BLOCKING = 0, 1, 3, 5
single = np.float32


def sense(
    cells: Cells,
    heading: Array,
    walls: Walls,
    ranges: tuple[float, float, float],
    plain: bool = False,
    rear: float = 1.0,
) -> Array:
    """Sums (n, 6) over the others, for the ranges of alignment, attraction and blocking.

    With `plain` the alignment weight is 1 throughout its range, and does not fall with distance.
    `rear` multiplies the blocking by those behind.
    """
    sums = np.empty((len(heading), 6), single)
    in_chunks(
        _sense, len(heading), cells, heading, walls, *ranges, 1e9 if plain else 1.0, rear, sums, grain=1000
    )
    return sums


@kernel(fast=True)
def _sense(
    low: int, high: int, cells: Cells, heading: Array, walls: Walls,
    alignment: float, attraction: float, blocking: float, steepness: float, rear: float, sums: Array,
) -> None:  # fmt: skip
    block, runs = np.empty((TRAITS + 2, len(heading) + LANES), single), np.empty((6, 2), np.int64)
    width, per_width = single(cells.width), single(inverse_of(cells.width))
    height, per_height = single(cells.height), single(inverse_of(cells.height))
    per_alignment, per_attraction, per_blocking = (
        single(1 / alignment),
        single(1 / attraction),
        single(1 / blocking),
    )
    zero, one, steep = single(0), single(1), single(steepness)
    size = shift = served = 0
    for i in range(low, high):
        if i >= served:
            size, shift, served = gather(cells, i, heading, block, runs)
        own = i + shift
        if len(walls.segments):
            veil_hidden(cells, walls, max(alignment, attraction, blocking), i, own, block, size)
        x, y, own_x, own_y = block[X, own], block[Y, own], block[TRAITS, own], block[TRAITS + 1, own]
        block[VEIL, own] = FAR
        weight = heading_x = heading_y = bearing_x = bearing_y = ahead = zero
        for j in range(padded(size)):
            dx, dy = folded(block[X, j] - x, width, per_width), folded(block[Y, j] - y, height, per_height)
            square = dx * dx + dy * dy + block[VEIL, j] + single(1e-30)
            scale = one / np.sqrt(square)
            aligns = steep * (one - square * scale * per_alignment)
            aligns = aligns if aligns > zero else zero
            aligns = aligns if aligns < one else one
            attracts, blocks = scale - per_attraction, scale - per_blocking  # weight over distance
            attracts = attracts if attracts > zero else zero
            blocks = blocks if blocks > zero else zero
            weight += aligns
            heading_x += aligns * block[TRAITS, j]
            heading_y += aligns * block[TRAITS + 1, j]
            bearing_x += attracts * dx
            bearing_y += attracts * dy
            ahead += blocks * (dx * own_x + dy * own_y)
        for j in range(size if rear != 1 else 0):
            dx, dy = folded(block[X, j] - x, width, per_width), folded(block[Y, j] - y, height, per_height)
            blocks = one / np.sqrt(dx * dx + dy * dy + block[VEIL, j] + single(1e-30)) - per_blocking
            ahead += single(rear - 1) * max(blocks, zero) * min(dx * own_x + dy * own_y, zero)
        block[VEIL, own] = 0
        for column, total in enumerate((weight, heading_x, heading_y, bearing_x, bearing_y, ahead)):
            sums[cells.order[i], column] = total
