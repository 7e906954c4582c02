"""Counts how often a quantity passes from below one level to above another, or back."""

import math

import numpy as np

from ..core.frame import Array

_SIDE, _SWITCHES, _TIME, _STAYS = 0, 1, 2, 4  # the last two have an entry for the low side, then the high one


def new_tally() -> Array:
    """It belongs in a model's state."""
    return np.zeros(6)


def update(tally: Array, value: float, low: float, high: float, passed: float) -> None:
    """Between the levels the quantity stays on the side that it last reached."""
    old = tally[_SIDE]
    tally[_SIDE] = side = 1 if value > high else -1 if value < low else old
    if side:
        tally[_TIME + int(side > 0)] += passed
        tally[_STAYS + int(side > 0)] += side != old
        tally[_SWITCHES] += side == -old


def count(tally: Array) -> float:
    return float(tally[_SWITCHES])


def mean_stay(tally: Array, *sides: int) -> float:
    """The time on these sides, 0 for low and 1 for high, over the stays there. A stay under way counts."""
    stays = sum(tally[_STAYS + side] for side in sides)
    return float(sum(tally[_TIME + side] for side in sides) / stays) if stays else math.nan
