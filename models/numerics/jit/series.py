"""The exponential and the logarithm of lanes in double precision, within a few units of the last place."""

import math

from . import helper
from .lanes import Lanes, exponent_of, least, most, rounded, two_to

_LOG_2, _LOG_2_REST = 0.693147180369123816490, 1.90821492927058770002e-10  # the first has trailing zero bits
_EXP_TERMS = tuple(1 / math.factorial(k) for k in range(13, -1, -1))
_LOG_TERMS = tuple(2 / k for k in range(21, 0, -2))


@helper
def exp(x: Lanes) -> Lanes:
    """Below -600 it stays at exp(-600), since subnormal numbers are very slow."""
    x = least(most(x, -600), 700)
    whole = rounded(x * (1 / math.log(2)))
    rest = x - whole * _LOG_2 - whole * _LOG_2_REST
    odd = even = x * 0  # two short chains take less time than one long one
    for k in range(0, len(_EXP_TERMS), 2):
        odd, even = odd * (rest * rest) + _EXP_TERMS[k], even * (rest * rest) + _EXP_TERMS[k + 1]
    return (odd * rest + even) * two_to(whole)


@helper
def log(x: Lanes) -> Lanes:
    """For x from 1e-300 to 1e300."""
    whole = exponent_of(x * math.sqrt(2))
    rest = x * two_to(-whole)
    ratio, series = (rest - 1) / (rest + 1), x * 0
    for k in range(len(_LOG_TERMS)):
        series = series * (ratio * ratio) + _LOG_TERMS[k]
    return whole * _LOG_2 + (series * ratio + whole * _LOG_2_REST)
