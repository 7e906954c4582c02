"""Prey that ring a predator, or flee it, while it is drawn to all of them at once.

For prey x and a predator z, with means over the N prey:

    V   = mean of F(|x - x_k|) (x - x_k)/|x - x_k| + H(|x - z|) (x - z)
    V_z = c mean of I(|x - z|) (x - z)
    H(r) = b/r^2 + h0      I(r) = 1/(r^p + delta)
    F(r) = 1/r - a r  (swarm)   or   sqrt(r) - a r^2  (ring)

At first order V is the velocity. At second order the acceleration is V minus the velocity. With the swarm
force, prey fill an annulus of radii sqrt(b/(a - h0)) and sqrt((1 + b)/(a - h0)) evenly. As c grows, the
predator is left behind, trapped in the middle, circles, chases irregularly, and at last feeds.

Steps are Heun's, shortened while a predator is close. Several predators (our extension) add their pushes.
Each of F, H and I can be typed as a formula instead.
"""

import math
from typing import Any, ClassVar

import numpy as np
import shapely

from ..core.errors import RunError
from ..core.frame import Array, Chart, Curve, Mark, Zone, circle
from ..core.parameters import Parameter, ParameterSet
from ..core.quantities import agent_value, chart, metric, overlay
from ..core.world import World, WorldObject
from ..measures import averages
from ..numerics.shapes import lengths, random_in_ball
from . import formula, ring_theory
from .pair_sums import PLANE, ROOT
from .prey import DIRECT_LIMIT, FORCE_LAW, OWN_LAWS, Prey

_MOST_SUBSTEPS = 5000
_RING = {"force": "ring", "flight": 1.0, "falloff": 2.0, "saturation": 1.0, "appetite": 3.0, "agents": 60}
_RING |= {"start": "ring", "time_step": 0.2, "capture_radius": 0.0}


class Ring(Prey):
    """Prey that surround a predator, on the plane and without units.

    Attributes
    ----------
    laws : Laws
        The parameters of the three interactions, from which `ring_theory` predicts radii and growth rates.

    Notes
    -----
    The traits are `position` and `velocity`, both (n, 2). At first order `velocity` only records the last
    substep's motion.
    """

    name = "ring"
    title = "Rings round a predator"
    source = "Chen, Mackey, Royston and Totari (2012), Contagion modeling, section 5"
    default_world = World(objects=(WorldObject("predator-1", "predator", shapely.Point(0.1, 0)),))
    default_steps = 600
    glyph = "disc"
    view: ClassVar = {
        "colour": "speed",
        "plots": ["predator_offset", "inner_radius"],
        "follow": True,
        "pace": 4.0,
    }
    softening = 1e-14
    parameter_sets: ClassVar = {"swarm": ParameterSet("Swarm"), "ring": ParameterSet("Thin ring", _RING)}
    parameters = (
        Parameter("appetite", 0.4, 0.0, 50.0, symbol="c", slider=(0, 5),
                  help="How strongly the prey draw the predator."),
        Parameter("flight", 0.2, 0.0, 20.0, symbol="b", slider=(0, 2),
                  help="The predator's push on prey at distance 1. It falls as 1/r."),
        Parameter("spring", 0.0, 0.0, 5.0, symbol="h0", slider=(0, 0.9),
                  help="A further push that grows with distance. Keep it below the cohesion."),
        Parameter("cohesion", 1.0, 0.01, 5.0, symbol="a", slider=(0.5, 2), help="Attraction among the prey."),
        Parameter("falloff", 3.0, 0.0, 6.0, symbol="p", slider=(0, 4),
                  help="The higher it is, the more the predator heeds only the nearest prey."),
        Parameter("saturation", 0.0, 0.0, 100.0, symbol="δ", slider=(0, 2),
                  help="Limits the pull of very near prey on the predator."),
        Parameter("force", "swarm", choices=("swarm", "ring"), symbol="F",
                  help="Between prey: 1/r - a r fills an area; √r - a r² makes a thin ring of at most 200,000."),
        Parameter("order", 1, 1, 2, help="1: forces set velocities. 2: they accelerate, against friction."),
        Parameter("capture_radius", 0.01, 0.0, 1.0, slider=(0, 0.1),
                  help="Prey this close to a predator are removed. A strong predator needs it above 0."),
        FORCE_LAW,
        Parameter("flight_law", "", symbol="H", group=OWN_LAWS,
                  help="The predator's push on prey, over the distance r. It replaces flight and spring."),
        Parameter("chase_law", "", symbol="I", group=OWN_LAWS,
                  help="A prey's pull on the predator, over the distance r. It replaces falloff and saturation."),
        Parameter("agents", 400, 0, 1_000_000, symbol="N", slider=(10, 100_000), log=True, live=False,
                  group="Start", help="How many prey start."),
        Parameter("start", "disc", choices=("disc", "ring"), live=False, group="Start",
                  help="A disc, or the thin ring at rest about the origin."),
        Parameter("start_radius", 1.0, 0.01, 100.0, slider=(0.2, 3), live=False, group="Start", help="That disc's radius."),
        Parameter("start_noise", 0.02, 0.0, 1.0, slider=(0, 0.2), live=False, group="Start",
                  help="The standard deviation of each prey's offset from that ring."),
        Parameter("time_step", 0.1, 1e-3, 0.5, symbol="dt", live=False, group="Start",
                  help="The longest step. It is divided while a predator is close."),
    )  # fmt: skip

    @staticmethod
    def without_multipoles(p: Any) -> str:
        return "the ring force" if p.force == "ring" else ""

    def prepare(self) -> None:
        self.laws = ring_theory.Laws(*(getattr(self.p, name) for name in ring_theory.Laws._fields))

    def start_positions(self, count: int, rng: np.random.Generator) -> Array:
        if self.p.start == "disc":
            return random_in_ball(count, 2, self.p.start_radius, rng)
        angle = np.linspace(0, 2 * np.pi, count, endpoint=False)
        rim = [*ring_theory.ring_radii(self._felt_laws() if self.p.force_law else self.laws, count), 1.0][
            0
        ] * np.column_stack([np.cos(angle), np.sin(angle)])
        return rim + self.p.start_noise * rng.standard_normal((count, 2))

    def new_agents(self, position: Array, rng: np.random.Generator) -> dict[str, Array]:
        return {"velocity": np.zeros_like(position)}

    def move(self) -> None:
        predators, left = self.predators, self.dt
        start = predators.position.copy()
        self.restrain_predators(start)  # gives the held ones their velocity for this step
        predators.position[:] = start
        for _ in range(_MOST_SUBSTEPS):
            left -= self._substep(left)
            if left <= 0:
                return
        raise RunError(
            f"a predator is too close to its prey to follow at step {self.steps}; "
            "raise capture_radius or saturation, or lower appetite"
        )

    def drift(self, bodies: Array) -> Array:
        """V for the rows of `bodies`: the prey, then the predators."""
        p, prey, predators = self.p, bodies[: self.count], bodies[self.count :]
        drift = np.zeros_like(bodies)
        drift[: self.count] = self.pair_means(prey, PLANE if p.force == "swarm" else ROOT, p.cohesion)[0]
        for k in range(len(predators) if self.count else 0):
            offset = prey - predators[k]
            square = np.einsum("nd,nd->n", offset, offset) + self.softening
            seen = self.in_sight(prey, predators[k])
            push = (
                formula.parsed(p.flight_law)(np.sqrt(square))
                if p.flight_law
                else p.flight / square + p.spring
            )
            drift[: self.count] += (seen * push)[:, None] * offset
            if p.chase_law:
                pull = seen * formula.parsed(p.chase_law)(np.sqrt(square))
            else:
                pull = seen / (square ** (p.falloff / 2) + p.saturation)
            drift[self.count + k] = p.appetite / self.count * np.einsum("n,nd->d", pull, offset)
        return drift

    def _substep(self, most: float) -> float:
        """One step of Heun's method, and its length."""
        n, predators, inertia = self.count, self.predators, self.p.order == 2
        place = np.vstack([self.position, predators.position])
        velocity = np.vstack([self.agents["velocity"], predators.velocity])
        held = n + np.flatnonzero(predators.held)

        def drift_at(bodies: Array) -> Array:
            drift = self.drift(bodies)
            drift[held] = velocity[held]
            return drift

        drift = drift_at(place)
        motion = velocity if inertia else drift
        h = self._safe_step(place, motion, drift, most)
        trial_drift = drift_at(place + h * motion)
        if inertia:
            trial = velocity + h * (drift - velocity)
            place += 0.5 * h * (velocity + trial)
            velocity = velocity + 0.5 * h * (drift - velocity + trial_drift - trial)
        else:
            velocity = 0.5 * (drift + trial_drift)
            place += h * velocity
        self.agents["position"], self.agents["velocity"] = place[:n], velocity[:n]
        predators.position[:], predators.velocity[:] = place[n:], velocity[n:]
        for predator in predators.position:
            near = lengths(self.position - predator) < self.p.capture_radius
            self.catch(near & self.in_sight(self.position, predator))
        return h

    def _safe_step(self, place: Array, motion: Array, drift: Array, most: float) -> float:
        """A step in which no prey covers more than a fifth of its distance to a predator."""
        n, rate = self.count, 0.0
        for k in range(n, len(place)):
            distance = np.maximum(lengths(place[:n] - place[k]), math.sqrt(self.softening))
            distance = np.where(self.in_sight(place[:n], place[k]), distance, np.inf)
            rate = max(rate, (lengths(motion[:n] - motion[k]) / distance).max(initial=0))
            if self.p.order == 2:
                rate = max(rate, math.sqrt((lengths(drift[:n] - drift[k]) / distance).max(initial=0)))
        return most if rate * most <= 0.2 else 0.2 / rate

    def cruise(self) -> float:
        return 0.3

    def zones(self) -> tuple[Zone, ...]:
        return (Zone("Repulsion", self.p.cohesion ** (-1 / 2 if self.p.force == "swarm" else -2 / 3)),)

    def _felt_laws(self) -> ring_theory.Laws:
        return self.laws if self.world.of_kind("predator") else self.laws.without_predator()

    def spectrum(self) -> Chart:
        return ring_theory.mode_chart(self._felt_laws(), min(self.p.agents, DIRECT_LIMIT), self.p.order == 2)

    def _steady_radii(self) -> list[float]:
        laws = self._felt_laws()
        if len(self.predators) > 1 or not self.count:
            return []
        return (
            list(ring_theory.annulus_radii(laws) or ())
            if laws.fills_area
            else ring_theory.ring_radii(laws, self.count)
        )

    def _centre(self) -> Array:
        return self.predators.position[0] if len(self.predators) else averages.mean_row(self.position)

    @overlay("Predicted radii")
    def predicted_radii(self) -> list[Mark]:
        """The steady annulus or ring about a single predator, or about the prey's centre if there is none."""
        return [circle(self._centre(), radius) for radius in self._steady_radii() if radius]

    @chart("Density against distance")
    def radial_density(self) -> Chart:
        """The share of the prey per unit of area, with the steady annulus' if the force is 1/r - a r."""
        counts, edges = np.histogram(self.distance(), max(4, min(40, round(math.sqrt(self.count) / 2))))
        counted = counts / np.maximum(self.count * np.pi * np.abs(np.diff(edges**2)), 1e-12)
        curves, laws = [Curve("counted", (edges[1:] + edges[:-1]) / 2, counted, dots=True)], self._felt_laws()
        if laws.fills_area and (radii := self._steady_radii()):
            r = np.linspace(max(radii[0], 1e-3), radii[1], 80)
            curves.append(Curve("predicted", r, ring_theory.annulus_density(laws, r)))
        return Chart("Density against distance", "distance", "share per area", tuple(curves))

    @agent_value("Distance from predator")
    def distance(self) -> Array:
        """Distance from the first predator, or from the prey's centre if there is none."""
        return lengths(self.position - self._centre())

    @metric("Inner radius", costly=True)
    def inner_radius(self) -> float:
        """Distance from the first predator to the nearest prey. With no predator, from the prey's centre."""
        return float(self.distance().min()) if self.count else math.nan

    @metric("Outer radius", costly=True)
    def outer_radius(self) -> float:
        """The same for the farthest prey."""
        return float(self.distance().max()) if self.count else math.nan

    @metric("Mean square distance", costly=True)
    def mean_square_distance(self) -> float:
        """Mean of that distance squared. A swarm at rest has (b + (N - 1)/(2N))/(a - h0)."""
        return averages.mean(self.distance() ** 2)

    @metric("Predator offset", costly=True)
    def predator_offset(self) -> float:
        """Distance from the first predator to the prey's centre."""
        if not (self.count and len(self.predators)):
            return math.nan
        return float(lengths(self._centre() - averages.mean_row(self.position)))

    @metric("Mean distance", costly=True)
    def mean_distance(self) -> float:
        """The mean distance from the first predator, or from the prey's centre."""
        return averages.mean(self.distance())

    @metric("Ring thickness", costly=True)
    def thickness(self) -> float:
        """The standard deviation of that distance."""
        return float(self.distance().std()) if self.count else math.nan

    @metric("Predicted radius", costly=True)
    def predicted_radius(self) -> float:
        """The radius of the smallest steady thin ring, or the outer one of the steady annulus."""
        radii = self._steady_radii()
        return radii[-1 if self.laws.fills_area else 0] if radii else math.nan

    def _modes(self) -> Array:
        """The sizes of the mean of exp(i m angle), for m from 2 to 12."""
        angle = np.angle((self.position - self._centre()) @ [1, 1j])
        return np.array([abs(np.exp(1j * mode * angle).sum()) for mode in range(2, 13)]) / max(1, self.count)

    @metric("Strongest mode", costly=True)
    def strongest_mode(self) -> float:
        """The number of evenly spaced directions, from 2 to 12, in which the prey gather most."""
        return 2 + float(self.remember("modes", self._modes).argmax())

    @metric("Mode strength", costly=True)
    def mode_strength(self) -> float:
        """How much they do: 1 if all lie in those directions, and 0 on an even ring."""
        return float(self.remember("modes", self._modes).max())
