"""Steady states of the `ring` model round one predator, and the growth rates of a thin ring's modes."""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from ..core.frame import Array, Chart, Curve, Spectrum
from . import formula

_MOST_MODES = 100


class Laws(NamedTuple):
    """The three interactions, named as the model's parameters are."""

    force: str
    cohesion: float
    flight: float
    spring: float
    appetite: float
    falloff: float
    saturation: float
    force_law: str = ""
    flight_law: str = ""
    chase_law: str = ""

    def without_predator(self) -> "Laws":
        return self._replace(flight=0.0, spring=0.0, appetite=0.0, flight_law="")

    @property
    def fills_area(self) -> bool:
        return self.force == "swarm" and not self.force_law

    def between(self, r: Array) -> tuple[Array, Array]:
        """F and its derivative."""
        if self.force_law:
            return formula.with_slope(self.force_law, r)
        if self.force == "swarm":
            return 1 / r - self.cohesion * r, -1 / r**2 - self.cohesion
        return np.sqrt(r) - self.cohesion * r**2, 0.5 / np.sqrt(r) - 2 * self.cohesion * r

    def push(self, r: Any) -> tuple[Any, Any]:
        """H and its derivative."""
        if self.flight_law:
            return formula.with_slope(self.flight_law, np.asarray(r))
        return self.flight / r**2 + self.spring, -2 * self.flight / r**3

    def pull(self, r: Any) -> tuple[Any, Any]:
        """I and its derivative."""
        if self.chase_law:
            return formula.with_slope(self.chase_law, np.asarray(r))
        pull = 1 / (r**self.falloff + self.saturation)
        return pull, -self.falloff * r ** (self.falloff - 1) * pull**2


def _falls(outward: Callable[[float], float]) -> list[float]:
    """The radii at which this function passes from above 0 to below it."""
    scan, roots = np.geomspace(formula.NEAREST, formula.FARTHEST, 241).tolist(), []
    above = [outward(radius) > 0 for radius in scan]
    for k in np.flatnonzero(np.diff(np.array(above, int)) < 0):
        roots.append(_bisected(outward, scan[k], scan[k + 1]))
    return roots


def _bisected(outward: Callable[[float], float], low: float, high: float) -> float:
    for _ in range(60):
        middle = math.sqrt(low * high)
        low, high = (middle, high) if outward(middle) > 0 else (low, middle)
    return low


def annulus_density(laws: Laws, r: Array) -> Array:
    """The share of the prey per unit of area, between the annulus' edges. Within r lie r^2 (a - H) of them."""
    push, slope = laws.push(r)
    return (laws.cohesion - push - r * slope / 2) / np.pi


@lru_cache(maxsize=16)
def annulus_radii(laws: Laws) -> tuple[float, float] | None:
    """Inner and outer radius of the swarm round a predator, if cohesion can hold it."""
    if not laws.flight_law:
        hold = laws.cohesion - laws.spring
        return (math.sqrt(laws.flight / hold), math.sqrt((1 + laws.flight) / hold)) if hold > 0 else None
    inner, outer = (
        _falls(lambda r, share=share: share - r * r * (laws.cohesion - laws.push(r)[0])) for share in (0, 1)
    )
    return (max([0.0, *(edge for edge in inner if edge < outer[0])]), outer[0]) if outer else None


def confusion_window(laws: Laws) -> tuple[float, float] | None:
    """The appetites between which a predator stays centred in the annulus, at first order and a = 1."""
    radii = annulus_radii(laws)
    if (
        not (radii and laws.flight and laws.falloff > 2 and laws.cohesion == 1)
        or laws.spring
        or laws.saturation
        or laws.flight_law
        or laws.chase_law
    ):
        return None
    inner, outer = (radius ** (2 - laws.falloff) for radius in radii)
    return laws.flight / outer, 1 / (inner - outer)


@lru_cache(maxsize=16)
def ring_radii(laws: Laws, count: int) -> list[float]:
    """The radii to which `count` evenly spaced prey return round the predator. Typed laws may have several."""
    sines = np.sin(np.pi * np.arange(1, count) / count)

    def outward(radius: float) -> float:
        mutual = float(laws.between(2 * radius * sines)[0] @ sines) / count
        if laws.flight_law:
            return mutual + radius * float(laws.push(radius)[0])
        return mutual + laws.flight / radius + laws.spring * radius

    if count < 1:
        return []
    if laws.force_law or laws.flight_law:
        return _falls(outward)
    return [_bisected(outward, 1e-6, 1e4)] if outward(1e-6) > 0 > outward(1e4) else []


def mode_rates(laws: Laws, count: int, radius: float, mode: int, second_order: bool = False) -> Array:
    """The eigenvalues of one angular mode of that ring. Only mode 1 moves the predator."""
    angle = np.pi * np.arange(1, count) / count
    chord = 2 * radius * np.sin(angle)
    force, slope = laws.between(chord)
    plus, minus = (slope + force / chord) / (2 * count), (slope - force / chord) / (2 * count)
    push, push_slope = map(float, laws.push(radius))
    shear = radius * push_slope / 2
    level = push + shear
    forward, backward = (plus @ (1 - np.cos(2 * (m + 1) * angle)) + level for m in (mode, -mode))
    cross = minus @ (np.cos(2 * mode * angle) - np.cos(2 * angle)) + shear
    matrix = [[forward, cross], [cross, backward]]
    if mode == 1 and (laws.appetite or push or shear):
        pull, pull_slope = (laws.appetite * float(value) for value in laws.pull(radius))
        bend = radius * pull_slope / 2
        matrix = [[*matrix[0], -shear], [*matrix[1], -level], [bend, pull + bend, -pull - bend]]
    rates = np.linalg.eigvals(matrix).astype(complex)
    if not second_order:
        return rates
    root = np.sqrt(0.25 + rates)
    return np.concatenate([root - 0.5, -root - 0.5])


def mode_chart(laws: Laws, count: int, second_order: bool) -> Chart:
    labels, curves, notes, spectra = ("Modes of a thin ring", "Mode", "Growth rate"), [], [], []
    modes = np.arange(min(count // 2, _MOST_MODES) + 1)
    for radius in ring_radii(laws, count)[:4] if count > 2 else ():
        rates = [mode_rates(laws, count, radius, mode, second_order) for mode in modes.tolist()]
        # Turning or shifting the whole ring changes nothing: modes 0 and 1 each have a zero for that.
        rates[:2] = [np.delete(row, np.argmin(np.abs(row))) for row in rates[:2]]
        leading = np.array([row[np.real(row).argmax()] for row in rates])
        growing = modes[np.real(leading) > 1e-9]
        verdict = f"unstable from mode {growing[0]}" if len(growing) else f"stable in modes 0 to {modes[-1]}"
        notes.append(f"The ring of radius {radius:.4f} is {verdict}.")
        curves.append(Curve(f"radius {radius:.3g}", modes, np.real(leading), dots=True))
        spectra.append(
            Spectrum(f"ring of radius {radius:.6g}", radius, "round", modes, modes * np.nan, leading)
        )
    if not curves:
        return Chart(*labels, notes=("No thin ring is at rest with these parameters.",))
    if laws.fills_area and not second_order and (window := confusion_window(laws)):
        notes.append("The annulus traps the predator for appetites from {:.3g} to {:.3g}.".format(*window))
    return Chart(*labels, tuple(curves), tuple(notes), tuple(spectra), "radius")
