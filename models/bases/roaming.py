"""Groups that roam open space, where they can mill."""

import numpy as np

from ..core.frame import Array
from ..core.parameters import Parameter
from ..core.quantities import metric
from ..measures import averages
from ..numerics.shapes import lengths, random_in_ball
from .swarm import Swarm


def ball_parameters(agents: int, most: int, radius: float, unit: str = "") -> tuple[Parameter, ...]:
    return (
        Parameter("agents", agents, 0, most, symbol="N", slider=(2, 1000), log=True, live=False, group="Start",
                  help="How many animals start."),
        Parameter("start_radius", radius, 0.01, 1e4, unit=unit, slider=(0.5, 30), live=False, group="Start",
                  help="They start evenly spread within this distance of the origin."),
    )  # fmt: skip


class Roaming(Swarm):
    """Starts in the ball that `ball_parameters` describes, unless a model has starts of its own."""

    def start_positions(self, count: int, rng: np.random.Generator) -> Array:
        return random_in_ball(count, self.dimensions, self.p.start_radius, rng)

    @metric("Tangential", costly=True)
    def tangential(self) -> float:
        """Mean |sine| of the angle between heading and radius: 1 on a ring, 0.64 at random in a plane."""
        return averages.mean(lengths(self.spins()))
