"""Eftimie's turning rule, which her densities and her individuals share.

Arrays with a first axis of 2 hold the right-movers, then the left-movers.
"""

import math
from typing import Any

import numpy as np

from ..core.errors import InputError
from ..core.frame import Array
from ..core.parameters import Parameter
from ..numerics.convolution import from_modes, to_modes
from .submodels import SUBMODEL, signs

SOURCE = (
    "Eftimie, de Vries and Lewis (2007), Complex spatial group patterns result from different animal "
    "communication mechanisms, PNAS 104, as given by Wong (2011)"
)
KERNELS = ("gaussian", "uniform", "triangular")
_TAIL = 5.6  # deviations at which a Gaussian is cut off

RULES = (
    *SUBMODEL,
    Parameter("repulsion", 1.0, 0.0, 100.0, symbol="q_r", slider=(0, 10),
              help="How strongly animals turn away from near neighbours."),
    Parameter("alignment", 2.0, 0.0, 100.0, symbol="q_al", slider=(0, 10),
              help="How strongly animals turn to head the way of their neighbours."),
    Parameter("attraction", 6.0, 0.0, 100.0, symbol="q_a", slider=(0, 10),
              help="How strongly animals turn towards far neighbours."),
    Parameter("base_turning", 0.2, 0.0, 50.0, symbol="λ1", slider=(0, 7),
              help="The turning rate that needs no signal."),
    Parameter("social_turning", 0.9, 0.0, 100.0, symbol="λ2", slider=(0, 30),
              help="The turning rate that the strongest signal adds."),
    Parameter("threshold", 2.0, 0.0, 20.0, symbol="y0", slider=(0, 5), group="Senses",
              help="The signal that sets off half the social turning."),
    Parameter("repulsion_distance", 0.25, 0.01, 10.0, symbol="s_r", slider=(0.16, 1), group="Senses",
              help="The distance at which neighbours repel most."),
    Parameter("alignment_distance", 0.5, 0.01, 10.0, symbol="s_al", slider=(0.16, 2), group="Senses",
              help="The distance at which neighbours align most."),
    Parameter("attraction_distance", 1.0, 0.01, 10.0, symbol="s_a", slider=(0.16, 2.5), group="Senses",
              help="The distance at which neighbours attract most."),
    Parameter("zone_width", 0.125, 0.02, 1.0, symbol="m/s", slider=(0.08, 0.7), group="Senses",
              help="Each kernel's width, as a share of its distance."),
    Parameter("cut_off", math.inf, 0.1, 100.0, slider=(0.5, 6), infinite=True, group="Senses",
              help="A kernel is 0 beyond this many widths from its distance. It is not scaled back to unit area."),
    Parameter("repulsion_shape", "zone", choices=("zone", "contact"), group="Senses",
              help="With contact, repulsion is strongest at distance 0, and falls by e over repulsion_distance."),
    Parameter("left_weight", 1.0, 0.0, 2.0, symbol="p_l", slider=(0.7, 1.3), group="Senses",
              help="How much neighbours at smaller x count, whatever the heading."),
    Parameter("right_weight", 1.0, 0.0, 2.0, symbol="p_r", slider=(0.7, 1.3), group="Senses",
              help="How much neighbours at larger x count, whatever the heading."),
    Parameter("length", 10.0, 1.0, 200.0, symbol="L", slider=(4, 30), live=False, group="Start",
              help="The length of the ring."),
    Parameter("mean_density", 2.0, 0.01, 50.0, symbol="A", slider=(0.5, 6), live=False, group="Start",
              help="Animals per unit of length, of both headings. It multiplies every signal."),
    Parameter("start_rightward", 0.5, 0.0, 1.0, symbol="r", live=False, group="Start",
              help="The share of the animals that start out heading right."),
)  # fmt: skip


def speed(*, live: bool) -> Parameter:
    return Parameter(
        "speed", 0.1, 0.001, 10.0, symbol="γ", slider=(0.01, 1), log=True, live=live,
        help="The speed at which every animal moves.",
    )  # fmt: skip


def distances(p: Any) -> Array:
    return np.array([p.repulsion_distance, p.alignment_distance, p.attraction_distance])


def narrowest(p: Any) -> float:
    """The width of the narrowest kernel."""
    return p.zone_width * float(distances(p).min())


def sensing_range(p: Any, shape: str = "gaussian") -> float:
    return float(distances(p).max()) * (1 + p.zone_width * (_TAIL if shape == "gaussian" else 1))


def check_range(p: Any, shape: str = "gaussian") -> None:
    if (reach := sensing_range(p, shape)) > p.length / 2:
        raise InputError(
            f"animals sense as far as {reach:.3g}, which is more than half the ring: "
            f"length must be at least {2 * reach:.3g}, or the distances and zone_width smaller"
        )


def class_weights(p: Any) -> Array:
    """(4, 3): what the kernels of repulsion, alignment and attraction count for in each neighbour class."""
    spacing, aligning = signs(p)
    return np.column_stack([p.repulsion * spacing, p.alignment * aligning, -p.attraction * spacing])


def kernels(p: Any, distance: Array, shape: str) -> Array:
    """(3, ...): the kernels of repulsion, alignment and attraction. "uniform" has no form for a grid."""
    width = p.zone_width * distances(p)[:, None]
    scaled = (distance - distances(p)[:, None]) / width
    if shape == "triangular":
        values = np.maximum(0, 1 - np.abs(scaled))
    else:
        values = np.exp(-0.5 * scaled**2) / (np.sqrt(2 * np.pi) * width)
    values *= np.abs(scaled) <= p.cut_off
    if p.repulsion_shape == "contact":
        values[0] = np.exp(-distance / p.repulsion_distance) / p.repulsion_distance
    return values


def summed_range(p: Any, shape: str) -> float:
    """How far the sums go. Repulsion at contact never quite ends."""
    return max(sensing_range(p, shape), 16 * p.repulsion_distance * (p.repulsion_shape == "contact"))


def gains(p: Any, cells: int, shape: str = "gaussian", simpson: bool = False) -> Array:
    """(2, 2, modes): the signal that each heading receives from a Fourier mode of each heading's density."""
    spacing = p.length / cells
    node = np.arange(min(cells // 2, int(summed_range(p, shape) / spacing) + 1) + 1)
    rule = np.where(node % 2, 4 / 3, 2 / 3) if simpson else np.ones(len(node))
    rule[0] /= 2
    stencils = np.einsum("ck,ks->cs", class_weights(p), kernels(p, node * spacing, shape) * rule * spacing)
    behind = np.fft.rfft(stencils, cells)
    right, left = p.right_weight * behind.conj(), p.left_weight * behind
    return np.array([[right[0] + left[2], right[1] + left[3]], [left[1] + right[3], left[0] + right[2]]])


def signals(gain: Array, density: Array) -> Array:
    modes = to_modes(density, 1)
    return from_modes(gain[:, 0] * modes[0] + gain[:, 1] * modes[1], density.shape[1:])


def turning_rates(p: Any, signal: Array) -> Array:
    return p.base_turning + 0.5 * p.social_turning * (1 + np.tanh(signal - p.threshold))
