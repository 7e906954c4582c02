"""The fields that a crowd shows on its floor: (ny, nx) arrays, NaN where no body fits."""

import math
from typing import Any, Protocol

import numpy as np

from ..core.frame import Array
from ..core.quantities import grid_field
from ..numerics.tiles import to_dense
from .costs import NO_WALLS, bumps, stamp
from .floor import Floor
from .records import SMOOTHING, Records
from .routes import Routes

# In files, a node where no body fits has infinite cost and potential, and nothing else.
CLOSED_IN_FILES = {"potential": np.inf, "cost": np.inf, "density": 0, "flow_direction": 0}
CLOSED_IN_FILES |= {"mean_density_map": 0, "peak_density_map": 0}


class Routed(Protocol):
    """What the fields need of a crowd."""

    p: Any
    floor: Floor
    routes: Routes
    records: Records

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
    """People per area, each smoothed by a Gaussian of width 0.4 m, or under the density law the push range."""
    floor, p = crowd.floor, crowd.p
    smooth, width = (
        np.zeros(floor.tiles.size, np.float32),
        p.push_range if p.walking == "density" else SMOOTHING,
    )
    people = bumps(crowd.position, 1 / (2 * math.pi * width**2), width)
    stamp(floor.tiles, smooth, people, floor.walls if p.walls_screen else NO_WALLS)
    return _dense(floor, smooth)


def _on_floor(floor: Floor, dense: Array) -> Array:
    return np.where(to_dense(floor.tiles, floor.open, floor.grid), dense, np.float32(np.nan))


@grid_field("Mean density so far", "1/m²", colours="heat")
def mean_density_map(crowd: Routed) -> Array:
    """The density here, averaged over the run."""
    return _on_floor(crowd.floor, crowd.records.mean_map())


@grid_field("Peak density so far", "1/m²", colours="heat")
def peak_density_map(crowd: Routed) -> Array:
    """The highest density that this spot has seen."""
    return _on_floor(crowd.floor, crowd.records.peak_map())


@grid_field("Flow direction", vector=True)
def flow_direction(crowd: Routed) -> Array:
    """The way that a person standing here would set off."""
    known = np.isfinite(potential(crowd))
    rows, columns = np.nonzero(known)
    points = np.column_stack([crowd.floor.grid.x[columns], crowd.floor.grid.y[rows]])
    flow = np.full((*known.shape, 2), np.nan, np.float32)
    flow[known] = crowd.routes.ways_at(points)[:, :2]
    return flow
