"""How well opposing streams have sorted themselves into lanes."""

import math

import numpy as np

from ..core.frame import Array
from ..numerics.cells import Cells, find_runs, sort_into_cells
from ..numerics.jit import kernel

_LENGTH, _HALF_WIDTH = 3.0, 0.3  # m, of the strip ahead of a walker


def lane_order(position: Array, direction: Array) -> float:
    """1 if all who walk in line go one way, about 0 in an even mixture, and NaN if none walk in line."""
    cells = sort_into_cells(position, math.hypot(_LENGTH, _HALF_WIDTH))
    along, against = _count_pairs(cells, direction[cells.order])
    return (along - against) / (along + against) if along + against else math.nan


@kernel
def _count_pairs(cells: Cells, direction: Array) -> tuple[int, int]:
    runs, along, against = np.empty((6, 2), np.int64), 0, 0
    for i in range(len(direction)):
        ex, ey = direction[i, 0], direction[i, 1]
        for run in range(find_runs(cells, cells.cell[i], runs)):
            for j in range(runs[run, 0], runs[run, 1]):
                dx, dy = cells.x[j] - cells.x[i], cells.y[j] - cells.y[i]
                if 0 < dx * ex + dy * ey < _LENGTH and abs(dy * ex - dx * ey) < _HALF_WIDTH:
                    agree = ex * direction[j, 0] + ey * direction[j, 1]
                    along += agree > 0
                    against += agree < 0
    return along, against
