"""What surrounds an individual: its nearest neighbour, and everyone else in rings."""

import math
from dataclasses import dataclass

import numpy as np

from ....models.core.frame import Array, Box
from ....models.numerics.jit import kernel

_MOST_FOCAL = 250  # in a frame


@dataclass(frozen=True)
class Surroundings:
    """Of m sightings of an individual, with r rings round each."""

    frame: Array  # (m,), and so the next
    column: Array
    nearest: Array  # (m, 3): the way to the nearest neighbour; NaN for one who is alone
    count: Array  # (m, r)
    headed: Array  # (m, r): how many of those have a heading
    headings: Array  # (m, r, 3): the sum of those
    ways: Array  # (m, r, 3): the sum of unit vectors towards them


def in_space(vectors: Array) -> Array:
    return np.concatenate([vectors, np.zeros((*vectors.shape[:-1], 3 - vectors.shape[-1]))], axis=-1)


def surroundings(position: Array, heading: Array, torus: Box | None, radii: Array) -> Surroundings:
    """Both arrays are (frames, individuals, 3). An unseen position is NaN, and an unknown heading 0."""
    frame, column = np.nonzero(np.isfinite(position[:, :, 0]))
    every = math.ceil(len(frame) / (_MOST_FOCAL * len(position))) or 1
    frame, column = frame[::every].copy(), column[::every].copy()
    nearest, sums = np.full((len(frame), 3), np.nan), np.zeros((len(frame), len(radii), 8))
    left, bottom, right, top = torus or (0, 0, 0, 0)
    _look(position, heading, frame, column, float(right - left), float(top - bottom), radii**2, nearest, sums)
    return Surroundings(frame, column, nearest, sums[:, :, 0], sums[:, :, 1], sums[:, :, 2:5], sums[:, :, 5:])


@kernel
def _look(
    position: Array, heading: Array, frame: Array, column: Array, width: float, height: float,
    squares: Array, nearest: Array, sums: Array,
) -> None:  # fmt: skip
    per_width, per_height = 1 / width if width else 0.0, 1 / height if height else 0.0
    for k in range(len(frame)):
        f, i, least = frame[k], column[k], np.inf
        for j in range(position.shape[1]):
            dx, dy = position[f, j, 0] - position[f, i, 0], position[f, j, 1] - position[f, i, 1]
            dx, dy = dx - width * np.rint(dx * per_width), dy - height * np.rint(dy * per_height)
            dz = position[f, j, 2] - position[f, i, 2]
            square = dx * dx + dy * dy + dz * dz
            if j == i or not square >= 0:
                continue
            if square < least:
                least, nearest[k, 0], nearest[k, 1], nearest[k, 2] = square, dx, dy, dz
            if square < squares[-1]:
                ring = 0
                for edge in range(len(squares)):
                    ring += square >= squares[edge]
                hx, hy, hz = heading[f, j, 0], heading[f, j, 1], heading[f, j, 2]
                scale = 1 / math.sqrt(square + 1e-300)
                sums[k, ring, 0] += 1
                sums[k, ring, 1] += hx * hx + hy * hy + hz * hz
                sums[k, ring, 2] += hx
                sums[k, ring, 3] += hy
                sums[k, ring, 4] += hz
                sums[k, ring, 5] += dx * scale
                sums[k, ring, 6] += dy * scale
                sums[k, ring, 7] += dz * scale
