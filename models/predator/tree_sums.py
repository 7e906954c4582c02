"""The sums of `pair_sums` for many prey, where multipoles do not apply: in space, for the ring force, and one way.

A distant node of a k-d tree acts through a few stand-ins that have its mass, and the mean and covariance of its
places and fears. That is right to second order for any smooth law, and the error is below 0.2 % (root mean square).
"""

import math

import numpy as np

from ..core.frame import Array
from ..numerics.jit import helper, kernel
from ..numerics.kd_tree import build_kd_tree
from ..numerics.threads import in_chunks
from .pair_sums import PLANE, fill_strengths, sum_pairs

_OPENING = 0.42  # a node is distant if its radius is below this share of its distance
_DIRECT = 2000  # prey, among whom one-way sums are done pair by pair


def tree_sums(
    targets: Array, sources: Array, law: int, cohesion: float, softening: float, fear: Array, blur: float
) -> Array:
    """For each target, (n, 5): the sources' force (x, y, z), weight and weighted fear. `fear` may be empty."""
    points, order, boxes = build_kd_tree(sources)
    own = (points, order, boxes) if targets is sources else build_kd_tree(targets)
    rows = np.column_stack([points, fear[order] if len(fear) else np.zeros(len(order))])
    sums = np.zeros((len(targets), 5))
    stand_ins = _stand_ins(rows, len(boxes) // 2, sources.shape[1])
    rules = law, cohesion, softening, blur if len(fear) else 0.0
    in_chunks(_walk, len(own[2]) // 2, *own, rows, boxes, stand_ins, *rules, sums, grain=16)
    if targets is sources and len(fear):  # each has counted itself
        sums[:, 3:] -= np.column_stack([np.ones(len(fear)), fear]) / blur
    return sums


def one_way_sums(position: Array, fear: Array, blur: float) -> Array:
    """The weight and the weighted fear, (n, 2), of those at least as afraid as each prey.

    The more fearful half acts on the other as a whole, and each half is then divided again.
    """
    order, sums = np.argsort(fear, kind="stable"), np.zeros((len(fear), 5))
    position, fear, parts = position[order], fear[order], [(0, len(fear))]
    for low, high in parts:  # it grows on the way
        some, felt = position[low:high], fear[low:high]
        if high - low <= _DIRECT:
            points, found = np.zeros((3, high - low)), np.zeros((high - low, 5))
            points[: some.shape[1]] = some.T
            sum_pairs(
                0, high - low, points, PLANE, None, 0.0, 1.0, felt, blur, True, np.zeros((0, 0), bool), found
            )
            sums[low:high] += found
        elif felt[0] == felt[-1]:
            sums[low:high] += tree_sums(some, some, PLANE, 0.0, 1.0, felt, blur)
        else:  # equals stay together
            cuts = [int(np.searchsorted(felt, felt[len(felt) // 2], side)) for side in ("left", "right")]
            cut = min((cut for cut in cuts if 0 < cut < len(felt)), key=lambda cut: abs(2 * cut - len(felt)))
            sums[low : low + cut] += tree_sums(some[:cut], some[cut:], PLANE, 0.0, 1.0, felt[cut:], blur)
            parts += [(low, low + cut), (low + cut, high)]
    return sums[np.argsort(order), 3:]


@kernel
def _stand_ins(rows: Array, leaves: int, d: int) -> Array:
    """For each node, 2 d rows of x, y, z, fear and mass: its mean, plus and minus the columns of a Cholesky factor."""
    n, first = len(rows), 1
    found, mean, spread = np.zeros((2 * leaves, 2 * d, 5)), np.empty(4), np.empty((4, 4))
    while first <= leaves:
        for node in range(first, 2 * first):
            low, high = n * (node - first) // first, n * (node - first + 1) // first
            mean.fill(0)
            spread.fill(0)
            for i in range(low, high):
                for a in range(4):
                    mean[a] += rows[i, a] / (high - low)
            for i in range(low, high):
                for a in range(4):
                    for b in range(d):
                        spread[a, b] += (rows[i, a] - mean[a]) * (rows[i, b] - mean[b]) / (high - low)
            tiny = 1e-12 * (spread[0, 0] + spread[1, 1] + spread[2, 2])
            for b in range(d):
                scale = 1 / math.sqrt(spread[b, b]) if spread[b, b] > tiny else 0.0
                for a in range(4):
                    spread[a, b] *= scale * (a >= b)
                    found[node, 2 * b, a] = mean[a] + math.sqrt(d) * spread[a, b]
                    found[node, 2 * b + 1, a] = mean[a] - math.sqrt(d) * spread[a, b]
                for later in range(b + 1, d):
                    for a in range(4):
                        spread[a, later] -= spread[a, b] * spread[later, b]
                found[node, 2 * b, 4] = found[node, 2 * b + 1, 4] = (high - low) / (2 * d)
        first *= 2
    return found


@helper
def _gather(own: Array, rows: Array, boxes: Array, stand_ins: Array, stack: Array, block: Array) -> int:
    """Fill the rows x, y, z, fear and mass of `block` with what acts on the box `own`. Returns how many."""
    n, leaves, size, top = len(rows), len(boxes) // 2, 0, 1
    stack[0] = 1
    while top:
        top -= 1
        node, radius, distance = stack[top], 0.0, 0.0
        for a in range(3):
            middle = 0.5 * (boxes[node, a] + boxes[node, a + 3])
            radius += (middle - boxes[node, a]) ** 2
            distance += max(own[a] - middle, middle - own[a + 3], 0.0) ** 2
        if radius <= _OPENING**2 * distance:
            for k in range(stand_ins.shape[1]):
                for a in range(5):
                    block[a, size] = stand_ins[node, k, a]
                size += 1
        elif node < leaves:
            stack[top], stack[top + 1], top = 2 * node, 2 * node + 1, top + 2
        else:
            for i in range(n * (node - leaves) // leaves, n * (node - leaves + 1) // leaves):
                for a in range(4):
                    block[a, size] = rows[i, a]
                block[4, size], size = 1, size + 1
    return size


@kernel(fast=True)
def _walk(
    low: int, high: int, points: Array, order: Array, own_boxes: Array, rows: Array, boxes: Array, stand_ins: Array,
    law: int, cohesion: float, softening: float, blur: float, sums: Array,
) -> None:  # fmt: skip
    """Fill `sums` for the targets in these leaves. With a `blur` of 0, only the force."""
    leaves, stack, block = len(own_boxes) // 2, np.empty(64, np.int64), np.empty((7, len(rows) + 8))
    for leaf in range(low, high):
        size = _gather(own_boxes[leaves + leaf], rows, boxes, stand_ins, stack, block)
        xs, ys, zs, fear, mass = block[0], block[1], block[2], block[3], block[4]
        squares, strengths = block[5][:size], block[6][:size]
        for i in range(len(points) * leaf // leaves, len(points) * (leaf + 1) // leaves):
            x, y, z = points[i, 0], points[i, 1], points[i, 2]
            for j in range(size):
                squares[j] = (x - xs[j]) ** 2 + (y - ys[j]) ** 2 + (z - zs[j]) ** 2
            fill_strengths(law, cohesion, softening, squares, strengths)
            force_x = force_y = force_z = weight = weighted = 0.0
            for j in range(size):
                force_x += mass[j] * strengths[j] * (x - xs[j])
                force_y += mass[j] * strengths[j] * (y - ys[j])
                force_z += mass[j] * strengths[j] * (z - zs[j])
            for j in range(size if blur else 0):
                share = mass[j] / (blur + squares[j])
                weight += share
                weighted += share * fear[j]
            for column, found in enumerate((force_x, force_y, force_z, weight, weighted)):
                sums[order[i], column] = found
