"""A scenario, its unknowns and a recording, checked and made ready to be simulated."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np
from shapely.geometry.base import BaseGeometry

from ...models.bases.agents import AgentModel
from ...models.core.errors import InputError, at
from ...models.core.frame import Array
from ...models.core.parameters import Parameter
from ..files.phrases import counted
from ..running.run import Run
from ..scenario.scenario import Scenario
from ..scenario.schema import Expect
from ..tracks.replay import REPLAYS
from .inference import unknowns
from .inference.unknowns import LENGTH_SCALE, TIME_SCALE, Range, Unknown
from .measuring.measures import curves, measure_of, ruler_of, summaries
from .measuring.observations import Ruler, observe
from .measuring.recording import Clip, Recording, Stretch
from .staging import scales
from .staging.arena import WALLS, Arena, arena_for, can_have_walls, seems_walled, with_ends_as_recorded

RUNS = Parameter("runs", 320, 20, 100_000, help="How many simulations the fit may use.")
_STEPS = ((25, 60, 250, 500), (600, 240, 240, 120))  # head counts, and the steps that a run takes with each
_WINDOW = 60  # steps
_LONGEST = (600, 200)  # frames of the two free runs
_MOST_SAMPLES = 1_000_000  # of a free run
_RECORDED = {"id", "position", "heading", "velocity"}
_FIXTURES = ("solid", "exit", "area", "terrain", "gauge")


@dataclass(frozen=True)
class Options:
    """A scale that is not stated is chosen here."""

    runs: int = int(RUNS.default)
    length_scale: float | None = None
    time_scale: float | None = None
    walls: str = "auto"
    plan: BaseGeometry | None = None
    file_unit: str = ""


@dataclass(frozen=True)
class Setup:
    """All that a worker needs besides the scenario. Of the tracks it holds only where each stretch starts."""

    arena: Arena
    length: float
    time: float
    step: float  # the model's own
    ruler: Ruler
    windows: tuple[Stretch, ...]  # that are fitted
    settling: int  # frames at the start of each that are not measured, since the start is only roughly known
    checks: tuple[Stretch, Stretch]  # the fitted part, and the part that is kept out
    timed: bool  # the scenario has a clock of its own, which no run may skip

    def staged(
        self, scenario: Scenario, values: Mapping[str, float]
    ) -> tuple[Scenario, float, float, Array, int]:
        """The scenario with these values; its scales of length and time; its shift; and the steps in a frame."""
        given = {key: value for key, value in values.items() if unknowns.is_scale(scenario, key)}
        length, time = given.get(LENGTH_SCALE.name, self.length), given.get(TIME_SCALE.name, self.time)
        steps, changes = scales.stepping(scenario, self.ruler.interval, self.step, time)
        if changes:  # events are stamped with steps, and must keep their times
            factor = self.step / changes["time_step"]
            events = tuple(replace(event, step=round(event.step * factor)) for event in scenario.events)
            scenario = replace(scenario, events=events)
        scenario, shift = self.arena.built(scenario, length)
        changes |= {key: value for key, value in values.items() if key not in given}
        return scenario.changed(changes), length, time, shift, steps


@dataclass(frozen=True)
class Seen:
    """The measures of some real or simulated frames."""

    summaries: dict[str, float]
    curves: dict[str, list[float]] = field(default_factory=dict)


def seen_in(clips: Sequence[Clip], ruler: Ruler, whole: bool, real: bool = False) -> Seen:
    """`whole` adds the measures that are kept out of the fit, and the curves."""
    observations = observe(clips, ruler, whole)
    found = summaries(observations, ruler, real)
    if whole:
        return Seen(found, curves(observations, ruler))
    return Seen({name: value for name, value in found.items() if measure_of(name).fitted})


@dataclass(frozen=True)
class Problem:
    recording: Recording
    scenario: Scenario
    unknowns: tuple[Unknown, ...]
    runs: int
    setup: Setup
    walled: Setup | None  # to turn to, if the model cannot make these tracks in the open
    target: Seen
    checks: tuple[Seen, Seen]
    notes: tuple[str, ...]
    rough: bool  # a recorded frame does not give the model's whole state


def prepared(scenario: Scenario, recording: Recording) -> Scenario:
    """With the recording's head count and dimensions, or an `InputError` if the model cannot have them."""
    model = scenario.model
    if model.name in REPLAYS or not issubclass(model, AgentModel):
        what = "replays tracks" if model.name in REPLAYS else "follows densities, not individuals"
        raise InputError(f"the model {model.name} {what}, so it cannot be fitted to tracks")
    changes = {"agents": len(recording.present(0))}
    if "dimensions" in scenario.parameters and recording.dimensions > 1:
        changes["dimensions"] = recording.dimensions
    with at(f"the tracks begin with {counted(changes['agents'], 'individual')} in {recording.dimensions}-D"):
        scenario = replace(scenario.changed(changes), expect=Expect())
    if (
        own := scenario.model(scenario.parameters, scenario.world, scenario.seed).dimensions
    ) != recording.dimensions:
        hint = "; --columns z=none reads them in 2-D" * ((own, recording.dimensions) == (2, 3))
        raise InputError(
            f"the model {model.name} moves in {own}-D, and the tracks in {recording.dimensions}-D{hint}"
        )
    return with_ends_as_recorded(scenario, recording)


def _own_step(scenario: Scenario) -> float:
    return scenario.model(scenario.parameters, scenario.world, scenario.seed).dt


def usual_range(scenario: Scenario, recording: Recording, key: str, options: Options) -> Range:
    """Of a key that can be fitted. A speed's range holds the recording's own."""
    parameter = unknowns.declaration(scenario, key)
    if "." in key:
        raise InputError(f"{key} has no usual range; give it as {key}=LOW:HIGH")
    if key != "speed" and not unknowns.is_scale(scenario, key):
        return unknowns.usual_range(parameter, float(scenario.parameters[key]))
    length = options.length_scale or scales.length_scale(scenario, recording, options.file_unit, [])[0]
    time = options.time_scale or scales.time_scale(scenario, recording.interval, _own_step(scenario))[0]
    if unknowns.is_scale(scenario, key):
        low, high = (factor * (length if parameter is LENGTH_SCALE else time) for factor in (1 / 4, 4))
    else:
        speed = recording.long_step / recording.interval * time / length
        low, high = np.clip([speed / 5, 2 * speed], parameter.low, parameter.high).tolist()
    return max(parameter.low, float(f"{low:.2g}")), min(parameter.high, float(f"{high:.2g}"))


def usual_ranges(scenario: Scenario, recording: Recording, options: Options) -> dict[str, Range]:
    """Of all that can be fitted. Raises `InputError` if the model cannot be fitted at all."""
    scenario, ranges = prepared(scenario, recording), {}
    keys = [item.name for item in scenario.model.declared()] + [LENGTH_SCALE.name]
    for key in keys + [TIME_SCALE.name] * ("time_step" in keys):
        with suppress(InputError):
            ranges[key] = usual_range(scenario, recording, key, options)
    return ranges


def pose(
    recording: Recording, scenario: Scenario, free: Mapping[str, Range | None], options: Options
) -> Problem:
    """Raises `InputError` for whatever can be known to be wrong before a run."""
    scenario = prepared(scenario, recording)
    sought = _unknowns(scenario, recording, free, options)
    trials = [{item.key: item.value(share) for item in sought} for share in (0.5, 0.0, 1.0)]
    step, notes = _own_step(scenario), []
    length, time = _scales(scenario, recording, options, trials, step, notes)
    steps = scales.stepping(scenario, recording.interval, step, time)[0]
    if options.walls == "hull" and not can_have_walls(scenario, recording):
        raise InputError("walls need flat tracks without a periodic box, and a model that takes an outline")
    arena = arena_for(scenario, recording, length, list(free), options.plan, options.walls == "hull")
    timed = _is_timed(arena.built(scenario, length)[0])
    windows, settling = _windows(recording, steps, timed)
    clips = [recording.clip(item.first + settling, item.frames - settling) for item in windows]
    ruler, checks = ruler_of(recording, clips), _checks(recording)
    setup, walled = Setup(arena, length, time, step, ruler, windows, settling, checks, timed), None
    rough = bool(_try_out(setup, scenario, trials) - _RECORDED) or steps > 1
    unstated = arena.walls is None and not arena.torus and scenario.world.outline is None
    if (
        options.walls == "auto"
        and unstated
        and can_have_walls(scenario, recording)
        and seems_walled(recording)
    ):
        walled = replace(setup, arena=arena_for(scenario, recording, length, list(free), None, True))
    target = seen_in(clips, ruler, whole=False, real=True)
    if "speed: mean" not in target.summaries:
        raise InputError(
            "the tracks are too short to fit: hardly any of them lasts for three frames in a row"
        )
    first, second = (
        seen_in([recording.clip(item.first, item.frames)], ruler, whole=True, real=True) for item in checks
    )
    runs = int(RUNS.check(options.runs))
    return Problem(
        recording, scenario, sought, runs, setup, walled, target, (first, second), tuple(notes), rough
    )


def _unknowns(
    scenario: Scenario, recording: Recording, free: Mapping[str, Range | None], options: Options
) -> tuple[Unknown, ...]:
    if not 0 < len(free) <= unknowns.MOST:
        raise InputError(f"a fit needs from 1 to {unknowns.MOST} free parameters, not {len(free)}")
    if (runs := int(RUNS.check(options.runs))) < 10 * len(free):
        raise InputError(f"{len(free)} free parameters need at least {10 * len(free)} runs, not {runs}")
    for item, stated in ((LENGTH_SCALE, options.length_scale), (TIME_SCALE, options.time_scale)):
        if (
            stated is not None
            and item.check(stated)
            and item.name in free
            and unknowns.is_scale(scenario, item.name)
        ):
            raise InputError(f"{item.name} is both stated and free; give one of the two")
    if options.walls not in WALLS:
        raise InputError(f"walls must be one of {', '.join(WALLS)}, not {options.walls!r}")
    if TIME_SCALE.name in free and not {TIME_SCALE.name, "time_step"} & scenario.parameters.keys():
        raise InputError("time_scale cannot be fitted: the model moves in whole steps; state it instead")
    return tuple(
        unknowns.unknown(scenario, key, ends or usual_range(scenario, recording, key, options))
        for key, ends in free.items()
    )


def _scales(
    scenario: Scenario, recording: Recording, options: Options, trials: list[dict[str, float]], step: float,
    notes: list[str],
) -> tuple[float, float]:  # fmt: skip
    free = {key: value for key, value in trials[0].items() if unknowns.is_scale(scenario, key)}
    plain = [{key: value for key, value in trial.items() if key not in free} for trial in trials]
    found = []
    for item, stated, unit, (scale, why) in (
        (LENGTH_SCALE, options.length_scale, recording.unit, scales.length_scale(scenario, recording, options.file_unit, plain)),
        (TIME_SCALE, options.time_scale, "s", scales.time_scale(scenario, recording.interval, step)),
    ):  # fmt: skip
        if stated is not None:
            scale, why = float(stated), "as stated"
        size = f"fitted, in {unit}" if item.name in free else f"{scale:.4g} {unit}, {why}"
        notes.append(f"The model's unit of {item.name.removesuffix('_scale')} is {size}.")
        found.append(free.get(item.name, scale))
    return found[0], found[1]


def _try_out(setup: Setup, scenario: Scenario, trials: list[dict[str, float]]) -> set[str]:
    """The agents' traits. Refuses a setting in which no values work; where some do, the rest make failed runs."""
    errors = []
    for values in trials:
        try:
            model = Run(setup.staged(scenario, values)[0]).model
            assert isinstance(model, AgentModel)
            return set(model.agents)
        except InputError as error:
            errors.append(error)
        except Exception:
            return {"unknown"}
    raise errors[0]


def _is_timed(scenario: Scenario) -> bool:
    looks = {kind.name: kind.look for kind in scenario.model.objects}
    return bool(scenario.events) or any(
        looks[item.kind] not in _FIXTURES
        or item.options.get("opens")
        or item.options.get("closes", math.inf) != math.inf
        for item in scenario.world.objects
    )


def _windows(recording: Recording, steps: int, timed: bool) -> tuple[tuple[Stretch, ...], int]:
    """Short stretches of the fitted part. Within one, a model cannot drift far from the state that it is judged in."""
    crowd = np.bincount(np.unique(recording.frame, return_inverse=True)[1]).max()
    budget = float(np.interp(crowd, *_STEPS)) * (1.5 if timed else 1)
    frames = min(recording.split, max(round(_WINDOW / steps), 12, 10 * recording.lag))
    count = min(round(recording.split / frames), max(2, round(budget / (frames * steps))))
    frames = min(frames, recording.split // count)
    if timed:  # one after the other, once the first few have come
        busy = int(np.quantile(recording.frame, 0.05))
        firsts = min(busy, recording.split - count * frames) + frames * np.arange(count)
    else:
        occupied = np.unique(recording.frame[recording.frame <= recording.split - frames])
        firsts = occupied[np.linspace(0, len(occupied) - 1, count).astype(int)]
        firsts = firsts[np.r_[True, np.diff(firsts) >= frames]]
    return tuple(recording.stretch(int(first), frames) for first in firsts), min(3, frames // 10)


def _checks(recording: Recording) -> tuple[Stretch, Stretch]:
    """They depend on the recording alone, so that all models are judged on the same frames."""
    most = max(40, _MOST_SAMPLES // max(1, len(recording.present(recording.split))))
    fitted, kept = (
        min(recording.split, _LONGEST[0], most),
        min(recording.frames - recording.split, _LONGEST[1], most),
    )
    return recording.stretch(0, fitted), recording.stretch(recording.split, kept)
