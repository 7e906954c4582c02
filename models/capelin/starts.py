"""How the fish of both models start, and how far they have come since."""

import math
from typing import Any, Protocol

import numpy as np

from ..core.frame import Array, Box
from ..core.parameters import Parameter
from ..core.quantities import metric
from ..measures import averages
from ..numerics.shapes import lengths, random_directions


def parameters(agents: int, most: int, size: float, spread: float) -> tuple[Parameter, ...]:
    """The start's parameters. `most` limits the head count, and the other arguments are defaults."""
    fixed: dict[str, Any] = {"live": False, "group": "Start"}
    return (
        Parameter("agents", agents, 0, most, symbol="N", slider=(2, 5000), log=True, **fixed,
                  help="How many fish start."),
        Parameter("start", "square", choices=("square", "balanced", "rings"), **fixed,
                  help="A square with random headings, the same with headings that sum to zero, "
                       "or anticlockwise rings."),
        Parameter("start_size", size, 0.01, 1e5, slider=(1, 200), **fixed,
                  help="The square's side, or the middle ring's diameter. On a torus the square is the box."),
        Parameter("rings", 1, 1, 100, slider=(1, 5), **fixed, help="How many rings share the fish."),
        Parameter("ring_gap", 2.0, 0.0, 1000.0, slider=(0, 10), **fixed,
                  help="The step in radius from ring to ring."),
        Parameter("start_speed", 1.0, 0.0, 100.0, slider=(0, 3), **fixed, help="The mean speed at first."),
        Parameter("speed_spread", spread, 0.0, 1.0, **fixed,
                  help="Speeds start uniform within this share of the mean, on either side of it."),
    )  # fmt: skip


def positions(p: Any, torus: Box | None, count: int, rng: np.random.Generator) -> Array:
    """(count, 2) places in a square or on rings, round the origin or the middle of the torus."""
    centre = np.array(torus[2:]) / 2 if torus else np.zeros(2)
    if p.start != "rings":
        return centre + (2 * centre if torus else p.start_size) * rng.uniform(-0.5, 0.5, (count, 2))
    radius = p.start_size / 2 + p.ring_gap * (np.arange(count) % p.rings - (p.rings - 1) / 2)
    return centre + radius[:, None] * _spokes(count, p.rings)


def traits(p: Any, position: Array, rng: np.random.Generator) -> dict[str, Array]:
    """The traits of n fish that start, or are added, at `position` (n, 2).

    Returns
    -------
    dict
        "heading" (n, 2), random unit vectors; "speed" (n,), in length per time; and "origin" (n, 2), a
        copy of `position`.
    """
    count = len(position)
    return {
        "heading": random_directions(count, 2, rng),
        "speed": p.start_speed * (1 + p.speed_spread * rng.uniform(-1, 1, count)),
        "origin": position.copy(),
    }


def balanced_headings(p: Any, count: int) -> Array:
    """(count, 2) unit vectors spread evenly round the circle. On rings they lead anticlockwise."""
    outward = _spokes(count, p.rings if p.start == "rings" else 1)
    return np.column_stack([-outward[:, 1], outward[:, 0]])


class Fish(Protocol):
    """What `displacement` needs of a model: the traits "position" and "origin", both (n, 2)."""

    agents: dict[str, Array]

    @property
    def torus(self) -> Box | None: ...


@metric("Displacement", costly=True)
def displacement(fish: Fish) -> float:
    """Mean distance from where each fish started. Undefined on a torus."""
    return math.nan if fish.torus else averages.mean(lengths(fish.agents["position"] - fish.agents["origin"]))


def _spokes(count: int, per_spoke: int) -> Array:
    """Unit vectors evenly spread round the circle, each repeated `per_spoke` times."""
    angle = np.arange(count) // per_spoke * (2 * np.pi / max(1, math.ceil(count / per_spoke)))
    return np.column_stack([np.cos(angle), np.sin(angle)])
