"""What the runs within a box say about the unknowns: a synthetic likelihood, after Wood (2010).

The real summaries are taken to be normal, round the emulator's mean, with the scatter between runs plus a
discrepancy. That is a variance which all summaries share, and whose size is unknown too. It is near zero for a
model that can make the tracks. For one that cannot it is large, and so are the intervals.
"""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree
from scipy.special import logsumexp, ndtri
from scipy.stats import qmc

from ....models.core.frame import Array
from .emulator import Emulator, chosen_powers, emulate

_DISCREPANCIES = np.geomspace(3e-4, 3, 28)  # standard deviations, all equally likely beforehand
_ROUGH = (
    0.006  # the least of them where runs start only roughly as the group did; measured on simulated crowds
)
_DRAWS = 13  # as a power of two
_ENOUGH = 800  # effective draws
_FOLDS = 10


@dataclass(frozen=True)
class Posterior:
    """Weighted places in the box, which goes from -1 to 1 on each of its p axes."""

    places: Array  # (draws, p)
    weights: Array
    discrepancy: float
    widening: Array  # (p,): by how much intervals must grow to hold the known values of the runs themselves

    def quantiles(self, shares: list[float]) -> Array:
        """(shares, p), widened about the median. They may lie outside the box."""
        found = np.quantile(self.places, [0.5, *shares], axis=0, weights=self.weights, method="inverted_cdf")
        return found[0] + self.widening * (found[1:] - found[0])


def even_points(axes: int, power: int, seed: list[int]) -> Array:
    """2 ^ power of them, in the unit cube."""
    return qmc.Sobol(axes, seed=np.random.default_rng(seed)).random_base2(power)  # pyright: ignore


def infer(places: Array, summaries: Array, target: Array, failures: Array, rough: bool = False) -> Posterior:
    """From runs at `places` (n, p) with `summaries` (n, s). Next to a failed run, the likelihood is 0."""
    powers = chosen_powers(places, summaries)
    emulator, axes = emulate(places, summaries, powers), places.shape[1]
    discrepancies = _DISCREPANCIES[_ROUGH * rough <= _DISCREPANCIES]
    runs = KDTree(np.vstack([places, failures]))
    draws = np.vstack([2 * even_points(axes, _DRAWS, [0]) - 1, places])
    proposal = np.zeros(len(draws))
    for attempt in range(8):
        logs = _likelihoods(emulator, draws, target, discrepancies) - proposal[:, None]
        if len(failures):
            logs[np.asarray(runs.query(draws)[1]) >= len(places)] = -1e300
        total = np.asarray(logsumexp(logs, axis=1))
        if _effective(total) >= _ENOUGH or attempt == 7:
            break
        draws, proposal = _closer(draws, total, attempt)
    else:
        raise AssertionError
    chances = np.exp(logs - logs.max()).sum(axis=0)
    discrepancy = float(np.exp(np.average(np.log(discrepancies), weights=chances)))
    widening = _widening(places, summaries, powers, discrepancy)
    return Posterior(draws, np.exp(total - total.max()), discrepancy, widening)


def _likelihoods(emulator: Emulator, places: Array, target: Array, discrepancies: Array) -> Array:
    """Their logarithms, (places, discrepancies)."""
    variances = emulator.variances[:, None] + discrepancies**2
    misses = (target - emulator.mean(places)) @ emulator.axes
    return -0.5 * (misses**2 @ (1 / variances) + np.log(variances).sum(axis=0))


def _effective(logs: Array) -> float:
    weights = np.exp(logs - logs.max())
    return float(weights.sum() ** 2 / (weights**2).sum())


def _closer(draws: Array, logs: Array, attempt: int) -> tuple[Array, Array]:
    """New draws from a wide normal round the likely ones, with their log densities."""
    while _effective(logs) < 30 and np.ptp(logs[logs > -1e299]) > 1:
        logs = np.where(logs > -1e299, logs / 2, logs)
    weights, axes = np.exp(logs - logs.max()), draws.shape[1]
    centre = np.average(draws, axis=0, weights=weights)
    spread = (draws - centre).T * weights @ (draws - centre) / weights.sum()
    normal = ndtri(even_points(axes, _DRAWS, [1, attempt]).clip(1e-9, 1 - 1e-9))
    new = centre + normal @ np.linalg.cholesky((1 + 4 / axes) * spread + 1e-12 * np.eye(axes)).T
    inside = (abs(new) <= 1).all(axis=1)
    return new[inside], -0.5 * (normal[inside] ** 2).sum(axis=1)


def _widening(places: Array, summaries: Array, powers: Array, discrepancy: float) -> Array:
    """Each run plays the recording, for an emulator made without it. Its error is set against the claimed one."""
    count, axes = places.shape
    prior, ratios = 3 * np.eye(axes), []  # the precision of an even spread from -1 to 1
    for fold in range(min(_FOLDS, count)):
        out = np.arange(count) % _FOLDS == fold
        emulator = emulate(places[~out], summaries[~out], powers)
        whiten = emulator.axes / np.sqrt(emulator.variances + discrepancy**2)
        slopes = emulator.slopes(places[out]) @ whiten
        misses = (summaries[out] - emulator.mean(places[out])) @ whiten
        claimed = np.linalg.inv(slopes @ slopes.transpose(0, 2, 1) + prior)
        errors = (claimed @ slopes @ misses[:, :, None])[:, :, 0]
        unlearnt = np.einsum("npp->np", claimed @ prior @ claimed)
        ratios.append((errors**2 + unlearnt) / np.einsum("npp->np", claimed))
    return np.sqrt(np.maximum(1, np.concatenate(ratios).mean(axis=0)))
