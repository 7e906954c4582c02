"""Kolpas' view of a group that switches between rest and travel: two wells in its spacing, and the stays in each."""

import math
from typing import Any

import numpy as np

from ..core.frame import Chart, Curve
from ..core.quantities import chart, metric
from ..measures import switches as tallies

_BINS, _WIDEST = 300, 3.0  # in repulsion zones


def update(model: Any, pace: float, steps: int) -> None:
    """`state["spacings"]` counts the moments at each mean distance to the nearest neighbour."""
    if "gaits" not in model.state:
        model.state["gaits"], model.state["spacings"] = tallies.new_tally(), np.zeros(_BINS, np.int64)
    tallies.update(model.state["gaits"], pace, 0.3, 0.7, steps)
    x, ring = np.sort(model.x), model.torus[2] if model.torus else np.inf
    gaps = np.diff(x, prepend=x[-1] - ring, append=x[0] + ring)
    spacing = np.minimum(gaps[1:], gaps[:-1]).mean() / model.p.repulsion_zone
    model.state["spacings"][min(_BINS - 1, int(spacing / _WIDEST * _BINS))] += 1


@metric("Switches")
def switches(model: Any) -> float:
    """How often the mean pace has passed from below 0.3 to above 0.7, or back."""
    return tallies.count(model.state["gaits"]) if "gaits" in model.state else 0.0


@metric("Stay at rest", "steps")
def resting_stay(model: Any) -> float:
    """The mean length of a spell of rest."""
    return tallies.mean_stay(model.state["gaits"], 0) if "gaits" in model.state else math.nan


@metric("Stay in motion", "steps")
def moving_stay(model: Any) -> float:
    """The mean length of a spell of travel."""
    return tallies.mean_stay(model.state["gaits"], 1) if "gaits" in model.state else math.nan


@chart("Wells of the spacing")
def spacing_wells(model: Any) -> Chart:
    """-ln of how often each mean distance to the nearest neighbour has occurred. A well is a state that lasts."""
    counts = model.state.get("spacings", np.zeros(_BINS))
    seen = np.flatnonzero(counts > 1e-3 * counts.max())
    curve = Curve("wells", (seen + 0.5) * _WIDEST / _BINS, np.log(counts.max() / counts[seen]))
    return Chart("Wells of the spacing", "nearest neighbour (repulsion zones)", "-ln frequency", (curve,))
