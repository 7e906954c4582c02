"""Obstacles and predators as phantom densities that the animals turn away from (our extension)."""

from functools import lru_cache
from typing import Any

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ..core.frame import Array, Box, Grid
from ..core.parameters import Parameter
from ..numerics.cells import shortest
from ..numerics.shapes import images, lengths, unit
from .rules import Rule

_GROUP = "Obstacles and predators (our extension)"
_BLUR = 0.15  # the radius of a phantom's soft edge
_SIGHT = 0.5  # a predator prefers animals within about this distance

PARAMETERS = (
    Parameter("avoidance", 100.0, 0.0, 1000.0, symbol="q", slider=(0, 300), group=_GROUP,
              help="How often an obstacle or a predator ahead makes an animal turn away."),
    Parameter("avoidance_range", 0.4, 0.1, 1.0, symbol="m", group=_GROUP,
              help="How far animals sense obstacles and predators."),
    Parameter("predator_speed", 0.3, 0.0, 5.0, slider=(0, 2), group=_GROUP,
              help="How fast a predator makes for the nearest dense place. It herds, and eats nothing."),
)  # fmt: skip


def rule(p: Any) -> Rule:
    return Rule(p.avoidance, -0.9, 1, "sin", 0.2, "gauss", 0.0, p.avoidance_range)


def _phantom(distance: Array, grid: Grid) -> Array:
    """The density at a distance from a shape. For a point its integral is 1."""
    blur = max(_BLUR, grid.spacing)
    return np.exp(-np.minimum((distance / blur) ** 2, 40)) / (np.pi * blur**2)


def _nodes(grid: Grid) -> Array:
    return np.stack(np.meshgrid(grid.x, grid.y), axis=-1)


@lru_cache(maxsize=4)
def obstacle_density(shapes: tuple[BaseGeometry, ...], grid: Grid) -> Array:
    near = shapely.box(*grid.box).buffer(4 * max(_BLUR, grid.spacing))
    copies = np.array(images(shapes, grid.box), object)
    if not len(copies := copies[shapely.intersects(near, copies)]):
        return np.zeros((grid.ny, grid.nx))
    tree, nodes = shapely.STRtree(copies), shapely.points(_nodes(grid).reshape(-1, 2))
    distance = tree.query_nearest(nodes, return_distance=True, all_matches=False)[1].reshape(grid.ny, grid.nx)
    return _phantom(np.asarray(distance), grid)


def predator_density(position: Array, grid: Grid) -> Array:
    return _phantom(lengths(shortest(_nodes(grid) - position[:, None, None], grid.box)), grid).sum(axis=0)


def towards_prey(position: Array, density: Array, grid: Grid, torus: Box) -> Array:
    """For each predator, the unit vector to the cell that is best for its density and nearness."""
    ways = shortest(_nodes(grid).reshape(-1, 2) - position[:, None], torus)
    best = np.argmax(density.ravel() / (_SIGHT + lengths(ways)), axis=1)
    return unit(ways[np.arange(len(position)), best])
