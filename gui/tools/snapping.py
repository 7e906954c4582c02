"""Brings drawn points onto walls, so that a door really sits in one."""

import numpy as np

from ...models.core.frame import Array
from ...models.core.world import World
from ...models.numerics.shapes import lengths, unit
from ...render.visuals.geometry import mesh

SNAP_PIXELS = 12


def nearest_wall(world: World, point: Array, within: float) -> tuple[Array, Array] | None:
    """The closest point on a wall and the wall's direction there, if one is near."""
    shapes = [item.shape for item in world.of_kind("obstacle")] + ([world.outline] if world.outline else [])
    if not shapes:
        return None
    walls = np.concatenate([mesh(shape)[1] for shape in shapes])
    along = walls[:, 1] - walls[:, 0]
    share = np.clip(((point[:2] - walls[:, 0]) * along).sum(axis=1) / lengths(along) ** 2, 0, 1)
    closest = walls[:, 0] + share[:, None] * along
    best = np.argmin(lengths(closest - point[:2]))
    return (closest[best], unit(along[best])) if lengths(closest[best] - point[:2]) <= within else None


def snapped(world: World, point: Array, scale: float) -> Array:
    found = nearest_wall(world, point, SNAP_PIXELS / scale)
    return found[0] if found else point
