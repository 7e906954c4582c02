"""The base of models whose animals are a density on a periodic grid."""

from typing import ClassVar

import numpy as np
from shapely.geometry.base import BaseGeometry

from ..core.errors import InputError
from ..core.frame import Array, Box, Grid
from ..core.quantities import metric
from .model import Model

CLICK = 20  # the strength of one click
_CLICK_SHARE = 0.1  # of the starting mass


class DensityModel(Model):
    """A model whose animals are a density on a periodic grid. It gets its mass, and bumps that a click adds.

    A density is animals per unit of area, shape (ny, nx), or per unit of length on a line, shape (nx,).
    """

    add_hint: ClassVar[str] = "Click or drag a circle to add a bump of animals."

    # What a model implements.

    @property
    def grid(self) -> Grid:
        """Grid: The nodes. Its box is also the torus."""
        raise NotImplementedError

    def density(self) -> Array:
        """Give the density of animals of every heading.

        Returns
        -------
        ndarray, shape (ny, nx) or (nx,)
        """
        raise NotImplementedError

    def pour(self, extra: Array) -> None:
        """Add animals.

        Parameters
        ----------
        extra : ndarray, shape (ny, nx) or (nx,)
            Their density.
        """
        raise NotImplementedError

    def thin(self, kept: Array) -> None:
        """Take animals away.

        Parameters
        ----------
        kept : ndarray, shape (ny, nx) or (nx,)
            The share that stays in each cell.
        """
        raise NotImplementedError

    # The life cycle.

    @property
    def torus(self) -> Box:
        left, bottom, right, top = self.grid.box
        return (left, bottom, right, top) if self.dimensions > 1 else (left, 0.0, right, 0.0)

    def begin(self) -> None:
        self.state["bumps"] = np.array(0)
        self.start()
        self.state["start_mass"] = np.array(self.density().sum(dtype=float))
        self.forget()

    def add_agents(self, area: BaseGeometry, count: int) -> None:
        self.pour(self._bump(area, count))
        self.state["bumps"] = np.array(self.state["bumps"] + 1)

    def withdraw_agents(self, area: BaseGeometry, count: int) -> None:
        """Take the bump's mass from where it was put, and what has since left there from everywhere."""
        if not self.state["bumps"]:
            raise InputError("no bump was added, so none can be withdrawn")
        bump, density = self._bump(area, count), np.maximum(self.density().astype(float), 1e-300)
        if bump.sum() >= density.sum():
            raise InputError("that bump is heavier than all the animals, so it cannot be withdrawn")
        left = np.maximum(density - bump, 0)
        self.thin(left / density * (density.sum() - bump.sum()) / left.sum())
        self.state["bumps"] = np.array(self.state["bumps"] - 1)

    def _bump(self, area: BaseGeometry, count: int) -> Array:
        """A Gaussian that fills the area's bounds, and is wide enough for the grid."""
        grid, bounds = self.grid, area.bounds
        bump = np.ones(())
        for axis, nodes in enumerate((grid.x, grid.y)[: self.dimensions]):
            low, high, period = bounds[axis], bounds[axis + 2], len(nodes) * grid.spacing
            offset = (nodes - (low + high) / 2 + period / 2) % period - period / 2
            deviation = max((high - low) / 4, 2 * grid.spacing)
            bump = np.multiply.outer(np.exp(-0.5 * (offset / deviation) ** 2), bump)
        return bump * (_CLICK_SHARE * count / CLICK * self.state["start_mass"] / bump.sum())

    @metric("Mass", costly=True)
    def mass(self) -> float:
        """The density's integral. Only an added bump changes it."""
        return float(self.density().sum(dtype=float)) * self.grid.spacing**self.dimensions

    @metric("Unevenness", costly=True)
    def unevenness(self) -> float:
        """Standard deviation of the density over its mean: 0 when the animals are spread evenly."""
        density = self.density()
        return float(density.std(dtype=float) / density.mean(dtype=float))
