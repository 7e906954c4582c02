"""Finds the slips that leave a user's model running, but unable to replay.

They are notes and not errors, since such a model may be good enough for a single run.
"""

import difflib
import dis
import random
import zlib
from collections.abc import Iterator
from types import FunctionType, ModuleType
from typing import Any

import numpy as np

from ...models.bases.model import Model
from ...models.core.errors import InputError
from .code import codes_in, functions_of, is_users, own_members

_CHANCE = "so the run will not replay; use self.uniform(k), self.normal(k) or self.rng(k), or the rng that is handed in"
_NEEDS_SEED = ("default_rng", "RandomState", "Random")
_HOOKS = ("new_agents", "reach", "torus")
_OURS = {
    "agents", "state", "shared", "predators", "p", "constants", "world", "solids", "steps", "time", "seed",
    "field_ground", "_ground_for", "_remembered", "_walls_before",
}  # fmt: skip


def place_of(function: Any) -> str:
    return f"{function.__code__.co_filename}, line {function.__code__.co_firstlineno}"


def in_the_code(model: type[Model]) -> list[str]:
    members = own_members(model)
    notes = [note for function in functions_of(model) for note in _unseeded(function)]
    if isinstance(step := members.get("step"), FunctionType) and is_users(step):
        used = {name for code in codes_in(step.__code__) for name in code.co_names}
        fix = "Put its work in move(self), or call super().step() in it"
        if not used & {"step", "move", "agents", "position"}:
            raise InputError(
                f"{place_of(step)}: step replaces the method that calls move, so nothing would move. {fix}"
            )
        if "step" not in used:
            notes.append(
                f"{place_of(step)}: step replaces the method that calls move and handles walls, predators and the torus. {fix}."
            )
    called = {
        name
        for function in functions_of(model)
        for code in codes_in(function.__code__)
        for name in code.co_names
    }
    for name, member in members.items():
        near = difflib.get_close_matches(name, [hook for hook in _HOOKS if hook not in members], 1, 0.85)
        if near and name not in called and not hasattr(member, "quantity"):
            notes.append(f"{model.__name__}.{name} is never used; did you mean {near[0]}?")
    return list(dict.fromkeys(notes))


def _unseeded(function: FunctionType) -> Iterator[str]:
    """Follows names such as `np.random.normal` to what they stand for."""
    for code in codes_in(function.__code__) if is_users(function) else ():
        steps = [step for step in dis.get_instructions(code) if step.opname not in ("PUSH_NULL", "PRECALL")]
        item, name = None, ""
        for step, following in zip(steps, steps[1:], strict=False):
            if step.opname == "LOAD_GLOBAL":
                item, name = function.__globals__.get(step.argval), step.argval
            elif step.opname in ("LOAD_ATTR", "LOAD_METHOD") and isinstance(item, ModuleType):
                item, name = getattr(item, step.argval, None), f"{name}.{step.argval}"
            else:
                item = None
                continue
            bare = following.opname == "CALL" and following.arg == 0
            drawing = isinstance(
                getattr(item, "__self__", item), np.random.RandomState | np.random.Generator | random.Random
            )
            if drawing or (bare and getattr(item, "__name__", "") in _NEEDS_SEED):
                line = step.positions.lineno if step.positions else code.co_firstlineno
                yield f"{code.co_filename}, line {line}: {name} does not follow the run's seed, {_CHANCE}."


def attributes(model: Model, deep: bool) -> dict[str, Any]:
    """A stamp of each attribute that is the user's own. Only a `deep` one sees a change within an array or list."""
    own = {name: value for name, value in vars(model).items() if name not in _OURS}
    if deep:
        mutable = list | dict | set | np.ndarray | np.random.Generator
        own = {
            name: value for name, value in own_members(type(model)).items() if isinstance(value, mutable)
        } | own
        own = {name: value for name, value in own.items() if name not in ("shared", "_slips")}
    return {
        name: _stamp(value) if deep or isinstance(value, int | float | str) else id(value)
        for name, value in own.items()
    }


def _stamp(value: Any) -> Any:
    if isinstance(value, np.ndarray) and value.dtype != object:
        return zlib.crc32(value.tobytes())
    if isinstance(value, np.random.Generator):
        return repr(value.bit_generator.state)
    if isinstance(value, list | dict | set):
        return len(value), repr(value) if len(value) < 1000 else ""
    return repr(value) if isinstance(value, int | float | str | tuple) else id(value)


def kept_in_attribute(name: str, method: Any) -> str:
    return (
        f"{place_of(method)}: {method.__name__} changes self.{name}, which rewind, fork and resume do not restore. "
        f'Keep it in self.shared["{name}"], or in self.agents["{name}"] if it has a row per agent.'
    )


def found_in(model: type[Model]) -> list[str]:
    """The notes on a registered model so far. Adding to the list marks one as given."""
    return getattr(model, "_slips", [])
