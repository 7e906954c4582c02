"""Finds the strongest density wave among agents on a torus."""

import numpy as np

from ..core.frame import Array


def strongest_wave(position: Array, side: float, most: int) -> tuple[float, int, int]:
    """Find the plane wave whose crests hold the most agents.

    Parameters
    ----------
    position : (n, 2) array
        At least one agent, in the model's unit of length.
    side : float
        The side of the square torus, in the same unit.
    most : int
        The search covers the wave vectors k = 2 pi (a, b) / side with 0 < max(|a|, |b|) <= most.

    Returns
    -------
    strength : float
        The largest |mean exp(i k.x)|, from 0 to 1.
    a, b : int
        That wave's number of crests along x and along y. As k and -k are one wave, a >= 0.
    """
    total = np.zeros((most + 1, 2 * most + 1), complex)
    for first in range(0, len(position), 8192):
        phase = np.exp(position[first : first + 8192].astype(float) * (2j * np.pi / side))
        along, across = (np.vander(column, most + 1, increasing=True) for column in phase.T)
        total += along.T @ np.hstack([across[:, :0:-1].conj(), across])
    total[0, most] = 0
    a, b = np.unravel_index(np.argmax(np.abs(total)), total.shape)
    return float(abs(total[a, b])) / len(position), int(a), int(b) - most
