"""How a person's fear changes, whatever the walking law."""

import math
from typing import Any

import numpy as np

from ...core.frame import Array
from ...core.world import World
from ...numerics.jit import helper
from ...numerics.walls import Walls, hidden
from ..people import People


def scary_hazards(world: World) -> Array:
    """The centres of the hazards that frighten people, (k, 2) in m."""
    scary = [item for item in world.of_kind("hazard") if item.options["scary"]]
    return np.array([item.shape.centroid.coords[0][:2] for item in scary]).reshape(-1, 2)


def fear_range(people: People) -> float:
    """How far fear spreads in this step, in m: nowhere in a calm crowd, which saves the search."""
    return people.p.contagion_range if people.agents["fear"].any() else 0.0


@helper
def next_fear(c: Any, walls: Walls, sources: Array, x: float, y: float, q: float, nearby: float) -> float:
    """The fear one step later of a person at (x, y), who has fear `q` where the mean is `nearby`."""
    fright = 0.0
    for k in range(len(sources)):
        dx, dy = sources[k, 0] - x, sources[k, 1] - y
        exponent = 0.5 * (dx**2 + dy**2) / c.fright_range**2
        if exponent < 12 and not hidden(walls, x, y, dx, dy):
            fright += math.exp(-exponent)
    q += c.time_step * (c.contagion * max(0.0, nearby - q) + c.fright * (1 - q) * fright - c.fear_decay * q)
    return min(1.0, q) if q > 1e-9 else 0.0
