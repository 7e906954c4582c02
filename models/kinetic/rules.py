"""The three turning rules, which the kinetic density and its particles share."""

import math
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from ..core.errors import InputError
from ..core.frame import Array
from ..core.parameters import Parameter

SOURCE = (
    "Fetecau (2011), Collective behavior of biological aggregations in two dimensions: a nonlocal kinetic "
    "model, Mathematical Models and Methods in Applied Sciences 21"
)
RESPONSES = ("sin", "linear", "sin2")
BUMP_HEIGHT = 0.8  # of the smooth start, along each axis

RULES = (
    Parameter("mean_density", 2 * math.pi, 0.01, 50.0, symbol="ρ0", slider=(1, 12),
              help="Animals per unit of area. It multiplies every turning rate, and decides if groups form."),
    Parameter("repulsion", 1.0, 0.0, 30.0, symbol="q_r", slider=(0, 10),
              help="How often near neighbours ahead make an animal turn."),
    Parameter("alignment", 1.0, 0.0, 30.0, symbol="q_al", slider=(0, 10),
              help="How often neighbours with another heading make an animal turn."),
    Parameter("attraction", 5.0, 0.0, 30.0, symbol="q_a", slider=(0, 10),
              help="How often far neighbours behind make an animal turn."),
    Parameter("repulsion_turn", -0.1, -1.0, 0.0, symbol="κ_r",
              help="How far such a turn goes; negative is away from the neighbour."),
    Parameter("alignment_turn", 0.1, 0.0, 1.0, symbol="κ_al",
              help="How far such a turn goes towards the neighbour's heading."),
    Parameter("attraction_turn", 0.9, 0.0, 1.0, symbol="κ_a",
              help="How far such a turn goes towards the neighbour."),
    Parameter("response", "sin", choices=RESPONSES, symbol="v", group="Turning",
              help="How a turn grows with the angle to its target. sin2 aligns with either end of a "
                   "neighbour's axis, and leaves the other two rules at sin."),
    Parameter("error_shape", "gauss", choices=("gauss", "step"), symbol="g", group="Turning",
              help="The distribution of the error in a turn."),
    Parameter("error", 0.2, 0.05, 2.0, symbol="σ", unit="rad", slider=(0.1, 0.6), group="Turning",
              help="The error's size: half the width of the step, or √2 deviations of the Gaussian."),
    Parameter("repulsion_error", 1.0, 0.25, 4.0, unit="× σ", group="Turning", help="The error of a repelled turn, against an aligning one."),
    Parameter("attraction_error", 1.0, 0.25, 4.0, unit="× σ", group="Turning", help="The error of an attracted turn, likewise."),
    Parameter("free_turning", 0.0, 0.0, 50.0, symbol="λ0", slider=(0, 3), group="Turning",
              help="How often an animal takes a wholly random heading, with or without neighbours."),
    Parameter("speed", 1.0, 0.0, 5.0, symbol="γ", slider=(0, 2), group="Turning",
              help="The speed at which every animal moves."),
    Parameter("repulsion_distance", 0.0, 0.0, 5.0, symbol="d_r", slider=(0, 0.4), group="Senses",
              help="The distance at which neighbours repel most."),
    Parameter("alignment_distance", 0.4, 0.0, 5.0, symbol="d_al", slider=(0.2, 0.6), group="Senses",
              help="The distance at which neighbours align most."),
    Parameter("attraction_distance", 0.8, 0.0, 5.0, symbol="d_a", slider=(0.4, 1.2), group="Senses",
              help="The distance at which neighbours attract most."),
    Parameter("zone_width", 0.2, 0.05, 1.0, symbol="m", slider=(0.15, 0.4), group="Senses",
              help="The width of each of the three rings in which neighbours are sensed."),
    Parameter("repulsion_width", 1.0, 0.25, 4.0, unit="× m", group="Senses", help="The repelling ring's width, against the aligning one's."),
    Parameter("attraction_width", 1.0, 0.25, 4.0, unit="× m", group="Senses", help="The attracting ring's width, likewise."),
    Parameter("rear_blindness", 0.0, 0.0, 1.0, group="Senses", help="How much less a neighbour straight behind counts."),
    Parameter("axial_blindness", 0.0, 0.0, 1.0, group="Senses",
              help="How much less neighbours straight ahead and behind count than those at the sides."),
    Parameter("length", 4.0, 1.0, 32.0, symbol="L", slider=(3, 8), live=False, group="Start",
              help="The side of the periodic square."),
    Parameter("start", "uniform", choices=("uniform", "bump", "mill"), live=False, group="Start",
              help="Evenly spread; a smooth bump in the middle that leans along x; or a ring that circles."),
    Parameter("start_bias", 0.0, 0.0, 0.5, live=False, group="Start",
              help="The polarisation at the start. An even start leans in a random direction."),
)  # fmt: skip


class Rule(NamedTuple):
    """An animal at angle a to a target turns at a rate ∝ 1 + `side` cos a, by -`turn` * response(a)."""

    strength: float
    turn: float
    side: int
    response: str
    error: float
    error_shape: str
    distance: float
    width: float
    view: tuple[float, float, float] = (
        1.0,
        0.0,
        0.0,
    )  # w_0, w_1 and w_2 of the weight of a neighbour's bearing
    shift: int | None = (
        None  # the m of one term of alignment's sum over w_m; None where bearings are the targets
    )


def rules(p: Any) -> tuple[Rule, Rule, Rule]:
    """Repulsion, alignment and attraction."""

    view = 1 - (p.rear_blindness + p.axial_blindness) / 2, p.rear_blindness / 4, -p.axial_blindness / 4

    def rule(name: str, side: int, response: str) -> Rule:
        strength, turn, distance = (getattr(p, name + part) for part in ("", "_turn", "_distance"))
        error, width = p.error * getattr(p, f"{name}_error", 1), p.zone_width * getattr(p, f"{name}_width", 1)
        shift = 0 if name == "alignment" else None
        return Rule(strength, turn, side, response, error, p.error_shape, distance, width, view, shift)

    plain = "sin" if p.response == "sin2" else p.response
    return rule("repulsion", 1, plain), rule("alignment", -1, p.response), rule("attraction", -1, plain)


def side_terms(align: Rule) -> list[Rule]:
    """What a field of view adds to alignment: a term for each m other than 0 whose w_m is not 0."""
    return [align._replace(shift=m) for m in (-2, -1, 1, 2) if align.view[abs(m)]]


def ring_area(distance: float, width: float) -> float:
    """The integral of exp(-(r - distance)^2 / width^2) over the plane."""
    ratio = distance / width
    return math.pi * width**2 * (math.exp(-(ratio**2)) + math.sqrt(math.pi) * ratio * (1 + math.erf(ratio)))


class Ring(NamedTuple):
    """A sensing kernel of unit integral."""

    distance: float
    width: float

    def __call__(self, r: Array) -> Array:
        return np.exp(-(((r - self.distance) / self.width) ** 2)) / ring_area(*self)

    @property
    def span(self) -> tuple[float, float]:
        return max(0.0, self.distance - 5 * self.width), self.distance + 5 * self.width


def coupling(rule: Rule, n: Array, p: Array) -> Array:
    """B(n, p): what harmonic p of the sensed targets times harmonic n - p of u adds to harmonic n.

    It includes the field of view. In a term of alignment with a shift m, it multiplies harmonic n - p + m.
    """
    if rule.shift is not None:
        return rule.view[abs(rule.shift)] * _all_round(rule, n, p)
    return sum(
        (rule.view[abs(m)] * _all_round(rule, n, p + m) for m in range(-2, 3) if rule.view[abs(m)]),
        np.zeros(1),
    )


def _all_round(rule: Rule, n: Array, p: Array) -> Array:
    def landing(p: Array) -> Array:
        if rule.response == "linear":
            return np.sinc(n * rule.turn - p)
        if rule.response == "sin2":
            return np.where(p % 2, 0.0, special.jv(p // 2, n * rule.turn))
        return special.jv(p, n * rule.turn)

    spread = n * rule.error
    blur = np.exp(-(spread**2) / 4) if rule.error_shape == "gauss" else np.sinc(spread / np.pi)
    gain = blur * (landing(p) + rule.side / 2 * (landing(p - 1) + landing(p + 1)))
    return rule.strength / (2 * np.pi) * (gain - (p == 0) - rule.side / 2 * (np.abs(p) == 1))


def start_lean(p: Any, rng: np.random.Generator) -> float:
    """The direction in which the start is polarised."""
    return rng.uniform(0, 2 * np.pi) if p.start == "uniform" else 0.0


def mill_weight(x: Array, y: Array, heading: Array) -> Array:
    """The start of a mill, up to 1: a lopsided ring about the origin, on which headings lie along it."""
    bearing = np.arctan2(y, x)
    return (
        np.exp(-(((np.hypot(x, y) - 0.5) / 0.2) ** 2) + 4 * np.sin(heading - bearing) - 4)
        * (1 + 0.2 * np.cos(bearing))
        / 1.2
    )


def check_senses(p: Any, widths: float) -> None:
    if p.rear_blindness + p.axial_blindness > 1 + 1e-9:
        raise InputError("rear_blindness and axial_blindness must add up to at most 1")
    reach = max(rule.distance + widths * rule.width for rule in rules(p))
    if reach > p.length / 2 + 1e-9:
        raise InputError(
            f"animals sense as far as {reach:.3g}, which is more than half the square: "
            f"length must be at least {2 * reach:.3g}, or the distances and zone_width smaller"
        )
