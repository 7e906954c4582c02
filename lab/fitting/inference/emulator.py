"""How the summaries depend on the unknowns within a box: a polynomial, and the scatter of runs round it."""

import itertools
from dataclasses import dataclass

import numpy as np

from ....models.core.frame import Array

_SIGNIFICANT = 16.0  # a term's t², in at least one of the summaries
_RUNS_A_TERM = 5
_TINY = 1e-4  # scatter below this is rounding


@dataclass(frozen=True)
class Emulator:
    """Places in the box go from -1 to 1 on each of its p axes. There are t terms and s summaries."""

    powers: Array  # (t, p)
    weights: Array  # (t, s)
    variances: Array  # (s,): of the scatter, along each of its principal axes
    axes: Array  # (s, s)

    def mean(self, places: Array) -> Array:
        return _terms(places, self.powers) @ self.weights

    def slopes(self, places: Array) -> Array:
        """(places, p, s)"""
        nudges = 1e-4 * np.eye(places.shape[1])
        return np.stack([(self.mean(places + by) - self.mean(places - by)) / 2e-4 for by in nudges], axis=1)


def _terms(places: Array, powers: Array) -> Array:
    table = places[:, :, None] ** np.arange(powers.max() + 1)
    return table[:, np.arange(places.shape[1]), powers].prod(axis=2)


def chosen_powers(places: Array, summaries: Array) -> Array:
    """Terms are added one by one while they explain something. So an unknown without effect gets none."""
    count, axes = places.shape
    degrees = range(1, 5 if axes <= 3 else 4)
    products = [item for k in degrees for item in itertools.combinations_with_replacement(range(axes), k)]
    powers = np.array([np.bincount(item, minlength=axes) for item in products])
    terms, left = _terms(places, powers), summaries - summaries.mean(axis=0)
    terms, chosen = terms - terms.mean(axis=0), [np.zeros(axes, int)]
    sizes = (terms**2).sum(axis=0)
    while len(chosen) <= max(axes, count // _RUNS_A_TERM):
        free = (terms**2).sum(axis=0)
        gain = (terms.T @ left) ** 2 / np.maximum(free, 1e-300)[:, None]
        rest = ((left**2).sum(axis=0) - gain) / max(1, count - len(chosen) - 1)
        score = (gain / (np.maximum(rest, 0) + _TINY**2)).max(axis=1) * (free > 1e-8 * sizes)
        if not (useful := score > _SIGNIFICANT).any():
            break
        best = int(np.argmax(score * (powers.sum(axis=1) == powers[useful].sum(axis=1).min())))
        way = terms[:, best] / np.sqrt(free[best])
        terms, left = terms - np.outer(way, way @ terms), left - np.outer(way, way @ left)
        chosen.append(powers[best])
    return np.array(chosen)


def emulate(places: Array, summaries: Array, powers: Array) -> Emulator:
    terms = _terms(places, powers)
    inverse = np.linalg.pinv(terms)
    weights, leverage = inverse @ summaries, np.einsum("nt,tn->n", terms, inverse)
    # Each run's miss as if it had been left out, so the scatter includes the polynomial's own error.
    misses = (summaries - terms @ weights) / np.maximum(1 - leverage, 0.05)[:, None]
    scatter = misses.T @ misses / len(misses)
    # With few runs, correlations are mostly chance, and are damped.
    damping = min(1.0, max(0.01, 0.25 * (len(scatter) / len(misses)) ** 2))
    variances, axes = np.linalg.eigh(scatter + damping * np.diag(np.diag(scatter)))
    return Emulator(powers, weights, np.maximum(variances, 0), axes)
