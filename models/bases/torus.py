"""Swarms that can live on a square torus, where density waves can be measured."""

import math
from typing import ClassVar

import numpy as np

from ..core.frame import Array, Box
from ..core.parameters import Parameter
from ..core.quantities import metric
from ..measures import averages
from ..measures.waves import strongest_wave
from .swarm import Swarm


def box_size(unit: str = "") -> Parameter:
    """The parameter that `PeriodicSwarm.side` reads, in this unit of length. Its default is the open plane."""
    return Parameter(
        "box_size", 0.0, 0.0, 1e5, unit=unit, symbol="L", slider=(0, 400), live=False, group="Start",
        help="The side of a square whose opposite edges are joined. With 0 the plane is open.",
    )  # fmt: skip


class PeriodicSwarm(Swarm):
    """A swarm on a square whose opposite edges are joined, with metrics of its density waves.

    The square runs from 0 to `side` on both axes. With a side of 0 the plane is open and the wave metrics
    are NaN.

    Attributes
    ----------
    wave_modes : int
        The wave metrics look for waves with up to this many crests along each axis.
    """

    wave_modes: ClassVar[int] = 8

    @property
    def side(self) -> float:
        """The square's side, in the model's unit of length, or 0 for the open plane.

        It is the parameter `box_size`. Override it if the side follows from other parameters.
        """
        return self.p.box_size

    @property
    def torus(self) -> Box | None:
        """The square as (left, bottom, right, top), or None on the open plane."""
        side = self.side
        return (0.0, 0.0, side, side) if side else None

    def start_positions(self, count: int, rng: np.random.Generator) -> Array:
        """Scatter the agents evenly over the square. A model that allows the open plane overrides this.

        Parameters
        ----------
        count : int
            How many agents start.
        rng : numpy.random.Generator
            The only source of chance to use.

        Returns
        -------
        (count, 2) array
            Positions, in the model's unit of length.
        """
        return self.side * rng.random((count, 2))

    def _wave(self) -> tuple[float, float, float]:
        if not (self.side and self.count):
            return math.nan, math.nan, math.nan
        return self.remember("wave", lambda: strongest_wave(self.position, self.side, self.wave_modes))

    @metric("Wave strength", costly=True)
    def wave_strength(self) -> float:
        """On a torus, the amplitude of the strongest density wave: 1 if all sit on its crests."""
        return self._wave()[0]

    @metric("Wave along heading", costly=True)
    def wave_along_heading(self) -> float:
        """1 if that wave's crests lie across the mean heading, as bands do; 0 if along it, as lanes do."""
        _, a, b = self._wave()
        x, y = averages.mean_row(self.headings())
        size = math.hypot(a, b) * math.hypot(x, y)
        return abs(a * x + b * y) / size if size > 0 else math.nan

    @metric("Wavelength", costly=True)
    def wavelength(self) -> float:
        """The distance between that wave's crests."""
        return self.side / math.hypot(*self._wave()[1:])
