"""How long a model's units of length and time are in a recording."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress

from ....models.bases.agents import AgentModel
from ....models.core.errors import InputError
from ...files.units import METRES, metres_per
from ...scenario.scenario import Scenario
from ..measuring.recording import Recording

_SECONDS = {"s": 1.0, "min": 60.0, "h": 3600.0, "days": 86400.0}
_PLAUSIBLE = (1 / 50, 5)  # the distance to the nearest neighbour, in a model's reaches
_USUAL = 0.3
_STATED, _AS_THEY_STAND = "as the model says", "as the tracks' own numbers suit the model"
_MOST_STEPS = 2000  # in a frame


def length_scale(
    scenario: Scenario, recording: Recording, file_unit: str, trials: Sequence[Mapping[str, float]]
) -> tuple[float, str]:
    """The model's unit in the recording's, and why. `trials` are values from all over the free ranges."""
    reaches = []
    for values in ({}, *trials):
        with suppress(Exception):  # the fit's own runs report whatever is wrong here
            trial = scenario.changed(values)
            model = trial.model(trial.parameters, trial.world, trial.seed)
            assert isinstance(model, AgentModel)
            reaches.append(model.reach())
    reaches, units = reaches or [1.0], {1.0: _AS_THEY_STAND}
    with suppress(InputError):
        units = {metres_per(file_unit): _AS_THEY_STAND} | units
    # A model's own unit comes first, but its exported runs say metres whatever that unit is.
    own = METRES.get(scenario.model.length_unit) if scenario.has_units and recording.unit == "m" else None
    if own:
        units = {own: _STATED, **({} if own == 1 else {1.0: _AS_THEY_STAND})}
    for scale, why in units.items():
        if _PLAUSIBLE[0] * min(reaches) <= recording.spacing / scale <= _PLAUSIBLE[1] * max(reaches):
            return scale, why
    if own:
        return own, _STATED
    scale = float(f"{recording.spacing / (_USUAL * reaches[0]):.2g}")
    return scale, f"so that neighbours are {_USUAL:g} of the model's range of interaction apart"


def time_scale(scenario: Scenario, interval: float, step: float) -> tuple[float, str]:
    """The model's unit in seconds, and why. `step` is the model's own."""
    steps, adjustable = interval / step, "time_step" in scenario.parameters
    own = _SECONDS.get(scenario.model.time_unit) if adjustable and scenario.has_units else None
    if own and not (own > 1 and _is_whole(steps) and steps < own / 100):
        return own, _STATED
    if (_is_whole(steps) and steps <= _MOST_STEPS) or (adjustable and 0.1 <= steps <= 100):
        return 1.0, _AS_THEY_STAND
    return steps, "so that a step is a frame"


def _is_whole(steps: float) -> bool:
    return round(steps) >= 1 and abs(steps / round(steps) - 1) < 1e-3


def stepping(scenario: Scenario, interval: float, step: float, scale: float) -> tuple[int, dict[str, float]]:
    """The steps in a frame, and the time step that makes them whole, if the model's own does not."""
    steps = interval / scale / step
    if steps > _MOST_STEPS:
        raise InputError(
            f"a frame lasts {steps:,.0f} of the model's steps, and the limit is {_MOST_STEPS:,}; "
            "check the frame rate, or state a longer time scale"
        )
    if _is_whole(steps):
        return round(steps), {}
    if "time_step" not in scenario.parameters:
        raise InputError(
            f"the model moves in whole steps, and a frame would last {steps:.3g} of them; "
            f"a time scale of {interval / step / math.ceil(steps):.6g} would suit it"
        )
    return math.ceil(steps), {"time_step": interval / scale / math.ceil(steps)}
