"""The finite-volume scheme of the density equation. Arrays are (ny, nx), with ny = 1 on a ring."""

import math
from typing import Any

import numpy as np

from ..core.frame import Array
from ..numerics.jit import helper, kernel

SCREENED, TENT = range(2)


@helper
def _slope(before: float, after: float) -> float:
    """Half of van Leer's limited slope."""
    return before * after / (before + after) if before * after > 0 else 0.0


@helper
def _along(
    f: Array, s: Array, closed: Array, p: Any, drift: float, dx: float, change: Array
) -> tuple[float, float]:
    """Add what the faces of one periodic line bring to each cell. Returns the largest |w| and the summed flux."""
    n, fastest, total = len(f), 0.0, 0.0
    room, spread = 1 / p.packing, p.diffusion / (p.diffusion_power + 1) / dx
    for i in range(n):
        j = i + 1 if i + 1 < n else 0
        if closed[i] or closed[j]:
            continue
        left, right, k = f[i], f[j], j + 1 if j + 1 < n else 0
        low = left if closed[i - 1] else left + _slope(left - f[i - 1], right - left)
        high = right if closed[k] else right - _slope(right - left, f[k] - right)
        w = p.attraction * (s[j] - s[i]) / dx
        flux = (w * low * (1 - high * room) if w > 0 else w * high * (1 - low * room)) + drift * low * low
        power = 1.0 if p.diffusion_power == 0 else left + right
        power = left * left + right * power if p.diffusion_power == 2 else power
        flux -= spread * power * (right - left)  # the difference of D f^(m+1)/(m+1)
        change[i] -= flux / dx
        change[j] += flux / dx
        fastest, total = max(fastest, abs(w)), total + flux
    return fastest, total


@kernel
def rates(f: Array, s: Array, closed: Array, p: Any, dx: float, change: Array) -> tuple[float, float]:
    """Fill `change` with df/dt. Returns the longest safe step, and the summed flux along x."""
    fastest, total, peak = 0.0, 0.0, 0.0
    for j in range(f.shape[0]):
        for i in range(f.shape[1]):
            change[j, i], peak = p.growth * f[j, i] * (1 - f[j, i]), max(peak, f[j, i])
        w, flux = _along(f[j], s[j], closed[j], p, p.drift, dx, change[j])
        fastest, total = max(fastest, w), total + flux
    d = 1 if f.shape[0] == 1 else 2
    for i in range(f.shape[1] if d == 2 else 0):
        fastest = max(fastest, _along(f[:, i], s[:, i], closed[:, i], p, 0.0, dx, change[:, i])[0])
    crowding = max(1.0, peak / p.packing)  # above 1 only after an edit
    pace = 2 * d * p.diffusion * peak**p.diffusion_power / dx**2 + p.growth * max(1.0, peak)
    return 0.9 / max(pace + 4 * d * (fastest * crowding + 2 * p.drift * peak) / dx, 1e-300), total


@kernel
def ring_signal(f: Array, shape: int, dx: float, s: Array) -> None:
    """s = K * f on one ring, in linear time and without a Fourier transform."""
    n = len(f)
    if shape == TENT:
        reach = int(1 / dx)
        area = 1 + 2 * reach - dx * reach * (reach + 1)
        wrapped = np.concatenate((f[n - reach :], f, f[:reach]))
        s[:] = 0
        for k in range(2 * reach + 1):
            weight = (1 - dx * abs(k - reach)) / area
            for i in range(np.uint64(n)):
                s[i] += weight * wrapped[i + np.uint64(k)]
        return
    # (1 - d^2/dx^2) s = f is solved by a running mean each way, whose weights fall by `fall` a cell.
    fall = 1 + dx * dx / 2 - dx * math.sqrt(1 + dx * dx / 4)
    forth = back = 0.0
    for i in range(n):
        forth, back = fall * forth + f[i], fall * back + f[n - 1 - i]
    forth, back, scale = forth / (1 - fall**n), back / (1 - fall**n), (1 - fall) / (1 + fall)
    for i in range(n):
        forth = fall * forth + f[i]
        s[i] = scale * (forth - f[i])
    for i in range(n - 1, -1, -1):
        back = fall * back + f[i]
        s[i] += scale * back


@kernel
def advance_ring(f: Array, closed: Array, p: Any, dx: float, most: int) -> bool:
    """Heun's substeps through one step, in place. False if they would be more than `most`."""
    s, first, second, trial = np.zeros_like(f), np.empty_like(f), np.empty_like(f), np.empty_like(f)
    left = p.time_step
    while left > 0:
        if p.attraction:
            ring_signal(f[0], p.kernel, dx, s[0])
        h = min(left, rates(f, s, closed, p, dx, first)[0])
        if not h * most >= left:
            return False
        for i in range(f.shape[1]):
            trial[0, i] = f[0, i] + h * first[0, i]
        if p.attraction:
            ring_signal(trial[0], p.kernel, dx, s[0])
        rates(trial, s, closed, p, dx, second)
        for i in range(f.shape[1]):
            value = 0.5 * (f[0, i] + trial[0, i] + h * second[0, i])
            f[0, i] = value if not value < 1e-280 else 0.0  # smaller numbers are very slow to work with
        left -= h
    return True
