"""The parameters that a fit is free to choose, and their ranges."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ....models.core.errors import InputError
from ....models.core.frame import Array
from ....models.core.parameters import Parameter
from ...scenario.scenario import Scenario

MOST = 8
LENGTH_SCALE = Parameter(
    "length_scale", 1.0, 1e-9, 1e9, help="The model's unit of length, in the tracks' unit."
)
TIME_SCALE = Parameter("time_scale", 1.0, 1e-9, 1e9, unit="s", help="The model's unit of time, in seconds.")
SCALES = {item.name: item for item in (LENGTH_SCALE, TIME_SCALE)}
_GIVEN = {
    "agents": "the head count is taken from the tracks",
    "dimensions": "they are taken from the tracks",
    "time_step": "it follows from the tracks' frame rate",
}
_WIDE = 30  # a range whose ends differ by more than this factor is searched on a logarithmic scale

Range = tuple[float, float]


@dataclass(frozen=True)
class Unknown:
    """A place in its range is a share, from 0 to 1."""

    key: str
    low: float
    high: float
    whole: bool = False
    unit: str = ""

    @property
    def log(self) -> bool:
        return self.low > 0 and self.high > _WIDE * self.low

    def _ends(self) -> Array:
        ends = np.array([self.low - 0.499 * self.whole, self.high + 0.499 * self.whole])
        return np.log(ends) if self.log else ends

    def value(self, share: float) -> float:
        start, end = self._ends()
        value = float(start + share * (end - start))
        value = math.exp(value) if self.log else value
        # Nine digits hide the last bits, which differ between machines.
        return round(value) if self.whole else min(self.high, max(self.low, float(f"{value:.9g}")))

    def share(self, value: float) -> float:
        start, end = self._ends()
        return float(((math.log(value) if self.log else value) - start) / (end - start))


def parse_free(texts: Iterable[str]) -> dict[str, Range | None]:
    """From KEY=LOW:HIGH, or from KEY alone for its usual range."""
    free: dict[str, Range | None] = {}
    for text in texts:
        key, equals, ends = (part.strip() for part in text.partition("="))
        if key in free:
            raise InputError(f"--free {text}: {key} is given twice")
        try:
            low, high = map(float, ends.split(":")) if equals else (0, 0)
        except ValueError:
            raise InputError(f"--free {text}: write it as KEY=LOW:HIGH, with two numbers") from None
        free[key] = (low, high) if equals else None
    return free


def declaration(scenario: Scenario, key: str) -> Parameter:
    """Raises `InputError` for a key that cannot be fitted."""
    if key in ("seed", "steps", "time") and key not in scenario.parameters:
        raise InputError(f"{key} cannot be fitted: it is no parameter of the model")
    parameter = SCALES[key] if is_scale(scenario, key) else scenario.adjustable(key)
    if key in _GIVEN:
        raise InputError(f"{key} cannot be fitted: {_GIVEN[key]}")
    if isinstance(parameter.default, bool | str):
        raise InputError(f"{key} cannot be fitted: it is not a number, but {parameter.allowed}")
    parameter.require_effect(scenario.parameters)
    return parameter


def is_scale(scenario: Scenario, key: str) -> bool:
    return key in SCALES and key not in scenario.parameters


def usual_range(parameter: Parameter, value: float) -> Range:
    """The slider's range, or else a wide one round the present value."""
    low, high = parameter.slider or (parameter.low, parameter.high)
    value = value if math.isfinite(value) else high
    if not parameter.slider and not high - low <= 30 * (abs(value) or 1):
        low, high = sorted((value / 4, value * 4)) if value else (-1, 1)
    return max(parameter.low, min(low, value)), min(parameter.high, max(high, value))


def unknown(scenario: Scenario, key: str, ends: Range) -> Unknown:
    parameter = declaration(scenario, key)
    if not all(map(math.isfinite, ends)):
        raise InputError(f"both ends of the range of {key} must be finite numbers")
    low, high = (float(parameter.check(end)) for end in ends)
    if not low < high:
        raise InputError(f"the range of {key} must go from low to high, not from {low:g} to {high:g}")
    return Unknown(key, low, high, isinstance(parameter.default, int), parameter.unit * scenario.has_units)
