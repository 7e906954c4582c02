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
from ..threads import in_chunks
from .tree import MAX_DEPTH, Tree, build_tree

TERMS = 8
OPENING = 0.55  # nodes are distant if the sum of their radii is below this share of their distance
_BINOMIAL = np.array([[math.comb(n, k) for k in range(2 * TERMS)] for n in range(2 * TERMS)], float)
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
        values = values[tree.order] if len(values) else values
        series, moments = _summarise(tree, values)
        in_chunks(
            _walk, len(sums), tree, series, moments, values, max(softening, 1e-30), eps, sums, grain=1500
        )
    return sums


@helper
def _add_moments(total: Array, x: float, y: float, m: float, mx: float, my: float) -> None:
    """Add a mass m with first moments (mx, my) about (x, y) to the moments 1, x, y, xx, xy, yy."""
    total[0] += m
    total[1] += m * x + mx
    total[2] += m * y + my
    total[3] += (m * x + 2 * mx) * x
    total[4] += m * x * y + mx * y + my * x
    total[5] += (m * y + 2 * my) * y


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
                total = 0j
                for m in range(k + 1):
                    total = total * offset + _BINOMIAL[k, m] * series[child, m]
                series[node, k] += total
            for channel in range(2 if len(values) else 0):
                part = moments[child, channel]
                _add_moments(moments[node, channel], offset.real, offset.imag, part[0], part[1], part[2])
                for k in range(3, 6):
                    moments[node, channel, k] += part[k]
    return series, moments


@helper
def _add_distant(series: Array, offset: complex, local: Array, work: Array) -> None:
    """Add a distant node's Cauchy sum to the power series about a centre at `offset` from it."""
    scale = 1 / (offset.real**2 + offset.imag**2)
    inverse = complex(offset.real * scale, -offset.imag * scale)
    power = inverse
    for k in range(TERMS):
        term = series[k] * power
        work[0, k], work[1, k] = term.real, term.imag
        power *= inverse
    power = 1 + 0j
    for m in range(TERMS):
        real = imag = 0.0
        for k in range(TERMS):
            real += _BINOMIAL[m + k, k] * work[0, k]
            imag += _BINOMIAL[m + k, k] * work[1, k]
        local[m] += power * complex(real, imag)
        power *= -inverse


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
        total = 0j
        for k in range(TERMS - 1, m - 1, -1):
            total = total * shift + _BINOMIAL[k, m] * local[level, k]
        local[level + 1, m] = total
    for c in range(2):
        old, new, x, y = taylor[level, c], taylor[level + 1, c], shift.real, shift.imag
        new[0] = _taylor_at(old, x, y)
        new[1], new[2] = old[1] + x * old[3] + y * old[4], old[2] + x * old[4] + y * old[5]
        new[3], new[4], new[5] = old[3], old[4], old[5]


@kernel(fast=True)
def _walk(
    low: int, high: int, tree: Tree, series: Array, moments: Array, values: Array,
    softening: float, eps: float, sums: Array,
) -> None:  # fmt: skip
    """Descend to the leaves that begin in `low..high`. Each node hands its children the nodes still too near."""
    count, levels = len(tree.first), MAX_DEPTH + 2
    local, taylor = np.zeros((levels, TERMS), np.complex128), np.zeros((levels, 2, 6))
    centres, work = np.zeros(levels, np.complex128), np.empty((2, TERMS))
    handed, handed_end = np.empty(levels * count, np.int32), np.zeros(levels + 1, np.int64)
    handed[0], handed_end[1] = 0, 1
    stack, block = np.empty(levels, np.int64), np.empty((4, len(sums) + 32), single)
    for node in range(count):
        leaf = tree.second[node] == 0
        if tree.first[node] >= high or tree.end[node] <= low or (leaf and tree.first[node] < low):
            continue
        level, centre, radius = tree.depth[node] + 1, tree.centre[node], tree.radius[node]
        _inherit(local, taylor, level - 1, centre - centres[level - 1])
        centres[level], kept = centre, handed_end[level]
        for slot in range(handed_end[level - 1], handed_end[level]):
            stack[0], top = handed[slot], 1
            while top:
                top -= 1
                other = stack[top]
                offset = centre - tree.centre[other]
                if (radius + tree.radius[other]) ** 2 + softening < OPENING**2 * (
                    offset.real**2 + offset.imag**2
                ):
                    _add_distant(series[other], offset, local[level], work)
                    if len(values):
                        _add_distant_weights(moments[other], offset, eps, taylor[level])
                elif tree.second[other] and (leaf or tree.radius[other] > radius):
                    stack[top], stack[top + 1] = other + 1, tree.second[other]
                    top += 2
                else:
                    handed[kept] = other
                    kept += 1
        handed_end[level + 1] = kept
        if leaf:
            size = _gather(tree, handed[handed_end[level] : kept], centre, values, block)
            _finish_leaf(tree, node, local[level], taylor[level], values, block, size, softening, eps, sums)


@helper
def _gather(tree: Tree, leaves: Array, centre: complex, values: Array, block: Array) -> int:
    """Copy the leaves' points into rows x, y, mass and value, padded with massless ones to fill vectors."""
    size = 0
    for leaf in leaves:
        first, end = tree.first[leaf], tree.end[leaf]
        xs, ys = tree.x[first:end], tree.y[first:end]
        for j in range(len(xs)):
            slot = np.uint64(size + j)
            block[0, slot], block[1, slot], block[2, slot] = xs[j] - centre.real, ys[j] - centre.imag, 1
        for j in range(len(xs) if len(values) else 0):
            block[3, size + j] = values[first + j]
        size += len(xs)
    for j in range(size, size + 32):
        block[0, j] = block[1, j] = block[2, j] = block[3, j] = 0
    return (size + 31) // 32 * 32


@kernel(fast=True)
def _finish_leaf(
    tree: Tree, node: int, local: Array, taylor: Array, values: Array, block: Array, size: int,
    softening: float, eps: float, sums: Array,
) -> None:  # fmt: skip
    soft, blur = single(softening), single(eps)
    for i in range(tree.first[node], tree.end[node]):
        offset, far, row = complex(tree.x[i], tree.y[i]) - tree.centre[node], 0j, tree.order[i]
        for k in range(TERMS - 1, -1, -1):
            far = far * offset + local[k]
        x, y = single(offset.real), single(offset.imag)
        force_x = force_y = weight = weighted = single(0)
        for j in range(size):
            dx, dy = x - block[0, j], y - block[1, j]
            scale = block[2, j] / (dx * dx + dy * dy + soft)
            force_x += scale * dx
            force_y += scale * dy
        sums[row, 0], sums[row, 1] = force_x + far.real, force_y - far.imag
        if len(values):
            for j in range(size):
                dx, dy = x - block[0, j], y - block[1, j]
                scale = block[2, j] / (dx * dx + dy * dy + blur)
                weight += scale
                weighted += scale * block[3, j]
            sums[row, 2] = weight - 1 / eps + _taylor_at(taylor[0], offset.real, offset.imag)
            sums[row, 3] = weighted - values[i] / eps + _taylor_at(taylor[1], offset.real, offset.imag)
