"""Fetecau's kinetic model: a density u(x, φ) of animals at x with heading φ, on a periodic square.

    du/dt + γ (cos φ, sin φ)·∇u = -λ(x, φ) u + ∫ T(x, φ', φ) u(x, φ') dφ'
    T(x, φ', φ) = sum over rules of  q ∫ S(x, ψ) O(φ' - ψ) g(φ' - φ - v(φ' - ψ)) dψ
    λ(x, φ')    = ∫ T(x, φ', φ) dφ
    O(a) = (1 ± cos a) / 2π          + for repulsion, - for alignment and attraction
    v(a) = κ sin a,  κ a  or  κ sin 2a
    K(r) ∝ exp(-(r - d)² / m²)

Animals fly straight, and their heading jumps. S is what a rule senses through its ring K: for alignment
the neighbours with heading ψ, for repulsion and attraction those at bearing ψ. g is the error in a jump.

The solver keeps u as harmonics in φ, where turning is a short banded sum in each cell, and alternates
turning with exact flight. Obstacles and predators are our extension: phantom densities that only a
fourth, strongly repelling rule senses. They change headings, so they are soft barriers, not walls.

A field of view weighs a neighbour at the angle b from the heading by 1 - rear (1 - cos b)/2 - axial cos² b.
Free turning adds the rate λ0 of jumps to a random heading. `hunters` adds a density of predators.
"""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np

from ..bases.densities import DensityModel
from ..core.errors import InputError, RunError
from ..core.frame import Array, Chart, Curve, Frame, Grid, Request
from ..core.parameters import Parameter
from ..core.quantities import grid_field, metric
from ..core.world import OBSTACLE, PREDATOR, World
from ..environment.predators import Predators
from ..numerics.cells import wrap
from ..numerics.convolution import from_modes, to_modes
from . import avoidance, hunters
from .flight import angles, fly, to_harmonics, to_headings
from .rules import BUMP_HEIGHT, RULES, SOURCE, check_senses, mill_weight, rules, side_terms, start_lean
from .stability import growth_chart
from .turning import MOST_TURNS, Turning, filters

# The highest harmonic sensed in bearing and in heading, and the relative size of the smallest term kept.
ACCURACIES = {
    "draft": (4, 8, 1e-3),
    "standard": (6, 12, 1e-3),
    "fine": (8, 16, 1e-4),
    "finest": (12, 20, 1e-5),
}


class Kinetic(DensityModel):
    """Fetecau's density over position and heading, on a periodic square centred on the origin.

    Attributes
    ----------
    turning : Turning
        The terms of the turning sum, for the three rules and the avoidance of objects.
    predators : Predators
        Their places and velocities.

    Notes
    -----
    Lengths and times are in model units. With M headings and N cells a side, `state` holds:

    harmonics : (M / 2, 2, N, N) float32
        The real and imaginary parts of U_n, in animals per unit of area. Between steps they still owe
        half a step of flight, so read them through `harmonics()`.
    level : bool
        True if no flight is owed, as at the start and after a bump.
    last_turn : (k, 2, N, N) float32
        What the last turn added to the k lowest harmonics. It predicts the middle of the next.
    total, mean_density : float
        The sum of U_0 that flight must keep, and the parameter's value that it corresponds to.
    fastest_rate : float
        The last step's highest turning rate, per unit of time.
    """

    name = "kinetic"
    title = "Fetecau's kinetic swarm"
    source = SOURCE
    objects: ClassVar = (OBSTACLE, PREDATOR)
    default_steps = 500
    view: ClassVar[Mapping[str, Any]] = {
        "field": "density",
        "arrows": "flux",
        "plots": ["polarisation", "clumping"],
        "pace": 1.25,
    }
    parameters = (
        *RULES,
        Parameter("start_noise", 1.0, 0.0, 1.0, live=False, group="Start",
                  help="In an even start, each value lies up to this share above or below the mean."),
        Parameter("cells", 64, 8, 256, symbol="N", slider=(32, 128), live=False, group="Numerics",
                  help="Cells along each side."),
        Parameter("headings", 64, 16, 128, symbol="M", slider=(32, 64), live=False, group="Numerics",
                  help="Headings in each cell, a multiple of 4."),
        Parameter("time_step", 0.05, 0.001, 0.25, symbol="dt", slider=(0.01, 0.1), live=False,
                  group="Numerics", help="The length of a step. Crowded cells turn in shorter substeps."),
        Parameter("accuracy", "standard", choices=tuple(ACCURACIES), live=False, group="Numerics",
                  help="How many terms of the turning sum are kept. The linear response needs fine."),
        Parameter("clip", True, group="Numerics",
                  help="Remove the small negative ripples that sharp features cause, keeping the mass."),
        *avoidance.PARAMETERS,
        *hunters.PARAMETERS,
    )  # fmt: skip

    @classmethod
    def check(cls, p: Any, world: World) -> None:
        check_senses(p, widths=2)
        if p.headings % 4:
            raise InputError(f"headings must be a multiple of 4, not {p.headings}")
        if p.length / p.cells > (narrowest := min(rule.width for rule in rules(p))) * (1 + 1e-9):
            raise InputError(
                f"a cell ({p.length / p.cells:.3g}) is wider than the narrowest ring, which zone_width sets: "
                f"cells must be at least {math.ceil(p.length / narrowest - 1e-9)}"
            )
        if p.speed * p.time_step > p.zone_width:
            raise InputError(
                "animals would fly through a whole sensing ring in one step: "
                f"time_step must be at most zone_width / speed = {p.zone_width / p.speed:.3g}"
            )

    @property
    def grid(self) -> Grid:
        spacing = self.p.length / self.p.cells
        corner = (spacing - self.p.length) / 2
        return Grid(corner, corner, spacing, self.p.cells, self.p.cells)

    @property
    def predators(self) -> Predators:
        return Predators(self)

    def prepare(self) -> None:
        p, grid, harmonics = self.p, self.grid, self.p.headings // 2
        bearings, headings, tolerance = ACCURACIES[p.accuracy]
        repel, align, attract = rules(p)
        bearings, headings = min(bearings, harmonics - 1), min(headings, harmonics - 1)
        used = [(align, headings), (repel, bearings), (attract, bearings)]
        if self.world.objects:
            used.append((avoidance.rule(p), bearings))
            shapes = tuple(item.shape for item in self.world.of_kind("obstacle"))
            self._obstacles = avoidance.obstacle_density(shapes, grid)
        self._hunters = hunters.Hunters(p, grid, bearings, tolerance) if p.hunter_density else None
        if self._hunters:
            used.append((avoidance.rule(p)._replace(strength=p.fleeing), bearings))
        sides = side_terms(align)
        self.turning = Turning(used + [(rule, headings) for rule in sides], harmonics, tolerance)
        counts, self._predicted = self.turning.counts, headings + 1
        self._filters = [filters(align.distance, align.width, 0, grid)[0, 0]] + [
            filters(rule.distance, rule.width, bearings, grid)[:count]
            for (rule, _), count in zip(used[1:], counts[1:], strict=False)
        ]
        shifts = [rule.shift or 0 for rule in sides]
        self._sides = [(np.sign(m), *filters(align.distance, align.width, 2, grid)[abs(m)]) for m in shifts]
        self._scratch = np.empty((p.headings, p.cells, p.cells), np.float32)
        self._sensed_modes = np.empty((sum(counts), 2, *self._filters[0].shape), np.complex64)
        self._sensed_parts = np.split(self._sensed_modes, np.cumsum(counts)[:-1])

    # The start.

    def start(self) -> None:
        p, rng = self.p, self.rng()
        self.predators.follow_world(World())
        lean = 1 + 2 * p.start_bias * np.cos(angles(p.headings) - start_lean(p, rng))
        if p.start == "bump":
            profile = 1 + BUMP_HEIGHT * np.cos(2 * np.pi * self.grid.x / p.length)
            spread = np.outer(profile, profile)
        else:
            spread = 1 + p.start_noise * rng.uniform(-1, 1, (p.headings, p.cells, p.cells))
        u = lean[:, None, None] * spread
        if p.start == "mill":
            u = mill_weight(self.grid.x, self.grid.y[:, None], angles(p.headings)[:, None, None]) * (
                0.8 + 0.2 * spread
            )
        self._meet_hunters()
        self.state["mean_density"] = np.array(p.mean_density)
        self.load(to_harmonics(u * p.mean_density / (2 * np.pi * u.mean())))

    def load(self, harmonics: Array) -> None:
        """Go on from these harmonics, which stand for the present moment."""
        self.state["harmonics"] = np.array(harmonics, np.float32, order="C")
        self.state["total"] = np.array(harmonics[0, 0].sum(dtype=float))
        self.state["level"] = np.array(True)
        self.state["last_turn"] = np.zeros_like(self.state["harmonics"][: self._predicted])
        self.state["fastest_rate"] = np.array(0.0)
        self.forget()

    # One step.

    def step(self) -> None:
        state = self.state
        harmonics, last_turn = state["harmonics"], state["last_turn"]
        self._move_predators()
        self._fly(harmonics, self.dt / 2 if state["level"] else self.dt)
        self._turn_freely(harmonics)
        danger = self._hunt(harmonics)
        if state["level"]:
            self._turn(harmonics.copy(), harmonics, danger)
        # Sensing halfway through the turn makes the step second order. The last turn predicts that point.
        last_turn *= 0.5
        last_turn += harmonics[: len(last_turn)]
        self._turn(harmonics, last_turn, danger)
        self._turn_freely(harmonics)
        state["level"] = np.array(False)

    def _turn_freely(self, harmonics: Array) -> None:
        """Half a step of it, solved exactly."""
        if self.p.free_turning:
            harmonics[1:] *= np.float32(math.exp(-self.p.free_turning * self.dt / 2))

    def _hunt(self, harmonics: Array) -> Array | None:
        """Step the predators' density, and let it eat. Returns that density at mid-step, if there is one."""
        if not self._hunters:
            return None
        state, before = self.state, harmonics[0, 0].sum(dtype=float)
        danger, fastest = self._hunters.step(state, harmonics[0, 0], self._scratch)
        self._require_followed(fastest)
        harmonics *= self._hunters.survival(danger)
        share = harmonics[0, 0].sum(dtype=float) / before
        state["total"], state["survival"] = (
            np.array(state["total"] * share),
            np.array(self.prey_left() * share),
        )
        return danger

    def finished(self) -> str:
        return "The predators have eaten all the prey." * (self.prey_left() < 1e-9)

    def _fly(self, harmonics: Array, duration: float) -> Array:
        fly(harmonics, self.p.speed * duration / self.p.length, self.p.clip, self._scratch)
        harmonics *= np.float32(self.state["total"] / harmonics[0, 0].sum(dtype=float))
        return harmonics

    def _turn(self, harmonics: Array, neighbours: Array, danger: Array | None) -> None:
        fastest = self.turning.apply(
            harmonics, self.sense(neighbours, danger), self.dt, self.state["last_turn"]
        )
        self._require_followed(fastest)
        self.state["fastest_rate"] = np.array(fastest)

    def _require_followed(self, fastest: float) -> None:
        if not fastest * self.dt <= MOST_TURNS:
            raise RunError(
                f"the densest place turns {fastest * self.dt:.3g} times in a step, and at most "
                f"{MOST_TURNS:g} can be followed; lower the density, the strengths or time_step"
            )

    def sense(self, harmonics: Array, danger: Array | None = None) -> Array:
        """The harmonics of what each rule senses, stacked as `turning` expects them."""
        counts, plain = self.turning.counts, len(self._filters)
        modes = to_modes(harmonics[: max([counts[0], *counts[plain:]])], 2)
        sources = [modes[: counts[0]], modes[0, 0], modes[0, 0]]
        if self.world.objects:
            sources.append(to_modes(self._phantom().astype(np.float32), 2))
        if danger is not None:
            sources.append(to_modes(danger, 2))
        for factor, source, part in zip(self._filters, sources, self._sensed_parts[:plain], strict=True):
            np.multiply(factor, source, out=part)
        for (sign, cosine, sine), part in zip(self._sides, self._sensed_parts[plain:], strict=True):
            real, imaginary = (
                modes[: len(part), 0],
                modes[: len(part), 1],
            )  # each weighed by exp(-i m bearing)
            part[:, 0], part[:, 1] = (
                cosine * real + sign * sine * imaginary,
                cosine * imaginary - sign * sine * real,
            )
        return from_modes(self._sensed_modes, harmonics.shape[2:])

    def _phantom(self) -> Array:
        return self._obstacles + avoidance.predator_density(self.predators.position, self.grid)

    def _move_predators(self) -> None:
        predators = self.predators
        if len(predators):
            start = predators.position.copy()
            way = avoidance.towards_prey(start, self.state["harmonics"][0, 0], self.grid, self.torus)
            predators.velocity[:] = self.p.predator_speed * way
            predators.position[:] += self.dt * predators.velocity
            predators.move_held(start, max(self.p.predator_speed, self.p.speed))
            wrap(predators.position, self.torus)

    def assert_finite(self) -> None:
        # Whatever goes wrong in a higher harmonic reaches these in the same step or the next.
        self._require_finite("the density", self.state["harmonics"][:2])

    # Edits.

    def absorb(self, before: World, touched: str = "") -> None:
        self.predators.follow_world(before, touched)
        self._meet_hunters()
        state = self.state
        if (factor := self.p.mean_density / float(state["mean_density"])) != 1:
            for name in ("harmonics", "last_turn", "total", "start_mass"):
                state[name] = np.asarray(factor * state[name])
            state["mean_density"] = np.array(self.p.mean_density)

    def _meet_hunters(self) -> None:
        if not self.p.hunter_density:
            self.state.pop("hunters", None)
        elif "hunters" not in self.state:
            self.state["hunters"] = np.zeros(
                (self.p.headings // 2, 2, self.p.cells, self.p.cells), np.float32
            )
            self.state["hunters"][0, 0] = 1

    def steer(self, predator: str, target: tuple[float, ...] | None) -> None:
        self.predators.steer(predator, target)

    def pour(self, extra: Array) -> None:
        harmonics = self.harmonics().copy()
        harmonics[0, 0] += extra
        self.load(harmonics)

    def thin(self, kept: Array) -> None:
        self.load(self.harmonics() * kept)

    # Drawing and results.

    def harmonics(self) -> Array:
        """(n, real or imaginary, y, x) at the present moment."""
        if self.state["level"]:
            return self.state["harmonics"]
        return self.remember("harmonics", lambda: self._fly(self.state["harmonics"].copy(), self.dt / 2))

    def sample_every(self) -> int:
        return 5

    def frame(self, request: Request) -> Frame:
        return replace(
            super().frame(request),
            world=self.predators.in_world(),
            agent_size=self.p.length / 60,
            predator_position=self.predators.position.copy(),
            predator_velocity=self.predators.velocity.copy(),
        )

    def results(self) -> dict[str, Array]:
        return super().results() | {
            "distribution": to_headings(self.harmonics()),
            "grid_heading": angles(self.p.headings),
            "predator_position": self.predators.position.copy(),
        }

    def spectrum(self) -> Chart:
        return growth_chart(self.p)

    def probe(self, x: float, y: float) -> Chart:
        grid = self.grid
        column, row = (round((place - grid.x0) / grid.spacing) % grid.nx for place in (x, y))
        local = self.harmonics()[:, :, row, column]
        curve = Curve("u", np.degrees(angles(self.p.headings)), to_headings(local))
        density, (along_x, along_y) = float(local[0, 0]), local[1].tolist()
        notes = (
            f"Density {density:.3g}",
            f"Polarisation {math.hypot(along_x, along_y) / max(density, 1e-30):.2f}",
            f"Mean heading {math.degrees(math.atan2(along_y, along_x)):.0f}°",
        )
        title = f"Headings at ({grid.x[column]:.2f}, {grid.y[row]:.2f})"
        return Chart(title, "heading (degrees)", "per radian", (curve,), notes)

    # Fields and metrics.

    def _order(self, n: int) -> float:
        """Flight leaves the sum over space alone, so the half step that is owed does not matter."""
        return math.hypot(*self.state["harmonics"][n].sum(axis=(1, 2), dtype=float)) / float(
            self.state["total"]
        )

    @grid_field("Density")
    def density(self) -> Array:
        """Animals of all headings per unit of area."""
        return self.harmonics()[0, 0]

    @grid_field("Flux", vector=True)
    def flux(self) -> Array:
        """Density times mean velocity."""
        return self.p.speed * np.stack(self.harmonics()[1], axis=-1)

    @grid_field("Local polarisation", limits=(0, 1))
    def local_polarisation(self) -> Array:
        """The length of the mean heading in each cell."""
        return np.hypot(*self.harmonics()[1]) / np.maximum(self.density(), np.float32(1e-20))

    @grid_field("Local nematic order", limits=(0, 1))
    def local_nematic(self) -> Array:
        """The length of the mean doubled heading in each cell."""
        return np.hypot(*self.harmonics()[2]) / np.maximum(self.density(), np.float32(1e-20))

    @grid_field("Traffic axis", vector=True)
    def axis(self) -> Array:
        """The line along which animals move, either way; as long as density times nematic order."""
        doubled = self.harmonics()[2, 0] + 1j * self.harmonics()[2, 1]
        # Halving an angle leaves a choice of end: take the one nearer to the whole square's axis.
        overall = np.angle(doubled.sum())
        angle = (overall + np.angle(doubled * np.exp(-1j * overall))) / 2
        return np.abs(doubled)[..., None] * np.stack([np.cos(angle), np.sin(angle)], axis=-1)

    @grid_field("Predators", colours="heat")
    def hunting(self) -> Array:
        """The predators' density, if there is one."""
        return (
            self.p.hunter_density * self.state["hunters"][0, 0] if self._hunters else self.density() * np.nan
        )

    @metric("Prey left")
    def prey_left(self) -> float:
        """The share of the animals that the predators' density has not eaten."""
        return float(self.state.get("survival", 1.0))

    @metric("Rotation", costly=True)
    def rotation(self) -> float:
        """Size of the mean of (unit vector from the centre) x (heading): 1 for a perfect mill."""
        grid, density, (along_x, along_y) = self.grid, self.density(), self.harmonics()[1]
        turn = np.exp(2j * np.pi * grid.x / self.p.length)
        x, y = (np.angle(turn * (density.sum(axis=axis) * turn).sum().conjugate()) for axis in (0, 1))
        spin = (x * along_y - y[:, None] * along_x) / np.maximum(np.hypot(x, y[:, None]), 1e-9)
        return abs(float(spin.sum() / density.sum(dtype=float)))

    @metric("Polarisation")
    def polarisation(self) -> float:
        """Length of the mean heading: 1 when all point the same way."""
        return self._order(1)

    @metric("Nematic order")
    def nematic(self) -> float:
        """Length of the mean doubled heading: 1 when all move along one axis, either way."""
        return self._order(2)

    @metric("Clumping", costly=True)
    def clumping(self) -> float:
        """Mean squared density over squared mean density: 1 when the animals are spread evenly."""
        return 1 + self.unevenness() ** 2

    @metric("Longest wave", costly=True)
    def longest_wave(self) -> float:
        """Size of the mean of exp(2πi x / L) over the animals: 1 when all have the same x."""
        columns = self.density().sum(axis=0, dtype=float)
        return float(abs(to_modes(columns, 1)[1]) / columns.sum())

    @metric("Density at objects", costly=True)
    def density_at_objects(self) -> float:
        """Mean density on obstacles and predators, over the mean density everywhere."""
        if not self.world.objects:
            return math.nan
        phantom = self._phantom()
        if not phantom.any():
            return math.nan
        return float(np.average(self.density(), weights=phantom) / self.density().mean(dtype=float))

    @metric("Fastest turning")
    def fastest_turning(self) -> float:
        """The highest turning rate λ of any cell and heading during the last step."""
        return float(self.state["fastest_rate"])
