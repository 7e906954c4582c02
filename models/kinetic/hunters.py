"""A second density, of predators that seek and eat the animals. It is our form of Fetecau and Meskas' second species.

They have one rule, attraction to the prey. The prey avoid them as they do an obstacle, and die at the rate c K * P,
where P is the predators' density. Predators neither breed nor die.
"""

from typing import Any

import numpy as np

from ..core.frame import Array, Grid
from ..core.parameters import Parameter
from ..numerics.convolution import from_modes, to_modes
from .flight import fly
from .rules import Rule
from .turning import Turning, filters

_GROUP = "A density of predators (our extension)"
PARAMETERS = (
    Parameter("hunter_density", 0.0, 0.0, 20.0, symbol="P0", slider=(0, 2), group=_GROUP,
              help="Predators per unit of area. They appear evenly spread when this rises from 0."),
    Parameter("hunter_speed", 1.2, 0.0, 5.0, slider=(0, 2), group=_GROUP, help="The speed at which they fly."),
    Parameter("chasing", 5.0, 0.0, 30.0, symbol="q_chase", slider=(0, 10), group=_GROUP,
              help="How often prey behind a predator make it turn."),
    Parameter("fleeing", 10.0, 0.0, 300.0, symbol="q_flee", slider=(0, 50), group=_GROUP,
              help="How often predators ahead make an animal turn away."),
    Parameter("catching", 0.1, 0.0, 10.0, symbol="c", slider=(0, 0.5), group=_GROUP,
              help="The prey's death rate, per unit of the predators' density nearby."),
)  # fmt: skip


class Hunters:
    """The model's `state["hunters"]` holds their harmonics at the present moment, for a mean density of 1."""

    def __init__(self, p: Any, grid: Grid, bearings: int, tolerance: float) -> None:
        self._p, chase = p, Rule(p.chasing, 0.9, -1, "sin", 0.2, "gauss", 0.4, 0.4)
        self._turning = Turning([(chase, bearings)], p.headings // 2, tolerance)
        self._sight = filters(chase.distance, chase.width, bearings, grid)[: self._turning.counts[0]]
        self._bite = filters(0.0, 0.2, 0, grid)[0, 0]

    def step(self, state: dict[str, Array], prey: Array, scratch: Array) -> tuple[Array, float]:
        """`prey` is their density at mid-step. Returns the predators' density then, and their fastest turning."""
        p, own = self._p, state["hunters"]
        fly(own, p.hunter_speed * p.time_step / 2 / p.length, p.clip, scratch)
        midway = own[0, 0] * np.float32(p.hunter_density / own[0, 0].mean(dtype=float))
        sensed = from_modes(self._sight * to_modes(prey, 2), prey.shape)
        fastest = self._turning.apply(own, sensed, p.time_step, np.empty_like(own[:1]))
        fly(own, p.hunter_speed * p.time_step / 2 / p.length, p.clip, scratch)
        own /= np.float32(own[0, 0].mean(dtype=float))
        return midway, fastest

    def survival(self, density: Array) -> Array:
        """The share of each cell's prey that outlives a step among this density of predators."""
        near = from_modes(self._bite * to_modes(density, 2), density.shape)
        return np.exp(np.float32(-self._p.catching * self._p.time_step) * np.maximum(near, 0))
