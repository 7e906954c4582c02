"""Each agent's k nearest neighbours, from a k-d tree, which stays quick however the agents clump."""

import math

import numpy as np

from ..core.frame import Array, Box
from .cells import nearest_image
from .jit import helper, kernel
from .kd_tree import build_kd_tree
from .pairs import Pairs, check_pair_count, facing, in_cone
from .threads import in_chunks
from .walls import Walls, hidden


def find_nearest(
    position: Array, count: int, radius: float, torus: Box | None, walls: Walls,
    heading: Array | None = None, half_angle: float = math.pi,
) -> Pairs:  # fmt: skip
    """For each agent, the `count` nearest that it can see within `radius`, nearest first."""
    n, dimensions = position.shape
    count = min(count, max(1, n - 1))
    check_pair_count(n * count)
    points, order, boxes = build_kd_tree(position)
    left, bottom, right, top = map(float, torus or (0, 0, 0, 0))
    i, j = np.empty(n * count, np.int64), np.empty(n * count, np.int64)
    offset, distance = np.empty((n * count, dimensions)), np.empty(n * count)
    in_chunks(
        _search, n, points, order, boxes, count, float(radius), right - left, top - bottom, walls,
        facing(heading, order), float(half_angle), i, j, offset, distance, grain=1000,
    )  # fmt: skip
    pairs = Pairs(n, i, j, offset, distance)
    return pairs if j.min(initial=0) >= 0 else pairs.where(j >= 0)


@helper
def _gap(at: float, low: float, high: float, period: float) -> float:
    gap = max(low - at, at - high, 0.0)
    return min(gap, period - (high - low) - gap) if period > 0 else gap


@helper
def _behind(boxes: Array, node: int, points: Array, ahead: Array, i: int, half_angle: float) -> bool:
    """Whether the ball round a box lies outside the cone. Else an agent at the front would search the whole tree."""
    along = far = size = 0.0
    for k in range(3):
        way = 0.5 * (boxes[node, k] + boxes[node, k + 3]) - points[i, k]
        along, far = along + way * ahead[i, k], far + way * way
        size += 0.25 * (boxes[node, k + 3] - boxes[node, k]) ** 2
    cos, sin = math.cos(half_angle), math.sin(half_angle)
    return along < 0.999999 * cos * math.sqrt(max(far - size, 0.0)) - sin * math.sqrt(
        size
    ) - 1e-6 * math.sqrt(far) and (size < far and (cos > 0 or size < far * sin * sin))


@kernel
def _search(
    low: int, high: int, points: Array, order: Array, boxes: Array, count: int, radius: float, width: float,
    height: float, walls: Walls, ahead: Array, half_angle: float, first: Array, second: Array, offset: Array,
    distance: Array,
) -> None:  # fmt: skip
    """Search the agent's own leaf, then its siblings on the way up to the root."""
    n, leaves, walled, coned = len(points), len(boxes) // 2, len(walls.segments) > 0, len(ahead) > 0
    best, who, stack = np.empty(count), np.empty(count, np.int64), np.empty(160, np.int64)
    cos, prunable = math.cos(half_angle), coned and width == 0 and height == 0
    for i in range(low, high):
        x, y, z = points[i, 0], points[i, 1], points[i, 2]
        worst = np.nextafter(radius * radius, np.inf)
        best[:], who[:] = worst, -1
        leaf = leaves + ((i + 1) * leaves - 1) // n
        depth = top = 0
        while leaf >> (depth + 1):
            depth += 1
        for level in range(depth - 1, -1, -1):
            stack[top], top = (leaf >> level) ^ 1, top + 1
        stack[top], top = leaf, top + 1
        while top:
            top -= 1
            node = np.uint64(stack[top])
            gap = _gap(x, boxes[node, 0], boxes[node, 3], width) ** 2
            gap += _gap(y, boxes[node, 1], boxes[node, 4], height) ** 2
            if gap + _gap(z, boxes[node, 2], boxes[node, 5], 0.0) ** 2 >= worst:
                continue
            if prunable and _behind(boxes, stack[top], points, ahead, i, half_angle):
                continue
            if node < leaves:
                child, lean = 2 * stack[top], 0.0  # the nearer child goes on top
                for k in range(3):
                    lean += (boxes[child + 1, k] - boxes[child, k]) * (points[i, k] - boxes[child + 1, k])
                stack[top], stack[top + 1], top = child + (lean < 0), child + (lean >= 0), top + 2
                continue
            leaf = stack[top] - leaves
            for j in range(np.uint64(n * leaf // leaves), np.uint64(n * (leaf + 1) // leaves)):
                dx, dy = nearest_image(points[j, 0] - x, width), nearest_image(points[j, 1] - y, height)
                dz = points[j, 2] - z
                square = dx * dx + dy * dy + dz * dz
                if square >= worst or j == i or (coned and not in_cone(ahead, i, dx, dy, dz, square, cos)):
                    continue
                if walled and hidden(walls, x, y, dx, dy):
                    continue
                slot = count - 1
                while slot and best[np.uint64(slot - 1)] > square:
                    to, source = np.uint64(slot), np.uint64(slot - 1)
                    best[to], who[to], slot = best[source], who[source], slot - 1
                best[np.uint64(slot)], who[np.uint64(slot)] = square, j
                worst = best[np.uint64(count - 1)]
        for k in range(count):
            slot, j = i * count + k, who[k]
            first[slot], second[slot], distance[slot] = (
                order[i],
                order[j] if j >= 0 else -1,
                math.sqrt(best[k]),
            )
            offset[slot, 0] = nearest_image(points[j, 0] - x, width)
            offset[slot, 1] = nearest_image(points[j, 1] - y, height)
            if offset.shape[1] == 3:
                offset[slot, 2] = points[j, 2] - z
