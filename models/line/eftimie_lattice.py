"""Eftimie's model on a coarse lattice, with a differential equation for each site.

    du+[i]/dt = (γ/dx) (u+[i-1] - u+[i]) - λ+ u+[i] + λ- u-[i]
    du-[i]/dt = (γ/dx) (u-[i+1] - u-[i]) + λ+ u+[i] - λ- u-[i]

The rates λ are those of Eftimie's densities, with Simpson's rule for the integrals. Time advances by the
classical Runge-Kutta method. Hopping between sites acts as a diffusion of γ dx / 2, and the lattice is
coarser than the repulsion kernel, so the same parameters often give another pattern than they do there.
"""

from typing import Any

import numpy as np

from ..core.errors import InputError
from ..core.frame import Array
from ..core.parameters import Parameter
from ..core.world import World
from .eftimie import carried
from .ring_densities import RingDensities, start_parameters
from .turning_rule import RULES, check_range, gains, speed


class EftimieLattice(RingDensities):
    """Eftimie's two densities, hopping between the sites of a coarse lattice.

    Notes
    -----
    The state is that of `RingDensities`: (2, cells), in animals per unit of length, with a site per cell.
    """

    name = "eftimie-lattice"
    title = "Eftimie's model on a lattice"
    source = "Wong (2011), chapter 4, after Eftimie, de Vries and Lewis (2007)"
    default_steps = 4000
    parameters = (
        *RULES,
        speed(live=True),
        *start_parameters(noise=1.0),
        Parameter("cells", 100, 16, 4000, symbol="n", slider=(50, 400), live=False, group="Numerics",
                  help="Sites round the ring."),
        Parameter("time_step", 0.25, 0.001, 5.0, symbol="dt", slider=(0.02, 0.5), live=False,
                  group="Numerics", help="The length of a Runge-Kutta step."),
    )  # fmt: skip

    @classmethod
    def check(cls, p: Any, world: World) -> None:
        check_range(p)
        fastest = 2 * p.speed * p.cells / p.length + 2 * p.base_turning + p.social_turning
        if p.time_step * fastest > 2:
            raise InputError(
                "time_step x (2 speed / cell width + 2 base_turning + social_turning) must not exceed 2: "
                f"time_step must be at most {2 / fastest:.3g}"
            )

    def prepare(self) -> None:
        super().prepare()
        self.gain = gains(self.p, self.p.cells, simpson=True)
        self._hop_rate = self.p.speed / self.grid.spacing

    # One step. The start and the metrics are those of `RingDensities`.

    def stepped(self, density: Array) -> Array:
        first = self._slope(density)
        second = self._slope(density + self.dt / 2 * first)
        third = self._slope(density + self.dt / 2 * second)
        fourth = self._slope(density + self.dt * third)
        return density + self.dt / 6 * (first + 2 * (second + third) + fourth)

    def _slope(self, density: Array) -> Array:
        leaving = self.rates(density) * density
        return self._hop_rate * (carried(density) - density) + leaving[::-1] - leaving

    def transport(self, k: Array) -> Array:
        return self._hop_rate * (np.exp(-1j * k * self.grid.spacing) - 1)
