"""One step of each locust, given what it senses: move, turn, and start or stop."""

import math
from typing import Any

import numpy as np

from ..core.frame import Array
from ..numerics import noise
from ..numerics.jit import helper, kernel
from .neighbour_sums import BEARING, BLOCKING, HEADING

SCHEMES = ("relax", "euler", "heun")
_RELAX = SCHEMES.index("relax")


@helper
def _steering(p: Any, sums: Array, i: int) -> tuple[float, float]:
    return (
        p.alignment * sums[i, HEADING] + p.attraction * sums[i, BEARING],
        p.alignment * sums[i, HEADING + 1] + p.attraction * sums[i, BEARING + 1],
    )


@helper
def _torque(p: Any, heading: Array, sums: Array, i: int) -> float:
    x, y = _steering(p, sums, i)
    return heading[i, 0] * y - heading[i, 1] * x


@helper
def _relaxed_turn(p: Any, heading: Array, sums: Array, i: int, dt: float) -> float:
    """The exact turn towards a steering vector that is held fixed over the step."""
    x, y = _steering(p, sums, i)
    # The locust's own heading counts too, or a pair would swap headings.
    along, across = heading[i, 0] * x + heading[i, 1] * y + p.alignment, heading[i, 0] * y - heading[i, 1] * x
    gap, pull = math.atan2(across, along), math.sqrt(along * along + across * across)
    return gap - 2 * math.atan(math.tan(gap / 2) * math.exp(-pull * dt))


@helper
def _switch_chance(p: Any, moving: bool, blocking: float, food: float) -> float:
    staying = p.food_effect * food
    start = p.start_rate * math.exp(-min(50.0, max(-50.0, p.start_blocking * blocking + staying)))
    stop = p.stop_rate * math.exp(min(50.0, max(-50.0, p.stop_blocking * blocking + staying)))
    rate = start + stop
    return -(stop if moving else start) / rate * math.expm1(-rate * p.time_step) if rate > 0 else 0.0


@kernel
def hop(
    low: int, high: int, p: Any, key: np.uint64, ids: Array, position: Array, heading: Array, moving: Array,
    food: Array, sums: Array, trial_heading: Array, trial_sums: Array,
    new_position: Array, new_heading: Array, new_moving: Array,
) -> None:  # fmt: skip
    """Slopes are the mean of those now and those at a trial state. Only Heun's trial differs from now."""
    dt = p.time_step
    for i in range(low, high):
        turning = dt * p.walking_turn if moving[i] else dt
        if p.scheme == _RELAX:
            turn = _relaxed_turn(p, heading, sums, i, turning)
        else:
            turn = 0.5 * turning * (_torque(p, heading, sums, i) + _torque(p, trial_heading, trial_sums, i))
        turn += math.sqrt(p.noise * turning) * noise.normal(key, ids[i], 0)
        cos, sin, x, y = math.cos(turn), math.sin(turn), heading[i, 0], heading[i, 1]
        new_heading[i, 0], new_heading[i, 1] = cos * x - sin * y, sin * x + cos * y
        half_stride = 0.5 * dt * p.speed * moving[i]
        for axis in range(2):
            new_position[i, axis] = position[i, axis] + half_stride * (
                heading[i, axis] + trial_heading[i, axis]
            )
        chance = _switch_chance(p, moving[i], sums[i, BLOCKING], food[i] if len(food) else 0.0)
        new_moving[i] = moving[i] != (noise.uniform(key, ids[i], 0) < chance)
