"""Finds the strongest density wave among agents on a torus."""

import numpy as np

from ..core.frame import Array


def strongest_wave(position: Array, side: float, most: int) -> tuple[float, int, int]:
    """The largest |mean exp(i k.x)| over k = 2 pi (a, b) / side with 0 < max(|a|, |b|) <= most; a; b."""
    total = np.zeros((most + 1, 2 * most + 1), complex)
    for first in range(0, len(position), 8192):
        phase = np.exp(position[first : first + 8192].astype(float) * (2j * np.pi / side))
        along, across = (np.vander(column, most + 1, increasing=True) for column in phase.T)
        total += along.T @ np.hstack([across[:, :0:-1].conj(), across])
    total[0, most] = 0
    a, b = np.unravel_index(np.argmax(np.abs(total)), total.shape)
    return float(abs(total[a, b])) / len(position), int(a), int(b) - most
