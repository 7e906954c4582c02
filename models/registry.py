"""Finds models by name. A family is a sub-package whose `MODELS` names its model files, with their titles."""

import importlib
import pkgutil
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING

from .core.errors import unknown

if TYPE_CHECKING:
    from .bases.model import Model

_added: dict[str, "type[Model]"] = {}


@cache
def families() -> dict[str, ModuleType]:
    """Each built-in model's family, in gallery order. Loads no model, so it is quick."""
    found = pkgutil.iter_modules([str(Path(__file__).parent)])
    packages = [importlib.import_module(f".{item.name}", __package__) for item in found if item.ispkg]
    ordered = sorted((package for package in packages if hasattr(package, "MODELS")), key=lambda p: p.ORDER)
    return {name: package for package in ordered for name in package.MODELS}


def titles() -> dict[str, str]:
    """Of all models, by name. Loads none."""
    own = {name: model.title or name for name, model in _added.items()}
    return {name: family.MODELS[name] for name, family in families().items()} | own


def added() -> dict[str, "type[Model]"]:
    """Users' own models."""
    return dict(_added)


def add(model: "type[Model]") -> None:
    _added[model.name] = model


def remove(name: str) -> None:
    _added.pop(name, None)


def is_built_in(model: object) -> bool:
    return str(getattr(model, "__module__", "")).startswith("swarmscope.") and hasattr(model, "name")


def models_in(module: ModuleType) -> "list[type[Model]]":
    from .bases.model import Model

    classes = [item for item in vars(module).values() if isinstance(item, type) and issubclass(item, Model)]
    return [item for item in classes if item.__module__ == module.__name__ and "name" in vars(item)]


def model_named(name: str) -> "type[Model]":
    if name in _added:
        return _added[name]
    if name not in families():
        raise unknown("model", name, [*families(), *_added])
    module = importlib.import_module(f"{families()[name].__name__}.{name.replace('-', '_')}")
    return next(model for model in models_in(module) if model.name == name)
