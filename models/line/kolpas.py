"""Kolpas' zone model on a line, and its hybrid with Eftimie's submodels.

Zones of repulsion, alignment and attraction follow each other outwards. In each step, for all at once:

    if anyone is sensed in the repulsion zone:  V = -sum K sign(x_j - x_i)
    otherwise:  V = sign(v_i + sum over the alignment zone of K v_j)
                    + q_a * sum over the attraction zone of K sign(x_j - x_i)
    v_i = sign(V), unchanged if V = 0;  v_i flips with probability p;  x_i += s v_i

K is 1, or with kernels a Gaussian at the middle of its zone, as wide as the zone's size m. It is divided by
2 pi m^2 as Wong prints it, or by the root of that for unit area. Kolpas' own model is submodel M2 with
q_a = 1 on an open line, where an animal with nobody to align with drops the first term.
The hybrid keeps that term, lives on a ring, and lets the submodel decide who is sensed.
"""

import math
from typing import Any

import numpy as np

from ..core.errors import InputError
from ..core.frame import Array, Box, Mark, SpaceTime, Zone
from ..core.parameters import Parameter
from ..core.quantities import metric
from ..core.world import World
from ..numerics.jit import helper, kernel
from ..numerics.threads import in_chunks
from . import switching
from .gait_classifier import GAITS, Gait, snapshot
from .history import History
from .line_agents import LineAgents, binned
from .submodels import SUBMODEL, signs, who_senses_whom

_EVERY = 10  # steps between two rows of the past
_PACE_ROWS = 4  # a pace is measured over this many rows
_SNAPSHOTS = 850
_SETTLING = 1500  # steps that the classifier skips


class Kolpas(LineAgents):
    """Individuals on a line or a ring that choose their heading by a vote in three zones.

    Notes
    -----
    Time is counted in steps and lengths are in model units. Beside the traits of `LineAgents`, a run
    holds:

    agents["progress"] : (n, 4)
        Each animal's net steps to the right in each of the last four spells of 10 steps.
    state["ring"] : float
        The ring's length, or 0 on the open line.
    state["tracks"] : (300, tracked animals)
        Their positions, every 10 steps.
    state["snapshots"] : (850, 4)
        What the classifier reads, every 10 steps.
    """

    name = "kolpas"
    title = "Kolpas' zones, and the hybrid"
    source = (
        "Kolpas, Moehlis and Kevrekidis (2007), Coarse-grained analysis of stochasticity-induced switching "
        "between collective motion states, PNAS 104, as given by Wong (2011); the hybrid is Wong's chapter 5"
    )
    time_unit = "steps"
    default_steps = 10_000
    view = {"tracks": True, "plots": ["pattern", "net_heading"], "pace": 400.0}
    parameters = (
        Parameter("agents", 100, 0, 20_000, symbol="N", slider=(10, 500), live=False,
                  help="How many animals start."),
        *SUBMODEL,
        Parameter("repulsion_zone", 1.0, 0.01, 20.0, symbol="m_r", slider=(0.1, 3),
                  help="The size of the innermost zone. Anyone sensed in it overrules the other zones."),
        Parameter("alignment_zone", 0.6, 0.0, 50.0, symbol="m_al", slider=(0, 7),
                  help="The size of the middle zone."),
        Parameter("attraction_zone", 1.0, 0.0, 50.0, symbol="m_a", slider=(0, 7),
                  help="The size of the outermost zone."),
        Parameter("attraction", 1.0, 0.0, 100.0, symbol="q_a", slider=(0, 30),
                  help="The weight of attraction against alignment."),
        Parameter("kernels", False, help="Weigh neighbours by a Gaussian in each zone, not equally."),
        Parameter("kernel_factor", "printed", choices=("printed", "unit-area"),
                  help="Divide each Gaussian by 2π m², as the thesis misprints it, or by the root of that."),
        Parameter("own_heading", False,
                  help="Count an animal's own heading even with nobody to align with, as the hybrid does."),
        Parameter("flip_chance", 0.001, 0.0, 1.0, symbol="p", slider=(0, 0.02),
                  help="The chance per step that an animal turns against its decision."),
        Parameter("stride", 0.075, 0.001, 2.0, symbol="s", slider=(0.01, 0.3),
                  help="The distance covered in a step."),
        Parameter("boundary", "open", choices=("open", "ring"), live=False, group="Start",
                  help="An unbounded line, or a ring."),
        Parameter("ring_length", 2.0, 0.1, 100.0, symbol="L", unit="× N m_r", slider=(1, 6), live=False,
                  group="Start", help="The ring's length, fixed at the start. At 1 or less a group jams it."),
        Parameter("start_length", 0.5, 0.01, 100.0, unit="× N m_r", slider=(0.1, 3), live=False,
                  group="Start", help="The length of the stretch on which the animals start."),
    )  # fmt: skip

    @classmethod
    def check(cls, p: Any, world: World) -> None:
        if p.boundary == "ring" and p.start_length > p.ring_length:
            raise InputError(
                f"start_length must be at most ring_length = {p.ring_length:g} to fit on the ring"
            )

    @property
    def torus(self) -> Box | None:
        return (0.0, 0.0, self._ring, 0.0) if self._ring else None

    @property
    def _ring(self) -> float:
        """The ring's length, or 0. It is state, so that it stays when the repulsion zone is edited."""
        return float(self.state["ring"])

    def prepare(self) -> None:
        p = self.p
        self._edges = np.cumsum([0.0, p.repulsion_zone, p.alignment_zone, p.attraction_zone])
        self._sensed = signs(p)[[0, 1, 0]] != 0
        self._tracks = History(self, "tracks", _EVERY)
        self._snapshots = History(self, "snapshots", _EVERY, _SNAPSHOTS)

    # The start.

    def start(self) -> None:
        ring = self.p.ring_length * self._group_length() if self.p.boundary == "ring" else 0.0
        self.state["ring"] = np.array(ring)
        super().start()
        self._tracks.begin(self.track_row())
        self._snapshots.begin(np.full(4, np.nan))

    def start_positions(self, count: int, rng: np.random.Generator) -> Array:
        return self._ring / 2 + self.p.start_length * self._group_length() * rng.uniform(
            -0.5, 0.5, (count, 1)
        )

    def new_agents(self, position: Array, rng: np.random.Generator) -> dict[str, Array]:
        # Net steps to the right during each of the latest rows of the past.
        return super().new_agents(position, rng) | {"progress": np.zeros((len(position), _PACE_ROWS))}

    def _group_length(self) -> float:
        return max(1, self.p.agents) * self.p.repulsion_zone

    # One step.

    def step(self) -> None:
        self.way[:] = self.decisions()
        self.way[self.uniform() < self.p.flip_chance] *= -1
        self.walk(self.p.stride)
        progress, row = self.agents["progress"], self.steps // _EVERY % _PACE_ROWS
        progress[:, row] = self.way + (progress[:, row] if self.steps % _EVERY else 0)
        if self._tracks.due:
            pace = progress.sum(axis=1) / min(self.steps + 1, _EVERY * _PACE_ROWS)
            self._snapshots.record(now := snapshot(self.x, pace, self.reach(), self._ring))
            if self.steps >= _EVERY * _PACE_ROWS and self.count > 1:
                switching.update(self, now[0], _EVERY)
            self._tracks.record(self.track_row())

    def decisions(self) -> Array:
        """The heading that each animal chooses, before chance has its say."""
        order = np.argsort(self.x, kind="stable")
        chosen, tables = np.empty(self.count), (self._edges, self._sensed, self._ring, self.constants)
        in_chunks(_decide, self.count, self.x, self.way, order, *tables, chosen)
        return chosen

    def velocities(self) -> Array:
        return self.p.stride * self.headings()

    # Scales and drawing.

    def reach(self) -> float:
        return float(self._edges[-1])

    def zones(self) -> tuple[Zone, ...]:
        names = "Repulsion", "Alignment", "Attraction"
        return tuple(Zone(name, float(edge)) for name, edge in zip(names, self._edges[1:], strict=True))

    def sample_every(self) -> int:
        return 5 * _EVERY

    def sketch(self) -> list[Mark]:
        return who_senses_whom(self.p)

    def space_time(self) -> SpaceTime:
        tracks = self._tracks.rows()
        rows, columns = np.nonzero(~np.isnan(tracks))
        left, right, seen = 0.0, self._ring, tracks[rows, columns]
        if not self._ring:  # in round steps, so that the axis does not tremble
            notch, places = self._group_length() / 4, np.concatenate([seen, self.x])
            places = places if len(places) else np.zeros(1)
            left, right = notch * (places.min() // notch), notch * (places.max() // notch + 1)
        per_track = self.count / max(1, np.count_nonzero(rows == len(tracks) - 1))
        density = max(1.0, per_track) * binned(seen, rows, len(tracks), left, right)
        times, (rightward, leftward) = self._tracks.steps() * self.dt, self.histograms(left, right)
        return SpaceTime(left, right, self._tracks.span, times, density, rightward, leftward, tracks)

    # Metrics.

    def _gait(self) -> Gait:
        settled = self._snapshots.steps() > min(_SETTLING, 0.3 * self.steps)
        return self.remember("gait", lambda: Gait.of(self._snapshots.rows()[settled]))

    @metric("Net heading")
    def net_heading(self) -> float:
        """Right-movers minus left-movers, as a share of all."""
        return float(self.way.mean()) if self.count else math.nan

    @metric(
        "Pattern", costly=True, labels=GAITS, basis=("moving", "resting", "polarity", "strays", "gapless")
    )
    def pattern(self) -> float:
        """The classifier's guess from the statistics below: up to 8500 steps, without the first ones."""
        guess = self._gait().guess()
        return math.nan if guess is None else GAITS.index(guess)

    @metric("Moving", costly=True)
    def moving(self) -> float:
        """The share of time in which the mean pace exceeds 0.7. Pace is net strides per step, over 40."""
        return self._gait().moving

    @metric("Resting", costly=True)
    def resting(self) -> float:
        """The share of time in which the mean pace is below 0.3."""
        return self._gait().resting

    @metric("Polarity", costly=True)
    def polarity(self) -> float:
        """The mean pace of the animals' centre: 1 if all keep going the same way."""
        return self._gait().polarity

    @metric("Strays", costly=True)
    def strays(self) -> float:
        """The mean share of animals that are alone or in pairs."""
        return self._gait().strays

    @metric("Gapless", costly=True)
    def gapless(self) -> float:
        """The share of time in which the animals fill the ring with no gap wider than their senses."""
        return self._gait().gapless

    switches = switching.switches
    resting_stay = switching.resting_stay
    moving_stay = switching.moving_stay
    spacing_wells = switching.spacing_wells


@helper
def _sign(value: float) -> float:
    return 1.0 if value > 0 else -1.0 if value < 0 else 0.0


@kernel
def _decide(
    low: int, high: int, x: Array, way: Array, order: Array, edges: Array, sensed: Array, ring: float, p: Any,
    chosen: Array,
) -> None:  # fmt: skip
    """Scan outwards from each animal through the sorted `order`, to the edge of its last zone."""
    n, reach = len(x), min(edges[3], ring / 2) if ring else edges[3]
    for rank in range(low, high):
        i = order[rank]
        away, along, towards, crowded, aligning = 0.0, 0.0, 0.0, False, p.own_heading != 0
        for side in range(-1, 2, 2):
            for count in range(1, n):
                place = rank + side * count
                beyond = not 0 <= place < n
                if beyond and not ring:
                    break
                j = order[place - side * n if beyond else place]
                distance = side * (x[j] - x[i]) + (ring if beyond else 0.0)
                if distance >= reach:
                    break
                zone = int(distance >= edges[1]) + int(distance >= edges[2])
                if distance == 0 or not sensed[zone, 2 * int(side * way[i] < 0) + int(way[j] != way[i])]:
                    continue
                weight, size = 1.0, edges[zone + 1] - edges[zone]
                if p.kernels:
                    weight = math.exp(-0.5 * ((distance - edges[zone]) / size - 0.5) ** 2)
                    weight /= math.sqrt(2 * math.pi) * size if p.kernel_factor else 2 * math.pi * size * size
                if zone == 0:
                    away, crowded = away - side * weight, True
                elif zone == 1:
                    along, aligning = along + way[j] * weight, True
                else:
                    towards += side * weight
        wish = (
            away if crowded else (_sign(float(way[i] + along)) if aligning else 0.0) + p.attraction * towards
        )
        chosen[i] = _sign(wish) if wish else way[i]
