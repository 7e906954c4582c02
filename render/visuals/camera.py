"""Maps world coordinates to pixels and back, in float64 so that map coordinates lose nothing."""

import math

import numpy as np

from ...models.core.frame import Array, Box, Frame
from .painter import Rect

_EYE = 5.0  # the eye's distance in 3-D, in radii of the view


class Camera:
    """Shows at least `half` each way of `centre` inside `rect`. It fits the scene until the user moves it."""

    def __init__(self) -> None:
        self.rect = Rect(0, 0, 1, 1)
        self.centre, self.half = np.zeros(3), np.ones(2)
        self.orbit: tuple[float, float] | None = None  # azimuth and elevation in degrees, in 3-D
        self.fitted = True
        self.held = False  # while the user draws, the view must not slide away
        self._time: float | None = None

    @property
    def scale(self) -> float:
        """Pixels per unit of length."""
        return float(min(self.rect.width / self.half[0], self.rect.height / self.half[1]) / 2)

    @property
    def middle(self) -> Array:
        return np.array([self.rect.x + self.rect.width / 2, self.rect.y + self.rect.height / 2])

    @property
    def box(self) -> Box:
        left, bottom, right, top = map(
            float, (*(self.centre[:2] - self.half), *(self.centre[:2] + self.half))
        )
        return left, bottom, right, top

    def show(self, box: Box | list[float]) -> None:
        self.centre[:2], self.half = _centre_and_half(box)
        self.fitted, self._time = False, None

    def fit(self) -> None:
        self.fitted, self._time = True, None

    def track(self, frame: Frame, follow: bool, pace: float) -> None:
        """Fit the first frame, and glide after later ones if the group is followed."""
        centre, half = self.target(frame)
        seconds = (
            math.inf if self._time is None or frame.time < self._time else (frame.time - self._time) / pace
        )
        first, self._time = self._time is None or frame.step == 0, frame.time
        seconds = math.inf if first else seconds
        if self.held or not (follow or (first and self.fitted)):
            return
        self.centre += (1 - math.exp(-seconds / 0.15)) * (centre - self.centre)
        if self.fitted:
            self.half = self.half + (1 - math.exp(-seconds / 1.0)) * (half - self.half)
            share = 1.04 if len(frame.predator_position) else 0.9  # a predator is at the edge, and must show
            needed = share * half + np.abs(centre - self.centre)[:2]
            self.half = np.maximum(self.half, needed) if seconds else self.half

    def zoom(self, factor: float, pixel: Array) -> None:
        """Magnify about a pixel."""
        before = self.unproject(pixel)
        self.half = self.half / np.clip(factor, self.half.max() / 1e9, self.half.min() / 1e-4)
        self.pan_to(before, pixel)

    def pan_to(self, point: Array, pixel: Array) -> None:
        """Bring a world point under a pixel."""
        self.centre[: len(point)] += point - self.unproject(pixel)
        self.fitted = False

    def turn(self, dx: float, dy: float) -> None:
        if self.orbit:
            self.orbit = ((self.orbit[0] - 0.4 * dx) % 360, min(89.0, max(-89.0, self.orbit[1] + 0.4 * dy)))

    def axes(self) -> Array:
        """Rows: right, up and into the screen."""
        azimuth, elevation = np.radians(self.orbit or (0, 90))
        right = np.array([np.cos(azimuth), np.sin(azimuth), 0])
        ahead = np.array(
            [-np.sin(azimuth) * np.cos(elevation), np.cos(azimuth) * np.cos(elevation), -np.sin(elevation)]
        )
        return np.array([right, np.cross(right, ahead), ahead])

    def depth(self, points: Array) -> Array:
        """From about -1 at the near side of the view to 1 at the far side."""
        return (points - self.centre) @ self.axes()[2] / self.half.min()

    def project(self, points: Array) -> Array:
        """Pixels (..., 2) of points (..., d). In 3-D, flat points lie at the height of the centre."""
        points = np.asarray(points, float)
        if self.orbit is None:
            return self.middle + (points[..., :2] - self.centre[:2]) * [self.scale, -self.scale]
        d = points.shape[-1]
        seen = (points - self.centre[:d]) @ self.axes()[:, :d].T
        shrink = _EYE / np.maximum(_EYE + seen[..., 2:] / self.half.min(), 0.2)
        return self.middle + seen[..., :2] * shrink * [self.scale, -self.scale]

    def unproject(self, pixel: Array) -> Array:
        """The world point under a pixel; in 3-D, the one as far away as the centre."""
        offset = (np.asarray(pixel, float) - self.middle) / [self.scale, -self.scale]
        return self.centre[:2] + offset if self.orbit is None else self.centre + offset @ self.axes()[:2]

    def rect_of(self, box: Box) -> Rect:
        (left, bottom), (right, top) = self.project(np.reshape(box, (2, 2)))
        return Rect(left, top, right - left, bottom - top)

    def target(self, frame: Frame) -> tuple[Array, Array]:
        """The `centre` and `half` that fit a frame."""
        if frame.dimensions < 3:
            centre, half = _centre_and_half(frame.box)
            return np.append(centre, 0.0), half
        points = np.vstack([frame.position, frame.predator_position])
        if not len(points):
            return self.centre, self.half
        centre = (points.min(axis=0) + points.max(axis=0)) / 2
        return centre, np.full(2, 1.15 * np.linalg.norm(points - centre, axis=1).max() + 2 * frame.agent_size)


def _centre_and_half(box: Box | list[float]) -> tuple[Array, Array]:
    low, high = np.reshape(box, (2, 2))
    return (low + high) / 2, np.maximum((high - low) / 2, 1e-6)
