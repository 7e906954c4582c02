"""Remembers where agents were in the frames just shown."""

from collections import deque

import numpy as np

from ...models.core.frame import Array, Frame
from ...models.numerics.cells import shortest
from ...models.numerics.shapes import lengths

LONGEST = 12.0  # seconds of watching, which the trails of a few agents span
PIECES = 16  # to a second
_MOST = 500  # agents with a trail; of more, an even selection
_LONGEST_JUMP = 0.6  # seconds; a straight line across more would show a path that nobody took


class Trails:
    def __init__(self) -> None:
        self._pieces: deque[tuple[float, Array]] = deque(maxlen=400)
        self._last: tuple[Frame, Array, Array] | None = None

    def clear(self) -> None:
        self._pieces.clear()
        self._last = None

    def take(self, frame: Frame, pace: float, only: int | None = None) -> Array:
        """Take in a frame. Returns the segments that lead to it, unless they were long enough to be kept."""
        if self._last and not self._follows(self._last[0], frame, pace):
            self.clear()
        stride = 1 << (len(frame.id) // _MOST).bit_length()
        rows = np.flatnonzero(frame.id & (stride - 1) == 0 if only is None else frame.id == only)
        ids, position = frame.id[rows], frame.position[rows].astype(float)
        newest = np.zeros((0, 2, position.shape[1]))
        if self._last:
            _, old, new = np.intersect1d(self._last[1], ids, assume_unique=True, return_indices=True)
            newest = np.stack([self._last[2][old], position[new]], axis=1)
            if frame.torus:  # leave out jumps across the seam
                moves = newest[:, 1] - newest[:, 0]
                newest = newest[lengths(shortest(moves, frame.torus) - moves) <= 1e-6 * lengths(moves)]
            if frame.time - self._last[0].time < (1 - 1e-6) * pace / PIECES:
                return newest
        self._pieces.append((frame.time, newest))
        self._last = Frame(frame.step, frame.time, frame.world, frame.box), ids, position
        return newest[:0]

    def follow(
        self, frame: Frame, pace: float, only: int | None = None, longest: float | None = None
    ) -> tuple[Array, Array]:
        """Take in a frame. Returns world segments (m, 2, d), and how fresh each is from 0 to 1."""
        newest = self.take(frame, pace, only)
        span = pace * min(LONGEST, max(1.5, 100 / max(1, len(frame.id) if only is None else 1)))
        span *= 0.25 if frame.dimensions == 3 and only is None else 1  # in depth, long trails are a tangle
        span = min(longest, pace * LONGEST) if longest else span
        pieces = [
            (1 - (frame.time - time) / span, piece)
            for time, piece in (*self._pieces, (frame.time, newest))
            if frame.time - time < span
        ]
        freshness = np.repeat([share for share, _ in pieces], [len(piece) for _, piece in pieces])
        return np.concatenate([piece for _, piece in pieces]), freshness

    @staticmethod
    def _follows(before: Frame, frame: Frame, pace: float) -> bool:
        return frame.step - before.step == 1 or 0 <= frame.time - before.time <= _LONGEST_JUMP * pace
