"""Sums over all pairs of points in the plane in linear time, by the fast multipole method.

The force sum (x_i - x_j) / |x_i - x_j|^2 is the conjugate of the Cauchy sum 1 / (z_i - z_j), so distant nodes
of a tree act on each other through `TERMS` terms of a power series. The weights 1 / (eps + |x_i - x_j|^2)
are not harmonic; they go through a Taylor series of second order in the same walk. Near leaves are summed
directly, in single precision about the leaf's centre.
"""

import math

import numpy as np

from ...core.frame import Array
from ..jit import helper, kernel
from ..jit.lanes import (
    LANES,
    WIDE,
    every,
    inverse,
    lane,
    like,
    load,
    load_wide,
    store,
    total,
    wide,
    with_lane,
)
from ..threads import in_chunks
from .tree import MAX_DEPTH, Tree, build_tree

TERMS = 10
OPENING = 0.55  # nodes are distant if the sum of their radii is below this share of their distance
FORCE_OPENING = 0.7  # the same without the weights, whose series is shorter
_BINOMIAL = np.array([[math.comb(n, k) for k in range(2 * TERMS)] for n in range(2 * TERMS)], float)
_SINGLE_BINOMIAL = _BINOMIAL.astype(np.float32)
_TINY = 1e-20  # stands for a radius of 0
single = np.float32


def all_pairs_force(position: Array, softening: float = 1e-14) -> Array:
    """For each point, the sum over the others of (x_i - x_j) / (|x_i - x_j|^2 + softening), as (n, 2).

    The relative root-mean-square error is below 1e-3. Softening acts between near leaves only, so it must be
    small beside their squared size.
    """
    return all_pairs_sums(position, softening, np.zeros(0), 1.0)[:, :2]


def all_pairs_sums(position: Array, softening: float, values: Array, eps: float) -> Array:
    """That force, then the sums of w and of w values_j with w = 1 / (eps + distance^2), as (n, 4)."""
    sums = np.zeros((len(position), 4 if len(values) else 2))
    if len(position):
        tree = build_tree(np.ascontiguousarray(position, float))
        values = values[tree.order].astype(single) if len(values) else np.zeros(0, single)
        series, moments = _summarise(tree, values)
        rules = OPENING if len(values) else FORCE_OPENING, max(softening, 1e-30), eps
        in_chunks(
            _walk,
            len(sums),
            tree,
            _scaled(tree, series),
            _from_centres(tree),
            moments,
            values,
            *rules,
            sums,
            grain=1500,
        )
    return sums


@helper
def _add_moments(summed: Array, x: float, y: float, m: float, mx: float, my: float) -> None:
    """Add a mass m with first moments (mx, my) about (x, y) to the moments 1, x, y, xx, xy, yy."""
    summed[0] += m
    summed[1] += m * x + mx
    summed[2] += m * y + my
    summed[3] += (m * x + 2 * mx) * x
    summed[4] += m * x * y + mx * y + my * x
    summed[5] += (m * y + 2 * my) * y


@kernel(fast=True)
def _summarise(tree: Tree, values: Array) -> tuple[Array, Array]:
    """Each node's sums of (z - centre)^k, and its moments for unit masses and for `values`."""
    count = len(tree.first)
    series, moments = np.zeros((count, TERMS), np.complex128), np.zeros((count if len(values) else 0, 2, 6))
    for node in range(count - 1, -1, -1):
        if not tree.second[node]:
            for i in range(tree.first[node], tree.end[node]):
                offset, power = complex(tree.x[i], tree.y[i]) - tree.centre[node], 1 + 0j
                for k in range(TERMS):
                    series[node, k] += power
                    power *= offset
                for channel in range(2 if len(values) else 0):
                    mass = values[i] if channel else 1.0
                    _add_moments(moments[node, channel], offset.real, offset.imag, mass, 0.0, 0.0)
            continue
        for child in (node + 1, np.int64(tree.second[node])):
            offset = tree.centre[child] - tree.centre[node]
            for k in range(TERMS):
                summed = 0j
                for m in range(k + 1):
                    summed = summed * offset + _BINOMIAL[k, m] * series[child, m]
                series[node, k] += summed
            for channel in range(2 if len(values) else 0):
                part = moments[child, channel]
                _add_moments(moments[node, channel], offset.real, offset.imag, part[0], part[1], part[2])
                for k in range(3, 6):
                    moments[node, channel, k] += part[k]
    return series, moments


@kernel
def _scaled(tree: Tree, series: Array) -> Array:
    """The series in units of each node's radius, which single precision can hold, with real and imaginary columns."""
    scaled = np.empty((len(series), 2 * TERMS), single)
    for node in range(len(series)):
        factor, shrink = 1.0, 1 / max(tree.radius[node], _TINY)
        for k in range(TERMS):
            scaled[node, 2 * k], scaled[node, 2 * k + 1] = (
                series[node, k].real * factor,
                series[node, k].imag * factor,
            )
            factor *= shrink
    return scaled


@helper
def _add_distant(
    tree: Tree, scaled: Array, node: int, far: Array, count: int, local: Array, work: Array
) -> None:
    """Add the Cauchy sums of `count` distant nodes, eight at a time, to the power series about `node`."""
    zero, unit = every(single(0)), max(tree.radius[node], _TINY)
    for k in range(2 * TERMS):
        store(work[1], LANES * k, zero)
    for first in range(0, count, LANES):
        x = y = radius = used = zero
        for k in range(LANES):
            other = np.uint32(far[np.uint64(min(first + k, count - 1))])
            offset = tree.centre[node] - tree.centre[other]
            x, y = with_lane(x, k, offset.real), with_lane(y, k, offset.imag)
            radius, used = with_lane(radius, k, tree.radius[other]), with_lane(used, k, first + k < count)
            for term in range(2 * TERMS):
                work[0, LANES * term + k] = scaled[other, term]
        scale = 1 / (x * x + y * y)
        x, y = x * scale, -y * scale  # 1 / offset
        real, imag = used * x, used * y
        for k in range(0, 2 * TERMS, 2):  # each term times radius^k / offset^(k + 1)
            a, b = load(work[0], LANES * k), load(work[0], LANES * (k + 1))
            store(work[0], LANES * k, a * real - b * imag)
            store(work[0], LANES * (k + 1), a * imag + b * real)
            real, imag = radius * (real * x - imag * y), radius * (real * y + imag * x)
        real, imag = zero + 1, zero
        for m in range(TERMS):  # their sums times (-unit / offset)^m
            a = b = zero
            for k in range(TERMS):
                a += _SINGLE_BINOMIAL[m + k, k] * load(work[0], 2 * LANES * k)
                b += _SINGLE_BINOMIAL[m + k, k] * load(work[0], 2 * LANES * k + LANES)
            at = 2 * LANES * m
            store(work[1], at, load(work[1], at) + a * real - b * imag)
            store(work[1], at + LANES, load(work[1], at + LANES) + a * imag + b * real)
            real, imag = -unit * (real * x - imag * y), -unit * (real * y + imag * x)
    factor = 1.0
    for m in range(TERMS if count else 0):
        local[m] += factor * complex(
            total(load(work[1], 2 * LANES * m)), total(load(work[1], 2 * LANES * m + LANES))
        )
        factor /= unit


@helper
def _add_distant_weights(moments: Array, offset: complex, eps: float, taylor: Array) -> None:
    """The same for the weights. `taylor` holds a value and its derivatives along x, y, xx, xy and yy."""
    x, y = offset.real, offset.imag
    w = 1 / (eps + x * x + y * y)
    slope, bend = -2 * w * w, 8 * w * w * w
    wx, wy, wxx, wxy, wyy = slope * x, slope * y, slope + bend * x * x, bend * x * y, slope + bend * y * y
    for c in range(2):
        m, mx, my = moments[c, 0], moments[c, 1], moments[c, 2]
        spread = 0.5 * (moments[c, 3] * wxx + moments[c, 5] * wyy) + moments[c, 4] * wxy
        taylor[c, 0] += m * w - mx * wx - my * wy + spread
        taylor[c, 1] += m * wx - mx * wxx - my * wxy
        taylor[c, 2] += m * wy - mx * wxy - my * wyy
        taylor[c, 3] += m * wxx
        taylor[c, 4] += m * wxy
        taylor[c, 5] += m * wyy


@helper
def _taylor_at(t: Array, x: float, y: float) -> float:
    return t[0] + x * (t[1] + 0.5 * x * t[3] + y * t[4]) + y * (t[2] + 0.5 * y * t[5])


@helper
def _inherit(local: Array, taylor: Array, level: int, shift: complex) -> None:
    """Start the expansions at `level + 1` from those at `level`, moved by `shift`."""
    for m in range(TERMS):
        summed = 0j
        for k in range(TERMS - 1, m - 1, -1):
            summed = summed * shift + _BINOMIAL[k, m] * local[level, k]
        local[level + 1, m] = summed
    for c in range(2):
        old, new, x, y = taylor[level, c], taylor[level + 1, c], shift.real, shift.imag
        new[0] = _taylor_at(old, x, y)
        new[1], new[2] = old[1] + x * old[3] + y * old[4], old[2] + x * old[4] + y * old[5]
        new[3], new[4], new[5] = old[3], old[4], old[5]


@kernel(fast=True)
def _walk(
    low: int, high: int, tree: Tree, series: Array, places: Array, moments: Array, values: Array,
    opening: float, softening: float, eps: float, sums: Array,
) -> None:  # fmt: skip
    """Descend to the leaves that begin in `low..high`. Each node hands its children the nodes still too near."""
    count, levels = len(tree.first), MAX_DEPTH + 2
    local, taylor = np.zeros((levels, TERMS), np.complex128), np.zeros((levels, 2, 6))
    centres, work = np.zeros(levels, np.complex128), np.empty((2, 2 * TERMS * LANES), single)
    handed, handed_end = np.empty(levels * count, np.int32), np.zeros(levels + 1, np.int64)
    handed[0], handed_end[1] = 0, 1
    stack, far = np.empty(levels, np.int64), np.empty(count, np.int32)
    for node in range(count):
        leaf = tree.second[node] == 0
        if tree.first[node] >= high or tree.end[node] <= low or (leaf and tree.first[node] < low):
            continue
        level, centre, radius = tree.depth[node] + 1, tree.centre[node], tree.radius[node]
        _inherit(local, taylor, level - 1, centre - centres[level - 1])
        centres[level], kept, distant = centre, handed_end[level], 0
        for slot in range(handed_end[level - 1], handed_end[level]):
            stack[0], top = handed[slot], 1
            while top:
                top -= 1
                other = stack[top]
                offset = centre - tree.centre[other]
                if (radius + tree.radius[other]) ** 2 + softening < opening**2 * (
                    offset.real**2 + offset.imag**2
                ):
                    far[distant], distant = other, distant + 1
                    if len(values):
                        _add_distant_weights(moments[other], offset, eps, taylor[level])
                elif tree.second[other] and (leaf or tree.radius[other] > radius):
                    stack[top], stack[top + 1] = other + 1, tree.second[other]
                    top += 2
                else:
                    handed[kept] = other
                    kept += 1
        handed_end[level + 1] = kept
        _add_distant(tree, series, node, far, distant, local[level], work)
        if leaf:
            near = handed[handed_end[level] : kept]
            _finish_leaf(tree, node, near, places, local[level], taylor[level], values, softening, eps, sums)


@kernel
def _from_centres(tree: Tree) -> Array:
    """Rows of x and y: each sorted point's offset from the centre of its leaf."""
    places = np.zeros((2, len(tree.x) + WIDE), single)
    for node in range(len(tree.first)):
        for i in range(np.uint64(tree.first[node]), np.uint64(0 if tree.second[node] else tree.end[node])):
            places[0, i], places[1, i] = (
                tree.x[i] - tree.centre[node].real,
                tree.y[i] - tree.centre[node].imag,
            )
    return places


@kernel
def _finish_leaf(
    tree: Tree, node: int, near: Array, places: Array, local: Array, taylor: Array, values: Array,
    softening: float, eps: float, sums: Array,
) -> None:  # fmt: skip
    """Add the `near` leaves, point by point, to the series."""
    zero, xs, ys = wide(single(0)), places[0], places[1]
    for first in range(tree.first[node], tree.end[node], WIDE):
        own_x, own_y = load_wide(xs, first), load_wide(ys, first)
        force_x = force_y = weight = weighted = zero
        for leaf in near:
            shift = tree.centre[node] - tree.centre[leaf]
            x, y = own_x + shift.real, own_y + shift.imag
            begin, end = np.uint64(tree.first[leaf]), np.uint64(tree.end[leaf])
            for j in range(begin, end):
                dx, dy = x - xs[j], y - ys[j]
                scale = inverse(dx * dx + (dy * dy + softening))
                force_x += scale * dx
                force_y += scale * dy
            for j in range(begin, end if len(values) else begin):
                dx, dy = x - xs[j], y - ys[j]
                scale = inverse(dx * dx + (dy * dy + eps))
                weight += scale
                weighted += scale * values[j]
        x, y, real, imag = like(own_x, wide(0.0)), like(own_y, wide(0.0)), wide(0.0), wide(0.0)
        for k in range(TERMS - 1, -1, -1):
            real, imag = real * x - imag * y + local[k].real, real * y + imag * x + local[k].imag
        for k in range(min(WIDE, tree.end[node] - first)):
            row = np.uint64(tree.order[first + k])
            sums[row, 0], sums[row, 1] = lane(force_x, k) + lane(real, k), lane(force_y, k) - lane(imag, k)
            if len(values):
                sums[row, 2] = lane(weight, k) - 1 / eps + _taylor_at(taylor[0], lane(x, k), lane(y, k))
                sums[row, 3] = (
                    lane(weighted, k)
                    - values[first + k] / eps
                    + _taylor_at(taylor[1], lane(x, k), lane(y, k))
                )
