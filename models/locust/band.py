"""A band's density along its march. In the field it has a dense front and an exponential tail (Buhl et al. 2011)."""

import math
from typing import Any

import numpy as np

from ..core.frame import Array, Chart, Curve
from ..core.quantities import chart, metric
from ..measures import averages
from ..numerics.shapes import unit

_LEAST = 20  # locusts


def _from_peak(model: Any) -> tuple[Array, Array]:
    """Each locust's distance ahead of the densest slice, along the mean heading, and the slices' edges."""
    along = model.from_centre() @ unit(averages.mean_row(model.headings()))
    counts, edges = np.histogram(along, min(60, round(math.sqrt(model.count))))
    peak = edges[counts.argmax() :][:2].mean()
    return along - peak, edges - peak


@metric("Decay length", "cm", costly=True)
def decay_length(model: Any) -> float:
    """The length over which the density falls by e behind its peak: the likeliest, if the tail is exponential."""
    if model.count < _LEAST:
        return math.nan
    along = _from_peak(model)[0]
    return averages.mean(-along[along < 0])


@chart("Density along the march")
def density_profile(model: Any) -> Chart:
    """Locusts per cm along their mean heading, with an exponential fitted to the tail."""
    labels = "Density along the march", "distance ahead of the peak (cm)", "locusts per cm"
    if not (length := decay_length(model)) > 0:
        return Chart(*labels, notes=(f"This needs {_LEAST} locusts, and some behind the densest place.",))
    along, edges = _from_peak(model)
    middles, density = (edges[1:] + edges[:-1]) / 2, np.histogram(along, edges)[0] / np.diff(edges)
    tail = np.linspace(edges[0], 0, 60)
    fitted = Curve("exponential", tail, (along < 0).sum() / length * np.exp(tail / length))
    return Chart(
        *labels,
        (Curve("counted", middles, density, dots=True), fitted),
        (f"The tail decays over {length:.3g} cm.",),
    )
