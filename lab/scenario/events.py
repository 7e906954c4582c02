"""Everything that changes a run from outside. An event at step k acts before the move from k to k + 1."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from types import SimpleNamespace

from shapely.geometry.base import BaseGeometry

from ...models.bases.model import Model
from ...models.core.errors import InputError, unknown
from ...models.core.parameters import Parameter, Value, filled, find
from ...models.core.world import AREAS, ObjectKind, World, WorldObject
from ..files.wkt import check_shape


@dataclass(frozen=True)
class Add:
    item: WorldObject


@dataclass(frozen=True)
class Remove:
    id: str


@dataclass(frozen=True)
class Change:
    id: str
    shape: BaseGeometry | None = None
    options: Mapping[str, Value] = field(default_factory=dict)


@dataclass(frozen=True)
class Set:
    values: Mapping[str, Value]


@dataclass(frozen=True)
class Ramp:
    """Takes a parameter in a straight line from its present value. Setting the parameter ends the ramp."""

    parameter: str
    to: float
    steps: int


@dataclass(frozen=True)
class Steer:
    """Sends a predator towards a point, or with none lets it hunt again."""

    id: str
    to: tuple[float, ...] | None = None


@dataclass(frozen=True)
class Spawn:
    shape: BaseGeometry
    count: int


@dataclass(frozen=True)
class Withdraw:
    """Undoes the latest `Spawn`."""

    shape: BaseGeometry
    count: int


Action = Add | Remove | Change | Set | Ramp | Steer | Spawn | Withdraw


@dataclass(frozen=True)
class Event:
    step: int
    action: Action
    by_hand: bool = False  # made in the window, so a restart takes it as part of the layout
    improvised: bool = False  # and made there since the scenario was opened


@dataclass(frozen=True)
class Setting:
    """A model with its parameters and world, at some moment of a run."""

    model: type[Model]
    values: Mapping[str, Value]
    world: World

    def check(self) -> "Setting":
        self.model.check(SimpleNamespace(**self.values), self.world)
        return self

    def after(self, action: Action) -> "Setting":
        """The setting once the action is complete, or an `InputError`."""
        match action:
            case Add(item):
                if any(other.id == item.id for other in self.world.objects):
                    raise InputError(f"there is an object called '{item.id}' already")
                return self._with(item)
            case Change(name, shape, options):
                old = self.world.get(name)
                new = replace(
                    old, shape=old.shape if shape is None else shape, options={**old.options, **options}
                )
                return self._with(new)
            case Remove(name):
                return replace(self, world=self.world.without(name))
            case Set(values):
                checked = {name: self._live(name).check(value) for name, value in values.items()}
                return replace(self, values={**self.values, **checked})
            case Ramp(name, to):
                if not isinstance(self._live(name).default, float):
                    raise InputError(f"{name} does not vary smoothly, so it cannot be ramped")
                if float("inf") in (to, self.values[name]):
                    raise InputError(f"{name} cannot be ramped from or to inf")
                return self.after(Set({name: to}))
            case Steer(name):
                if self.world.get(name).kind != "predator":
                    raise InputError(f"'{name}' is not a predator, so it cannot be steered")
            case Spawn(shape) | Withdraw(shape):
                if not self.model.add_hint:
                    raise InputError(f"nothing can be added to a run of {self.model.name}")
                check_shape(shape, (*AREAS, "Point"))
        return self

    def differences(self, other: "Setting") -> list[str]:
        """The parameters and objects that the other setting has otherwise."""
        names = [name for name, value in self.values.items() if value != other.values[name]]
        if self.world is not other.world:
            own, others = ({item.id: item for item in setting.world.objects} for setting in (self, other))
            names += [name for name in own | others if own.get(name) != others.get(name)]
        return names

    def inverse(self, action: Action) -> Action | None:
        """What undoes the action, if it is taken in this setting."""
        match action:
            case Add(item):
                return Remove(item.id)
            case Remove(name):
                return Add(self.world.get(name))
            case Change(name, shape, options):
                old = self.world.get(name)
                return Change(
                    name, None if shape is None else old.shape, {key: old.options[key] for key in options}
                )
            case Set(values):
                return Set({name: self.values[name] for name in values})
            case Ramp(name):
                return Set({name: self.values[name]})
            case Spawn(shape, count):
                return Withdraw(shape, count)
        return None

    def _with(self, item: WorldObject) -> "Setting":
        return replace(self, world=self.world.with_object(checked_object(self.model, item)))

    def _live(self, name: str) -> Parameter:
        parameter = find(self.model.declared(), name)
        if not parameter.live:
            raise InputError(f"{name} cannot change during a run; set it under [parameters]")
        parameter.require_effect(self.values)
        return parameter


def kind_named(model: type[Model], name: str) -> ObjectKind:
    for kind in model.objects:
        if kind.name == name:
            return kind
    if not model.objects:
        raise InputError(f"the model {model.name} takes no objects")
    raise unknown("kind of object", name, (kind.name for kind in model.objects))


def checked_object(model: type[Model], item: WorldObject) -> WorldObject:
    """The object with all its options filled in."""
    kind = kind_named(model, item.kind)
    check_shape(item.shape, kind.shapes)
    return replace(item, options=filled(kind.options, item.options, "key"))


def describe(action: Action) -> str:
    match action:
        case Add(item):
            return f"add {item.id}"
        case Remove(name):
            return f"remove {name}"
        case Change(name):
            return f"change {name}"
        case Set(values):
            return "set " + ", ".join(f"{name} = {value}" for name, value in values.items())
        case Ramp(name, to, steps):
            return f"ramp {name} to {to:g} over {steps} steps"
        case Steer(name):
            return f"steer {name}"
        case Spawn(_, count):
            return f"add {count} agents"
        case Withdraw(_, count):
            return f"withdraw {count} agents"
