"""Slides the picture round a torus, so that the edges do not cut a group in two."""

import math
from dataclasses import replace

import numpy as np

from ...models.core.frame import Array, Frame, Mark

_GLIDE = 0.3  # seconds
_SCATTERED = 0.15  # a smaller mean resultant says that there is no group to keep in the middle


class Slide:
    """What is drawn lies `shift` from its true place. Objects cannot be cut, so with any there is no shift."""

    def __init__(self) -> None:
        self.shift, self._low, self._size = np.zeros(2), np.zeros(2), np.ones(2)
        self.allowed = True  # not while the user draws, so that a new object lands where it is put
        self._time: float | None = None

    def track(self, frame: Frame, wanted: bool, pace: float) -> None:
        low, high = np.reshape(frame.torus or (0, 0, 0, 0), (2, 2)).astype(float)
        if (
            not (wanted and self.allowed and frame.dimensions == 2 and (high > low).all())
            or frame.world.objects
        ):
            self.shift, self._time = np.zeros(2), None
            return
        self._low, self._size = low, high - low
        fresh = self._time is None or frame.time < self._time
        share = 1.0 if fresh else 1 - math.exp(((self._time or 0) - frame.time) / (pace * _GLIDE))
        self._time, phase = frame.time, self._mean_phase(frame)
        half = self._size / 2
        gap = (half - np.angle(phase) / (2 * np.pi) * self._size - self.shift + half) % self._size - half
        self.shift = self.shift + np.where(np.abs(phase) > _SCATTERED, share * gap, 0)

    def _mean_phase(self, frame: Frame) -> Array:
        """Of the animals round each axis, as a complex number."""
        turn = 2j * np.pi / self._size
        if len(frame.id):
            return np.exp(turn * (frame.position[:: 1 + len(frame.id) // 5000] - self._low)).mean(axis=0)
        density = frame.fields.get("density")
        if density is None or frame.grid is None or not density.sum() > 0:
            return np.zeros(2)
        x, y = (
            np.exp(turn[0] * (frame.grid.x - self._low[0])),
            np.exp(turn[1] * (frame.grid.y - self._low[1])),
        )
        return np.array([density.sum(axis=0) @ x, density.sum(axis=1) @ y]) / density.sum()

    def shown(self, points: Array) -> Array:
        return self._moved(points, self.shift)

    def true(self, points: Array) -> Array:
        return self._moved(points, -self.shift)

    def _moved(self, points: Array, by: Array) -> Array:
        return (points + by - self._low) % self._size + self._low if by.any() else points

    def segments(self, segments: Array) -> Array:
        """Each stays in one piece."""
        return segments + (self.shown(segments[:, :1]) - segments[:, :1]) if self.shift.any() else segments

    def picture(self, frame: Frame) -> Frame:
        if not self.shift.any():
            return frame
        cells, agent = self.shift / (frame.grid.spacing if frame.grid else 1), frame.inspection
        return replace(
            frame,
            position=self.shown(frame.position),
            fields={name: _rolled(field, cells) for name, field in frame.fields.items()},
            marks=[*map(self._mark, frame.marks), self._seams()],
            inspection=agent and replace(agent, position=self.shown(agent.position)),
        )

    def _seams(self) -> Mark:
        """The square's true edges. As they drift by, they show that the group travels."""
        (x, y), (left, bottom), (right, top) = self.shown(self._low), self._low, self._low + self._size
        return Mark("contours", np.array([[[x, bottom], [x, top]], [[left, y], [right, y]]]), "faint")

    def _mark(self, mark: Mark) -> Mark:
        return replace(mark, points=(self.segments if mark.points.ndim == 3 else self.shown)(mark.points))


def _rolled(field: Array, cells: Array) -> Array:
    """By parts of a cell too, or a travelling group would tremble."""
    for axis, count in zip((1, 0), cells.tolist(), strict=True):
        field, part = np.roll(field, math.floor(count), axis), count % 1
        field = (1 - part) * field + part * np.roll(field, 1, axis)
    return field
