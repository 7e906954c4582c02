"""Checks what Python callers give, so that a wrong argument is an `InputError` that names the right one."""

import functools
import inspect
import os
import warnings
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

import numpy as np

from ..lab import plugins
from ..lab.scenario import presets
from ..lab.scenario.file import from_table, load_scenario
from ..lab.scenario.scenario import Scenario, default_scenario
from ..lab.scenario.toml import parse_toml
from ..models.core.errors import InputError, at, unknown

Arguments = ParamSpec("Arguments")
Answer = TypeVar("Answer")


class WrongArgument(InputError, TypeError):
    """Python would raise a `TypeError` here, and programs may be catching that."""


def strict(function: Callable[Arguments, Answer]) -> Callable[Arguments, Answer]:
    signature = inspect.signature(function)
    names = [name for name in signature.parameters if name != "self"]

    @functools.wraps(function)
    def call(*arguments: Arguments.args, **options: Arguments.kwargs) -> Answer:
        try:
            signature.bind(*arguments, **options)
        except TypeError as error:
            wrong = [name for name in options if name not in names]
            cause = unknown("argument", wrong[0], set(names) - {"scenario"}) if wrong else error
            hint = " (a model's parameters go in parameters={...})" * (bool(wrong) and "parameters" in names)
            raise WrongArgument(f"{function.__qualname__.removesuffix('.__init__')}: {cause}{hint}") from None
        return function(*arguments, **options)

    return call


def load_users_models(source: object) -> None:
    if presets.plain_name(source) not in presets.paths():  # anything else may name one
        for problem in plugins.load_installed():
            warnings.warn(problem, stacklevel=5)
        plugins.load_defined(presets.plain_name(source))


def scenario_of(source: Any) -> Scenario:
    """From a name, a file, a model's class, a scenario's text, or a simulation or result that has such a text."""
    if isinstance(source, type):
        return default_scenario(plugins.load_class(source))
    source = getattr(source, "scenario", source)
    if not isinstance(source, str | os.PathLike):
        raise WrongArgument(f"a scenario is a preset's name, a file or a model's class, not {source!r:.40}")
    load_users_models(source)
    if isinstance(source, str) and "\n" in source.strip():
        with at("the scenario's text"):
            return replace(from_table(parse_toml(source)), files=())
    return load_scenario(source if isinstance(source, str) else Path(source))


def mapping(name: str, given: Any) -> dict[str, Any]:
    """With NumPy's scalars made plain."""
    if given is None:
        return {}
    if not (isinstance(given, Mapping) and all(isinstance(key, str) for key in given)):
        raise WrongArgument(f"{name} must be a dict of names and values, not {given!r:.40}")
    return {key: value.item() if isinstance(value, np.generic) else value for key, value in given.items()}


def choice(name: str, given: Any, choices: tuple[str, ...]) -> Any:
    if given not in choices:
        raise unknown(name, str(given), choices)
    return given


def listed(given: Any) -> list[Any]:
    """One value, or several in any container."""
    several = isinstance(given, Iterable) and not isinstance(given, str) and getattr(given, "ndim", 1)
    return [item.item() if isinstance(item, np.generic) else item for item in (given if several else [given])]


def file_name(name: str, given: Any) -> Path:
    if not isinstance(given, str | os.PathLike):
        raise WrongArgument(f"{name} must be a file's name, not {given!r:.40}")
    return Path(given).expanduser()
