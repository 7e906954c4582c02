"""Periodic convolution by FFT, and the transforms of kernels that depend on distance."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from scipy import fft, special

from ..core.frame import Array, Grid


def to_modes(fields: Array, dimensions: int) -> Array:
    """The Fourier modes of real fields, whose last `dimensions` axes are space."""
    return np.fft.rfft(fields) if dimensions == 1 else np.asarray(fft.rfft2(fields))


def from_modes(modes: Array, shape: tuple[int, ...]) -> Array:
    """The inverse of `to_modes`. It may overwrite `modes`."""
    if len(shape) == 1:
        return np.fft.irfft(modes, shape[0])
    return np.asarray(fft.irfft(fft.ifft(modes, axis=-2, overwrite_x=True), shape[1], overwrite_x=True))


def blurred(rows: Array, deviation: float) -> Array:
    """Each periodic row smoothed by a Gaussian, whose standard deviation is a share of the period."""
    modes = to_modes(rows, 1)
    damping = np.exp(-0.5 * (2 * np.pi * deviation * np.arange(modes.shape[-1])) ** 2)
    return from_modes(modes * damping.astype(rows.dtype), rows.shape[-1:])


def bessel(order: int, x: Array) -> Array:
    """J_0 to J_order at x >= 0, along a new first axis."""
    values = np.empty((max(2, order + 1), *x.shape))
    values[0], values[1] = special.j0(x), special.j1(x)
    # The recurrence is far quicker than `jv`, but loses its digits where x is small beside the order.
    small = x < order / 2
    safe = np.where(small, order, x)
    for n in range(1, order):
        values[n + 1] = 2 * n / safe * values[n] - values[n - 1]
    values[2:, small] = special.jv(np.arange(2, order + 1)[:, None], x[small])
    return values[: order + 1]


_gauss_nodes = lru_cache(maxsize=16)(np.polynomial.legendre.leggauss)


def hankel(weight: Callable[[Array], Array], span: tuple[float, float], order: int, k: Array) -> Array:
    """h_p(k) = 2 pi * integral over `span` of weight(r) J_p(k r) r dr, as (order + 1, len(k))."""
    half = (span[1] - span[0]) / 2
    nodes, shares = _gauss_nodes(16 * (2 + int(k.max() * half / 24)))
    r = span[0] + half * (nodes + 1)
    return np.einsum("pkr,r->pk", bessel(order, np.outer(k, r)), 2 * np.pi * half * shares * weight(r) * r)


def bearing_filters(
    weight: Callable[[Array], Array], span: tuple[float, float], order: int, grid: Grid
) -> Array:
    """Factors (order + 1, 2, ...) that turn the modes of f into those of two convolutions per p:

    the integrals of weight(r) cos(p b) f and weight(r) sin(p b) f over neighbours at distance r, bearing b.
    """
    kx = 2 * np.pi * np.fft.rfftfreq(grid.nx, grid.spacing)
    ky = 2 * np.pi * np.fft.fftfreq(grid.ny, grid.spacing)[:, None]
    sizes, where = np.unique(np.hypot(kx, ky), return_inverse=True)
    p = np.arange(order + 1)[:, None, None]
    radial = 1j**p * hankel(weight, span, order, sizes)[:, where.reshape(grid.ny, -1)]
    # The shortest wave of an even grid has no direction.
    if grid.nx % 2 == 0:
        radial[:, :, -1] = 0
    if grid.ny % 2 == 0:
        radial[:, grid.ny // 2] = 0
    angle = p * np.arctan2(ky, kx)
    return np.stack([radial * np.cos(angle), radial * np.sin(angle)], axis=1)
