"""A balanced k-d tree over points in the plane or in space.

It is complete and needs no pointers: node m has the children 2 m and 2 m + 1, the root is 1, and the leaves are
the nodes from `leaves` on. Leaf l holds the sorted points from n l // leaves up to the next leaf's.
"""

import math

import numpy as np

from ..core.frame import Array
from .jit import helper, kernel

_LEAF = 16  # points, at most


def build_kd_tree(position: Array) -> tuple[Array, Array, Array]:
    """The sorted points (n, 3), their rows (n,), and each node's box (2 leaves, 6) as its low and high corner."""
    n, dimensions = position.shape
    points = np.zeros((n, 3))
    points[:, :dimensions] = position
    order, leaves = np.arange(n), 1 << max(0, math.ceil(math.log2(max(1, n) / _LEAF)))
    boxes = np.empty((2 * leaves, 6))
    _build(points, order, boxes)
    return points, order, boxes


@kernel
def _build(points: Array, order: Array, boxes: Array) -> None:
    """Halve each node across its longest side, and leave the tight box round it in `boxes`."""
    n, leaves, first = len(points), len(boxes) // 2, 1
    while first <= leaves:
        for node in range(first, 2 * first):
            low, high = n * (node - first) // first, n * (node - first + 1) // first
            x0 = y0 = z0 = np.inf
            x1 = y1 = z1 = -np.inf
            for a in range(np.uint64(low), np.uint64(high)):
                x, y, z = points[a, 0], points[a, 1], points[a, 2]
                x0, y0, z0, x1, y1, z1 = (
                    min(x0, x),
                    min(y0, y),
                    min(z0, z),
                    max(x1, x),
                    max(y1, y),
                    max(z1, z),
                )
            for k, edge in enumerate((x0, y0, z0, x1, y1, z1)):
                boxes[node, k] = edge
            if first < leaves:
                axis = 2 if z1 - z0 > max(x1 - x0, y1 - y0) else 1 if y1 - y0 > x1 - x0 else 0
                _select(points, order, axis, low, high, n * (2 * (node - first) + 1) // (2 * first))
        first *= 2


@helper
def _select(points: Array, order: Array, axis: int, low: int, high: int, middle: int) -> None:
    """Quickselect: put the lower values along `axis` before `middle`."""
    while high - low > 1:
        a, b, c = points[low, axis], points[(low + high) // 2, axis], points[high - 1, axis]
        pivot = max(min(a, b), min(max(a, b), c))
        cut = _partition(points, order, axis, low, high, pivot)
        if cut == low:  # the pivot is the lowest, so set aside all that equal it
            cut = _partition(points, order, axis, low, high, np.nextafter(pivot, np.inf))
            if cut > middle or cut == low:
                return
        if cut == middle:
            return
        low, high = (low, cut) if middle < cut else (cut, high)


@helper
def _partition(points: Array, order: Array, axis: int, low: int, high: int, pivot: float) -> int:
    """Always swapping costs less than a branch that cannot be predicted."""
    cut = np.uint64(low)
    for a in range(np.uint64(low), np.uint64(high)):
        lower = points[a, np.uint64(axis)] < pivot
        for k in range(3):
            points[a, k], points[cut, k] = points[cut, k], points[a, k]
        order[a], order[cut] = order[cut], order[a]
        cut += np.uint64(lower)
    return int(np.int64(cut))
