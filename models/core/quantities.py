"""Decorators that publish a model's method as a metric, a per-agent value, a field, an overlay or a chart.

The method's name is the key in files and its docstring is the help text. Such a method only reads the
state, so a run gives the same bits whatever is being watched.
"""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal, TypeVar

Method = TypeVar("Method", bound=Callable[..., Any])
Role = Literal["metric", "value", "field", "overlay", "chart"]
Colours = Literal["sequential", "heat", "diverging", "cyclic", "categories", "green", "sea"]


@dataclass(frozen=True)
class Quantity:
    role: Role
    name: str
    label: str
    help: str
    unit: str = ""
    limits: tuple[float, float] | None = None
    colours: Colours = "sequential"
    costly: bool = False
    labels: tuple[str, ...] = ()
    basis: tuple[str, ...] = ()
    vector: bool = False
    isolines: bool = False


def _publish(role: Role, label: str, **details: Any) -> Callable[[Method], Method]:
    def mark(method: Method) -> Method:
        text = " ".join((inspect.getdoc(method) or "").split())
        vars(method)["quantity"] = Quantity(role, method.__name__, label, text, **details)
        return method

    return mark


def metric(
    label: str,
    unit: str = "",
    *,
    costly: bool = False,
    labels: tuple[str, ...] = (),
    basis: tuple[str, ...] = (),
) -> Callable[[Method], Method]:
    """Publish a method that returns one number for the whole run at this step, or NaN where it is undefined.

    Parameters
    ----------
    label, unit : str
        What plots and tables call it, and its unit.
    costly : bool
        Whether to compute it only while it is plotted or exported.
    labels : tuple of str
        Words to show in place of the number, which is then an index into them.
    basis : tuple of str
        The metrics that such a word rests on. They are shown beside it.

    Returns
    -------
    callable
        The decorator. The method takes no arguments and must not change the state.
    """
    return _publish("metric", label, unit=unit, costly=costly, labels=labels, basis=basis)


def agent_value(
    label: str, unit: str = "", *, limits: tuple[float, float] | None = None, colours: Colours = "sequential"
) -> Callable[[Method], Method]:
    """Publish a method that returns a number or word per agent, shape (n,), to colour by and to export.

    Parameters
    ----------
    label, unit : str
        What the colour bar calls it, and its unit.
    limits : (float, float), optional
        The ends of the colour bar, in `unit`. By default they follow the values.
    colours : {"sequential", "heat", "diverging", "cyclic", "categories", "green"}
        The colour map. With "categories", negative values are grey.

    Returns
    -------
    callable
        The decorator. The method takes no arguments and must not change the state.
    """
    return _publish("value", label, unit=unit, limits=limits, colours=colours)


def grid_field(
    label: str,
    unit: str = "",
    *,
    limits: tuple[float, float] | None = None,
    colours: Colours = "sequential",
    vector: bool = False,
    isolines: bool = False,
) -> Callable[[Method], Method]:
    """An array on the model's grid: (ny, nx), or (nx,) on a line, with a last axis of 2 for a vector.

    NaN is drawn as nothing and infinity as unreachable. A vector is drawn as arrows or as hue.
    """
    return _publish(
        "field", label, unit=unit, limits=limits, colours=colours, vector=vector, isolines=isolines
    )


def overlay(label: str) -> Callable[[Method], Method]:
    """A list of `Mark`s to draw over the scene, which users can switch off."""
    return _publish("overlay", label)


def chart(label: str) -> Callable[[Method], Method]:
    """A `Chart` of the run so far. The window offers it beside the plots, and results hold its curves."""
    return _publish("chart", label)


def published(model: type, role: Role) -> dict[str, Quantity]:
    """A class's quantities of one role: its own first, in the order written, then the inherited ones."""
    found: dict[str, Quantity] = {}
    for owner in model.__mro__:
        for name, member in vars(owner).items():
            quantity = getattr(member, "quantity", None)
            if isinstance(quantity, Quantity) and quantity.role == role:
                found.setdefault(name, quantity)
                if getattr(getattr(model, name), "quantity", quantity).role != role:
                    raise TypeError(f"{model.__name__}.{name} hides an inherited {role} of that name")
    return found
