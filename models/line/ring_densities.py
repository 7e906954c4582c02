"""Right- and left-moving densities on a ring: what Eftimie's equations and their lattice form share."""

from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np

from ..bases.densities import DensityModel
from ..core.frame import Array, Chart, Grid, Mark, SpaceTime
from ..core.parameters import Parameter
from ..core.quantities import grid_field
from . import pattern_metrics
from .diagram import Diagram
from .stability import growth_chart
from .submodels import who_senses_whom
from .turning_rule import signals, turning_rates


def start_parameters(noise: float) -> tuple[Parameter, ...]:
    """The parameters of a nearly even start, with this default for `start_noise`."""
    return (
        Parameter("start_noise", noise, 0.0, 1.0, live=False, group="Start",
                  help="Each cell starts up to this share above or below the mean."),
        Parameter("start_waves", 0, 0, 200, slider=(0, 30), live=False, group="Start",
                  help="Seeds the start with this many waves round the ring, plus one more. 0 seeds none."),
        Parameter("start_wave_height", 0.02, 0.0, 0.5, slider=(0, 0.1), live=False, group="Start",
                  help="The height of each of the two seeded waves, as a share of the mean."),
    )  # fmt: skip


class RingDensities(DensityModel):
    """A density of right-movers and one of left-movers on a ring, which turn by Eftimie's rule.

    A subclass chooses the numerical scheme: it sets `gain` in `prepare`, and writes `stepped` and
    `transport`. `state["densities"]` is (2, cells), in animals per unit of length, right-movers first.

    Attributes
    ----------
    gain : (2, 2, cells // 2 + 1) complex array
        The signal that each heading receives from each Fourier mode of each heading's density.
    diagram : Diagram
        The recent past, which is drawn and classified.
    """

    add_hint: ClassVar[str] = "Click or drag to add a bump of animals."
    view: ClassVar[Mapping[str, Any]] = {
        "field": "density",
        "plots": ["pattern", "net_heading"],
        "pace": 40.0,
    }
    gain: Array

    # What a model implements.

    def stepped(self, density: Array) -> Array:
        """Advance the densities by `dt`.

        Parameters
        ----------
        density : (2, cells) array
            Right-movers and left-movers per unit of length. It must not be changed.

        Returns
        -------
        (2, cells) array
            The same, one step later.
        """
        raise NotImplementedError

    def transport(self, k: Array) -> Array:
        """The rate at which movement alone changes a right-moving wave exp(i k x), for the stability chart.

        Parameters
        ----------
        k : (modes,) array
            Wavenumbers, in radians per unit of length.

        Returns
        -------
        (modes,) complex array
            Per unit of time. Exact movement gives -i speed k.
        """
        raise NotImplementedError

    # The ring.

    @property
    def dimensions(self) -> int:
        return 1

    @property
    def grid(self) -> Grid:
        spacing = self.p.length / self.p.cells
        return Grid(spacing / 2, 0.0, spacing, self.p.cells)

    def prepare(self) -> None:
        self.diagram = Diagram(self, self.profiles)

    def profiles(self) -> Array:
        """Right-movers and left-movers per unit of length, (2, cells). Not a copy."""
        return self.state["densities"]

    # The start.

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
        self.diagram.begin()

    # One step.

    def step(self) -> None:
        self.state["densities"] = self.stepped(self.profiles())
        self.diagram.record()

    def rates(self, density: Array) -> Array:
        """The turning rates λ+ and λ- at these densities, (2, cells), per unit of time."""
        return turning_rates(self.p, signals(self.gain, density))

    def assert_finite(self) -> None:
        self._require_finite("the density", self.profiles())

    # Edits.

    def pour(self, extra: Array) -> None:
        self.state["densities"] = self.profiles() + extra / 2

    def thin(self, kept: Array) -> None:
        self.state["densities"] = self.profiles() * kept

    # Drawing.

    def sample_every(self) -> int:
        return 20 * self.diagram.past.every

    def sketch(self) -> list[Mark]:
        return who_senses_whom(self.p)

    def space_time(self) -> SpaceTime:
        return self.diagram.space_time()

    def spectrum(self) -> Chart:
        k = 2 * np.pi / self.p.length * np.arange(self.gain.shape[-1])
        return growth_chart(self.p, self.gain, self.transport(k))

    # Fields and metrics.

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

    net_heading = pattern_metrics.net_heading
    pattern = pattern_metrics.pattern
    contrast = pattern_metrics.contrast
    drift = pattern_metrics.drift
    drift_speed = pattern_metrics.drift_speed
    frozen = pattern_metrics.frozen
    rigid = pattern_metrics.rigid
    breath = pattern_metrics.breath
    peaks = pattern_metrics.peaks
    parked = pattern_metrics.parked
    dense_stretches = pattern_metrics.dense_stretches
    moving = pattern_metrics.moving
    resting = pattern_metrics.resting
    reversals = pattern_metrics.reversals
