"""The growth of small waves on the continuum locusts' uniform march."""

from typing import Any

import numpy as np

from ..core.frame import Array, Chart, Curve, Spectrum
from ..numerics.convolution import hankel


def cone_transforms(reach: float, k: Array) -> Array:
    """G(k) and B(k): the transforms of the weight 1 - z / reach, plain and times the bearing."""
    return hankel(lambda z: 1 - z / reach, (0.0, reach), 1, k)


def moving_share(p: Any) -> float:
    return p.start_rate / (p.start_rate + p.stop_rate) if p.start_rate else 0.0


def eigenvalues(p: Any, k: Array, angle: float) -> Array:
    """(len(k), 4), for waves of (resting, moving, their two headings) at `angle` to the march."""
    start, stop, density = p.start_rate, p.stop_rate, p.mean_density
    moving = moving_share(p) * density
    resting = density - moving
    along, across = 1j * np.cos(angle), 1j * np.sin(angle)
    sensitivity = p.start_blocking + p.stop_blocking
    block = along * sensitivity * start * resting * cone_transforms(p.blocking_range, k)[1]
    pull = across * p.attraction * cone_transforms(p.attraction_range, k)[1]
    copy = p.alignment * cone_transforms(p.alignment_range, k)[0]
    hold = p.alignment * density * np.pi * p.alignment_range**2 / 3
    carry, zero = along * p.speed * k, np.zeros_like(k)
    matrix = [
        [block - start, block + stop, zero, zero],
        [start - block, -stop - block - carry, zero, -across * p.speed * moving * k],
        [pull, pull, copy * resting - hold - start, copy * moving + start],
        [pull, pull, copy * resting + stop, copy * moving - hold - stop - carry],
    ]
    return np.linalg.eigvals(np.moveaxis(np.array(matrix), -1, 0))


def growth_chart(p: Any) -> Chart:
    k = np.linspace(0, 8 / min(p.alignment_range, p.attraction_range), 81)
    curves, notes = [], [f"Uniform march with no food: {moving_share(p):.0%} move"]
    spectra = []
    for way, angle in (("across", np.pi / 2), ("oblique to", np.pi / 4), ("along", 0.0)):
        found = eigenvalues(p, k, angle)
        leading = found[np.arange(len(k)), np.real(found).argmax(axis=1)]
        spectra.append(Spectrum("march", moving_share(p), way.split()[0], k * np.nan, k, leading))
        rates = np.real(leading)
        best = 1 + int(rates[1:].argmax())
        verdict = f"grow at {rates[best]:.3g}/s, {2 * np.pi / k[best]:.3g} cm apart"
        curves.append(Curve(f"{way} the march", k, rates))
        notes.append(f"Waves {way} it: {verdict if rates[best] > 1e-9 else 'none grow'}")
    return Chart(
        "Stability of the uniform march",
        "wavenumber (1/cm)",
        "growth rate (1/s)",
        tuple(curves),
        tuple(notes),
        tuple(spectra),
        "share that moves",
    )
