"""Connected groups of agents, by union-find."""

import numpy as np

from ..core.frame import Array, Box
from ..numerics.cells import Cells, find_runs, nearest_image, sort_into_cells
from ..numerics.jit import helper, kernel


@helper
def root(parent: Array, i: int) -> int:
    while parent[i] != i:
        parent[i] = parent[parent[i]]
        i = parent[i]
    return i


@helper
def join(parent: Array, i: int, j: int) -> None:
    a, b = root(parent, i), root(parent, j)
    parent[max(a, b)] = min(a, b)


def group_labels(position: Array, link: float, torus: Box | None) -> Array:
    """For each agent, the index of one member of its group. Agents within `link` share a group."""
    n, dimensions = position.shape
    if n == 0 or link >= np.linalg.norm(np.ptp(position, axis=0)):
        return np.zeros(n, np.int64)
    space = np.zeros((n, 3))
    space[:, :dimensions] = position
    cells = sort_into_cells(space, link, torus, most_pairs=np.inf)
    return _link(cells, space[cells.order, 2], float(link))


@helper
def _square(cells: Cells, z: Array, i: int, j: int) -> float:
    dx = nearest_image(cells.x[j] - cells.x[i], cells.width)
    dy = nearest_image(cells.y[j] - cells.y[i], cells.height)
    return dx * dx + dy * dy + (z[j] - z[i]) ** 2


@kernel
def _link(cells: Cells, z: Array, link: float) -> Array:
    n = len(z)
    parent, runs = np.arange(n), np.empty((6, 2), np.int64)
    # Each cell's agents before this index are known to share a group. Passing over them keeps throngs linear.
    united: Array = cells.start[:-1].copy()
    for i in range(n):
        for j in range(cells.start[cells.cell[i]], i):
            if _square(cells, z, i, j) <= link * link:
                join(parent, i, j)
                break
        for run in range(find_runs(cells, cells.cell[i], runs)):
            j, end = runs[run, 0], min(i, runs[run, 1])
            while j < end:
                cell = cells.cell[j]
                if _square(cells, z, i, j) <= link * link:
                    join(parent, i, j)
                if j == united[cell] and root(parent, j) == root(parent, int(cells.start[cell])):
                    united[cell] += 1
                j = int(united[cell]) if j < united[cell] and root(parent, j) == root(parent, i) else j + 1
    labels = np.empty(n, np.int64)
    for i in range(n):
        labels[cells.order[i]] = cells.order[root(parent, i)]
    return labels
