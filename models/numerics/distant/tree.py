"""An adaptive binary tree over points in the plane, cut along their Morton order."""

import math
from typing import NamedTuple

import numpy as np

from ...core.frame import Array
from ..jit import helper, kernel

LEAF = 48
MAX_DEPTH = 66  # one level per bit of a key, and the root
_AXIS_BITS, _ROW_BITS = 21, 22
MAX_POINTS = 2**_ROW_BITS


class Tree(NamedTuple):
    """Nodes in depth-first order: a node's first child follows it. Each holds a range of sorted points."""

    order: Array  # the row of each sorted point
    x: Array
    y: Array
    first: Array
    end: Array
    second: Array  # the second child, or 0 for a leaf
    depth: Array
    centre: Array  # the centroid, as a complex number
    radius: Array


def build_tree(position: Array) -> Tree:
    if not 0 < len(position) <= MAX_POINTS:
        raise ValueError(f"a tree holds 1 to {MAX_POINTS:,} points")
    keys = _morton_keys(position)
    keys.sort()
    return Tree(*_grow(position, keys))


@helper
def _spread(share: float) -> np.uint64:
    """A number in [0, 1] as an integer with a zero between every two bits."""
    bits = np.uint64(share * (2**_AXIS_BITS - 1) if 0 <= share <= 1 else 0.0)
    bits = (bits | bits << np.uint64(16)) & np.uint64(0x0000FFFF0000FFFF)
    bits = (bits | bits << np.uint64(8)) & np.uint64(0x00FF00FF00FF00FF)
    bits = (bits | bits << np.uint64(4)) & np.uint64(0x0F0F0F0F0F0F0F0F)
    bits = (bits | bits << np.uint64(2)) & np.uint64(0x3333333333333333)
    return (bits | bits << np.uint64(1)) & np.uint64(0x5555555555555555)


@kernel
def _morton_keys(position: Array) -> Array:
    """Each point's place on the Morton curve, with its row in the low bits."""
    left, bottom, right, top = np.inf, np.inf, -np.inf, -np.inf
    for i in range(len(position)):
        left, right = min(left, position[i, 0]), max(right, position[i, 0])
        bottom, top = min(bottom, position[i, 1]), max(top, position[i, 1])
    scale = 0.999999 / max(right - left, top - bottom, 1e-300)
    keys = np.empty(len(position), np.uint64)
    for i in range(len(position)):
        across, up = _spread((position[i, 0] - left) * scale), _spread((position[i, 1] - bottom) * scale)
        keys[i] = (across | up << np.uint64(1)) << np.uint64(_ROW_BITS) | np.uint64(i)
    return keys


@helper
def _split(keys: Array, first: int, end: int) -> int:
    """Where the highest bit that differs within the range turns to 1. Keys are distinct, so one does."""
    low, high = first, end - 1
    while high - low > 1:
        middle = (low + high) // 2
        if keys[first] ^ keys[middle] > keys[end - 1] ^ keys[middle]:
            high = middle
        else:
            low = middle
    return high


@kernel(fast=True)
def _grow(position: Array, keys: Array) -> tuple:
    n = len(keys)
    order, x, y = np.empty(n, np.int64), np.empty(n), np.empty(n)
    for i in range(n):
        order[i] = keys[i] & np.uint64(MAX_POINTS - 1)
        x[i], y[i] = position[order[i], 0], position[order[i], 1]
    nodes, waiting = np.empty((4, 2 * n), np.int32), np.empty((MAX_DEPTH + 1, 4), np.int64)
    first, end, second, depth = nodes[0], nodes[1], nodes[2], nodes[3]
    count, top, low, high, level = 0, 0, 0, n, 0
    while True:
        first[count], end[count], second[count], depth[count] = low, high, 0, level
        count += 1
        if high - low > LEAF:
            cut = _split(keys, low, high)
            waiting[top, 0], waiting[top, 1], waiting[top, 2], waiting[top, 3] = (
                cut,
                high,
                level + 1,
                count - 1,
            )
            top, high, level = top + 1, cut, level + 1
        elif top:
            top -= 1
            low, high, level = waiting[top, 0], waiting[top, 1], waiting[top, 2]
            second[waiting[top, 3]] = count
        else:
            break
    centre, radius = np.empty(count, np.complex128), np.empty(count)
    for node in range(count):
        xs, ys = x[first[node] : end[node]], y[first[node] : end[node]]
        mean_x = mean_y = farthest = 0.0
        for i in range(len(xs)):
            mean_x += xs[i]
            mean_y += ys[i]
        mean_x, mean_y = mean_x / len(xs), mean_y / len(xs)
        for i in range(len(xs)):
            square = (xs[i] - mean_x) ** 2 + (ys[i] - mean_y) ** 2
            farthest = square if square > farthest else farthest
        centre[node], radius[node] = complex(mean_x, mean_y), math.sqrt(farthest)
    return order, x, y, first[:count], end[:count], second[:count], depth[:count], centre, radius
