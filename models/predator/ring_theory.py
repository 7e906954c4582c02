"""Steady states of the `ring` model round one predator, and the growth rates of a thin ring's modes."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..core.frame import Array


class Laws(NamedTuple):
    """The three interactions, named as the model's parameters are."""

    force: str
    cohesion: float
    flight: float
    spring: float
    appetite: float
    falloff: float
    saturation: float

    def between(self, r: Array) -> tuple[Array, Array]:
        """F and its derivative."""
        if self.force == "swarm":
            return 1 / r - self.cohesion * r, -1 / r**2 - self.cohesion
        return np.sqrt(r) - self.cohesion * r**2, 0.5 / np.sqrt(r) - 2 * self.cohesion * r


def annulus_radii(laws: Laws) -> tuple[float, float] | None:
    """Inner and outer radius of the even swarm round a predator, if cohesion can hold it."""
    hold = laws.cohesion - laws.spring
    return (math.sqrt(laws.flight / hold), math.sqrt((1 + laws.flight) / hold)) if hold > 0 else None


def confusion_window(laws: Laws) -> tuple[float, float] | None:
    """The appetites between which a predator stays centred in the annulus, at first order and a = 1."""
    radii = annulus_radii(laws)
    if (
        not (radii and laws.flight and laws.falloff > 2 and laws.cohesion == 1)
        or laws.spring
        or laws.saturation
    ):
        return None
    inner, outer = (radius ** (2 - laws.falloff) for radius in radii)
    return laws.flight / outer, 1 / (inner - outer)


@lru_cache(maxsize=16)
def ring_radius(laws: Laws, count: int) -> float | None:
    """The radius at which `count` evenly spaced prey rest round the predator."""
    sines = np.sin(np.pi * np.arange(1, count) / count)

    def outward(radius: float) -> float:
        mutual = float(laws.between(2 * radius * sines)[0] @ sines) / count
        return mutual + laws.flight / radius + laws.spring * radius

    low, high = 1e-6, 1e4
    if count < 1 or not outward(low) > 0 > outward(high):
        return None
    for _ in range(60):
        middle = math.sqrt(low * high)
        low, high = (middle, high) if outward(middle) > 0 else (low, middle)
    return low


def mode_rates(laws: Laws, count: int, radius: float, mode: int, second_order: bool = False) -> Array:
    """The eigenvalues of one angular mode of that ring. Only mode 1 moves the predator."""
    angle = np.pi * np.arange(1, count) / count
    chord = 2 * radius * np.sin(angle)
    force, slope = laws.between(chord)
    plus, minus = (slope + force / chord) / (2 * count), (slope - force / chord) / (2 * count)
    shear = -laws.flight / radius**2  # R H'(R) / 2; adding H(R) leaves the spring
    forward, backward = (plus @ (1 - np.cos(2 * (m + 1) * angle)) + laws.spring for m in (mode, -mode))
    cross = minus @ (np.cos(2 * mode * angle) - np.cos(2 * angle)) + shear
    matrix = [[forward, cross], [cross, backward]]
    if mode == 1:
        pull = laws.appetite / (radius**laws.falloff + laws.saturation)
        bend = -0.5 * pull * laws.falloff * radius**laws.falloff / (radius**laws.falloff + laws.saturation)
        matrix = [[*matrix[0], -shear], [*matrix[1], -laws.spring], [bend, pull + bend, -pull - bend]]
    rates = np.linalg.eigvals(matrix).astype(complex)
    if not second_order:
        return rates
    root = np.sqrt(0.25 + rates)
    return np.concatenate([root - 0.5, -root - 0.5])
