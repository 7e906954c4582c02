"""Right- and left-moving densities on a ring: what Eftimie's equations and their lattice form share."""

from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np

from ..bases.densities import DensityModel
from ..core.frame import Array, Chart, Grid
from ..core.parameters import Parameter
from ..core.quantities import grid_field
from .classified import Classified
from .signals import signals, turning_rates
from .stability import growth_chart


def start_parameters(noise: float) -> tuple[Parameter, ...]:
    return (
        Parameter("start_noise", noise, 0.0, 1.0, live=False, group="Start",
                  help="Each cell starts up to this share above or below the mean."),
        Parameter("start_waves", 0, 0, 200, slider=(0, 30), live=False, group="Start",
                  help="Seeds the start with this many waves round the ring, plus one more. 0 seeds none."),
        Parameter("start_wave_height", 0.02, 0.0, 0.5, slider=(0, 0.1), live=False, group="Start",
                  help="The height of each of the two seeded waves, as a share of the mean."),
    )  # fmt: skip


class TwoStreams(Classified, DensityModel):
    """A subclass sets `gain` in `prepare`, and gives the scheme."""

    add_hint: ClassVar[str] = "Click or drag to add a bump of animals."
    view: ClassVar[Mapping[str, Any]] = {
        "field": "density",
        "plots": ["pattern", "net_heading"],
        "pace": 40.0,
    }
    gain: Array

    def stepped(self, density: Array) -> Array:
        """The densities (2, cells) one step later."""
        raise NotImplementedError

    def transport(self, k: Array) -> Array:
        """The rate at which movement alone changes a right-moving mode exp(i k x)."""
        raise NotImplementedError

    @property
    def grid(self) -> Grid:
        spacing = self.p.length / self.p.cells
        return Grid(spacing / 2, 0.0, spacing, self.p.cells)

    def start(self) -> None:
        p = self.p
        excess = p.start_noise * self.rng().uniform(-1, 1, (2, p.cells))
        if p.start_waves:
            phase = 2 * np.pi * self.grid.x / p.length
            excess += p.start_wave_height * (
                np.cos(p.start_waves * phase) + np.cos((p.start_waves + 1) * phase)
            )
        density = np.maximum(1 + excess, 0) * [[p.start_rightward], [1 - p.start_rightward]]
        self.state["densities"] = density * p.mean_density / density.sum(axis=0).mean()
        self.past.begin(self.profiles())

    def step(self) -> None:
        self.state["densities"] = self.stepped(self.profiles())
        if self.past.due:
            self.past.record(self.profiles())

    def rates(self, density: Array) -> Array:
        return turning_rates(self.p, signals(self.gain, density))

    def profiles(self) -> Array:
        return self.state["densities"]

    def pour(self, extra: Array) -> None:
        self.state["densities"] = self.profiles() + extra / 2

    def thin(self, kept: Array) -> None:
        self.state["densities"] = self.profiles() * kept

    def assert_finite(self) -> None:
        self._require_finite("the density", self.profiles())

    def spectrum(self) -> Chart:
        k = 2 * np.pi / self.p.length * np.arange(self.gain.shape[-1])
        return growth_chart(self.p, self.gain, self.transport(k))

    @grid_field("Density")
    def density(self) -> Array:
        """Animals of both headings per unit of length."""
        return self.profiles().sum(axis=0)

    @grid_field("Right-movers")
    def rightward(self) -> Array:
        """The density of animals that head right."""
        return self.profiles()[0]

    @grid_field("Left-movers")
    def leftward(self) -> Array:
        """The density of animals that head left."""
        return self.profiles()[1]
