"""A scenario decides a run completely."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import shapely
from shapely import affinity

from ...models.bases.model import Model
from ...models.core.errors import InputError, at, unknown
from ...models.core.parameters import Parameter, Value, filled, find
from ...models.core.quantities import Role
from ...models.core.world import World
from ..files.wkt import MAX_COORDINATE
from .events import Change, Event, Setting, kind_named
from .schema import MAX_SEED, MAX_STEPS, About, Expect, View, validated

_SEED = Parameter("seed", 1, 0, MAX_SEED)
_STEPS = Parameter("steps", 1, 0, MAX_STEPS)
_TIME = Parameter("time", 1.0, 0, 1e12)
_PLACE = tuple(Parameter(axis, 0.0, -MAX_COORDINATE, MAX_COORDINATE) for axis in "xy")
_PLACE += (Parameter("size", 1.0, 1e-6, MAX_COORDINATE),)  # the greatest distance across the shape


@dataclass(frozen=True)
class Scenario:
    """A model with all its parameters, a world, a seed, timed events and a length in steps or in time."""

    model: type[Model]
    parameters: Mapping[str, Value]
    world: World
    seed: int = 1
    events: tuple[Event, ...] = ()
    steps: int | None = None
    time: float | None = None
    parameter_set: str = ""
    about: About = About()
    view: View = View()
    expect: Expect = Expect()
    files: tuple[Path, ...] = field(default=(), compare=False)  # it was read from these

    @property
    def setting(self) -> Setting:
        return Setting(self.model, self.parameters, self.world)

    @property
    def has_units(self) -> bool:
        return not self.parameter_set or self.model.parameter_sets[self.parameter_set].has_units

    def defaults(self) -> dict[str, Value]:
        return default_values(self.model, self.parameter_set, self.parameters)

    def checked(self) -> "Scenario":
        """This scenario, if its start and every one of its events can work."""
        setting = self.setting.check()
        for number, event in enumerate(self.events, 1):
            with at(f"events #{number} (step {event.step})"):
                after = setting.after(event.action)
                setting = setting if after is setting else after.check()
        return self

    def changed(
        self,
        values: Mapping[str, Any] | None = None,
        *,
        seed: int | None = None,
        steps: int | None = None,
        time: float | None = None,
    ) -> "Scenario":
        """A copy with other values. A key is a parameter, or OBJECT.x, .y, .size or .OPTION."""
        if steps is not None and time is not None:
            raise InputError("give the length as steps or as time, not both")
        given = {key: self.adjustable(key).check(value) for key, value in (values or {}).items()}
        scenario = self._in_variant(choices_made(self.model, given))
        for key, value in given.items():
            scenario = scenario._with(key, value)
        refuse_idle(self.model, scenario.parameters, scenario.defaults(), given)
        if seed is not None:
            scenario = replace(scenario, seed=_SEED.check(seed))
        if steps is not None:
            scenario = replace(scenario, steps=_STEPS.check(steps), time=None)
        if time is not None:
            scenario = replace(scenario, steps=None, time=_TIME.check(time))
        return replace(
            scenario, about=relabelled(self.about, scenario.setting.differences(self.setting))
        ).checked()

    def adjustable(self, key: str) -> Parameter:
        """The declaration behind a key of `changed`."""
        name, dot, part = key.rpartition(".")
        if not dot:
            return find(self.model.declared(), key)
        return find(_PLACE + kind_named(self.model, self.world.get(name).kind).options, part, "option")

    def typed_key(self, key: str, seed_flag: str = "--seed") -> Parameter:
        """As `adjustable`, for a key on the command line, where seed and length have flags of their own."""
        if key in ("seed", "steps", "time") and key not in self.parameters:
            raise InputError(f"this is no parameter; use {seed_flag if key == 'seed' else f'--{key}'}")
        return self.adjustable(key)

    def parse(self, assignments: Iterable[str]) -> dict[str, Value]:
        """Values for `changed` from KEY=VALUE texts."""
        values = {}
        for text in assignments:
            key, equals, value = text.partition("=")
            with at(f"--set {text}"):
                if not equals:
                    raise InputError("write it as KEY=VALUE")
                values[key.strip()] = self.typed_key(key.strip()).parse(value)
        return values

    def _in_variant(self, choices: Mapping[str, Value]) -> "Scenario":
        """With these choices. Values that stood at their defaults take the defaults that go with them."""
        old, new = (
            self.defaults(),
            default_values(self.model, self.parameter_set, {**self.parameters, **choices}),
        )
        kept = {name: value for name, value in self.parameters.items() if value != old[name]}
        return replace(self, parameters=new | kept)

    def _with(self, key: str, value: Any) -> "Scenario":
        name, dot, part = key.rpartition(".")
        if not dot:
            return replace(self, parameters={**self.parameters, key: value})
        if part in ("x", "y"):
            shape = self.world.get(name).shape
            shift = {f"{part}off": value - getattr(shape.centroid, part)}
            change = Change(name, affinity.translate(shape, **shift))
        elif part == "size":
            shape = self.world.get(name).shape
            if not (across := 2 * shapely.minimum_bounding_radius(shape)):
                raise InputError(f"{name} is a point, so it has no size")
            change = Change(name, affinity.scale(shape, value / across, value / across, origin="centroid"))
        else:
            change = Change(name, options={part: value})
        return replace(self, world=self.setting.after(change).world)


def relabelled(about: About, changes: Sequence[str]) -> About:
    """What was as published is altered once anything but its seed, length or view has changed."""
    if not (changes and about.fidelity == "published"):
        return about
    named = ", ".join(changes[:6]) + (f" and {len(changes) - 6} more" if len(changes) > 6 else "")
    caveat = f"Changed from the published setting: {named}. {about.caveat}".strip()
    return about.model_copy(update={"fidelity": "altered", "caveat": caveat})


def choices_made(model: type[Model], given: Mapping[str, object]) -> dict[str, Value]:
    """The choices between a model's variants that the given parameters state, or else imply."""
    choices: dict[str, Value] = {}
    for name, choice in model.variants:
        if name in given:
            choices[name] = find(model.declared(), name).check(given[name])
        elif any(item.needs == (name, choice) and item.name in given for item in model.declared()):
            choices[name] = choice
    return choices


def refuse_idle(
    model: type[Model], values: Mapping[str, Value], defaults: Mapping[str, Value], given: Iterable[str]
) -> None:
    """A value that someone gave must not be ignored without a word."""
    for item in model.declared():
        if item.name in given and values[item.name] != defaults[item.name]:
            item.require_effect(values)


def default_values(
    model: type[Model], parameter_set: str, given: Mapping[str, object] | None = None
) -> dict[str, Value]:
    """A set's values, in the variant that the given parameters choose."""
    if parameter_set and parameter_set not in model.parameter_sets:
        raise unknown("parameter_set", parameter_set, model.parameter_sets)
    own = model.parameter_sets[parameter_set].values if parameter_set else {}
    chosen = {**own, **choices_made(model, given or {})}
    for (name, choice), values in model.variants.items():
        if chosen.get(name) == choice:
            chosen = {**values, **chosen}
    return filled(model.declared(), chosen)


def default_view(model: type[Model], given: Mapping[str, Any] | None = None) -> View:
    """The model's own view, changed by what is given."""
    overlays = {"overlays": list(model.quantities("overlay"))}
    view = validated(View, {**overlays, **model.view, **(given or {})})
    used: list[tuple[Role, list[str]]] = [
        ("value", [view.colour, view.histogram]),
        ("field", [view.field, view.arrows]),
        ("overlay", view.overlays),
        ("metric", view.plots),
        ("chart", [view.chart]),
    ]
    for role, names in used:
        for name in filter(None, names):
            if name not in model.quantities(role):
                raise unknown(role, name, model.quantities(role))
    if view.arrows and not model.quantities("field")[view.arrows].vector:
        raise InputError(f"the field '{view.arrows}' has no direction, so it cannot be shown as arrows")
    if view.camera and not (view.camera[0] < view.camera[2] and view.camera[1] < view.camera[3]):
        raise InputError("camera must be [left, bottom, right, top]")
    return view


def default_scenario(model: type[Model]) -> Scenario:
    chosen = next(iter(model.parameter_sets), "")
    return Scenario(
        model,
        default_values(model, chosen),
        model.default_world,
        steps=model.default_steps,
        parameter_set=chosen,
        about=About(title=model.title or model.name, source=model.source),
        view=default_view(model),
    )
