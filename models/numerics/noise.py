"""Counter-based noise: a number is a hash of seed, step, agent id and draw, so order cannot matter."""

import math

import numpy as np

from ..core.frame import Array
from .jit import helper, kernel

_MASK = 2**64 - 1


def step_key(seed: int, step: int) -> np.uint64:
    """The key to pass to kernels for one step."""
    key = 0
    for part in (seed, step):
        key = (key + (part + 1) * 0x9E3779B97F4A7C15) & _MASK
        key = ((key ^ key >> 30) * 0xBF58476D1CE4E5B9) & _MASK
        key = ((key ^ key >> 27) * 0x94D049BB133111EB) & _MASK
        key ^= key >> 31
    return np.uint64(key)


@helper
def uniform(key: np.uint64, agent: int, draw: int) -> float:
    """Uniform on [0, 1), by the SplitMix64 mixer. Give each use within a step its own `draw` (< 2^24)."""
    bits = key + ((np.uint64(agent) << np.uint64(24)) + np.uint64(draw)) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float(np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(11))) * 2.0**-53


@helper
def normal(key: np.uint64, agent: int, draw: int) -> float:
    """Standard normal. It shares no bits with any `uniform` whose draw is below 2^23."""
    radius = math.sqrt(-2.0 * math.log(1.0 - uniform(key, agent, 2**23 + 2 * draw)))
    return radius * math.cos(2.0 * math.pi * uniform(key, agent, 2**23 + 2 * draw + 1))


@kernel
def per_agent(key: np.uint64, ids: Array, draw: int, gaussian: bool) -> Array:
    numbers = np.empty(len(ids))
    for i in range(len(ids)):
        numbers[i] = normal(key, ids[i], draw) if gaussian else uniform(key, ids[i], draw)
    return numbers
