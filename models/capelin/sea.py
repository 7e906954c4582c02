"""Temperature and current: an even background, plus what the user paints."""

from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np
from shapely.geometry.base import BaseGeometry

from ..core.frame import Array, Box, Grid
from ..core.parameters import Parameter
from ..core.world import AREAS, ObjectKind, Tool, World, WorldObject
from ..environment import paint


def _water(name: str, icon: str, option: Parameter) -> ObjectKind:
    tool = Tool(f"{name.capitalize()} water", "brush", icon, f"Drag to paint {name} water, which fish leave.")
    return ObjectKind(name, AREAS, "paint", (tool,), (option,))


def _waters(warmth: Parameter, cold: float, speed: Parameter) -> tuple[ObjectKind, ...]:
    hint = "Drag the way that the current should carry the fish."
    direction = Parameter("direction", 0.0, -360.0, 360.0, unit="°", slider=(-180, 180),
                          help="Where it flows to, anticlockwise from the x axis.")  # fmt: skip
    brush = Tool("Current", "brush", "waves-arrow-right", hint, "direction")
    return (
        _water("warm", "thermometer-high", warmth),
        _water("cold", "snowflake", replace(warmth, default=cold)),
        ObjectKind("current", AREAS, "paint", (brush,), (speed, direction)),
    )


WATERS = _waters(
    Parameter("temperature", 11.0, -50.0, 50.0, unit="°C", slider=(-2, 15), help="At the patch's core."),
    -1.0,
    Parameter("speed", 0.5, 0.0, 100.0, slider=(0, 3), help="How fast the water flows."),
)
PAINTED_CHANGES = _waters(  # to a real sea
    Parameter(
        "change",
        5.0,
        -50.0,
        50.0,
        unit="°C",
        slider=(-8, 8),
        help="What the patch's core adds to the temperature.",
    ),
    -5.0,
    Parameter("speed", 25.0, 0.0, 500.0, unit="km/day", slider=(0, 60), help="What it adds to the current."),
)


def painted_changes(world: World, grid: Grid) -> tuple[Array, Array]:
    """What the objects of those kinds add: temperature with its two slopes, (ny, nx, 3), and flow, (ny, nx, 2)."""
    warmth, flow = np.zeros((grid.ny, grid.nx)), np.zeros((grid.ny, grid.nx, 2))
    for item in world.objects:
        if item.kind == "current":
            flow[paint.covered(item.shape, grid, None)] = _flow_of(item)
        elif item.kind in ("warm", "cold"):
            warmth += float(item.options["change"]) * _depth(item.shape, grid, None)
    return np.dstack([warmth, *np.gradient(warmth, grid.spacing)[::-1]]), flow


def _flow_of(item: WorldObject) -> tuple[float, float]:
    flow = float(item.options["speed"]) * np.exp(1j * np.radians(float(item.options["direction"])))
    return flow.real, flow.imag


class Sea:
    """The water as the parameters and the world describe it.

    Parameters
    ----------
    p : namespace
        The model's parameters, which give the background.
    world : World
        Its objects of the kinds in `WATERS` are painted over that.
    torus : Box or None
        The periodic box, if there is one.
    spacing : float
        The wished width of a cell of `grid`, in the model's unit of length.

    Attributes
    ----------
    grid : Grid
        Where the painted parts lie.
    painted, uneven, flowing : bool
        Whether anything is painted, the temperature varies, and any water moves.
    """

    def __init__(self, p: Any, world: World, torus: Box | None, spacing: float) -> None:
        self._p = p
        patches = [item for item in world.objects if item.kind in ("warm", "cold")]
        streams = world.of_kind("current")
        self.painted = bool(patches or streams)
        self.uneven = bool(patches or p.temperature_slope)
        self.flowing = bool(streams or p.current_x or p.current_y)
        self.grid = grid = paint.canvas(patches + streams, torus if self.painted else None, spacing, 256)
        background = p.sea_temperature + p.temperature_slope * grid.x
        self._warmth = np.zeros((grid.ny, grid.nx))  # above the background
        for item in patches:
            step = float(item.options["temperature"]) - background - self._warmth
            self._warmth += _depth(item.shape, grid, torus) * step
        rim = np.pad(self._warmth, 1, "wrap" if torus else "constant")
        self._slope = np.dstack([rim[1:-1, 2:] - rim[1:-1, :-2], rim[2:, 1:-1] - rim[:-2, 1:-1]])
        self._slope /= 2 * grid.spacing
        self._flow = np.zeros((grid.ny, grid.nx, 2))
        for item in streams:
            self._flow[paint.covered(item.shape, grid, torus)] = _flow_of(item)

    def temperature(self, position: Array) -> Array:
        """(n,) temperatures in °C at the places (n, 2)."""
        background = self._p.sea_temperature + self._p.temperature_slope * position[:, 0]
        return background + self._read(self._warmth, position)

    def gradient(self, position: Array) -> Array:
        """(n, 2) gradients of the temperature, in °C per unit of length."""
        return self._read(self._slope, position) + (self._p.temperature_slope, 0.0)

    def current(self, position: Array) -> Array:
        """(n, 2) velocities of the water, in length per time."""
        return self._read(self._flow, position) + (self._p.current_x, self._p.current_y)

    def _read(self, field: Array, position: Array) -> Array:
        if self.painted:
            return paint.sample(self.grid, field, position)
        return np.zeros((len(position), *field.shape[2:]))


@lru_cache(maxsize=128)
def _depth(shape: BaseGeometry, grid: Grid, torus: Box | None) -> Array:
    """0 outside the shape, rising to 1 at its core, so that a fish anywhere inside can feel the way out."""
    from scipy.ndimage import distance_transform_edt  # slow to import, and most runs paint nothing

    inside, margin = paint.covered(shape, grid, torus), grid.nx // 2 if torus else 0
    if not inside.any():
        return np.zeros(inside.shape)
    depth = np.asarray(distance_transform_edt(np.pad(np.pad(inside, margin, "wrap"), 1)))
    depth = depth[margin + 1 : -margin - 1, margin + 1 : -margin - 1]
    return np.expm1(-3 * depth / depth.max()) / np.expm1(-3)
