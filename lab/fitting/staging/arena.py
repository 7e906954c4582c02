"""The recording's arena, built in the model: its walls, its doors, or its periodic box."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ....models.core.errors import InputError
from ....models.core.frame import Array, Box
from ....models.core.world import World, WorldObject
from ...running.run import Run
from ...scenario.events import checked_object
from ...scenario.scenario import Scenario
from ..measuring.recording import Recording
from . import doors

WALLS = ("auto", "hull", "none")
_SOME = 20_000
_ROOMY = 2.0  # a periodic box round an open recording is this many times as wide


@dataclass(frozen=True)
class Dial:
    """The parameter that sets a model's periodic box: side = `side` (parameter / `value`) ^ `power`."""

    key: str
    value: float
    side: float
    power: float
    middle: float  # of the box, as a share of its side


@dataclass(frozen=True)
class Arena:
    """In the recording's unit. What is empty stays as the scenario has it."""

    note: str
    walls: BaseGeometry | None = None
    objects: tuple[WorldObject, ...] | None = None
    centre: tuple[float, ...] = ()  # this point goes to the model's origin, or to the middle of its box
    dial: Dial | None = None
    side: float = 0.0
    torus: Box | None = None  # the recording's, if the model is periodic too
    view: Box | None = None  # simulated people outside it are unseen, as real ones were

    def built(self, scenario: Scenario, scale: float) -> tuple[Scenario, Array]:
        """The scenario in this arena, and the shift in: model's position = position / scale + shift."""
        values, home = dict(scenario.parameters), 0.0
        if dial := self.dial:
            parameter = scenario.adjustable(dial.key)
            value = dial.value * (self.side / scale / dial.side) ** (1 / dial.power)
            values[dial.key] = value = min(parameter.high, max(parameter.low, float(f"{value:.9g}")))
            home = dial.middle * dial.side * (value / dial.value) ** dial.power
        shift, world = np.zeros(3), scenario.world
        shift[: len(self.centre)] = home - np.array(self.centre) / scale

        def moved(shape: BaseGeometry) -> BaseGeometry:
            return shapely.transform(shape, lambda points: points / scale + shift[:2])

        if self.walls is not None:
            world = replace(world, outline=moved(self.walls))
        if self.objects is not None:
            items = (
                checked_object(scenario.model, replace(item, shape=moved(item.shape)))
                for item in self.objects
            )
            scenario, world = replace(scenario, events=()), replace(world, objects=tuple(items))
        return replace(scenario, parameters=values, world=world), shift


def arena_for(
    scenario: Scenario,
    recording: Recording,
    scale: float,
    free: list[str],
    plan: BaseGeometry | None,
    hull: bool,
) -> Arena:
    """With `hull`, animals whose walls nobody states get them round the ground that they covered."""
    points, world = recording.position[:: 1 + len(recording.position) // _SOME], scenario.world
    stated = plan if plan is not None else _stated_walls(recording)
    own = plan is None and _holds(world.outline, points / scale)
    if is_for_people(scenario):
        return _for_people(scenario, recording, scale, stated, own)
    torus, low, high = Run(scenario).model.torus, points.min(axis=0), points.max(axis=0)
    if own:
        return Arena("The walls are the scenario's own.")
    if (
        torus
        and stated is None
        and not hull
        and _fills(torus, low / scale, high / scale, recording.torus, scale)
    ):
        box = (scale * torus[0], scale * torus[1], scale * torus[2], scale * torus[3])
        return Arena("The periodic box is the model's own, which the tracks fill.", torus=box)
    dial = _dial(scenario, free) if torus or recording.torus else None
    if box := recording.torus:
        side = max(box[2] - box[0], box[3] - box[1])
        if dial:
            return Arena(
                f"The periodic box is the tracks', through {dial.key}.", dial=dial, side=side, torus=box
            )
        if torus:
            return Arena(
                "The model keeps its own periodic box, and starts are stretched to fill it.", torus=box
            )
        return Arena(
            "The tracks are in a periodic box, which this model cannot have, so it runs in the open."
        )
    walls, note = (
        stated,
        "The walls are those of the plan." if plan is not None else "The walls are the file's.",
    )
    if walls is None and hull:
        walls = doors.hull(recording.position)
        walls = walls.buffer(recording.spacing / 2, 2).simplify(recording.spacing / 5)
        note = "No walls are stated, so they are put round the ground that the tracks cover."
    if walls is None:
        note = "No walls are stated, so the model runs in the open."
    elif not can_have_walls(scenario, recording):
        walls, note = None, "This model cannot have walls here, so it runs without them."
    if walls is not None:
        low, high = np.reshape(walls.bounds, (2, 2))
    if torus:
        note += (
            " Its periodic box is made wide enough to hold them." if dial else " It keeps its periodic box."
        )
    # Obstacles and predators have their places in the tracks' coordinates, which must then stay as they are.
    centre = () if world.objects and not torus else tuple(((low + high) / 2).tolist())
    return Arena(note, walls, None, centre, dial, _ROOMY * float((high - low).max()))


def is_for_people(scenario: Scenario) -> bool:
    return any(kind.look == "exit" for kind in scenario.model.objects)


def with_ends_as_recorded(scenario: Scenario, recording: Recording) -> Scenario:
    """A floor's ends are joined or not by one of the model's choices. This finds the one that suits the tracks."""
    choices = [
        {item.name: choice} for item in scenario.model.declared() if not item.live for choice in item.choices
    ]
    for changes in ({}, *choices) if is_for_people(scenario) else ():
        with suppress(InputError):
            trial = scenario.changed(changes)
            if bool(trial.model(trial.parameters, trial.world, trial.seed).torus) == bool(recording.torus):
                return trial
    return scenario


def can_have_walls(scenario: Scenario, recording: Recording) -> bool:
    return scenario.model.takes_outline and recording.dimensions == 2 and not recording.torus


def seems_walled(recording: Recording) -> bool:
    """Whether the group comes back to the edge of its ground, on a quarter of its sides, as it would in a tank."""
    angles = np.linspace(0, 2 * np.pi, 24, endpoint=False)
    every = 1 + len(recording.frame) // (10 * _SOME)
    out = recording.position[::every] @ np.array([np.cos(angles), np.sin(angles)])
    quarter = 4 * recording.frame[::every] // recording.frames
    furthest = np.sort([out[quarter == part].max(axis=0) for part in np.unique(quarter)], axis=0)
    width = furthest[-1] + np.roll(furthest[-1], 12)
    return len(furthest) > 1 and bool(np.mean(furthest[-1] - furthest[-2] < 0.02 * width) >= 0.25)


def _stated_walls(recording: Recording) -> BaseGeometry | None:
    """A run in the open is exported with a box one unit beyond its tracks, which is no wall."""
    outline = recording.tracks.outline
    if outline is None or recording.dimensions != 2 or (recording.torus and not recording.people):
        return None
    margins = np.reshape(outline.bounds, (2, 2)) - [
        recording.position.min(axis=0),
        recording.position.max(axis=0),
    ]
    return None if np.allclose(margins, [[-1], [1]], atol=0.02) and not recording.people else outline


def _holds(outline: BaseGeometry | None, points: Array) -> bool:
    if outline is None or points.shape[1] != 2:
        return False
    return bool(shapely.intersects_xy(outline, *points.T).mean() >= 0.97)


def _fills(torus: Box, low: Array, high: Array, seen: Box | None, scale: float) -> bool:
    """A table of positions shows its period only roughly, and only on the axes that someone crossed."""
    axes = min(2, len(low))
    start, end = np.reshape(torus, (2, 2))[:, :axes]
    slack, periods = (
        0.02 * (end - start),
        np.diff(np.reshape(seen or (0,) * 4, (2, 2)), axis=0)[0, :axes] / scale,
    )
    if (low[:axes] < start - slack).any() or (high[:axes] > end + slack).any():
        return False
    if periods.any():
        return bool((abs(periods - (end - start)) < slack / 2)[periods > 0].all())
    return bool(((high - low)[:axes] > 0.9 * (end - start)).all())


def _dial(scenario: Scenario, free: list[str]) -> Dial | None:
    """Found by trying each parameter of the start, since nothing here knows a model by its name."""
    for parameter in sorted(scenario.model.declared(), key=lambda item: item.live):
        value = scenario.parameters[parameter.name]
        if not isinstance(value, float) or parameter.name in (*free, "time_step") or not math.isfinite(value):
            continue
        value = value or min(parameter.high / 2, 100.0)  # a side of 0 stands for the open plane
        with suppress(Exception):  # then this is not the one
            one, two = (Run(scenario.changed({parameter.name: v})).model.torus for v in (value, 1.25 * value))
            if (
                one
                and two
                and (power := round(math.log((two[2] - two[0]) / (side := one[2] - one[0]), 1.25), 3))
            ):
                return Dial(parameter.name, value, side, power, (one[0] + one[2]) / 2 / side)
    return None


def _for_people(
    scenario: Scenario, recording: Recording, scale: float, stated: BaseGeometry | None, own: bool
) -> Arena:
    margin = 2 * recording.long_step + recording.spacing
    left, bottom, right, top = map(
        float, (*recording.position.min(axis=0) - margin, *recording.position.max(axis=0) + margin)
    )
    view = None if recording.torus else (left, bottom, right, top)
    if own and (
        scenario.world != scenario.model.default_world or _is_this_room(scenario.world, recording, scale)
    ):
        return Arena("The floor and its doors are the scenario's own.", view=view)
    size = 0.6 * scale
    if box := recording.torus:
        across = recording.position[:, 1]
        corridor = shapely.box(box[0], across.min() - size / 4, box[2], across.max() + size / 4)
        return Arena("The floor is the tracks' corridor, whose ends are joined.", stated or corridor, ())
    floor = stated if stated is not None else doors.trodden(recording, size)
    objects = doors.doors(recording, floor, size)
    if objects:
        source = "the ground that was walked on" if stated is None else "as stated"
        note = f"The scenario's floor is not that of the tracks. So the floor is {source}, with entrances and exits where tracks begin and end."
        return Arena(note, floor, objects, view=view)
    raise InputError(
        "the tracks do not lie on this scenario's floor, and too few of them end to show where the exits are; "
        "give a scenario with the recording's floor and exits"
    )


def _is_this_room(world: World, recording: Recording, scale: float) -> bool:
    """A model's default room may hold tracks by chance. It is theirs if they end at its exits."""
    ends = recording.position[recording.last_row[doors.leavers(recording)]] / scale
    exits = shapely.union_all([item.shape for item in world.of_kind("exit")])
    return len(ends) < 3 or float(np.median(shapely.distance(exits, shapely.points(ends)))) < 1
