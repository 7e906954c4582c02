"""What the three-zone fish and Birnir's share: their starts, and the measures of rings and mills."""

import math
from typing import Any

import numpy as np

from ..bases.roaming import Roaming
from ..core.frame import Array
from ..core.parameters import Parameter
from ..core.quantities import metric
from ..measures import averages
from ..numerics.shapes import lengths, random_directions


def start_parameters(agents: int, most: int, size: float, spread: float) -> tuple[Parameter, ...]:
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


class School(Roaming):
    """Fish with a "heading", a "speed" and the "origin" that they started from."""

    def cruise(self) -> float:
        return self.p.start_speed or 1.0

    def velocities(self) -> Array:
        return self.agents["speed"][:, None] * self.agents["heading"]

    def start_positions(self, count: int, rng: np.random.Generator) -> Array:
        p = self.p
        centre = np.array(self.torus[2:]) / 2 if self.torus else np.zeros(2)
        if p.start != "rings":
            return centre + (2 * centre if self.torus else p.start_size) * rng.uniform(-0.5, 0.5, (count, 2))
        radius = p.start_size / 2 + p.ring_gap * (np.arange(count) % p.rings - (p.rings - 1) / 2)
        return centre + radius[:, None] * _spokes(count, p.rings)

    def new_agents(self, position: Array, rng: np.random.Generator) -> dict[str, Array]:
        p, count = self.p, len(position)
        return {
            "heading": random_directions(count, 2, rng),
            "speed": p.start_speed * (1 + p.speed_spread * rng.uniform(-1, 1, count)),
            "origin": position.copy(),
        }

    def start(self) -> None:
        super().start()
        if self.p.start != "square":
            outward = _spokes(self.count, self.p.rings if self.p.start == "rings" else 1)
            self.agents["heading"] = np.column_stack([-outward[:, 1], outward[:, 0]])

    @metric("Anticlockwise", costly=True)
    def anticlockwise(self) -> float:
        """The share that goes anticlockwise round the centre."""
        return averages.mean(self.spins() > 0)

    @metric("Ring width", costly=True)
    def ring_width(self) -> float:
        """Standard deviation over mean of the distance from the centre: 0 on a thin ring."""
        return averages.variation(lengths(self.from_centre()))

    @metric("Displacement", costly=True)
    def displacement(self) -> float:
        """Mean distance from where each fish started. Undefined on a torus."""
        return math.nan if self.torus else averages.mean(lengths(self.position - self.agents["origin"]))


def _spokes(count: int, per_spoke: int) -> Array:
    """Unit vectors evenly spread round the circle, each repeated `per_spoke` times."""
    angle = np.arange(count) // per_spoke * (2 * np.pi / max(1, math.ceil(count / per_spoke)))
    return np.column_stack([np.cos(angle), np.sin(angle)])
