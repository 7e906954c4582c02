"""Locusts as two densities on a periodic field: resting S and moving M, with headings θs and θm.

    F = c_a ∫ w(z, l_a) (S u_s + M u_m) + c_t ∫ w(z, l_t) e ρ        steering
    b = ∫ w(z, l_b) e ρ                                              where the crowd is
    k1 = κ1 exp(-a1 u_s·b - a_f f),   k2 = κ2 exp(a2 u_m·b + a_f f)
    dS/dt = -k1 S + k2 M
    dM/dt + div(v0 u_m M) = k1 S - k2 M
    dθs/dt = u_s × F + k2 (M/S) sin(θm - θs)
    dθm/dt + v0 u_m·∇θm = u_m × F + k1 (S/M) sin(θs - θm)
    df/dt = -eat S f

Here ρ = S + M, u is a heading's unit vector, e points to a neighbour at distance z, and
w(z, l) = max(0, 1 - z/l). Locusts that start or stop take their heading with them, which the thesis
leaves out. Attraction and the food f are our extension.
"""

import math
from collections.abc import Mapping
from functools import lru_cache
from typing import Any, ClassVar

import numpy as np
import shapely

from ..bases.densities import DensityModel
from ..core.errors import InputError
from ..core.frame import Array, Chart, Grid, Mark
from ..core.parameters import Parameter
from ..core.quantities import grid_field, metric, overlay
from ..core.world import World, WorldObject
from ..environment.pasture import FOOD
from ..numerics.convolution import bearing_filters, from_modes, to_modes
from ..numerics.shapes import images
from .field_stability import growth_chart, moving_share

_MOST_CELLS = 1024**2
_BLADES = 64  # along the longer side
_BAND_MARGIN = 0.05  # of the length, behind a starting band


class LocustField(DensityModel):
    """Resting and moving locusts as densities on a periodic grid, in centimetres and seconds.

    Notes
    -----
    The state has `densities`, (2, rows, cells) in 1/cm², and `headings` of the same shape, as complex numbers
    of size 1. In both the resting locusts come first. `food`, (rows, cells), runs from 0 to 1.
    """

    name = "locust-field"
    title = "Locusts as a continuum"
    source = "Zhang (2017), Dynamics and clustering in locust hopper bands, chapter 7, with its equations corrected"
    objects: ClassVar = (FOOD,)
    length_unit = "cm"
    time_unit = "s"
    default_steps = 600
    view: ClassVar[Mapping[str, Any]] = {
        "field": "density",
        "arrows": "flux",
        "plots": ["unevenness", "mean_speed"],
        "pace": 8.0,
    }
    parameters = (
        Parameter("speed", 3.0, 0.0, 20.0, unit="cm/s", symbol="v0", slider=(0, 6.5),
                  help="The speed of a moving locust."),
        Parameter("alignment", 0.5, 0.0, 100.0, unit="1/s", symbol="c_a", slider=(0, 2),
                  help="How quickly one close neighbour turns a locust to its own heading."),
        Parameter("alignment_range", 13.0, 0.5, 100.0, unit="cm", symbol="l_a", slider=(3, 30),
                  help="The distance at which alignment has faded to nothing."),
        Parameter("attraction", 0.1, 0.0, 10.0, unit="1/s", symbol="c_t", slider=(0, 0.5),
                  help="How quickly one close neighbour turns a locust towards itself."),
        Parameter("attraction_range", 13.0, 0.5, 100.0, unit="cm", symbol="l_t", slider=(5, 30),
                  help="The distance at which attraction has faded to nothing."),
        Parameter("start_rate", 0.8, 0.0, 10.0, unit="1/s", symbol="κ1", slider=(0, 1), group="Stop and go",
                  help="The rate at which a resting locust with a free path sets off."),
        Parameter("stop_rate", 0.2, 0.0, 10.0, unit="1/s", symbol="κ2", slider=(0, 1), group="Stop and go",
                  help="The rate at which a moving locust with a free path stops."),
        Parameter("start_blocking", 1.0, 0.0, 10.0, symbol="a1", slider=(0, 1), group="Stop and go",
                  help="How much a crowd ahead keeps a resting locust from setting off."),
        Parameter("stop_blocking", 1.0, 0.0, 10.0, symbol="a2", slider=(0, 1), group="Stop and go",
                  help="How much a crowd ahead makes a moving locust stop."),
        Parameter("blocking_range", 4.0, 0.5, 100.0, unit="cm", symbol="l_b", slider=(2.5, 10),
                  group="Stop and go", help="The distance at which neighbours no longer block."),
        Parameter("food_effect", 3.0, 0.0, 10.0, symbol="a_f", slider=(0, 3), group="Food (our extension)",
                  help="How much food makes locusts stop and stay."),
        Parameter("appetite", 0.3, 0.0, 10.0, unit="cm²/s", symbol="eat", slider=(0, 1),
                  group="Food (our extension)", help="How quickly resting locusts eat."),
        Parameter("mean_density", 0.05, 0.0001, 5.0, unit="1/cm²", symbol="ρ", slider=(0.005, 1), log=True,
                  live=False, group="Start", help="Locusts per unit of area, where there are any."),
        Parameter("start_noise", 0.01, 0.0, 1.0, slider=(0, 0.2), live=False, group="Start",
                  help="Each cell starts up to this share above or below that density."),
        Parameter("start_band", 0.0, 0.0, 10_000.0, unit="cm", slider=(0, 150), live=False, group="Start",
                  help="The depth of a band near the left edge that holds all the locusts. 0 fills the field."),
        Parameter("length", 150.0, 10.0, 10_000.0, unit="cm", symbol="L", slider=(50, 250), live=False,
                  group="Numerics", help="The field's length along x, the heading at the start."),
        Parameter("cells", 64, 8, 4096, slider=(40, 256), live=False, group="Numerics",
                  help="Square cells along x."),
        Parameter("rows", 64, 1, 4096, slider=(1, 256), live=False, group="Numerics",
                  help="Cells along y. They set the field's width."),
        Parameter("time_step", 0.25, 0.001, 2.0, unit="s", symbol="dt", slider=(0.01, 0.5), live=False,
                  group="Numerics", help="The length of a step."),
    )  # fmt: skip

    @classmethod
    def check(cls, p: Any, world: World) -> None:
        spacing = p.length / p.cells
        if p.cells * p.rows > _MOST_CELLS:
            raise InputError(f"cells x rows must be at most {_MOST_CELLS:,}")
        if math.sqrt(2) * p.speed * p.time_step > spacing:
            raise InputError(
                "more locusts would leave a cell in a step than it holds: time_step must be at most "
                f"cell width / (√2 speed) = {spacing / (math.sqrt(2) * p.speed):.3g} s"
            )
        if spacing > (shortest := min(p.alignment_range, p.attraction_range, p.blocking_range)):
            raise InputError(
                f"a cell ({spacing:.3g} cm) is wider than the shortest range ({shortest:g} cm): "
                f"cells must be at least {math.ceil(p.length / shortest)}"
            )

    @property
    def grid(self) -> Grid:
        spacing = self.p.length / self.p.cells
        return Grid(spacing / 2, spacing / 2, spacing, self.p.cells, self.p.rows)

    def prepare(self) -> None:
        p, grid = self.p, self.grid
        self._aligning = p.alignment * _cone_filters(p.alignment_range, grid)[0, 0]
        self._attracting = p.attraction * _cone_filters(p.attraction_range, grid)[1]
        self._blocking = _cone_filters(p.blocking_range, grid)[1]

    def start(self) -> None:
        p, grid, share = self.p, self.grid, moving_share(self.p)
        density = p.mean_density * (1 + p.start_noise * self.rng().uniform(-1, 1, (p.rows, p.cells)))
        if p.start_band:
            depth = (np.arange(p.cells) - round(_BAND_MARGIN * p.cells)) % p.cells
            density *= (p.start_band / grid.spacing - depth).clip(0, 1)
        self.state["densities"] = np.stack([(1 - share) * density, share * density])
        self.state["headings"] = np.ones((2, p.rows, p.cells), complex)
        self.state["food"] = np.zeros_like(density)
        self.edited(World())

    def step(self) -> None:
        p, dt, state = self.p, self.dt, self.state
        density, heading, food = state["densities"], state["headings"], state["food"]
        steering, crowd = self.sense()
        heading = _relaxed(heading, steering, dt)

        blocked, held = np.real(heading.conj() * crowd), p.food_effect * food
        rates = np.stack([-p.start_blocking * blocked[0] - held, p.stop_blocking * blocked[1] + held])
        rates = np.exp(rates.clip(-50, 50)) * [[[p.start_rate]], [[p.stop_rate]]]
        total = np.maximum(rates[0] + rates[1], 1e-300)
        leaving = density * np.minimum(rates * (np.expm1(-dt * total) / -total), 1.0)
        density = density - leaving
        heading = _unit(density * heading + (leaving * heading)[::-1], heading)
        density += leaving[::-1]

        shift = p.speed * dt / self.grid.spacing * heading[1]
        moved = _carried(density[1] * np.stack([np.ones_like(food), heading[1].real, heading[1].imag]), shift)
        density[1], heading[1] = moved[0], _unit(moved[1] + 1j * moved[2], heading[1])
        state.update(densities=density, headings=heading, food=food * np.exp(-p.appetite * dt * density[0]))

    def sense(self) -> tuple[Array, Array]:
        """The steering F and the crowd's direction b, as complex numbers."""
        momentum = (self.state["densities"] * self.state["headings"]).sum(axis=0)
        modes = to_modes(np.stack([momentum.real, momentum.imag, self.density()]), 2)
        sensed = [self._aligning * modes[:2] + self._attracting * modes[2], self._blocking * modes[2]]
        steering, crowd = from_modes(np.stack(sensed), momentum.shape)
        return steering[0] + 1j * steering[1], crowd[0] + 1j * crowd[1]

    def edited(self, before: World) -> None:
        """New and changed patches are full; what is no longer painted is bare."""
        if self.world is not before and self.world.objects != before.objects:
            fresh = self._painted([item for item in self.world.objects if item not in before.objects])
            allowed = self._painted(list(self.world.objects))
            self.state["food"] = np.minimum(np.maximum(self.state["food"], fresh), allowed)

    def _painted(self, patches: list[WorldObject]) -> Array:
        grid = self.grid
        food, field = np.zeros((grid.ny, grid.nx)), shapely.box(*grid.box)
        for patch in patches:
            for shape in filter(field.intersects, images([patch.shape], grid.box)):
                inside = shapely.intersects_xy(shape, grid.x, grid.y[:, None])
                food[inside] = np.maximum(food[inside], float(patch.options["amount"]))
        return food

    def pour(self, extra: Array) -> None:
        share = moving_share(self.p)
        self.state["densities"] = self.state["densities"] + np.stack([(1 - share) * extra, share * extra])

    def thin(self, kept: Array) -> None:
        self.state["densities"] = self.state["densities"] * kept

    def sample_every(self) -> int:
        return 2

    def spectrum(self) -> Chart:
        return growth_chart(self.p)

    @grid_field("Density", "1/cm²")
    def density(self) -> Array:
        """Resting and moving locusts per unit of area."""
        return self.state["densities"].sum(axis=0)

    @grid_field("Flux", "1/(cm s)", vector=True)
    def flux(self) -> Array:
        """The moving locusts' density times their velocity."""
        flux = self.p.speed * self.state["densities"][1] * self.state["headings"][1]
        return np.stack([flux.real, flux.imag], axis=-1)

    @grid_field("Resting", "1/cm²")
    def resting(self) -> Array:
        """The density of resting locusts."""
        return self.state["densities"][0]

    @grid_field("Food", limits=(0, 1), colours="green")
    def food(self) -> Array:
        """What is left of the painted food."""
        return self.state["food"]

    @overlay("Grass")
    def grass(self) -> list[Mark]:
        """Blades as tall as the food that is left, so that it shows together with the density."""
        grid = self.grid
        every = math.ceil(max(grid.nx, grid.ny) / _BLADES)
        food = self.food()[::every, ::every]
        row, column = np.nonzero(food > 0.05)
        root = np.column_stack([grid.x[every * column], grid.y[every * row]])
        tip = root + every * grid.spacing * np.outer(food[row, column], [0.15, 0.6])
        return [Mark("lines", np.stack([root, tip], axis=1), "good")] if len(root) else []

    def _mean_heading(self) -> complex:
        return complex(
            (self.state["densities"] * self.state["headings"]).sum() / self.state["densities"].sum()
        )

    @metric("Polarisation")
    def polarisation(self) -> float:
        """Length of the mean heading: 1 when all point the same way."""
        return abs(self._mean_heading())

    @metric("Mean speed", "cm/s")
    def mean_speed(self) -> float:
        """The speed times the share of locusts that move."""
        return self.p.speed * float(self.state["densities"][1].sum() / self.state["densities"].sum())

    @metric("Band depth", "cm", costly=True)
    def band_depth(self) -> float:
        """Standard deviation of the locusts' x, taken round the periodic field."""
        weight = self.density().sum(axis=0)
        turns = np.arange(len(weight)) / len(weight) + np.angle(to_modes(weight, 1)[1]) / (2 * np.pi)
        offset = self.p.length * (turns - np.rint(turns))
        return math.sqrt(np.average((offset - np.average(offset, weights=weight)) ** 2, weights=weight))

    @metric("Stripe angle", "degrees", costly=True)
    def stripe_angle(self) -> float:
        """The angle between the mean heading and the crests of the strongest wave: 0 for columns."""
        power = np.abs(to_modes(self.density(), 2))
        level, power[0, 0] = power[0, 0], 0
        if power.max() < 1e-9 * level:
            return math.nan
        row, column = np.unravel_index(power.argmax(), power.shape)
        wave = complex(column / self.p.cells, np.fft.fftfreq(self.p.rows)[row])
        return math.degrees(math.asin(abs(math.cos(np.angle(wave) - np.angle(self._mean_heading())))))

    @metric("Food left", "cm²")
    def food_left(self) -> float:
        """The integral of the food."""
        return float(self.state["food"].sum()) * self.grid.spacing**2


@lru_cache(maxsize=8)
def _cone_filters(reach: float, grid: Grid) -> Array:
    return bearing_filters(lambda z: 1 - z / reach, (0.0, reach), 1, grid)


def _unit(vectors: Array, otherwise: Array) -> Array:
    size = np.abs(vectors)
    return np.where(size > 1e-200, vectors * (1 / np.maximum(size, 1e-200)), otherwise)


def _relaxed(heading: Array, steering: Array, dt: float) -> Array:
    """The exact solution of dθ/dt = u × F for a frozen F, so no step is too long for it."""
    size = np.maximum(np.abs(steering), 1e-200)
    pull = steering * (np.minimum(np.tanh(size * dt / 2), 1 - 1e-9) / size)
    return (heading + pull) / (1 + pull.conj() * heading)


def _carried(loads: Array, shift: Array) -> Array:
    """Donor-cell transport of (..., ny, nx) by each cell's own `shift`, in cells."""
    along_x, along_y = np.real(shift), np.imag(shift)
    moved = loads * np.maximum(1 - np.abs(along_x) - np.abs(along_y), 0)
    for axis, share in ((-1, along_x), (-2, along_y)):
        for way in (1, -1):
            moved += np.roll(loads * np.maximum(way * share, 0), way, axis)
    return moved
