"""Checks a user's model, so that a slip is named where it is made and never reaches a compiled kernel."""

import functools
import inspect
import re
from collections.abc import Callable
from numbers import Real
from typing import Any, cast

import numpy as np

from ...models import registry
from ...models.bases.agents import AgentModel
from ...models.bases.model import Model
from ...models.bases.swarm import Swarm
from ...models.core.errors import InputError, RunError
from ...models.core.parameters import Parameter
from ..scenario.scenario import default_scenario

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
    try:
        default_scenario(model)
        checks: dict[str, Check] = dict.fromkeys(model.quantities("metric"), _one_number)
    except TypeError as error:
        raise InputError(str(error)) from None
    if issubclass(model, AgentModel):
        checks |= dict.fromkeys(model.quantities("value"), _number_each)
        checks |= {"start_positions": _positions, "new_agents": _new_traits, "reach": _length}
    if issubclass(model, Swarm):
        checks["move"] = _moved
    members = {
        name: _checked(method, check)
        for name, check in checks.items()
        if inspect.isfunction(method := getattr(model, name))
        and not method.__module__.startswith("swarmscope.")
    }
    identity = {"__module__": model.__module__, "__doc__": model.__doc__}
    return cast(type[Model], type(model.__name__, (model,), identity | members))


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
            raise InputError(f"{model.__name__} needs a method move(self)")
    for name, member in vars(model).items():
        if getattr(member, "__qualname__", "").startswith("_publish."):  # the decorator, never applied
            raise InputError(
                f'the decorator of {model.__name__}.{name} needs a label, as in @metric("Label")'
            )


class _Misfit(Exception):
    """What is wrong with a method's result, to be put after its name."""


def _checked(method: Any, check: Check) -> Callable[..., Any]:
    code = inspect.unwrap(method).__code__
    place = f"{code.co_filename}, line {code.co_firstlineno}: {method.__name__}"

    @functools.wraps(method)
    def call(self: Model, *arguments: Any, **options: Any) -> Any:
        sound = dict(self.agents) if isinstance(self, AgentModel) else {}
        try:
            return check(self, method(self, *arguments, **options), *arguments, **options)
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
    for name, array in traits.items():
        if name in ("position", "heading", "velocity"):
            traits[name] = _vectors(array, (count, model.dimensions), f'must make "{name}"')
        elif not isinstance(array, np.ndarray) or array.shape[:1] != (count,):
            raise _Misfit(f'must make "{name}" an array of {count} rows, not {_described(array)}')
    return traits


def _positions(model: AgentModel, result: Any, count: int, rng: Any) -> Any:
    return _vectors(result, (count, model.dimensions), "must return")


def _new_traits(model: AgentModel, result: Any, position: Any, rng: Any) -> Any:
    if not isinstance(result, dict):
        raise _Misfit(f"must return a dict of arrays, not {_described(result)}")
    return _traits(model, result, len(position))


def _moved(model: AgentModel, result: Any) -> None:
    if result is not None:
        raise _Misfit("must change self.agents, and return nothing")
    _traits(model, model.agents, model.count)


def _length(model: AgentModel, result: Any) -> float:
    if not (isinstance(result, Real) and 0 < float(result) < np.inf):
        raise _Misfit(f"must return a finite length above 0, not {result!r:.40}")
    return float(result)


def _one_number(model: Model, result: Any) -> Any:
    if np.ndim(result) or np.asarray(result).dtype.kind not in "fiub":
        raise _Misfit(f"is a metric, so it must return one number, not {_described(result)}")
    return result


def _number_each(model: AgentModel, result: Any) -> Any:
    if np.shape(result) != (model.count,):
        raise _Misfit(f"must return a number per agent, shape ({model.count},), not {_described(result)}")
    return result
