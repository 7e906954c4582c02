"""The velocity-jump particles whose density obeys Fetecau's kinetic model.

Each of n particles has mass w = ρ0 L² / n and flies straight. Under each rule, particle i reacts to j

    at rate      q w K(distance) (1 ± cos a) / 2π          a = φ_i - ψ
    by the jump  φ_i ← φ_i - v(a) + error

where ψ is the heading of j for alignment, and its bearing for repulsion and attraction.

No neighbours are searched for. Each particle meets partners drawn from the whole square at the highest
rate that any pair could have, and reacts with the chance that makes up the true rate. A step therefore
costs the same however dense the swarm is.
"""

import math
from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np

from ..bases.swarm import Swarm
from ..core.errors import InputError
from ..core.frame import Array, Box, Grid, Zone
from ..core.parameters import Parameter
from ..core.quantities import grid_field, metric
from ..core.world import World
from ..numerics import noise
from ..numerics.cells import nearest_image, wrap
from ..numerics.jit import helper, kernel
from ..numerics.threads import in_chunks
from ..numerics.walls import Walls, hidden
from .rules import (
    BUMP_HEIGHT,
    RESPONSES,
    RULES,
    SOURCE,
    check_senses,
    mill_weight,
    ring_area,
    rules,
    start_lean,
)

_MOST_MEETINGS = 500  # per particle and step
_BINS = 32


def _meeting_rates(p: Any) -> Array:
    scale = p.mean_density * p.length**2 / math.pi
    return np.array([scale * rule.strength / ring_area(rule.distance, rule.width) for rule in rules(p)])


def _from_cosine(height: float, count: int, rng: np.random.Generator) -> Array:
    """Angles with a density proportional to 1 + height * cos."""
    angle = np.linspace(-np.pi, np.pi, 2049)
    return np.interp(rng.uniform(-np.pi, np.pi, count), angle + height * np.sin(angle), angle)


class KineticAgents(Swarm):
    """Particles that follow the kinetic model's rules, on a periodic square centred on the origin.

    Notes
    -----
    Lengths and times are in model units. `agents` holds, for n particles:

    position : (n, 2)
        From -L/2 to L/2 on each axis.
    heading : (n, 2)
        The unit vectors (cos φ, sin φ). All particles have the same speed.
    """

    name = "kinetic-agents"
    title = "Velocity-jump particles"
    source = f"Our particle form of {SOURCE}"
    takes_outline: ClassVar[bool] = False
    default_steps = 1000
    view: ClassVar[Mapping[str, Any]] = {
        "colour": "direction",
        "plots": ["polarisation", "clumping"],
        "pace": 1.25,
    }
    parameters = (
        Parameter("agents", 20_000, 0, 1_000_000, symbol="n", slider=(500, 100_000), log=True, live=False,
                  help="How many particles share the mean density."),
        *RULES,
        Parameter("time_step", 0.025, 0.001, 0.25, symbol="dt", slider=(0.01, 0.1), live=False,
                  group="Numerics", help="The length of a step."),
    )  # fmt: skip

    @classmethod
    def check(cls, p: Any, world: World) -> None:
        check_senses(p, widths=3)
        if (rate := _meeting_rates(p).sum()) * p.time_step > _MOST_MEETINGS:
            raise InputError(
                f"each particle would meet more than {_MOST_MEETINGS} others in a step: "
                f"time_step must be at most {_MOST_MEETINGS / rate:.3g}"
            )

    @property
    def torus(self) -> Box:
        half = self.p.length / 2
        return -half, -half, half, half

    @property
    def grid(self) -> Grid:
        spacing = self.p.length / _BINS
        corner = (spacing - self.p.length) / 2
        return Grid(corner, corner, spacing, _BINS, _BINS)

    def prepare(self) -> None:
        self._meetings = self.dt * np.cumsum(_meeting_rates(self.p))
        self._rules = np.array(
            [
                (rule.distance, rule.side, rule.turn, RESPONSES.index(rule.response), rule.width, rule.error)
                for rule in rules(self.p)
            ]
        )

    # The start.

    def start_positions(self, count: int, rng: np.random.Generator) -> Array:
        height = BUMP_HEIGHT if self.p.start == "bump" else 0.0
        return self.p.length / (2 * np.pi) * _from_cosine(height, 2 * count, rng).reshape(count, 2)

    def start(self) -> None:
        super().start()
        rng = self.rng(1)
        angle = start_lean(self.p, rng) + _from_cosine(2 * self.p.start_bias, self.count, rng)
        filled = 0
        while self.p.start == "mill" and filled < self.count:  # by rejection
            x, y, heading, luck = rng.uniform(-1, 1, (4, 100_000)) * [[1.2], [1.2], [np.pi], [1]]
            kept = np.flatnonzero(np.abs(luck) < mill_weight(x, y, heading))[: self.count - filled]
            rows = slice(filled, filled := filled + len(kept))
            self.position[rows], angle[rows] = np.column_stack([x, y])[kept], heading[kept]
        self.agents["heading"] = np.column_stack([np.cos(angle), np.sin(angle)])

    # One step.

    def move(self) -> None:
        half = self.p.speed * self.dt / 2
        midway = self.position + half * self.headings()
        wrap(midway, self.torus)
        # A particle keeps its mass, so added and caught ones change the density that the others sense.
        meetings = self._meetings * (max(0, self.count - 1) / max(1, self.p.agents))
        turned = np.empty_like(midway)
        tables = meetings, self._rules, self.walls, self.constants, self.key
        in_chunks(_jump, self.count, midway, self.headings(), self.agents["id"], *tables, turned)
        self.agents["position"] += half * (self.headings() + turned)
        self.agents["heading"] = turned

    # Scales and drawing.

    def reach(self) -> float:
        return max(self.p.alignment_distance, self.p.zone_width)

    def agent_size(self) -> float:
        return self.p.length * min(0.03, 1.2 / math.sqrt(max(1, self.p.agents)))

    def link_range(self) -> float:
        return self.p.zone_width / 2

    def zones(self) -> tuple[Zone, ...]:
        names = "Repulsion", "Alignment", "Attraction"
        return tuple(
            Zone(name, rule.distance + rule.width) for name, rule in zip(names, rules(self.p), strict=True)
        )

    def sample_every(self) -> int:
        return 10

    # Fields and metrics.

    def _counts(self) -> Array:
        column, row = ((self.position / self.p.length + 0.5) * _BINS).astype(np.int64).clip(0, _BINS - 1).T
        return np.bincount(row * _BINS + column, minlength=_BINS**2).reshape(_BINS, _BINS)

    @grid_field("Density")
    def density(self) -> Array:
        """The particles' mass per unit of area, counted in 32 x 32 cells."""
        return self._counts() * (self.p.mean_density * _BINS**2 / max(1, self.p.agents))

    @metric("Nematic order", costly=True)
    def nematic(self) -> float:
        """Length of the mean doubled heading: 1 when all move along one axis, either way."""
        x, y = self.headings().T
        return float(abs(((x + 1j * y) ** 2).mean())) if self.count else math.nan

    @metric("Clumping", costly=True)
    def clumping(self) -> float:
        """Pairs that share one of 32 x 32 cells, over the number expected if all were spread evenly."""
        counts, pairs = self._counts(), self.count * (self.count - 1)
        return _BINS**2 * float((counts * (counts - 1)).sum()) / pairs if pairs else math.nan

    @metric("Longest wave", costly=True)
    def longest_wave(self) -> float:
        """Size of the mean of exp(2πi x / L) over the particles: 1 when all have the same x."""
        phase = 2 * np.pi / self.p.length * self.position[:, 0]
        return math.hypot(np.cos(phase).mean(), np.sin(phase).mean()) if self.count else math.nan


@helper
def _response(form: float, cosine: float, sine: float) -> float:
    if form == 0:
        return sine
    return math.atan2(sine, cosine) if form == 1 else 2 * sine * cosine


@kernel
def _jump(
    low: int, high: int, position: Array, heading: Array, ids: Array, meetings: Array, table: Array,
    walls: Walls, p: Any, key: np.uint64, turned: Array,
) -> None:  # fmt: skip
    """`meetings` is the running sum over rules of the expected partners; `table` has a row per rule."""
    n, mean = len(position), meetings[2]
    none = math.exp(-mean)
    for i in range(low, high):
        x, y, along_x, along_y = position[i, 0], position[i, 1], heading[i, 0], heading[i, 1]
        rest, chance, met = noise.uniform(key, ids[i], 0) - none, none, 0
        while rest > 0 and chance > 0:  # a Poisson count, by inversion
            met += 1
            chance *= mean / met
            rest -= chance
            draw = 4 * met
            place = noise.uniform(key, ids[i], draw) * (n - 1)
            j = int(place)
            which = (place - j) * mean  # the digits that the partner left unused pick the rule
            j += j >= i
            rule = int(which >= meetings[0]) + int(which >= meetings[1])
            dx, dy = nearest_image(position[j, 0] - x, p.length), nearest_image(position[j, 1] - y, p.length)
            r = math.sqrt(dx * dx + dy * dy)
            miss = ((r - table[rule, 0]) / table[rule, 4]) ** 2
            luck = noise.uniform(key, ids[i], draw + 1)
            if luck * (1 + miss * (1 + miss * (0.5 + miss / 6))) >= 1 or r == 0:  # spares most exp calls
                continue
            to_x, to_y = (heading[j, 0], heading[j, 1]) if rule == 1 else (dx / r, dy / r)
            cosine, sine = along_x * to_x + along_y * to_y, along_y * to_x - along_x * to_y
            ahead = (along_x * dx + along_y * dy) / r
            seen = math.exp(-miss) * (
                1 - p.rear_blindness * (1 - ahead) / 2 - p.axial_blindness * ahead * ahead
            )
            if 2 * luck >= seen * (1 + table[rule, 1] * cosine) or hidden(walls, x, y, dx, dy):
                continue
            if p.error_shape == 0:
                error = noise.normal(key, ids[i], met) / math.sqrt(2)
            else:
                error = 2 * noise.uniform(key, ids[i], draw + 2) - 1
            turn = table[rule, 5] * error - table[rule, 2] * _response(table[rule, 3], cosine, sine)
            cosine, sine = math.cos(turn), math.sin(turn)
            along_x, along_y = along_x * cosine - along_y * sine, along_y * cosine + along_x * sine
        if p.free_turning and noise.uniform(key, ids[i], 1) < -math.expm1(-p.free_turning * p.time_step):
            angle = 2 * math.pi * noise.uniform(key, ids[i], 2)
            along_x, along_y = math.cos(angle), math.sin(angle)
        turned[i, 0], turned[i, 1] = along_x, along_y
