"""Checks a user's model, so that a slip is named where it is made and never reaches a compiled kernel."""

import functools
import inspect
import re
import warnings
from collections.abc import Callable
from numbers import Real
from typing import Any, cast, get_args

import numpy as np

from ...models import registry
from ...models.bases.agents import AgentModel
from ...models.bases.model import Model
from ...models.bases.own import OwnSwarm, glyphs_of
from ...models.bases.swarm import Swarm
from ...models.core.errors import InputError, InputNote, RunError, unknown
from ...models.core.frame import Glyph
from ...models.core.parameters import Parameter
from ...models.core.quantities import agent_value
from ..scenario.scenario import default_scenario
from . import slips

MOST_LETTERS = 40  # of a trait that is text
_TEXT = np.dtype(f"U{MOST_LETTERS + 1}")
Check = Callable[..., Any]  # takes the model, a method's result and its arguments; returns the result


def vetted(model: Any) -> type[Model]:
    """A subclass that checks what the user's methods give. Raises `InputError` for a bad declaration."""
    if not (isinstance(model, type) and issubclass(model, Model) and hasattr(model, "name")):
        raise InputError(f"{model!r} is no model: write a subclass of Swarm with a `name`")
    if not (isinstance(model.name, str) and re.fullmatch(r"[a-z][a-z0-9_-]*", model.name)):
        raise InputError(f"the model name {model.name!r} must be in lower-case letters, digits and hyphens")
    if model.name in registry.families():
        raise InputError(f"a built-in model is called '{model.name}'; choose another name")
    _check_parameters(model)
    _check_methods(model)
    notes, bases = slips.in_the_code(model), (model,)
    members: dict[str, Any] = {"__module__": model.__module__, "__doc__": model.__doc__}
    if issubclass(model, Swarm):
        bases = (model,) if issubclass(model, OwnSwarm) else (model, OwnSwarm)
        members |= _species(model)
        for name, value in (
            getattr(model, "shared", {}).items() if isinstance(getattr(model, "shared", 0), dict) else ()
        ):
            if problem := _unfit_to_share(name, value):
                raise InputError(f"{model.__name__} {problem}")
    checks: dict[str, Check] = {}
    if issubclass(model, AgentModel):
        checks |= {"start_positions": _positions, "new_agents": _new_traits, "reach": _length}
    if issubclass(model, Swarm):
        checks |= {"move": _moved, "start": _stepped, "step": _stepped}
    try:
        checks |= dict.fromkeys(model.quantities("metric"), _one_number)
        checks |= dict.fromkeys(model.quantities("value") if issubclass(model, AgentModel) else (), _one_each)
        for name, check in checks.items():
            if inspect.isfunction(method := getattr(model, name)) and not method.__module__.startswith(
                "swarmscope."
            ):
                members[name] = _checked(method, check, notes)
        members["_slips"] = notes
        members["notice"] = lambda self: notes[0] if notes else model.notice(self)
        # The name is inherited, so that this class does not count as a new definition.
        checked = cast(type[Model], type(model.__name__, bases, members))
        default_scenario(checked)
    except TypeError as error:
        raise InputError(str(error)) from None
    for note in notes:
        warnings.warn(note, InputNote, stacklevel=2)
    return checked


def _species(model: type[Swarm]) -> dict[str, Any]:
    """A model with `glyphs` can be coloured by species, and is unless it says otherwise."""
    if not (glyphs := glyphs_of(model)):
        return {}
    for glyph in glyphs.values():
        if glyph not in get_args(Glyph):
            raise unknown("glyph", str(glyph), get_args(Glyph))
    if model.new_agents is Swarm.new_agents:
        raise InputError(
            f'{model.__name__} has `glyphs`, so it needs a method new_agents that gives a "species"'
        )

    @agent_value("Species", colours="categories")
    def species(self: Swarm) -> Any:
        """The agent's species."""
        return self.agents["species"]

    view = (
        {**model.view, "colour": "species"}
        if model.view is Swarm.view
        else {"colour": "species", **model.view}
    )
    return {} if hasattr(model, "species") else {"species": species, "view": view}


def _check_parameters(model: type[Model]) -> None:
    given: Any = model.parameters
    if isinstance(given, Parameter):
        raise InputError(f"{model.__name__}.parameters needs a comma after its only item: (Parameter(...),)")
    if not (isinstance(given, tuple) and all(isinstance(item, Parameter) for item in given)):
        raise InputError(f"{model.__name__}.parameters must be a tuple of Parameter(...), in round brackets")
    names = [parameter.name for parameter in model.declared()]
    for parameter in model.declared():
        if not str(parameter.name).isidentifier():
            raise InputError(f"the parameter name {parameter.name!r} must be letters, digits and underscores")
        if names.count(parameter.name) > 1:
            raise InputError(f"{model.__name__} has two parameters called '{parameter.name}'; rename yours")
        parameter.check(parameter.default)
        if parameter.name in ("agents", "dimensions") and type(parameter.default) is not int:
            raise InputError(f"the default of '{parameter.name}' must be a whole number, with no point")
        if parameter.name in ("agents", "dimensions", "time_step") and parameter.live:
            raise InputError(f"the parameter '{parameter.name}' needs live=False: it cannot change in a run")
    if issubclass(model, AgentModel) and "agents" not in names:
        raise InputError(f'{model.__name__} needs a Parameter("agents", ...) for its head count')


def _check_methods(model: type[Model]) -> None:
    if issubclass(model, Swarm):
        if model.start_positions is AgentModel.start_positions and model.start is AgentModel.start:
            raise InputError(f"{model.__name__} needs a method start_positions(self, count, rng)")
        if model.move is Swarm.move:
            rename = "; rename its step to move" * (model.step is not Swarm.step)
            raise InputError(f"{model.__name__} needs a method move(self){rename}")
        if (
            model.__init__ is not Swarm.__init__
            and "__init__" not in inspect.unwrap(model.__init__).__code__.co_names
        ):
            raise InputError(
                f"{model.__name__} must not replace __init__; declare settings as parameters, and what changes in "
                "`shared` or `new_agents`"
            )
    for name, member in vars(model).items():
        if getattr(member, "__qualname__", "").startswith("_publish."):  # the decorator, never applied
            raise InputError(
                f'the decorator of {model.__name__}.{name} needs a label, as in @metric("Label")'
            )


class _Misfit(Exception):
    """What is wrong with a method's result, to be put after its name."""


def _checked(method: Any, check: Check, notes: list[str]) -> Callable[..., Any]:
    inner = inspect.unwrap(method)
    place = f"{slips.place_of(inner)}: {method.__name__}"
    watched, told = check in (_moved, _stepped, _positions, _new_traits), set[str]()

    @functools.wraps(method)
    def call(self: Model, *arguments: Any, **options: Any) -> Any:
        sound = dict(self.agents) if isinstance(self, AgentModel) else {}
        deep = self.steps < 20 or self.steps % 50 == 0
        before = slips.attributes(self, deep) if watched else {}
        try:
            result = method(self, *arguments, **options)
            for name, stamp in slips.attributes(self, deep).items() if watched else ():
                if name not in told and before.get(name, told) != stamp:
                    told.add(name)
                    notes.append(slips.kept_in_attribute(name, inner))
                    warnings.warn(notes[-1], InputNote, stacklevel=2)
            if watched:
                _settle_shared(self)
            return check(self, result, *arguments, **options)
        except Exception as error:
            if isinstance(self, AgentModel):
                self.agents = sound  # a failed run is still drawn and saved
            if isinstance(error, _Misfit):
                raise RunError(f"{place} {error}") from None
            if isinstance(error, TypeError) and error.__traceback__ and not error.__traceback__.tb_next:
                raise RunError(f"{place} has the wrong arguments: {error}") from None
            raise

    return call


def _described(value: Any) -> str:
    if isinstance(value, np.ndarray):
        return f"an array of shape {value.shape}"
    return "None" if value is None else f"a {type(value).__name__}"


def _vectors(value: Any, shape: tuple[int, int], demand: str) -> np.ndarray:
    if not isinstance(value, np.ndarray) or value.shape != shape:
        raise _Misfit(f"{demand} an array of shape {shape}, not {_described(value)}")
    if value.dtype.kind not in "fiu":
        raise _Misfit(f"{demand} an array of real numbers, not of {value.dtype}")
    return np.require(value, float, ["C", "W"])


def _traits(model: AgentModel, traits: dict[str, Any], count: int) -> dict[str, Any]:
    if not {"heading", "velocity"} & set(traits):
        raise _Misfit('must give the agents a "heading" or a "velocity"')
    if glyphs_of(type(model)) and "species" not in traits:
        raise _Misfit('must give the agents a "species", since the class has `glyphs`')
    for name, array in traits.items():
        if isinstance(array, str | list) or getattr(array, "dtype", np.dtype(float)).kind in "UOT":
            traits[name] = array = _text(name, array, count)
        if name in ("position", "heading", "velocity"):
            traits[name] = _vectors(array, (count, model.dimensions), f'must make "{name}"')
        elif not isinstance(array, np.ndarray) or array.shape[:1] != (count,):
            raise _Misfit(f'must make "{name}" an array of {count} rows, not {_described(array)}')
    if (glyphs := glyphs_of(type(model))) and model.steps % 50 == 0:
        for word in set(np.unique(traits["species"]).tolist()) - set(glyphs):
            raise _Misfit(f"gives an {unknown('species', str(word), glyphs)}")
    return traits


def _text(name: str, given: Any, count: int) -> Any:
    """NumPy cuts a word to the longest that its array was made with, so every such array gets room to spare."""
    if not (isinstance(given, np.ndarray) and given.dtype.kind == "U"):
        words = [given] * count if isinstance(given, str) else list(given)
        if not all(isinstance(word, str) for word in words):
            return given
        given = np.array(words, str)
    if given.dtype != _TEXT:
        given = given.astype(_TEXT)
    if given.size and np.ascontiguousarray(given).view(np.uint32).reshape(-1, MOST_LETTERS + 1)[:, -1].any():
        raise _Misfit(f'must keep the text in "{name}" to {MOST_LETTERS} letters')
    return given


def _unfit_to_share(name: Any, value: Any) -> str:
    if not (isinstance(name, str) and name and "/" not in name):
        return f"must use plain words as the keys of `shared`, not {name!r}"
    if (
        not isinstance(value, int | float | str | np.generic | np.ndarray)
        or np.asarray(value).dtype.kind not in "biufcU"
    ):
        return f'must make shared["{name}"] a number, a text or a NumPy array, not {_described(value)}'
    return ""


def _settle_shared(model: Model) -> None:
    """Single values become Python's own, which is how a rewind brings them back."""
    shared: Any = vars(model).get("shared")
    for name, value in shared.items() if isinstance(shared, dict) else ():
        if problem := _unfit_to_share(name, value):
            del shared[name]  # a failed run is still saved
            raise _Misfit(problem)
        if isinstance(value, np.generic | np.ndarray):  # a view would follow the array that it came from
            shared[name] = (
                value.item() if not value.ndim else value if _stands_alone(model, value) else value.copy()
            )


def _stands_alone(model: Any, array: Any) -> bool:
    return array.base is None and not any(array is trait for trait in getattr(model, "agents", {}).values())


def _stepped(model: AgentModel, result: Any) -> None:
    _traits(model, model.agents, model.count)


def _positions(model: AgentModel, result: Any, count: int, rng: Any) -> Any:
    return _vectors(result, (count, model.dimensions), "must return")


def _new_traits(model: AgentModel, result: Any, position: Any, rng: Any) -> Any:
    if not isinstance(result, dict):
        raise _Misfit(f"must return a dict of arrays, not {_described(result)}")
    return _traits(model, result, len(position))


def _moved(model: AgentModel, result: Any) -> None:
    if result is not None:
        raise _Misfit("must change self.agents, and return nothing")
    _stepped(model, result)


def _length(model: AgentModel, result: Any) -> float:
    if not (isinstance(result, Real) and 0 < float(result) < np.inf):
        raise _Misfit(f"must return a finite length above 0, not {result!r:.40}")
    return float(result)


def _one_number(model: Model, result: Any) -> Any:
    if np.ndim(result) or np.asarray(result).dtype.kind not in "fiub":
        raise _Misfit(f"is a metric, so it must return one number, not {_described(result)}")
    return result


def _one_each(model: AgentModel, result: Any) -> Any:
    if np.shape(result) != (model.count,):
        raise _Misfit(
            f"must return a number or word per agent, shape ({model.count},), not {_described(result)}"
        )
    return result
