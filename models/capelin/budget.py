"""A fish's dynamic energy budget: Kooijman's standard model of an adult, and the growth of its roe.

The reserve e, the length l, the reproduction buffer u and the part r of it that has become roe are all scaled.
f is the food level. Every rate is multiplied by A = exp(T_A/T_ref - T_A/T), in kelvin.

    de/dt = nu (f - e)/(L_m l)
    dl/dt = nu max(0, e - l)/(3 L_m (e + g))
    du/dt = max(0, (nu/L_m)(1 - kappa) e l^2 (l + g)/(e + g) - k_J u_p)
    dr/dt = gamma (u - r) r

The roe equation and the constants are recalled from Einarsson et al. (2011), and were not checked against it.
"""

import math
from typing import Any

from ..numerics.jit import helper

CONDUCTANCE = 0.02  # nu, cm a day
KAPPA = 0.4  # the share of the spent reserve that goes to the body
CAPACITY = 5.86  # E_m, kJ per cm^3
INVESTMENT = 2.8 / (KAPPA * CAPACITY)  # g
LONGEST = 3.82  # L_m, cm
SHAPE = 0.161  # delta: L_m l over the body's length
UPKEEP = 0.001 * 0.03  # k_J u_p, per day
FAT, ROE = 39.3, 10.0  # kJ per gram
_ARRHENIUS, _REFERENCE = 9100.0, 279.65  # K


@helper
def pace(celsius: float) -> float:
    """A."""
    return math.exp(_ARRHENIUS / _REFERENCE - _ARRHENIUS / (max(celsius, -100.0) + 273.15))


@helper
def stepped(
    e: float, length: float, u: float, r: float, food: float, gamma: float, h: float
) -> tuple[float, float, float, float]:
    """After the time h = A dt. Reserve and roe are solved exactly, which keeps r within u at any step."""
    rate, g = CONDUCTANCE / LONGEST, INVESTMENT
    return (
        food + (e - food) * math.exp(-h * rate / length),
        length + h * rate * max(0.0, e - length) / (3 * (e + g)),
        u + h * max(0.0, rate * (1 - KAPPA) * e * length**2 * (length + g) / (e + g) - UPKEEP),
        u * r / (r + (u - r) * math.exp(-h * gamma * u)),
    )


@helper
def grams(e: Any, length: Any, u: Any, r: Any) -> tuple[Any, Any, Any]:
    """The fat, the roe and the whole fish, for numbers or arrays."""
    energy, volume = CAPACITY * LONGEST**3, length * length * length
    fat, roe = energy * (e * volume + u - r) / FAT, energy * r / ROE
    return fat, roe, LONGEST**3 * volume + fat + roe
