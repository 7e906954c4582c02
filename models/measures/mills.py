"""Metrics of a mill: a group that circles its own centre.

A model publishes one by assigning it in its class body under the same name: `tangential = mills.tangential`.
"""

from typing import Protocol

from ..core.frame import Array
from ..core.quantities import metric
from ..numerics.shapes import lengths
from . import averages


class Group(Protocol):
    """What these metrics need of a model of n agents in d dimensions."""

    def from_centre(self) -> Array:
        """Each agent's offset from the group's centre, (n, d), in the model's unit of length."""
        ...

    def spins(self) -> Array:
        """Each agent's (unit offset) x (heading): (n, 1) in the plane and (n, 3) in space."""
        ...


@metric("Anticlockwise", costly=True)
def anticlockwise(group: Group) -> float:
    """The share that goes anticlockwise round the centre."""
    return averages.mean(group.spins() > 0)


@metric("Ring width", costly=True)
def ring_width(group: Group) -> float:
    """Standard deviation over mean of the distance from the centre: 0 on a thin ring."""
    return averages.variation(lengths(group.from_centre()))


@metric("Tangential", costly=True)
def tangential(group: Group) -> float:
    """Mean |sine| of the angle between heading and radius: 1 on a ring, 0.64 at random in a plane."""
    return averages.mean(lengths(group.spins()))
