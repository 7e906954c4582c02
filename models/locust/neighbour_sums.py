"""What each locust senses of the others: weighted sums over its neighbours."""

import numpy as np

from ..core.frame import Array
from ..numerics.cells import Cells
from ..numerics.jit import kernel
from ..numerics.jit.lanes import every, lane, least, load, most, root, where
from ..numerics.strips import in_cell_order, strip_at, ways_to, without_self, workspace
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
        _sense,
        len(heading),
        cells,
        in_cell_order(cells, heading, single),
        walls,
        *ranges,
        1e9 if plain else 1.0,
        rear,
        sums,
        grain=1000,
    )
    return sums


@kernel
def _sense(
    low: int, high: int, cells: Cells, heading: Array, walls: Walls,
    alignment: float, attraction: float, blocking: float, steepness: float, rear: float, sums: Array,
) -> None:  # fmt: skip
    (runs, veil), zero, first = workspace(cells), every(single(0)), low
    along_x, along_y = heading[0], heading[1]
    while first < high:
        strip = strip_at(cells, walls, max(alignment, attraction, blocking), first, high, runs, veil, zero)
        own_x, own_y = load(along_x, first), load(along_y, first)
        weight = heading_x = heading_y = bearing_x = bearing_y = ahead = zero
        for run in range(strip.runs):
            for j in range(runs[run, 0], runs[run, 1]):
                dx, dy, square = ways_to(cells, strip, veil, j)
                square = without_self(strip, j, square) + 1e-30
                scale = 1 / root(square)
                aligns = least(most(steepness * (1 - square * scale * (1 / alignment)), zero), 1)
                attracts, blocks = (
                    most(scale - 1 / attraction, zero),
                    most(scale - 1 / blocking, zero),
                )  # over distance
                weight += aligns
                heading_x += aligns * along_x[j]
                heading_y += aligns * along_y[j]
                bearing_x += attracts * dx
                bearing_y += attracts * dy
                along = dx * own_x + dy * own_y
                ahead += blocks * (along if rear == 1 else where(along < 0, rear * along, along))
        for k in range(strip.count):
            for column, found in enumerate((weight, heading_x, heading_y, bearing_x, bearing_y, ahead)):
                sums[np.uint32(cells.order[first + k]), column] = lane(found, k)
        first += strip.count
