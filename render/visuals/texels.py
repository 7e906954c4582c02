"""Prepares a field for the field shader."""

import math

import numpy as np

from ...models.core.frame import Array

_FRINGE = 6  # nodes by which a field is carried on towards walls
UNPACK_16_BITS = 65535 / 16384, -1.0  # the scale and offset that undo `as_16_bits`


class Texels:
    """Keeps its result while the field stays the same, so that nothing is uploaded twice."""

    def __init__(self) -> None:
        self._last: tuple[Array, tuple[float, float], Array] | None = None
        self._fringe: tuple[Array, Array, Array] | None = None

    def of(self, values: Array, limits: tuple[float, float]) -> Array:
        if self._last and self._last[1] == limits and _same(self._last[0], values):
            return self._last[2]
        texels = np.zeros((*values.shape[:2], 4), np.float32)
        if values.ndim == 3:
            known = np.isfinite(values[..., 0])
            texels[..., :2], texels[..., 2] = np.where(known[..., None], values / limits[1], 0), known
        else:
            filled = self._reach_walls(values)
            known = np.isfinite(filled)
            texels[..., 0] = np.where(known, (filled - limits[0]) / (limits[1] - limits[0]), 0)
            texels[..., 1], texels[..., 2], texels[..., 3] = known, np.isinf(filled), np.isfinite(values)
        self._last = values, limits, texels
        return texels

    def _reach_walls(self, values: Array) -> Array:
        """No body fits right beside a wall, so the field has a ragged gap there. Fill it from next door."""
        missing = np.isnan(values)
        if not missing.any() or missing.all():
            return values
        if not (self._fringe and _same(self._fringe[0], missing)):
            self._fringe = missing, *_nearest_known(missing)
        filled = values.copy()
        filled.ravel()[self._fringe[1]] = values.ravel()[self._fringe[2]]
        return filled


def as_16_bits(texels: Array, hue: bool) -> Array:
    """For drivers without float textures. Values keep the range from -1 to 3, and vectors their direction."""
    texels = texels.copy()
    if hue:
        texels[..., :2] /= np.maximum(1, np.hypot(texels[..., :1], texels[..., 1:2]))
    return np.clip(16384 * (texels + 1), 0, 65535).round().astype(np.uint16)


def part_that_fits(
    count: int, start: float, length: float, screen: float, most: int
) -> tuple[slice, float, float]:
    """Of `count` texels along a stretch of pixels, at most `most`, and the start and length that these cover.

    What lies off the screen goes first, so a long tunnel gets its full detail when you zoom in.
    """
    if count <= most or length <= 0:
        return slice(None), start, length
    pitch = length / count
    first, last = (min(max(0, math.floor((pixel - start) / pitch)), count - 1) for pixel in (0, screen))
    stride = math.ceil((last - first + 1) / (most - 3))
    kept = range(max(0, first // stride - 1) * stride, min(count, last + stride + 1), stride)
    left = start + pitch * (kept.start + 0.5 - stride / 2)
    return slice(kept.start, kept.stop, stride), left, pitch * stride * len(kept)


def _nearest_known(missing: Array) -> tuple[Array, Array]:
    """Flat indices of the missing nodes near known ones, and of the known node that each copies."""
    source = np.where(missing, -1, np.arange(missing.size, dtype=np.int32).reshape(missing.shape))
    for _ in range(_FRINGE):
        old = source.copy()
        for new, before in ((source, old), (source.T, old.T)):
            np.copyto(new[1:], before[:-1], where=new[1:] < 0)
            np.copyto(new[:-1], before[1:], where=new[:-1] < 0)
    fringe = np.flatnonzero(missing & (source >= 0))
    return fringe, source.ravel()[fringe]


def _same(first: Array, second: Array) -> bool:
    return first is second or (first.shape == second.shape and first.tobytes() == second.tobytes())
