"""The turning term in angular harmonics.

Harmonics are float32 arrays (n, 2, ny, nx): the real and imaginary parts of U_n = ∫ u exp(i n φ) dφ for
n >= 0. With S_p the like harmonics of what a rule senses, turning is local in space and banded in n:

    Q_n = sum over rules and p of B(n, p) S_p U_(n-p)
"""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from ..core.frame import Array, Grid
from ..numerics.convolution import bearing_filters
from ..numerics.jit import helper, kernel
from ..numerics.jit.lanes import WIDE, Lanes, load_wide, store, wide
from ..numerics.threads import in_chunks
from .rules import Ring, Rule, coupling

MOST_TURNS = 300.0  # per animal and step
_TURNS_PER_SUBSTEP = 1.5  # the midpoint rule is stable up to 2
_LANES = 2 * WIDE  # cells that turn together; their harmonics fit the first-level cache


@lru_cache(maxsize=12)
def filters(distance: float, width: float, order: int, grid: Grid) -> Array:
    """What turns the density's modes into those of S_0 to S_order. Row [0, 0] is the plain convolution."""
    ring = Ring(distance, width)
    return bearing_filters(ring, ring.span, order, grid).astype(np.complex64)


@lru_cache(maxsize=12)
def _terms(rule: Rule, harmonics: int, order: int, tolerance: float) -> tuple[Array, Array]:
    """The pairs (n, p >= 0) that matter, with B(n, p) and B(n, -p) for each."""
    n, p = np.arange(1, harmonics)[:, None], np.arange(order + 1)
    both = np.stack([coupling(rule, n, p), coupling(rule, n, -p) * (p > 0)], axis=-1)
    both[..., 1] *= n + p - (rule.shift or 0) < harmonics
    kept = np.abs(both).max(axis=-1) > tolerance * rule.strength / (2 * np.pi)
    return np.argwhere(kept) + [1, 0], both[kept]


def _bound(rule: Rule) -> tuple[float, float]:
    """The strength and the side by which a rule's turning rate is bounded."""
    if rule.shift is None or rule.view[0] == 1:
        return rule.strength, rule.side
    return 2 * rule.strength * (rule.shift == 0), 0


class Turning:
    """The terms of some rules, each given with the highest p allowed.

    What the rules sense is stacked in the same order, with `counts` harmonics each: as many as matter.
    """

    def __init__(self, rules: Sequence[tuple[Rule, int]], harmonics: int, tolerance: float) -> None:
        found = [_terms(rule, harmonics, order, tolerance) for rule, order in rules]
        self.counts = [1 + int(pairs[:, 1].max(initial=1)) for pairs, _ in found]
        self._highest = max(
            count - 1 + abs(rule.shift or 0) for count, (rule, _) in zip(self.counts, rules, strict=True)
        )
        firsts, terms, weights = np.cumsum([0, *self.counts[:-1]]), [], [both for _, both in found]
        for (pairs, _), first, (rule, _) in zip(found, firsts, rules, strict=True):
            (n, p), m = pairs.T, rule.shift or 0
            terms.append(
                np.column_stack([n, first + p, self._highest + n - p + m, self._highest + n + p - m])
            )
        by_harmonic = np.argsort(np.concatenate(terms)[:, 0], kind="stable")
        table = np.concatenate(terms)[by_harmonic]
        self._terms = (2 * _LANES * table[:, 1:]).astype(np.uint32)
        self._firsts = np.searchsorted(table[:, 0], np.arange(harmonics + 1))
        self._weights = np.concatenate(weights)[by_harmonic].astype(np.float32)
        self._rates = np.array(
            [(first, *_bound(rule)) for (rule, _), first in zip(rules, firsts, strict=True)], float
        )

    def apply(self, harmonics: Array, sensed: Array, dt: float, change: Array) -> float:
        """Turn for `dt` in place, and note in `change` how its few harmonics changed.

        Returns the highest turning rate of any cell and heading.
        """
        flat = [array.reshape(2 * len(array), -1) for array in (harmonics, sensed, change)]
        fastest = np.empty(math.ceil(flat[0].shape[1] / _LANES))
        tables = self._firsts, self._terms, self._weights, self._rates, self._highest
        in_chunks(_turn_blocks, len(fastest), *flat, *tables, dt, fastest, grain=32)
        return float(fastest.max())


@helper
def _copy(source: Array, origin: int, target: Array, to: int, count: int) -> None:
    if count == _LANES:
        for cell in range(0, _LANES, WIDE):
            store(target, to + cell, load_wide(source, origin + cell))
    else:
        for cell in range(count):
            target[to + cell] = source[origin + cell]


@helper
def _gather(source: Array, first: int, count: int, block: Array, start: int) -> None:
    for row in range(len(source)):
        _copy(source[row], first, block, start + row * _LANES, count)


@helper
def _fastest_rate(sensed: Array, rates: Array, count: int) -> float:
    fastest = 0.0
    for lane in range(count):
        level, x, y = 0.0, 0.0, 0.0
        for rule in range(len(rates)):
            at, strength, side = 2 * _LANES * int(rates[rule, 0]) + lane, rates[rule, 1], rates[rule, 2]
            level += strength * sensed[at]
            x += strength * side * sensed[at + 2 * _LANES]
            y += strength * side * sensed[at + 3 * _LANES]
        rate = (level + math.sqrt(x * x + y * y)) / (2 * math.pi)
        fastest = max(fastest, rate) if rate == rate else math.inf
    return fastest


@helper
def _term(u: Array, sensed: Array, term: Array, weight: Array, cell: int) -> tuple[Lanes, Lanes]:
    """B(n, p) S_p U_(n-p) + B(n, -p) S_-p U_(n+p), for `WIDE` cells from `cell` on."""
    at, lower, upper, plus, minus = term[0] + cell, term[1] + cell, term[2] + cell, weight[0], weight[1]
    low_re, low_im = plus * load_wide(u, lower), plus * load_wide(u, lower + _LANES)
    up_re, up_im = minus * load_wide(u, upper), minus * load_wide(u, upper + _LANES)
    s_re, s_im = load_wide(sensed, at), load_wide(sensed, at + _LANES)
    return s_re * (low_re + up_re) - s_im * (low_im - up_im), s_re * (low_im + up_im) + s_im * (
        low_re - up_re
    )


@kernel
def _advance(
    start: Array, u: Array, dt: np.float32, sensed: Array, firsts: Array, terms: Array, weights: Array, highest: int,
    end: Array,
) -> None:  # fmt: skip
    """end = start + dt Q(u), in one block. Each has room for `highest` harmonics below 0, and as many zeros above."""
    for n in range(1, highest + 1):
        above, below = 2 * _LANES * (highest + n), 2 * _LANES * (highest - n)
        for cell in range(0, _LANES, WIDE):
            store(u, below + cell, load_wide(u, above + cell))
            store(u, below + _LANES + cell, -load_wide(u, above + _LANES + cell))
    for n in range(len(firsts) - 1):
        left_re = left_im = right_re = right_im = wide(np.float32(0))
        for t in range(np.uint64(firsts[n]), np.uint64(firsts[n + 1])):
            re, im = _term(u, sensed, terms[t], weights[t], 0)
            left_re, left_im = left_re + re, left_im + im
            re, im = _term(u, sensed, terms[t], weights[t], WIDE)
            right_re, right_im = right_re + re, right_im + im
        at = 2 * _LANES * (highest + n)
        for slope in (left_re, right_re, left_im, right_im):
            store(end, at, load_wide(start, at) + dt * slope)
            at += WIDE


@kernel(fast=True)
def _turn_blocks(
    low: int, high: int, source: Array, sensed: Array, change: Array, firsts: Array, terms: Array, weights: Array,
    rates: Array, highest: int, dt: float, fastest: Array,
) -> None:  # fmt: skip
    """Each block takes as many midpoint substeps as its own fastest cell needs."""
    margin = 2 * _LANES * highest
    size = len(source) * _LANES + 2 * margin
    work = np.zeros(2 * size + len(sensed) * _LANES + WIDE, np.float32)
    work = work[np.int64(-work.ctypes.data % 64) // 4 :]  # a load across two cache lines takes twice as long
    now, midway, seen = work[:size], work[size : 2 * size], work[2 * size :]
    for block in range(low, high):
        first = block * _LANES
        count = min(_LANES, source.shape[1] - first)
        _gather(source, first, count, now, margin)
        _gather(sensed, first, count, seen, 0)
        fastest[block] = _fastest_rate(seen, rates, count)
        substeps = max(1, math.ceil(min(fastest[block] * dt, MOST_TURNS) / _TURNS_PER_SUBSTEP))
        half, whole = np.float32(dt / substeps / 2), np.float32(dt / substeps)
        for _ in range(substeps):
            _advance(now, now, half, seen, firsts, terms, weights, highest, midway)
            _advance(now, midway, whole, seen, firsts, terms, weights, highest, now)
        _gather(source[: len(change)], first, count, midway, margin)
        for at in range(margin, margin + len(change) * _LANES, WIDE):
            store(midway, at, load_wide(now, at) - load_wide(midway, at))
        for row in range(len(change)):
            _copy(midway, margin + row * _LANES, change[row], first, count)
        for row in range(len(source)):
            _copy(now, margin + row * _LANES, source[row], first, count)
