"""A flock of prey in which fear spreads, and predators that chase the nearest of them.

Prey have position y, velocity v and fear q in [0, 1/2]. The nearest predator is at distance r, and e points
away from it. Predators have position x and velocity u:

    dx/dt = u             du/dt = -u + A (unit vector to the nearest prey)
    dy/dt = (1 + 2 q) v   dv/dt = -v + P e + mean of (y - y_j)/|y - y_j|^2 - (y - mean y)
    P     = r^(-2 q) within r <= 1, and 1/r beyond
    dq/dt = B mean of (q_j - q)/(eps + |y - y_j|^2)
            + (1/D) sum over predators at d <= C of (1/2 - q)/d - [r > C] q/E

Prey that a predator passes within the capture radius are removed. Two switches are our extensions: contagion
that only ever raises fear, and three dimensions, where the repulsion falls as 1/r^2 so that the flock at rest
is an even ball.
"""

import math
from typing import Any, ClassVar

import numpy as np
import shapely

from ..core.frame import Array, Zone
from ..core.parameters import Parameter
from ..core.quantities import agent_value, metric
from ..core.world import World, WorldObject
from ..environment.avoidance import within_bite
from ..measures import averages
from ..measures.groups import group_labels
from ..numerics.jit import kernel
from ..numerics.shapes import lengths, random_in_ball, unit
from ..numerics.threads import in_chunks
from ..numerics.walls import Walls, hidden
from .pair_sums import PLANE, SPACE
from .prey import FORCE_LAW, Prey

_FEAR = "Fear"
_MOST_PARTS = 256  # of a step; enough for any contagion at the default step and softening


class Hunt(Prey):
    """Prey whose fear spreads and speeds them up, in d = 2 or 3 dimensions and without units.

    Notes
    -----
    The traits are `position` and `velocity`, both (n, d), and `fear`, (n,) from 0 to 1/2. `velocity` is the
    paper's v; `velocities` gives (1 + 2 q) v, at which a prey really moves.
    """

    name = "hunt"
    title = "Prey with contagious fear"
    source = "Chen, Mackey, Royston and Totari (2012), Contagion modeling, sections 3 and 4"
    default_world = World(objects=(WorldObject("predator-1", "predator", shapely.Point(3, 0)),))
    view: ClassVar = {"colour": "fear", "plots": ["survivors", "mean_fear"], "follow": True, "pace": 1.0}
    softening = 1e-8
    parameters = (
        Parameter("agents", 200, 0, 1_000_000, symbol="n", slider=(10, 100_000), log=True, live=False,
                  help="How many prey start, at rest in the unit disc."),
        Parameter("chase_speed", 3.0, 0.0, 50.0, symbol="A", slider=(1, 5), help="A predator's top speed."),
        Parameter("capture_radius", 0.2, 0.0, 5.0, slider=(0, 0.4),
                  help="A predator removes prey that it passes this closely."),
        Parameter("target", "nearest", choices=("nearest", "largest-group"),
                  help="Whom a predator chases: the nearest prey, or, as our extension, the nearest in the largest group."),
        Parameter("predator_angle", 0.0, -360.0, 360.0, unit="°", slider=(0, 180), live=False,
                  help="Turns the second predator's start about the origin by this angle, the third's by "
                       "twice as much, and so on."),
        Parameter("dimensions", 2, 2, 3, live=False,
                  help="3 is our extension, with a repulsion of 1/r² and at most 200,000 prey."),
        Parameter("time_step", 0.02, 1e-4, 0.2, symbol="dt", slider=(0.005, 0.03), live=False,
                  help="The step. Survivor counts depend on it somewhat."),
        Parameter("contagion", 3.0, 0.0, 1000.0, symbol="B", slider=(0, 10), group=_FEAR,
                  help="How fast fear evens out between neighbours."),
        Parameter("one_way", False, group=_FEAR,
                  help="Our extension: prey catch fear from others, but are never calmed by them. "
                       "At most 200,000 prey."),
        Parameter("contagion_softening", 0.01, 1e-4, 10.0, symbol="ε", slider=(0.001, 0.1), log=True,
                  group=_FEAR, help="Added to the squared distance, so that contagion stays finite."),
        Parameter("alarm_radius", 0.3, 0.0, 100.0, symbol="C", slider=(0.2, 1), group=_FEAR,
                  help="A predator this close frightens prey."),
        Parameter("fright_time", 0.05, 1e-3, 1000.0, symbol="D", slider=(0.02, 4), log=True, group=_FEAR,
                  help="The time that fear takes to rise, per unit of distance from the predator."),
        Parameter("calming_time", 20.0, 0.01, 1e4, symbol="E", slider=(1, 50), infinite=True, group=_FEAR,
                  help="The time that fear takes to fade with no predator near."),
        FORCE_LAW,
    )  # fmt: skip

    @staticmethod
    def without_multipoles(p: Any) -> str:
        return "one_way" if p.one_way else "a 3-D run" if p.dimensions == 3 else ""

    def start(self) -> None:
        super().start()
        place = self.predators.position
        turn = np.exp(1j * math.radians(self.p.predator_angle) * np.arange(len(place)))
        turned = (place[:, 0] + 1j * place[:, 1]) * turn
        place[:, 0], place[:, 1] = turned.real, turned.imag

    def start_positions(self, count: int, rng: np.random.Generator) -> Array:
        return random_in_ball(count, self.dimensions, 1.0, rng)

    def new_agents(self, position: Array, rng: np.random.Generator) -> dict[str, Array]:
        return {"velocity": np.zeros_like(position), "fear": np.zeros(len(position))}

    def move(self) -> None:
        p, dt, prey = self.p, self.dt, self.agents
        position = self.position
        force, weight, weighted = self._sums(prey["fear"])
        flight, alarm, aim = self._encounters()
        prey["velocity"] += dt * (force + flight - prey["velocity"])
        shift = dt * self.velocities()
        prey["fear"] = self._next_fear(weight, weighted, alarm)
        start = self.predators.position.copy()
        self.predators.velocity[:] += dt * (p.chase_speed * aim - self.predators.velocity)
        self.predators.position[:] += dt * self.predators.velocity
        self.restrain_predators(start)
        caught = within_bite(
            position, shift, start, self.predators.position, p.capture_radius, self.walls, 0.0, 0.0
        )
        position += shift
        self.catch(caught)

    def _sums(self, fear: Array) -> tuple[Array, Array, Array]:
        p, law = self.p, SPACE if self.p.dimensions == 3 else PLANE
        return self.pair_means(self.position, law, 1.0, fear, p.contagion_softening, p.one_way)

    def _parts(self, weight: float) -> int:
        """Into how many parts a step must be cut, so that in each a prey keeps half of its own fear."""
        return max(1, math.ceil(2 * self.dt * self.p.contagion * weight))

    def _next_fear(self, weight: Array, weighted: Array, alarm: Array) -> Array:
        """In each part of the step fear is shared, and then relaxes exactly. Both keep it in [0, 1/2]."""
        p, fear = self.p, self.agents["fear"]
        parts = min(self._parts(np.nan_to_num(weight).max(initial=0)), _MOST_PARTS)
        h, goal = self.dt / parts, 0.5 * (alarm > 0)
        left = np.exp(-h * (alarm + (alarm == 0) / p.calming_time))
        for part in range(parts):
            if part:
                _, weight, weighted = self._sums(fear)
            # The divisor is 1 unless the parts are too few; the result is then still a weighted mean.
            share = h * p.contagion / np.maximum(1, h * p.contagion * weight)
            fear = np.clip(goal + left * (fear + share * (weighted - weight * fear) - goal), 0, 0.5)
        return fear

    def _encounters(self) -> tuple[Array, Array, Array]:
        """Each prey's push from its nearest predator and its rate of alarm; each predator's way to go."""
        p, predators = self.p, self.predators.position
        flight, alarm = np.zeros_like(self.position), np.zeros(self.count)
        distances = np.empty((len(predators), self.count))
        in_chunks(
            _meet, self.count, self.position, self.agents["fear"], predators, self.walls,
            p.alarm_radius, p.fright_time, distances, flight, alarm, grain=10_000,
        )  # fmt: skip
        if p.target == "largest-group" and self.count and len(predators):
            group = group_labels(self.position, self.link_range(), None)
            distances += 1e6 * (group != np.bincount(group).argmax())
        quarry = self.position[distances.argmin(axis=1)] if self.count else predators
        return flight, alarm, unit(quarry - predators)

    def velocities(self) -> Array:
        return (1 + 2 * self.agents["fear"])[:, None] * self.agents["velocity"]

    def cruise(self) -> float:
        return max(1.0, self.p.chase_speed / 2)

    def zones(self) -> tuple[Zone, ...]:
        return Zone("Capture", self.p.capture_radius), Zone("Alarm", self.p.alarm_radius)

    def notice(self) -> str:
        notices = [super().notice()]
        may_lag = self._parts(1 / self.p.contagion_softening) > 2 * _MOST_PARTS  # spares a sum over pairs
        if may_lag and self._parts(self._sums(self.fear())[1].max(initial=0)) > 2 * _MOST_PARTS:
            notices.append("Fear spreads more slowly than this contagion asks. Lower time_step.")
        return " ".join(filter(None, notices))

    @agent_value("Fear", limits=(0.0, 0.2), colours="heat")
    def fear(self) -> Array:
        """From 0 when calm to 1/2, at which a prey runs twice as fast."""
        return self.agents["fear"]

    @metric("Survivors")
    def survivors(self) -> float:
        """How many prey are alive."""
        return self.count

    @metric("Mean fear")
    def mean_fear(self) -> float:
        """Mean fear of the living prey."""
        return averages.mean(self.fear())

    @metric("Least fear")
    def least_fear(self) -> float:
        """The fear of the calmest prey. It rises above 0 once the alarm has reached the whole flock."""
        return float(self.fear().min()) if self.count else math.nan

    @metric("Mean square radius", costly=True)
    def mean_square_radius(self) -> float:
        """Mean squared distance from the flock's centre. At rest in the plane it is (n - 1)/(2n)."""
        return averages.mean(lengths(self.from_centre()) ** 2)


@kernel
def _meet(
    low: int, high: int, position: Array, fear: Array, predators: Array, walls: Walls,
    alarm_radius: float, fright_time: float, distances: Array, flight: Array, alarm: Array,
) -> None:  # fmt: skip
    for i in range(low, high):
        x, y, nearest, which = position[i, 0], position[i, 1], np.inf, -1
        for k in range(len(predators)):
            square = 0.0
            for axis in range(position.shape[1]):
                square += (position[i, axis] - predators[k, axis]) ** 2
            distance = distances[k, i] = math.sqrt(square)
            if hidden(walls, predators[k, 0], predators[k, 1], x - predators[k, 0], y - predators[k, 1]):
                continue
            if distance <= alarm_radius:
                alarm[i] += 1 / (fright_time * max(distance, 1e-12))
            if distance < nearest:
                nearest, which = distance, k
        if which >= 0:
            push = 1 / nearest if nearest > 1 else max(nearest, 0.01) ** (-2 * fear[i])
            for axis in range(position.shape[1]):
                flight[i, axis] = push * (position[i, axis] - predators[which, axis]) / max(nearest, 1e-300)
