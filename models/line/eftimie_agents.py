"""Eftimie's rules for individuals on a ring. In each step, for all animals at once:

    x_i += γ dt v_i                                  v is +1 or -1
    y_i  = mass * sum over j of p_side W_c(distance to j)
    v_i flips with probability min(1, λ(y_i) dt)

W and λ are those of Eftimie's densities, with a Gaussian, uniform or triangular kernel. In the scaled
convention an animal's mass is A L / N, so that many animals and a short step give those densities back.
In the literal one it is 1, and rates too large for the step are clipped.

With more than 200 animals, a smooth kernel is summed on a fine grid by FFT in place of pair by pair.
"""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from ..core.errors import InputError
from ..core.frame import Array, Box, Mark, SpaceTime
from ..core.parameters import Parameter
from ..core.quantities import metric
from ..core.world import World
from ..numerics.cells import nearest_image
from ..numerics.jit import helper, kernel
from ..numerics.threads import in_chunks
from . import pattern_metrics, turning_rule
from .diagram import Diagram
from .history import History
from .line_agents import LineAgents
from .submodels import who_senses_whom

_MOST_PAIRED = 200
_MOST_UNIFORM = 10_000
_CELLS_PER_WIDTH = 3


class EftimieAgents(LineAgents):
    """Individuals on a ring that turn by Eftimie's rule, as a chance per step.

    Attributes
    ----------
    diagram : Diagram
        The recent past, which is drawn and classified.

    Notes
    -----
    Lengths and times are in model units. The traits are those of `LineAgents`, with positions from 0 to
    `length`. `state["tracks"]` is (300, tracked animals): their recent positions.
    """

    name = "eftimie-agents"
    title = "Eftimie's rules for individuals"
    source = "Wong (2011), chapter 3, after Eftimie, de Vries and Lewis (2007)"
    default_steps = 6000
    parameters = (
        Parameter("agents", 500, 0, 200_000, symbol="N", slider=(50, 5000), log=True, live=False,
                  help="How many animals start."),
        *turning_rule.RULES,
        turning_rule.speed(live=True),
        Parameter("kernel", "gaussian", choices=turning_rule.KERNELS, group="Senses",
                  help="The kernels' shape. A triangle has height 1; the others have unit area."),
        Parameter("convention", "scaled", choices=("scaled", "literal"), live=False, group="Numerics",
                  help="Scaled: the animals share the mean density. Literal: each has mass 1."),
        Parameter("time_step", 0.1, 0.001, 1.0, symbol="dt", live=False, group="Numerics",
                  help="The length of a step. The literal convention is meant for 1."),
    )  # fmt: skip

    @classmethod
    def check(cls, p: Any, world: World) -> None:
        turning_rule.check_range(p, p.kernel)
        fastest = p.base_turning + p.social_turning
        if p.convention == "scaled" and fastest * p.time_step >= 1:
            raise InputError(
                "the chance of turning, (base_turning + social_turning) x time_step, must stay below 1 "
                f"in the scaled convention: time_step must be below {1 / fastest:.3g}"
            )
        if p.kernel == "uniform" and p.agents > _MOST_UNIFORM:
            raise InputError(
                f"the uniform kernel is summed pair by pair, so agents must be at most {_MOST_UNIFORM}"
            )

    @property
    def torus(self) -> Box:
        return 0.0, 0.0, self.p.length, 0.0

    def prepare(self) -> None:
        p = self.p
        self.diagram = Diagram(self, self.profiles, self.individuals)
        self._tracks = History(self, "tracks", self.diagram.past.every)
        self._mass = p.mean_density * p.length / max(1, p.agents) if p.convention == "scaled" else 1.0
        self._cells = 2 ** math.ceil(
            math.log2(max(1024, _CELLS_PER_WIDTH * p.length / turning_rule.narrowest(p)))
        )
        self._gain = None if p.kernel == "uniform" else turning_rule.gains(p, self._cells, p.kernel)
        self._weights, self._distances = turning_rule.class_weights(p), turning_rule.distances(p)

    # The start.

    def start_positions(self, count: int, rng: np.random.Generator) -> Array:
        return rng.uniform(0, self.p.length, (count, 1))

    def start(self) -> None:
        super().start()
        self.diagram.begin()
        self._tracks.begin(self.track_row())

    # One step.

    def step(self) -> None:
        self.walk(self.p.speed * self.dt)
        if self._gain is None or self.count <= _MOST_PAIRED:
            signal = self.signal_by_pairs()
        else:
            signal = self.signal_by_grid(self._gain)
        self.way[self.uniform() < self.dt * turning_rule.turning_rates(self.p, signal)] *= -1
        self.diagram.record()
        if self._tracks.due:
            self._tracks.record(self.track_row())

    def signal_by_pairs(self) -> Array:
        """Each animal's signal y, (n,), summed over all the others."""
        signal, reach = np.empty(self.count), turning_rule.summed_range(self.p, self.p.kernel)
        tables = self._weights, self._distances, reach, self.constants
        in_chunks(_sum_pairs, self.count, self.x, self.way, *tables, signal, grain=200)
        return self._mass * signal

    def signal_by_grid(self, gain: Array) -> Array:
        """Share each animal between its two nearest nodes, convolve, and read back with the same shares."""
        cells, scale = self._cells, self._cells / self.p.length
        share, node = np.modf(self.x * scale)
        node, row = node.astype(np.int64), cells * (self.way < 0)
        below, above = row + node % cells, row + (node + 1) % cells
        density = np.bincount(below, 1 - share, 2 * cells) + np.bincount(above, share, 2 * cells)
        signal = turning_rule.signals(gain, density.reshape(2, cells)).ravel()
        return self._mass * scale * ((1 - share) * signal[below] + share * signal[above])

    def velocities(self) -> Array:
        return self.p.speed * self.headings()

    # Scales and drawing.

    def reach(self) -> float:
        return self.p.alignment_distance

    def profiles(self) -> Array:
        """The mass of right-movers and left-movers per unit of length, (2, bins)."""
        return self._mass * self.histograms(0.0, self.p.length)

    def individuals(self) -> int:
        """The head count behind `profiles`, which tells the classifier how much is chance."""
        return self.count

    def sample_every(self) -> int:
        return 20 * self.diagram.past.every

    def sketch(self) -> list[Mark]:
        return who_senses_whom(self.p)

    def space_time(self) -> SpaceTime:
        return replace(self.diagram.space_time(), tracks=self._tracks.rows())

    # Metrics.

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

    @metric("Excursion", costly=True)
    def excursion(self) -> float:
        """The length that one track in ten exceeds from side to side, over the heaviest group's width."""
        tracks, width = self._tracks.rows(), self.diagram.statistics().width
        tracks = np.unwrap(tracks[:, ~np.isnan(tracks).any(axis=0)], period=self.p.length, axis=0)
        if not (tracks.size and width):
            return math.nan
        return float(np.quantile(np.ptp(tracks, axis=0), 0.9)) / width


@helper
def _kernel_at(shape: int, offset: float, width: float) -> float:
    scaled = abs(offset) / width
    if shape == 0:
        return math.exp(-0.5 * scaled * scaled) / (math.sqrt(2 * math.pi) * width) if scaled < 8 else 0.0
    if scaled > 1:
        return 0.0
    return 0.5 / width if shape == 1 else 1 - scaled


@kernel
def _sum_pairs(
    low: int, high: int, x: Array, way: Array, weights: Array, distances: Array, reach: float, p: Any,
    signal: Array,
) -> None:  # fmt: skip
    for i in range(low, high):
        total = 0.0
        for j in range(len(x)):
            offset = nearest_image(x[j] - x[i], p.length)
            if 0 < abs(offset) <= reach:
                kind = 2 * int(offset * way[i] < 0) + int(way[j] != way[i])
                side = p.right_weight if offset > 0 else p.left_weight
                for rule in range(3):
                    miss, width = abs(offset) - distances[rule], p.zone_width * distances[rule]
                    weight = _kernel_at(p.kernel, miss, width) if abs(miss) <= p.cut_off * width else 0.0
                    if rule == 0 and p.repulsion_shape == 1:
                        weight = math.exp(-abs(offset) / distances[0]) / distances[0]
                    total += side * weights[kind, rule] * weight
        signal[i] = total
