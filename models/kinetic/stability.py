"""Spatially uniform states of the kinetic model, and the growth of small waves on them."""

from typing import Any

import numpy as np

from ..core.frame import Array, Chart, Curve, Spectrum
from ..numerics.blas import one_blas_thread
from ..numerics.convolution import hankel
from .rules import Ring, coupling, rules, side_terms

_HIGHEST = 14  # harmonics kept; the higher ones are strongly damped
_WAVES = np.array([0, 0.25, 0.5, 0.75, 1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 6])  # across the square


class Linearisation:
    """States and disturbances are harmonics n = -H..H. A state is real: it is symmetric about heading 0."""

    def __init__(self, p: Any, highest: int = _HIGHEST) -> None:
        self._p, self._middle = p, highest
        self._n = np.arange(-highest, highest + 1)
        self._gap = self._n[:, None] - self._n
        # [n, m] is B(n, m). Reading it at m = n - column gives B(n, p) as a factor on U_(n-p).
        self._couplings = [coupling(rule, self._n[:, None], self._n) for rule in rules(p)]
        self._aligning = self._shifted(self._couplings[1])
        self._blind = p.mean_density * (self._couplings[0] + self._couplings[2])[:, highest]
        self._blind = self._blind - p.free_turning * (self._n != 0)

    def _shifted(self, values: Array, further: int = 0) -> Array:
        """[n, m] is values[n, n - m + further], or 0 beyond the harmonics kept."""
        gap = self._gap + further
        column = (gap + self._middle).clip(0, 2 * self._middle)
        rows = np.broadcast_to(values, column.shape)
        return np.take_along_axis(rows, column, axis=1) * (np.abs(gap) <= self._middle)

    def _turning(self, state: Array) -> Array:
        """The turning operator with the neighbours frozen in `state`."""
        return np.diag(self._blind) + self._aligning * self._shifted(state)

    def isotropic(self) -> Array:
        return self._p.mean_density * (self._n == 0)

    def ordered(self) -> Array | None:
        """The state in which alignment balances the errors, if one is found."""
        order = 2 if self._p.response == "sin2" else 1
        state = self._p.mean_density * np.exp(-0.05 * self._n**2) * (self._n % order == 0)
        free = self._n > 0
        # Settling among frozen neighbours gets near; Newton's method then finishes.
        for attempt in range(45):
            matrix = self._turning(state)
            residual = (matrix @ state)[free]
            if np.abs(residual).max() < 1e-10:
                found = attempt and 0.01 < state[self._middle + order] / self._p.mean_density < 1
                return state if found else None
            if attempt >= 20:
                matrix = matrix + self._couplings[1] * self._shifted(state)
            folded = (matrix + matrix[:, ::-1])[np.ix_(free, free)]
            state[free] -= np.linalg.lstsq(folded, residual)[0]
            state[self._n < 0] = state[free][::-1]
        return None

    def growth(self, state: Array, k: Array, angle: float = 0.0) -> Array:
        return np.real(self.leading(state, k, angle))

    def leading(self, state: Array, k: Array, angle: float = 0.0) -> Array:
        """The fastest-growing eigenvalue at each wavenumber, for waves at `angle` to heading 0."""
        n, neighbours = self._n, self._shifted(state)
        sensed = [
            hankel(ring, ring.span, self._middle, k)[np.abs(n)].T
            for ring in (Ring(rule.distance, rule.width) for rule in rules(self._p))
        ]
        hop = (np.abs(self._gap) == 1) * np.exp(1j * angle * self._gap)
        matrix = self._turning(state) - 0.5j * self._p.speed * k[:, None, None] * hop
        matrix += sensed[1][:, self._middle, None, None] * self._couplings[1] * neighbours
        bearing = 1j ** np.abs(n) * np.exp(1j * angle * n)
        for rule in (0, 2):
            matrix[:, :, self._middle] += (bearing * sensed[rule]) @ (self._couplings[rule] * neighbours).T
        for rule in side_terms(rules(self._p)[1]):
            m = rule.shift or 0
            seen = bearing[self._middle - m] * sensed[1][:, self._middle + m, None, None]
            matrix += seen * coupling(rule, n[:, None], n) * self._shifted(state, m)
        rates = np.linalg.eigvals(matrix)
        return rates[np.arange(len(k)), np.real(rates).argmax(axis=1)]


def growth_chart(p: Any) -> Chart:
    k, curves, notes, spectra = 2 * np.pi / p.length * _WAVES, [], [], []
    with one_blas_thread():
        linear = Linearisation(p)
        cases = [("no order", linear.isotropic(), 0.0)]
        if (state := linear.ordered()) is not None:
            order = state[_HIGHEST + 1 : _HIGHEST + 3].max() / p.mean_density
            cases += [
                (f"order {order:.2f}, waves {way}", state, angle)
                for way, angle in (("along", 0.0), ("across", np.pi / 2))
            ]
        for label, state, angle in cases:
            leading = linear.leading(state, k, angle)
            rates, level = np.real(leading), state[_HIGHEST + 1 : _HIGHEST + 3].max() / p.mean_density
            way = "any" if not level else "across" if angle else "along"
            spectra.append(Spectrum("ordered" if level else "no order", level, way, _WAVES, k, leading))
            fitting = np.where(_WAVES % 1, -np.inf, rates)  # only whole waves fit the square
            best = int(fitting.argmax())
            verdict = f"clumps at rate {rates[best]:.3g}, k = {k[best]:.3g}"
            verdict = verdict if best else f"aligns at rate {rates[best]:.3g}"
            curves.append(Curve(label, k, rates))
            notes.append(f"{label.capitalize()}: {verdict if rates[best] > 1e-4 else 'stable'}")
    return Chart(
        "Stability of the uniform states",
        "wavenumber",
        "growth rate",
        tuple(curves),
        tuple(notes),
        tuple(spectra),
        "order",
    )
