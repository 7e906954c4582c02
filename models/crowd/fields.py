"""The fields that a crowd shows on its floor: (ny, nx) arrays, NaN where no body fits."""

import math
from typing import Any, Protocol

import numpy as np

from ..core.frame import Array
from ..core.quantities import grid_field
from ..numerics.tiles import to_dense
from .floor import Floor
from .potentials import bumps, stamp
from .routes import Routes

# In files, a node where no body fits has infinite cost and potential, and nothing else.
CLOSED_IN_FILES = {"potential": np.inf, "cost": np.inf, "density": 0, "flow_direction": 0}


class Routed(Protocol):
    """What the fields need of a crowd."""

    p: Any
    floor: Floor
    routes: Routes

    @property
    def position(self) -> Array: ...


def _dense(floor: Floor, values: Array) -> Array:
    return to_dense(floor.tiles, np.where(floor.open, values, np.float32(np.nan)), floor.grid)


@grid_field("Eikonal potential", isolines=True)
def potential(crowd: Routed) -> Array:
    """The least cost of a way from here to an exit. Infinite where there is none."""
    floor, routes = crowd.floor, crowd.routes
    return _dense(floor, np.float32(np.nan) * routes.cost if floor.torus else routes.potential)


@grid_field("Route cost", colours="heat")
def cost(crowd: Routed) -> Array:
    """The cost of walking a unit of length here."""
    return _dense(crowd.floor, crowd.routes.cost)


@grid_field("Density", "1/m²", colours="heat")
def density(crowd: Routed) -> Array:
    """People per area, each smoothed by a Gaussian as wide as the push range."""
    smooth, width = np.zeros(crowd.floor.tiles.size, np.float32), crowd.p.push_range
    stamp(crowd.floor.tiles, smooth, bumps(crowd.position, 1 / (2 * math.pi * width**2), width))
    return _dense(crowd.floor, smooth)


@grid_field("Flow direction", vector=True)
def flow_direction(crowd: Routed) -> Array:
    """The way that a person standing here would set off."""
    known = np.isfinite(potential(crowd))
    rows, columns = np.nonzero(known)
    points = np.column_stack([crowd.floor.grid.x[columns], crowd.floor.grid.y[rows]])
    flow = np.full((*known.shape, 2), np.nan, np.float32)
    flow[known] = crowd.routes.ways_at(points)[:, :2]
    return flow
