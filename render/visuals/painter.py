"""The few things that can be drawn, in logical pixels with y downward, on a screen or on paper."""

from abc import ABC, abstractmethod
from contextlib import AbstractContextManager
from typing import NamedTuple

import numpy as np

from ...models.core.frame import Array, Glyph
from .theme import Colour

CLEAR: Colour = (0, 0, 0, 0)


class Rect(NamedTuple):
    x: float
    y: float
    width: float
    height: float

    @property
    def right(self) -> float:
        return self.x + self.width

    @property
    def bottom(self) -> float:
        return self.y + self.height

    def inset(self, left: float, top: float, right: float, bottom: float) -> "Rect":
        return Rect(
            self.x + left, self.y + top, max(1, self.width - left - right), max(1, self.height - top - bottom)
        )

    def corners(self) -> Array:
        return np.array(
            [[self.x, self.y], [self.right, self.y], [self.right, self.bottom], [self.x, self.bottom]]
        )

    def triangles(self) -> Array:
        return self.corners()[[0, 1, 2, 0, 2, 3]]

    def sides(self) -> Array:
        return self.corners()[[[0, 1], [1, 2], [2, 3], [3, 0]]]


def path(points: Array) -> Array:
    """The segments (..., 2, 2) that join points along the last axis but one."""
    return np.stack([points[..., :-1, :], points[..., 1:, :]], axis=-2)


class Painter(ABC):
    @abstractmethod
    def clipped(self, rect: Rect) -> AbstractContextManager[None]: ...

    @abstractmethod
    def fill(self, triangles: Array, colour: Colour) -> None: ...

    @abstractmethod
    def lines(
        self, segments: Array, colour: Colour, width: float = 1.0, opacity: Array | None = None
    ) -> None:
        """Smooth segments (m, 2, 2), each with its own `opacity` if that is given."""

    @abstractmethod
    def glyphs(
        self, position: Array, heading: Array, values: Array, limits: tuple[float, float], colours: Array, size: float,
        *, place: tuple[float, ...] = (0, 0, 1, 1), glyph: Glyph = "dart", rim: Colour = CLEAR,
        depth: Array | None = None, fog: Colour = CLEAR,
    ) -> None:  # fmt: skip
        """Agents at pixels `place[:2] + place[2:] * position`. Headings have y upward."""

    @abstractmethod
    def field(
        self, slot: object, texels: Array, rect: Rect, colours: Array, *, within: Array | None = None,
        isolines: float = 0, hue: bool = False, line: Colour = CLEAR, ground: Colour = CLEAR, warning: Colour = CLEAR,
    ) -> None:  # fmt: skip
        """Stretch texels (rows, columns, 4), bottom row first, over `rect`, or over its triangles `within`."""

    @abstractmethod
    def text(
        self, text: str, x: float, y: float, colour: Colour, size: float = 12, *,
        anchor: tuple[float, float] = (0, 0.5), bold: bool = False, upright: bool = False,
    ) -> None:  # fmt: skip
        """`anchor` is the point of the label, as shares of its width and height, that lies at (x, y)."""

    def arrows(self, segments: Array, colour: Colour, width: float = 1.2) -> None:
        tips, way = segments[:, 1], segments[:, 0] - segments[:, 1]
        size = np.maximum(np.hypot(*way.T), 1e-9)[:, None]
        back = way / size * np.minimum(0.35 * size, 7)
        side = 0.55 * back[:, ::-1] * [1, -1]
        barbs = [np.stack([tips, tips + back + sign * side], axis=1) for sign in (1, -1)]
        self.lines(np.concatenate([segments, *barbs]), colour, width)

    def crosses(self, points: Array, colour: Colour, size: float) -> None:
        arms = 0.5 * size * np.array([[[-1, -1], [1, 1]], [[-1, 1], [1, -1]]])
        self.lines(points[:, None, None] + arms, colour, max(1.2, size / 5))
