"""Eftimie's model: densities u+ and u- that move right and left on a ring, and turn on what they sense.

    du+/dt + γ du+/dx = -λ+ u+ + λ- u-
    du-/dt - γ du-/dx = +λ+ u+ - λ- u-
    λ = λ1 + λ2 (1 + tanh(y - y0)) / 2
    y = sum over neighbour classes c of  p_side ∫ W_c(s) (density of class c at distance s) ds
    W_c = ±(q_r K_r - q_a K_a) ± q_al K_al

Each K is a Gaussian of unit area at its own distance. The submodel decides which classes of neighbour
(ahead or behind, heading the same way or the other) count, and with which sign.

A step moves each density by exactly one cell, so movement adds no numerical diffusion. Turning is then
solved exactly for the rates at mid-step, which keeps mass and positivity however large they are.
"""

import math
from typing import Any

import numpy as np

from ..core.errors import InputError
from ..core.frame import Array
from ..core.parameters import Parameter
from ..core.world import World
from .ring_densities import RingDensities, start_parameters
from .turning_rule import RULES, SOURCE, check_range, gains, narrowest, speed


class Eftimie(RingDensities):
    """Eftimie's two densities, solved without numerical diffusion.

    Notes
    -----
    The state is that of `RingDensities`: (2, cells), in animals per unit of length. The time step is no
    parameter: it is the time that an animal takes to cross a cell.
    """

    name = "eftimie"
    title = "Eftimie's densities"
    source = SOURCE
    default_steps = 5000
    parameters = (
        *RULES,
        speed(live=False),
        *start_parameters(noise=0.1),
        Parameter("cells", 500, 16, 4000, symbol="n", slider=(320, 2000), live=False, group="Numerics",
                  help="Cells round the ring. A step lasts as long as an animal takes to cross one."),
        Parameter("diffusion", 0.0, 0.0, 0.1, symbol="D", slider=(0, 0.0009), group="Numerics",
                  help="Optional smoothing. Without it, even and odd cells never mix."),
    )  # fmt: skip

    @classmethod
    def check(cls, p: Any, world: World) -> None:
        check_range(p)
        spacing = p.length / p.cells
        if spacing > narrowest(p) * (1 + 1e-9):
            raise InputError(
                f"a cell ({spacing:.3g}) is wider than the narrowest kernel ({narrowest(p):.3g}): "
                f"cells must be at least {math.ceil(p.length / narrowest(p) - 1e-9)}"
            )
        if p.diffusion >= (most := p.speed * spacing / 2):
            raise InputError(f"diffusion must be below speed x cell width / 2 = {most:.3g} on this grid")

    @property
    def dt(self) -> float:
        return self.p.length / self.p.cells / self.p.speed

    def prepare(self) -> None:
        super().prepare()
        self.gain = gains(self.p, self.p.cells)

    # One step. The start and the metrics are those of `RingDensities`.

    def stepped(self, density: Array) -> Array:
        moved = carried(density)
        if self.p.diffusion:
            share = self.p.diffusion * self.dt / self.grid.spacing**2
            moved += share * (np.roll(moved, 1, axis=1) + np.roll(moved, -1, axis=1) - 2 * moved)
        midway = _turned(moved, self.rates(moved), self.dt / 2)
        return _turned(moved, self.rates(midway), self.dt)

    def transport(self, k: Array) -> Array:
        return -1j * self.p.speed * k - self.p.diffusion * k**2


def carried(density: Array) -> Array:
    """Each heading's density, one cell further on."""
    right, left = density
    return np.concatenate([right[-1:], right[:-1], left[1:], left[:1]]).reshape(2, -1)


def _turned(density: Array, rates: Array, duration: float) -> Array:
    total = np.maximum(rates[0] + rates[1], 1e-300)
    leaving = density * np.minimum(rates * (np.expm1(-duration * total) / -total), 1.0)
    return density - leaving + leaving[::-1]
