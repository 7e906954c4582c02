"""The metrics that the three forms of Eftimie's model publish: the pattern, and the statistics behind it."""

import math
from typing import Protocol

from ..core.frame import Array
from ..core.quantities import metric
from .diagram import Diagram
from .pattern_classifier import PATTERNS


class Diagrammed(Protocol):
    """What these metrics need of a model: its diagram, and its present densities (2, cells)."""

    diagram: Diagram

    def profiles(self) -> Array: ...


@metric("Net heading")
def net_heading(model: Diagrammed) -> float:
    """Right-movers minus left-movers, as a share of all."""
    rightward, leftward = model.profiles().sum(axis=1)
    return (rightward - leftward) / (rightward + leftward) if rightward + leftward else math.nan


@metric(
    "Pattern",
    costly=True,
    labels=PATTERNS,
    basis=(
        "contrast",
        "drift",
        "drift_speed",
        "frozen",
        "rigid",
        "breath",
        "peaks",
        "parked",
        "dense_stretches",
        "moving",
        "resting",
        "reversals",
    ),
)
def pattern(model: Diagrammed) -> float:
    """The classifier's guess from the statistics below, which cover the last 300 time units."""
    guess = model.diagram.statistics().guess()
    return math.nan if guess is None else PATTERNS.index(guess)


@metric("Contrast", costly=True)
def contrast(model: Diagrammed) -> float:
    """Root mean square of the smoothed density's relative excess, less that of chance."""
    return model.diagram.statistics().contrast


@metric("Drift", costly=True)
def drift(model: Diagrammed) -> float:
    """Mean velocity of all animals, as a share of their speed."""
    return model.diagram.statistics().drift


@metric("Drift speed", costly=True)
def drift_speed(model: Diagrammed) -> float:
    """The size of the drift, whichever way it goes."""
    return abs(model.diagram.statistics().drift)


@metric("Frozen", costly=True)
def frozen(model: Diagrammed) -> float:
    """The share of the density's variance that survives averaging over time: 1 if nothing moves."""
    return model.diagram.statistics().frozen


@metric("Rigid", costly=True)
def rigid(model: Diagrammed) -> float:
    """Correlation of the density with its best-shifted later self: 1 if it keeps its shape."""
    return model.diagram.statistics().rigid


@metric("Breath", costly=True)
def breath(model: Diagrammed) -> float:
    """Standard deviation over mean of the heaviest group's width."""
    return model.diagram.statistics().breath


@metric("Peaks", costly=True)
def peaks(model: Diagrammed) -> float:
    """Median number of maxima that stand out by 15% of the density's range."""
    return model.diagram.statistics().peaks


@metric("Parked", costly=True)
def parked(model: Diagrammed) -> float:
    """The share of those peaks in which nearly as many head left as right."""
    return model.diagram.statistics().parked


@metric("Dense stretches", costly=True)
def dense_stretches(model: Diagrammed) -> float:
    """Median number of groups: stretches in which the coarsely smoothed density exceeds its mean."""
    return model.diagram.statistics().groups


@metric("Moving", costly=True)
def moving(model: Diagrammed) -> float:
    """The share of time in which the heaviest group moves at over 0.2 of the animals' speed."""
    return model.diagram.statistics().moving


@metric("Resting", costly=True)
def resting(model: Diagrammed) -> float:
    """The share of time that the heaviest group spends in halts of 15 time units or more."""
    return model.diagram.statistics().resting


@metric("Reversals", costly=True)
def reversals(model: Diagrammed) -> float:
    """How often the heaviest group turned back."""
    return model.diagram.statistics().reversals
