"""Neighbours as plain arrays, so that a model can be written in numpy alone."""

import math
from dataclasses import dataclass

import numpy as np

from ..core.errors import RunError
from ..core.frame import Array, Box
from .cells import Cells, find_runs, nearest_image, sort_into_cells
from .jit import helper, kernel
from .shapes import unit
from .threads import in_chunks
from .walls import Walls, hidden

MAX_PAIRS = 50_000_000


@dataclass(frozen=True)
class Pairs:
    """Each agent with each other agent that it senses: p pairs among n agents in d dimensions.

    Attributes
    ----------
    agents : int
        The head count n.
    i, j : ndarray of int, shape (p,)
        The rows of the one that senses and of the one that is sensed.
    offset : ndarray, shape (p, d)
        The way from i to j, in the model's unit of length.
    distance : ndarray, shape (p,)
        The length of that way.
    """

    agents: int
    i: Array
    j: Array
    offset: Array
    distance: Array

    def count(self) -> Array:
        """Count each agent's neighbours.

        Returns
        -------
        ndarray of int, shape (n,)
        """
        return np.bincount(self.i, minlength=self.agents)

    def sum(self, values: Array) -> Array:
        """Add up a value over each agent's neighbours.

        Parameters
        ----------
        values : ndarray, shape (p,) or (p, k)
            A row per pair.

        Returns
        -------
        ndarray, shape (n,) or (n, k)
        """
        if values.ndim > 1:
            return np.column_stack([self.sum(column) for column in values.T])
        return np.bincount(self.i, values, self.agents).astype(float)

    def mean(self, values: Array) -> Array:
        """Average a value over each agent's neighbours.

        Parameters
        ----------
        values : ndarray, shape (p,) or (p, k)
            A row per pair.

        Returns
        -------
        ndarray, shape (n,) or (n, k)
            An agent with no neighbour gets 0.
        """
        return (self.sum(values).T / np.maximum(self.count(), 1)).T

    def where(self, keep: Array) -> "Pairs":
        """Keep some of the pairs.

        Parameters
        ----------
        keep : ndarray of bool, shape (p,)

        Returns
        -------
        Pairs
        """
        return Pairs(self.agents, self.i[keep], self.j[keep], self.offset[keep], self.distance[keep])

    def closest(self) -> "Pairs":
        """Keep only each agent's closest neighbour.

        Returns
        -------
        Pairs
        """
        order = np.lexsort((self.distance, self.i))
        return self.where(order[np.diff(self.i[order], prepend=-1) != 0])


def check_pair_count(count: int) -> None:
    if count > MAX_PAIRS:
        raise RunError(
            f"{count:,} pairs of neighbours exceed the limit of {MAX_PAIRS:,}; use fewer agents or a shorter range"
        )


def facing(heading: Array | None, order: Array) -> Array:
    """Unit headings (n, 3) in sorted order; no rows for agents that see all round."""
    ahead = np.zeros((0 if heading is None else len(order), 3))
    if heading is not None:
        ahead[:, : heading.shape[1]] = unit(heading.take(order, axis=0))
    return ahead


@helper
def in_cone(ahead: Array, i: int, dx: float, dy: float, dz: float, square: float, cos: float) -> bool:
    along = dx * ahead[i, 0] + dy * ahead[i, 1] + dz * ahead[i, 2]
    return along * abs(along) >= cos * abs(cos) * square


def find_pairs(
    position: Array,
    radius: float,
    torus: Box | None,
    walls: Walls,
    heading: Array | None = None,
    half_angle: float = math.pi,
) -> Pairs:
    """All ordered pairs within `radius` that no wall parts, in 2-D or 3-D; with `heading`, those in a cone."""
    n, dimensions = position.shape
    position = np.ascontiguousarray(position, float)
    cells = sort_into_cells(position, radius, torus)
    z = position[cells.order, 2] if dimensions == 3 else np.zeros(n)
    start, cone = np.zeros(n + 1, np.int64), (facing(heading, cells.order), math.cos(half_angle))

    def scan(total: int) -> Pairs:
        i, j = np.empty(total, np.int64), np.empty(total, np.int64)
        offset, distance = np.empty((total, dimensions)), np.empty(total)
        in_chunks(_scan, n, cells, z, float(radius), walls, *cone, start, i, j, offset, distance)
        return Pairs(n, i, j, offset, distance)

    scan(0)
    np.cumsum(start, out=start)
    check_pair_count(int(start[-1]))
    return scan(int(start[-1]))


@kernel
def _scan(
    low: int, high: int, cells: Cells, z: Array, radius: float, walls: Walls, ahead: Array, cos: float,
    start: Array, first: Array, second: Array, offset: Array, distance: Array,
) -> None:  # fmt: skip
    """Count each agent's neighbours into `start` if the outputs are empty, else fill them."""
    runs = np.empty((6, 2), np.int64)
    x, y, filling, walled = cells.x, cells.y, len(first) > 0, len(walls.segments) > 0
    for i in range(low, high):
        slot = start[i] if filling else 0
        for run in range(find_runs(cells, cells.cell[i], runs)):
            for j in range(runs[run, 0], runs[run, 1]):
                dx, dy = nearest_image(x[j] - x[i], cells.width), nearest_image(y[j] - y[i], cells.height)
                square = dx * dx + dy * dy + (z[j] - z[i]) ** 2
                if square > radius * radius or i == j:
                    continue
                if len(ahead) and not in_cone(ahead, i, dx, dy, z[j] - z[i], square, cos):
                    continue
                if walled and hidden(walls, x[i], y[i], dx, dy):
                    continue
                if filling:
                    first[slot], second[slot] = cells.order[i], cells.order[j]
                    offset[slot, 0], offset[slot, 1], distance[slot] = dx, dy, math.sqrt(square)
                    if offset.shape[1] == 3:
                        offset[slot, 2] = z[j] - z[i]
                slot += 1
        if not filling:
            start[i + 1] = slot
