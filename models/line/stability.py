"""Uniform steady states of Eftimie's densities, and the growth of small waves on them."""

from typing import Any

import numpy as np

from ..core.frame import Array, Chart, Curve, Spectrum
from .turning_rule import distances, turning_rates

_SCAN = 2001
_WAVES_SHOWN = 2.0  # per shortest interaction distance


def _signals(p: Any, gain: Array, rightward: Array) -> Array:
    level = np.real(gain[:, :, :1])
    return level[:, 0] * rightward + level[:, 1] * (p.mean_density - rightward)


def steady_states(p: Any, gain: Array) -> Array:
    """The densities of right-movers at which as many animals turn each way."""

    def surplus(rightward: Array) -> Array:
        rates = turning_rates(p, _signals(p, gain, rightward))
        return np.sign(rates[0] * rightward - rates[1] * (p.mean_density - rightward))

    scan = np.linspace(0, p.mean_density, _SCAN)
    sign = surplus(scan)
    if not sign.any():  # nobody turns, so the start is as steady as any other split
        return np.array([p.start_rightward * p.mean_density])
    crossing = np.flatnonzero(sign[:-1] * sign[1:] < 0)
    low, high = scan[crossing], scan[crossing + 1]
    for _ in range(40):
        middle = (low + high) / 2
        below = surplus(middle) == sign[crossing]
        low, high = np.where(below, middle, low), np.where(below, high, middle)
    # With no base turning, both rates can vanish over a whole stretch; its middle stands for it.
    exact = np.flatnonzero(sign == 0)
    stretches = np.split(exact, np.flatnonzero(np.diff(exact) > 1) + 1)
    return np.sort(np.concatenate([low, [scan[part].mean() for part in stretches if len(part)]]))


def growth(p: Any, gain: Array, transport: Array, rightward: float) -> Array:
    """Each mode's leading eigenvalue. `transport` is the right-movers' symbol: -i speed k, if exact."""
    signal = _signals(p, gain, np.array([rightward]))[:, 0]
    rates = turning_rates(p, signal)
    slope = 0.5 * p.social_turning * (1 - np.tanh(signal - p.threshold) ** 2)
    response = (p.mean_density - rightward) * slope[1] * gain[1] - rightward * slope[0] * gain[0]
    from_right, from_left = response[0] - rates[0], response[1] + rates[1]
    first, second = from_right + transport, transport.conj() - from_left
    return (first + second) / 2 + np.sqrt(((first - second) / 2) ** 2 - from_right * from_left)


def growth_chart(p: Any, gain: Array, transport: Array) -> Chart:
    shown = min(len(transport), int(_WAVES_SHOWN * p.length / distances(p).min()) + 1)
    k = 2 * np.pi / p.length * np.arange(shown)
    curves, notes, spectra = [], [], []
    for rightward in steady_states(p, gain):
        leading = growth(p, gain, transport, rightward)[:shown]
        rates, label = np.real(leading), f"{rightward / p.mean_density:.0%} head right"
        net = round(2 * rightward / p.mean_density - 1, 9)
        spectra.append(Spectrum(f"u+ = {rightward:.5g}", net, "along x", np.arange(shown), k, leading))
        waves = int(rates.argmax())
        verdict = f"{waves} waves grow at {rates[waves]:.3g}" if waves else "tips over as a whole"
        curves.append(Curve(label, k, rates))
        notes.append(
            f"u+ = {rightward:.4g}, u- = {p.mean_density - rightward:.4g}: "
            + (verdict if rates[waves] > 1e-9 else "stable")
        )
    return Chart(
        "Stability of the uniform states",
        "wavenumber",
        "growth rate",
        tuple(curves),
        tuple(notes),
        tuple(spectra),
        "net heading",
    )
