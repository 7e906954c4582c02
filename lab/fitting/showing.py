"""The recording and the fitted model, as two scenarios to play side by side."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from ...models.core.errors import InputError, RunError
from ..output.track_analysis import replay_scenario
from ..running.run import Run
from ..scenario.scenario import Scenario
from .answer import Answer
from .request import Source


def side_by_side(answer: Answer, source: Source) -> list[Scenario]:
    """Two runs share one clock, so the recording's is put in the model's unit of time."""
    fitted, length, time = answer.staged
    fps = source.choices.fps if time == 1 else source.recording.tracks.fps * time
    real = replay_scenario(source.paths, replace(source.choices, fps=fps))[0]
    if time != 1:
        real = replace(
            real, about=real.about.model_copy(update={"title": f"{real.about.title}, on the model's clock"})
        )
    fitted = _spread_out(
        fitted, answer.found.setup.ruler.radius / length, [item.unknown.key for item in answer.estimates]
    )
    pace = max(1.0, 8 * source.recording.interval * (source.recording.interval > 0.5)) / time
    view: dict[str, object] = {
        "pace": pace,
        "trails": False,
        "follow": fitted.view.follow and fitted.world.outline is None,
    }
    if length != 1:  # the two sides then measure lengths in different units, and must not share an axis
        view["plots"] = [
            name for name in ("polarisation", "rotation") if name in fitted.model.quantities("metric")
        ]
    fitted = replace(fitted, about=fitted.about.model_copy(update={"title": "Fitted model"}))
    return [replace(item, view=item.view.model_copy(update=view)) for item in (real, fitted)]


def _spread_out(scenario: Scenario, radius: float, free: list[str]) -> Scenario:
    """With a start as wide as the real group, if some parameter sets that width."""

    def width(trial: Scenario) -> float:
        position = Run(replace(trial, world=replace(trial.world, outline=None))).frame().position
        return float(np.linalg.norm(position - position.mean(axis=0), axis=1).mean())

    if scenario.model.default_world.outline is not None or Run(scenario).model.torus:
        return scenario
    for item in scenario.model.declared():
        value = scenario.parameters[item.name]
        if isinstance(value, float) and not item.live and item.name not in (*free, "time_step"):
            with suppress(InputError, RunError):
                if (now := width(scenario)) and abs(
                    width(scenario.changed({item.name: 2 * value})) / now - 2
                ) < 0.1:
                    return scenario.changed({item.name: float(f"{value * radius / now:.3g}")})
    return scenario
