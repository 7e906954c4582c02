"""How locusts circle within an outline, as in the ring arena of Buhl et al. (2006).

Phi is 2/pi times the mean, over the moving locusts, of asin(n x u), where n points away from the arena's centre.
One random walker has a mean |Phi| of a half, so the metrics use its running mean S over a minute.
"""

import math
from typing import Any

import numpy as np

from ..core.frame import Array
from ..core.quantities import metric
from ..measures import switches
from ..numerics.jit import kernel

_MEMORY = 60.0  # s
_LEVEL = 0.3  # that S must pass on both sides for a reversal


def update(model: Any) -> None:
    """`state["circling"]` holds S, the integral of |S|, and the time that this covers."""
    if "circling" not in model.state:
        model.state["circling"], model.state["turns"] = np.zeros(3), switches.new_tally()
    kept, now = (
        model.state["circling"],
        _phi(model.position, model.headings(), model.agents["moving"], *model.hub),
    )
    kept[0] -= math.expm1(-model.dt / _MEMORY) * (now - kept[0])
    kept[1:] += abs(kept[0]) * model.dt, model.dt
    switches.update(model.state["turns"], kept[0], -_LEVEL, _LEVEL, model.dt)


@kernel
def _phi(position: Array, heading: Array, moving: Array, x: float, y: float) -> float:
    total, count = 0.0, 0
    for i in range(len(position)):
        dx, dy = position[i, 0] - x, position[i, 1] - y
        if moving[i] and (dx or dy):
            sine = (dx * heading[i, 1] - dy * heading[i, 0]) / math.sqrt(dx * dx + dy * dy)
            total, count = total + math.asin(min(1.0, max(-1.0, sine))), count + 1
    return 2 / math.pi * total / max(1, count)


@metric("Circling")
def circling(model: Any) -> float:
    """Within an outline, the last minute's sense of rotation: 1 if all go anticlockwise, and -1 if clockwise."""
    return float(model.state["circling"][0]) if "circling" in model.state else math.nan


@metric("Circling order")
def circling_order(model: Any) -> float:
    """The mean size of the circling over the whole run."""
    return float(np.divide(*model.state["circling"][1:])) if "circling" in model.state else math.nan


@metric("Reversals")
def reversals(model: Any) -> float:
    """How often the circling has passed from beyond 0.3 on one side to beyond it on the other."""
    return switches.count(model.state["turns"]) if "turns" in model.state else math.nan
