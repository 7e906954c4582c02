"""A grid that stores only the 16 x 16 tiles that an area touches, so a sprawling site stays small.

Values on it are flat arrays of `size` nodes. Tile 0 stands for everything that is not stored.
"""

from typing import NamedTuple

import numpy as np

from ..core.errors import InputError
from ..core.frame import Array, Grid
from .jit import helper, kernel

MAX_NODES = 25_000_000
MAX_SIDE = 60_000


class Tiles(NamedTuple):
    table: Array  # (rows, columns): each tile's number, 0 where none is stored
    beside: Array  # (tiles, 4): the first node of the tile to the left, right, below and above
    corner: Array  # (tiles, 2): the grid indices of each tile's first node
    x0: float
    y0: float
    spacing: float

    @property
    def size(self) -> int:
        return 256 * len(self.corner)


def cover(grid: Grid, rim: Array) -> tuple[Tiles, Array]:
    """Tiles over the area that the segments `rim` enclose, and which of their nodes lie inside it."""
    too_fine = f"a grid spacing of {grid.spacing:g} is too fine for this floor"
    if max(grid.nx, grid.ny) > MAX_SIDE:
        raise InputError(f"{too_fine}: the limit is {MAX_SIDE:,} nodes along a side")
    spans = _spans(grid, rim)
    used = np.zeros((grid.ny // 16 + 3, grid.nx // 16 + 3), np.int32)  # with a border of absent tiles
    np.add.at(used, (spans[:, 0] // 16 + 1, spans[:, 1] // 16 + 1), 1)
    np.add.at(used, (spans[:, 0] // 16 + 1, spans[:, 2] // 16 + 2), -1)
    rows, columns = np.nonzero(used.cumsum(axis=1))
    if 256 * len(rows) > MAX_NODES:
        raise InputError(f"{too_fine}: it needs {256 * len(rows):,} nodes and the limit is {MAX_NODES:,}")
    table = np.zeros_like(used)
    table[rows, columns] = np.arange(1, len(rows) + 1)
    beside, corner = np.zeros((len(rows) + 1, 4), np.uint32), np.zeros((len(rows) + 1, 2), np.int64)
    for side, (up, right) in enumerate([(0, -1), (0, 1), (-1, 0), (1, 0)]):
        beside[1:, side] = 256 * table[rows + up, columns + right]
    corner[1:] = 16 * (np.column_stack([columns, rows]) - 1)
    tiles = Tiles(
        table[1:-1, 1:-1].copy(), beside, corner, float(grid.x0), float(grid.y0), float(grid.spacing)
    )
    inside = np.zeros(tiles.size, bool)
    _fill(tiles, spans, inside)
    return tiles, inside


def _spans(grid: Grid, rim: Array) -> Array:
    """Rows of (grid row, first column, last column) inside the rim, by the even-odd rule."""
    u, v = (rim[:, 0::2] - grid.x0) / grid.spacing, (rim[:, 1::2] - grid.y0) / grid.spacing
    first = np.ceil(v.min(axis=1)).astype(int)
    counts = np.ceil(v.max(axis=1)).astype(int) - first
    if counts.sum() > MAX_NODES:
        raise InputError(f"the floor's edges are too long for a grid spacing of {grid.spacing:g}")
    edge = np.repeat(np.arange(len(rim)), counts)
    row = first[edge] + np.arange(len(edge)) - np.repeat(counts.cumsum() - counts, counts)
    at = u[edge, 0] + (row - v[edge, 0]) / (v[edge, 1] - v[edge, 0]) * (u[edge, 1] - u[edge, 0])
    order = np.lexsort((at, row))
    row, at = row[order], at[order]
    spans = np.column_stack([row[::2], np.ceil(at[::2]), np.floor(at[1::2])]).astype(np.int64)
    return spans[spans[:, 1] <= spans[:, 2]]


@helper
def node_at(tiles: Tiles, i: int, j: int) -> int:
    """The node in column `i` and row `j`; one of tile 0 where none is stored."""
    if i < 0 or j < 0 or (j >> 4) >= tiles.table.shape[0] or (i >> 4) >= tiles.table.shape[1]:
        return 0
    return 256 * tiles.table[j >> 4, i >> 4] + 16 * (j & 15) + (i & 15)


@helper
def place_of(tiles: Tiles, node: int) -> tuple[float, float]:
    i, j = tiles.corner[node >> 8, 0] + (node & 15), tiles.corner[node >> 8, 1] + ((node >> 4) & 15)
    return tiles.x0 + i * tiles.spacing, tiles.y0 + j * tiles.spacing


@helper
def around(beside: Array, node: int) -> tuple[int, int, int, int]:
    """The nodes to the left, right, below and above."""
    tile, within = np.uint64(node >> 8), node & 255
    return (
        node - 1 if within & 15 else beside[tile, 0] + within + 15,
        node + 1 if within & 15 != 15 else beside[tile, 1] + within - 15,
        node - 16 if within >= 16 else beside[tile, 2] + within + 240,
        node + 16 if within < 240 else beside[tile, 3] + within - 240,
    )


@kernel
def _fill(tiles: Tiles, spans: Array, inside: Array) -> None:
    for span in range(len(spans)):
        for i in range(spans[span, 1], spans[span, 2] + 1):
            inside[node_at(tiles, i, spans[span, 0])] = True


def to_dense(tiles: Tiles, values: Array, grid: Grid) -> Array:
    """The values as (ny, nx) on a grid with the same origin and a whole multiple of the spacing."""
    dense = np.empty((grid.ny, grid.nx), values.dtype)
    _gather(tiles, values, round(grid.spacing / tiles.spacing), dense)
    return dense


@kernel
def _gather(tiles: Tiles, values: Array, stride: int, dense: Array) -> None:
    for j in range(dense.shape[0]):
        for i in range(dense.shape[1]):
            dense[j, i] = values[node_at(tiles, i * stride, j * stride)]


@kernel
def nearest_values(tiles: Tiles, values: Array, points: Array) -> Array:
    """The value at the node nearest to each point, (n,)."""
    found = np.empty(len(points))
    for k in range(len(points)):
        i, j = (
            round((points[k, 0] - tiles.x0) / tiles.spacing),
            round((points[k, 1] - tiles.y0) / tiles.spacing),
        )
        found[k] = values[node_at(tiles, i, j)]
    return found
