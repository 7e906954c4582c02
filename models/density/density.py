"""One density f that spreads, is drawn together, drifts and grows, on a ring or a periodic square.

    df/dt = div[ D f^m grad f - f (a f e_x + chi (1 - f/F) grad s) ] + g f (1 - f)        s = K * f

Lengths are in units of the sensing range. The transform of K is 1/(1 + k^2) if screened, and (sin(k/2)/(k/2))^2 for
the tent. A wave on the even density f0 grows at k^2 [chi f0 (1 - f0/F) K(k) - D f0^m] + g (1 - 2 f0).

With m = 2 this is Topaz, Bertozzi and Lewis' clumping. With a packing limit F it is Mogilner and Edelstein-Keshet's
flat swarm. With g alone it is Fisher's front, and with chi and g it is chemotaxis.
"""

import math
from collections.abc import Mapping
from typing import Any, ClassVar, cast

import numpy as np

from ..bases.densities import DensityModel
from ..core.errors import InputError, RunError
from ..core.frame import Array, Chart, Curve, Grid, SpaceTime, Spectrum
from ..core.parameters import Parameter
from ..core.quantities import grid_field, metric
from ..core.world import OBSTACLE, World
from ..environment import paint
from ..line.history import History
from ..numerics.convolution import from_modes, to_modes
from . import fluxes

_MOST_SUBSTEPS = 100_000
_MOST_CELLS_A_SIDE = 512


class Density(DensityModel):
    """A density without units. `state["density"]` is (ny, nx), with ny = 1 on a ring."""

    name = "density"
    title = "Clumps, swarms and fronts"
    source = (
        "Our one equation for the models of Topaz, Bertozzi and Lewis (2006), Mogilner and Edelstein-Keshet (1999), "
        "Fisher and chemotaxis, as Wong (2011) reviews them"
    )
    objects: ClassVar = (OBSTACLE,)
    default_steps = 1000
    view: ClassVar[Mapping[str, Any]] = {"field": "density", "plots": ["peak", "clumps"], "pace": 10.0}
    parameters = (
        Parameter("diffusion", 1.0, 0.0, 100.0, symbol="D", slider=(0.01, 5), log=True, help="How fast animals spread."),
        Parameter("diffusion_power", 0, 0, 2, symbol="m",
                  help="Spreading grows with this power of the density. Above 0, groups have sharp edges."),
        Parameter("attraction", 0.0, 0.0, 100.0, symbol="χ", slider=(0, 8),
                  help="How fast animals climb the signal, which is the density that they sense."),
        Parameter("kernel", "screened", choices=("screened", "tent"), symbol="K",
                  help="How the signal fades: exponentially, or linearly to nothing. The tent needs a ring."),
        Parameter("packing", math.inf, 0.01, 1000.0, symbol="F", slider=(0.5, 5), infinite=True,
                  help="Attraction ends at this density."),
        Parameter("drift", 0.0, 0.0, 10.0, symbol="a", slider=(0, 0.5), help="The speed along x, per unit of density."),
        Parameter("growth", 0.0, 0.0, 100.0, symbol="g", slider=(0, 2), help="The rate of growth towards a density of 1."),
        Parameter("dimensions", 1, 1, 2, live=False, group="Start", help="1 is a ring, and 2 a periodic square."),
        Parameter("length", 64.0, 2.0, 10_000.0, symbol="L", slider=(10, 500), log=True, live=False, group="Start",
                  help="The ring's length, or the square's side."),
        Parameter("start_height", 0.25, 1e-6, 100.0, symbol="f0", slider=(0.05, 2), live=False, group="Start",
                  help="The density at the start."),
        Parameter("start_width", 0.0, 0.0, 10_000.0, slider=(0, 50), live=False, group="Start",
                  help="The width of a patch in the middle, outside which nobody starts. With 0 they start everywhere."),
        Parameter("start_noise", 0.1, 0.0, 1.0, live=False, group="Start",
                  help="Each cell starts up to this share above or below that height."),
        Parameter("cells", 320, 8, 20_000, symbol="n", slider=(50, 500), live=False, group="Numerics",
                  help="Cells round the ring, or at most 512 along a side of the square."),
        Parameter("time_step", 0.1, 0.001, 10.0, symbol="dt", slider=(0.02, 2), log=True, live=False, group="Numerics",
                  help="The time between two frames. It is filled with as many substeps as stability needs."),
    )  # fmt: skip

    @classmethod
    def check(cls, p: Any, world: World) -> None:
        if p.dimensions == 1 and world.objects:
            raise InputError("obstacles are flat, so they need dimensions = 2")
        if p.dimensions == 2 and p.kernel == "tent":
            raise InputError("the tent kernel exists only on the ring; choose screened, or dimensions = 1")
        if p.dimensions == 2 and p.cells > _MOST_CELLS_A_SIDE:
            raise InputError(f"in the plane, cells must be at most {_MOST_CELLS_A_SIDE}")
        if p.attraction and p.length > p.cells:
            raise InputError(
                f"a cell is wider than the sensing range: cells must be at least {math.ceil(p.length)}"
            )

    @property
    def dimensions(self) -> int:
        return self.p.dimensions

    @property
    def grid(self) -> Grid:
        n, spacing = self.p.cells, self.p.length / self.p.cells
        return (
            Grid(spacing / 2, spacing / 2, spacing, n, n)
            if self.dimensions == 2
            else Grid(spacing / 2, 0.0, spacing, n)
        )

    def prepare(self) -> None:
        grid, self._past = self.grid, History(self, "past", 4, 251)
        self._closed = np.zeros((grid.ny, grid.nx), bool)
        for item in self.world.objects:  # a thin wall must close a chain of whole cells
            solid = (
                item.shape
                if item.shape.area > grid.spacing * item.shape.length
                else item.shape.buffer(0.71 * grid.spacing)
            )
            self._closed |= paint.covered(solid, grid, self.torus)
        kx, ky = np.fft.rfftfreq(grid.nx, grid.spacing), np.fft.fftfreq(grid.ny, grid.spacing)
        self._filter = self._transform(2 * np.pi * np.hypot(kx, ky[:, None]))

    def _transform(self, k: Array) -> Array:
        return np.sinc(k / (2 * np.pi)) ** 2 if self.p.kernel == "tent" else 1 / (1 + k**2)

    # The start.

    def start(self) -> None:
        p, grid = self.p, self.grid
        f = p.start_height * (1 + p.start_noise * self.rng().uniform(-1, 1, (grid.ny, grid.nx)))
        if p.start_width:
            distance = np.hypot(
                grid.x - p.length / 2, (grid.y[:, None] - p.length / 2) * (self.dimensions - 1)
            )
            f *= np.clip((max(p.start_width, 2 * grid.spacing) / 2 - distance) / grid.spacing + 0.5, 0, 1)
        self.state["density"] = f
        self.edited(self.world)
        if self.dimensions == 1:
            self._past.begin(f[0])

    # One step.

    def step(self) -> None:
        f, dx = self.state["density"], self.grid.spacing
        if not (
            self._advance_plane(f)
            if len(f) > 1
            else fluxes.advance_ring(f, self._closed, self.constants, dx, _MOST_SUBSTEPS)
        ):
            raise RunError(
                f"a step would need over {_MOST_SUBSTEPS:,} substeps; lower time_step, cells or the rates"
            )
        if len(f) == 1 and self._past.due:
            self._past.record(f[0])

    def _rates(self, f: Array) -> tuple[Array, float, float]:
        change, signal = np.empty_like(f), self._signal(f) if self.p.attraction else f
        return change, *fluxes.rates(f, signal, self._closed, self.constants, self.grid.spacing, change)

    def _signal(self, f: Array) -> Array:
        if len(f) > 1:
            return from_modes(self._filter * to_modes(f, 2), f.shape)
        fluxes.ring_signal(f[0], self.constants["kernel"], self.grid.spacing, (signal := np.empty_like(f))[0])
        return signal

    def _advance_plane(self, f: Array) -> bool:
        p, left = self.p, self.dt
        while left > 0:
            first, h, _ = self._rates(f)
            if not h * _MOST_SUBSTEPS >= left:
                return False
            h = min(h, left)
            f += 0.5 * h * (first + self._rates(f + h * first)[0])
            f[f < 1e-280] = 0
            left -= h
        critical = 8 * math.pi * p.diffusion / p.attraction if p.attraction else math.inf
        unchecked = not (p.diffusion_power or p.growth) and p.packing == math.inf
        if (
            unchecked
            and f.sum() * self.grid.spacing**2 > critical
            and f.max() * self.grid.spacing**2 > 0.25 * critical
        ):
            raise RunError(
                f"a clump heavier than 8π D/χ = {critical:.3g} is collapsing to a point, as this equation makes it; "
                "raise diffusion_power, or give a packing"
            )
        return True

    def assert_finite(self) -> None:
        self._require_finite("the density", self.state["density"])

    # Edits.

    def edited(self, before: World) -> None:
        """Those under a new obstacle go to the nearest open cell."""
        f = self.state["density"]
        if self._closed.all():
            raise InputError("the obstacles leave no free space")
        if f[self._closed].any():
            from scipy.ndimage import distance_transform_edt

            nearest = np.asarray(
                distance_transform_edt(self._closed, return_distances=False, return_indices=True)
            )
            self.state["density"] = np.bincount(
                np.ravel_multi_index(tuple(nearest), f.shape).ravel(), f.ravel(), f.size
            ).reshape(f.shape)

    def pour(self, extra: Array) -> None:
        self.state["density"] = self.state["density"] + extra
        self.edited(self.world)

    def thin(self, kept: Array) -> None:
        self.state["density"] = self.state["density"] * kept

    # Drawing.

    def sample_every(self) -> int:
        return 4

    def space_time(self) -> SpaceTime | None:
        if self.dimensions == 2:
            return None
        times = self._past.steps() * self.dt
        return SpaceTime(
            0.0, self.p.length, self._past.span, times, self._past.rows(), self.density().copy(), None
        )

    def spectrum(self) -> Chart:
        p = self.p
        share = min(1.0, p.start_width / p.length) if p.start_width else 1.0
        even = (
            1.0
            if p.growth
            else p.start_height * (share if self.dimensions == 1 or share == 1 else math.pi / 4 * share**2)
        )
        mode = np.arange(min(p.cells // 2, int(1.3 * p.length)) + 1)
        k = 2 * np.pi / p.length * mode
        pull = p.attraction * even * (1 - even / p.packing) * self._transform(k)
        rate = (
            k**2 * (pull - p.diffusion * even**p.diffusion_power)
            + p.growth * (1 - 2 * even)
            - 2j * p.drift * even * k
        )
        growth, best = np.real(rate), int(np.real(rate).argmax())
        verdict = f"{best} waves grow at {growth[best]:.3g}" if growth[best] > 1e-9 else "stable"
        shown = slice(0, max(8, 2 * int(np.flatnonzero(growth >= min(0, growth.max()))[-1])))
        curve, state = (
            Curve("even", k[shown], growth[shown]),
            Spectrum("even", even, "along x", mode, k, rate),
        )
        return Chart(
            "Stability of the even state",
            "wavenumber",
            "growth rate",
            (curve,),
            (f"f = {even:.3g}: {verdict}",),
            (state,),
            "density",
        )

    # Fields and metrics.

    @grid_field("Density")
    def density(self) -> Array:
        """Animals per unit of length, or of area."""
        return self.state["density"] if self.dimensions == 2 else self.state["density"][0]

    @grid_field("Signal")
    def signal(self) -> Array:
        """The density as the animals sense it."""
        return self._signal(self.state["density"]).reshape(self.density().shape)

    @metric("Mass", costly=True)
    def mass(self) -> float:
        """The density's integral. Only growth and an added bump change it."""
        return super().mass()

    @metric("Peak")
    def peak(self) -> float:
        """The highest density."""
        return float(self.density().max())

    @metric("Clumps", costly=True)
    def clumps(self) -> float:
        """The number of separate regions above the mean density, if the peak is a third above that."""
        from scipy import ndimage, sparse

        f = self.state["density"]
        labels, count = cast(tuple[Array, int], ndimage.label(f > f.mean()))
        joined = np.hstack([labels[[0, -1]], labels[:, [0, -1]].T])  # across the edges
        joined = joined[:, joined.all(axis=0)] - 1
        links = sparse.coo_array((np.ones(joined.shape[1]), tuple(joined)), shape=(count, count))
        return sparse.csgraph.connected_components(links)[0] if 3 * f.max() > 4 * f.mean() else 0

    @metric("Extent", costly=True)
    def extent(self) -> float:
        """The length, or the area, in which the density is above half its peak."""
        return float((self.density() > self.peak() / 2).sum()) * self.grid.spacing**self.dimensions

    @metric("Empty", costly=True)
    def empty(self) -> float:
        """The share of the space in which the density is below 0.01."""
        return float((self.density() < 0.01).mean())

    @metric("Stragglers", costly=True)
    def stragglers(self) -> float:
        """The share of the animals that are over two sensing ranges from any density above half the peak."""
        from scipy.ndimage import maximum_filter

        f = self.density()
        near = maximum_filter(f > f.max() / 2, 1 + 2 * math.ceil(2 / self.grid.spacing), mode="wrap")
        return float(f[np.logical_not(near)].sum() / f.sum())

    @metric("Travel speed", costly=True)
    def travel_speed(self) -> float:
        """The animals' mean velocity along x."""
        return self._rates(self.state["density"])[2] / float(self.density().sum())

    @metric("Front speed", costly=True)
    def front_speed(self) -> float:
        """How fast the edge of one patch of density 1 must move for the mass to grow as it does."""
        f = self.density()
        gain = self.p.growth * float((f * (1 - f)).sum()) * self.grid.spacing**self.dimensions
        return gain / (2 if self.dimensions == 1 else 2 * math.sqrt(math.pi * self.mass()))
