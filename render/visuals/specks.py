"""Paints a very large swarm into a picture. A software driver takes thirty times as long over as many points."""

import numpy as np

from ...models.core.frame import Array
from ...models.numerics.jit import kernel


def extent(position: Array) -> Array:
    """The low and the high corner, (2, 2)."""
    return np.array(_extent(np.ascontiguousarray(position, np.float32))).reshape(2, 2)


@kernel
def _extent(position: Array) -> tuple[float, float, float, float]:
    left = bottom = np.float32(np.inf)
    right = top = np.float32(-np.inf)
    for i in range(len(position)):
        x, y = position[i, 0], position[i, 1]
        left, right = x if x < left else left, x if x > right else right
        bottom, top = y if y < bottom else bottom, y if y > top else top
    return float(left), float(bottom), float(right), float(top)


def painted(
    position: Array,
    values: Array,
    limits: tuple[float, float],
    colours: Array,
    place: Array,
    side: int,
    size: tuple[int, int],
) -> Array:
    """RGBA bytes, (height, width, 4), with a square of `side` pixels at each `place[:2] + place[2:] * position`."""
    inks = np.column_stack([colours, np.full(len(colours), 255, np.uint8)]).view(np.uint32).ravel()
    pixels = np.zeros(size[::-1], np.uint32)
    position, values = (np.ascontiguousarray(array, np.float32) for array in (position, values))
    _paint(position, values, float(limits[0]), len(inks) / (limits[1] - limits[0]), inks, place, side, pixels)
    return pixels.view(np.uint8).reshape(*pixels.shape, 4)


@kernel
def _paint(
    position: Array,
    values: Array,
    low: float,
    scale: float,
    inks: Array,
    place: Array,
    side: int,
    pixels: Array,
) -> None:
    height, width = pixels.shape
    for i in range(len(position)):
        x, y = (
            place[0] + place[2] * position[i, 0] + 0.5 * (side + 1),
            place[1] + place[3] * position[i, 1] + 0.5 * (side + 1),
        )
        if 0 <= x < width + side and 0 <= y < height + side:
            shade = (values[i] - low) * scale
            ink = inks[np.uint64(min(shade, len(inks) - 1) if shade > 0 else 0)]
            for row in range(max(0, int(y) - side), min(height, int(y))):
                for column in range(max(0, int(x) - side), min(width, int(x))):
                    pixels[np.uint64(row), np.uint64(column)] = ink
