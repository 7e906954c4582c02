"""Straight flight: each heading's plane of density shifts by its own offset, exactly for smooth fields.

The headings φ, φ + π, -φ and π - φ see the same sines and cosines up to sign. So the way between harmonics
and headings is four small products for the first quadrant and a mixing of signs: a quarter of the work.
"""

from functools import lru_cache

import numpy as np

from ..core.frame import Array
from ..numerics.blas import one_blas_thread
from ..numerics.jit import kernel
from ..numerics.threads import in_chunks


def angles(count: int) -> Array:
    """The headings, rising from just above -π. None lies on an axis."""
    return 2 * np.pi / count * (np.arange(count) + 0.5) - np.pi


@lru_cache(maxsize=4)
def _waves(count: int) -> tuple[Array, Array]:
    """The matrices from headings to harmonics, and back."""
    phase = np.arange(count // 2)[:, None] * angles(count)
    waves = np.stack([np.cos(phase), np.sin(phase)], axis=1).reshape(count, count)
    return 2 * np.pi / count * waves, waves.T / np.where(np.arange(count), np.pi, 2 * np.pi)


def to_harmonics(u: Array) -> Array:
    """(headings, ...) to (headings / 2, 2, ...)."""
    with one_blas_thread():
        return np.tensordot(_waves(len(u))[0], u, 1).reshape(-1, 2, *u.shape[1:])


def to_headings(harmonics: Array) -> Array:
    with one_blas_thread():
        return np.tensordot(_waves(2 * len(harmonics))[1], harmonics.reshape(-1, *harmonics.shape[2:]), 1)


@lru_cache(maxsize=4)
def _quadrant_waves(count: int) -> tuple[Array, Array]:
    """Those matrices for the first quadrant, split into even cosines, even sines, odd cosines, odd sines."""
    (forth, back), quadrant = _waves(count), slice(count // 2, 3 * count // 4)
    return (
        np.array([forth[kind::4, quadrant] for kind in range(4)], np.float32),
        np.array([back[quadrant, kind::4] for kind in range(4)], np.float32),
    )


@lru_cache(maxsize=4)
def _shifts(cells: int, headings: int, share: float) -> tuple[Array, Array]:
    """For each heading, the matrices that shift a plane along y (from the left) and x (from the right)."""
    first = angles(headings)[headings // 2 : 3 * headings // 4]
    mirrored = np.concatenate([first, -first, first + np.pi, np.pi - first])
    offsets = share * np.stack([np.sin(mirrored), np.cos(mirrored)])
    modes = np.exp(-2j * np.pi * offsets[..., None] * np.arange((cells + 1) // 2))
    response = np.fft.irfft(modes, cells).astype(np.float32)
    gap = (np.arange(cells)[:, None] - np.arange(cells)) % cells
    return np.ascontiguousarray(response[0][:, gap]), np.ascontiguousarray(response[1][:, gap.T])


@kernel
def _mix_signs(first: Array, second: Array, third: Array, fourth: Array, floor: np.float32) -> None:
    """From the four kinds of wave to the four mirrored headings, or back, after raising values to `floor`."""
    for i in range(len(first)):
        a, b, c, d = max(first[i], floor), max(second[i], floor), max(third[i], floor), max(fourth[i], floor)
        first[i], second[i] = (a + b) + (c + d), (a - b) + (c - d)
        third[i], fourth[i] = (a + b) - (c + d), (a - b) - (c - d)


def fly(harmonics: Array, share: float, clip: bool, scratch: Array) -> None:
    """Fly this share of the square's side, in place. `clip` removes negative ripples.

    `scratch` is as large as `harmonics`; a fresh one at each step would cost as much as a product.
    """
    headings, cells = 2 * len(harmonics), harmonics.shape[-1]
    along_y, along_x = _shifts(cells, headings, share)
    forth, back = _quadrant_waves(headings)
    kinds = harmonics.reshape(headings // 4, 4, -1).transpose(1, 0, 2)
    quadrants, (first, second, third, fourth) = scratch.reshape(kinds.shape), scratch.reshape(4, -1)
    u, spare = scratch.reshape(headings, cells, cells), harmonics.reshape(headings, cells, cells)

    def shift(low: int, high: int) -> None:
        np.matmul(along_y[low:high], u[low:high], out=spare[low:high])
        np.matmul(spare[low:high], along_x[low:high], out=u[low:high])

    with one_blas_thread():
        np.matmul(back, kinds, out=quadrants)
        _mix_signs(first, second, third, fourth, np.float32(-np.inf))
        in_chunks(shift, headings, grain=16)
        _mix_signs(first, second, third, fourth, np.float32(0 if clip else -np.inf))
        np.matmul(forth, quadrants, out=kinds)
