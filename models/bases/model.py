"""What every model declares and does."""

import cmath
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache
from types import SimpleNamespace
from typing import Any, ClassVar

import numpy as np
from shapely.geometry.base import BaseGeometry

from ..core import defined
from ..core.errors import InputError, RunError
from ..core.frame import Array, Box, Chart, Frame, Glyph, Grid, Mark, Request, SpaceTime
from ..core.parameters import Parameter, ParameterSet, Value
from ..core.quantities import Quantity, Role, published
from ..core.world import ObjectKind, World
from ..numerics.jit import kernel


@kernel(fast=True)
def _total(values: Array) -> complex:
    """Quicker to call than numpy's sum, which matters in a step of a few microseconds."""
    total = values[0]
    for i in range(1, len(values)):
        total += values[np.uint64(i)]
    return total


class Model:
    """A model's declaration (the class) and one run's state (an instance).

    A run calls `check`, `prepare` and `start`, then `step` again and again. A live edit calls `check`,
    `prepare` and `edited`. Restoring a checkpoint calls `check` and `prepare` only. Lengths are in
    `length_unit` and times in `time_unit`; a model without units leaves both empty.

    Parameters
    ----------
    values : mapping
        The value of every declared parameter.
    world : World
        The outline and the objects.
    seed : int
        Decides the start and all noise.

    Attributes
    ----------
    p : namespace
        The parameters' present values, by name.
    state : dict of ndarray
        All that changes during a run, so that a checkpoint is a copy. Any other attribute must follow from
        the parameters and the world alone, and is rebuilt by `prepare`.
    steps : int
        The steps done so far.
    time : float
        The clock, in `time_unit`.
    """

    name: ClassVar[str]
    title: ClassVar[str] = ""
    source: ClassVar[str] = ""
    parameters: ClassVar[tuple[Parameter, ...]] = ()
    parameter_sets: ClassVar[Mapping[str, ParameterSet]] = {}  # the first is the default
    # Other defaults under a parameter's choice. Giving a parameter that `needs` such a choice makes it.
    variants: ClassVar[Mapping[tuple[str, str], Mapping[str, Value]]] = {}
    objects: ClassVar[tuple[ObjectKind, ...]] = ()
    default_world: ClassVar[World] = World()
    takes_outline: ClassVar[bool] = False
    length_unit: ClassVar[str] = ""
    time_unit: ClassVar[str] = ""
    default_steps: ClassVar[int] = 1000
    view: ClassVar[Mapping[str, Any]] = {}  # defaults for a scenario's [view]
    outcome: ClassVar[tuple[str, ...]] = ()  # metrics that sum up a finished run; by default those plotted
    glyph: ClassVar[Glyph] = "dart"
    add_hint: ClassVar[str] = ""  # what the Add tool does; empty if the model has none

    def __init_subclass__(cls) -> None:
        """A class in a notebook or script can be run by its name."""
        if cls.__module__ == "__main__" and isinstance(vars(cls).get("name"), str):
            defined.waiting[cls.name] = cls

    def __init__(self, values: Mapping[str, Value], world: World, seed: int) -> None:
        self.seed = seed
        self.steps = 0
        self.time = 0.0
        self.state: dict[str, Array] = {}
        self._remembered: dict[str, Any] = {}
        self.configure(values, world)

    # What a model implements.

    @classmethod
    def check(cls, p: Any, world: World) -> None:
        """Refuse parameters and a world that cannot work together. It must be quick.

        Parameters
        ----------
        p : namespace
            The values by name, each within its own range.
        world : World

        Raises
        ------
        InputError
            With the cause, in the user's words.
        """

    def prepare(self) -> None:
        """Derive tables from `self.p` and `self.world`. It must neither read nor change `state`."""

    def start(self) -> None:
        """Fill `state` for step 0."""
        raise NotImplementedError

    def step(self) -> None:
        """Advance `state` by `dt`.

        Raises
        ------
        RunError
            With the cause, if that is impossible.
        """
        raise NotImplementedError

    def leap(self, count: int) -> bool:
        """Do several steps in one call of a kernel, to the same bits, which spares a small run Python's share.

        Only a model that cannot end, stall or blow up on the way may do so.

        Parameters
        ----------
        count : int
            How many steps. No event falls among them.

        Returns
        -------
        bool
            Whether it did them. If not, nothing has changed.
        """
        return False

    def edited(self, before: World) -> None:
        """Adapt `state` to a live change of a parameter or of the world.

        Parameters
        ----------
        before : World
            The world before the change.
        """

    def add_agents(self, area: BaseGeometry, count: int) -> None:
        """Add agents, or a bump of density.

        Parameters
        ----------
        area : shapely geometry
            Where, in `length_unit`. On a line only its range of x counts.
        count : int
            How many.
        """
        raise InputError(f"nothing can be added to a run of {self.name}")

    def withdraw_agents(self, area: BaseGeometry, count: int) -> None:
        """Take back the latest `add_agents`.

        Parameters
        ----------
        area : shapely geometry
        count : int
            The arguments that it had.
        """
        raise InputError(f"nothing can be withdrawn from a run of {self.name}")

    @property
    def dt(self) -> float:
        """float: The length of a step in `time_unit`: the parameter `time_step`, or 1 without it."""
        return getattr(self.p, "time_step", 1.0)

    @property
    def dimensions(self) -> int:
        """int: 1 on a line, 2 on a plane and 3 in space."""
        return 2

    @property
    def torus(self) -> Box | None:
        """(left, bottom, right, top) or None: The box whose opposite edges are joined, in `length_unit`."""
        return None

    @property
    def grid(self) -> Grid | None:
        """Grid or None: The nodes on which every field lives, as an array (ny, nx)."""
        return None

    def box(self) -> Box:
        """Say what a fitted camera should show.

        Returns
        -------
        (left, bottom, right, top)
            In `length_unit`.
        """
        return self.torus or (self.grid.box if self.grid else (-1.0, -1.0, 1.0, 1.0))

    def sample_every(self) -> int:
        """Say how often to export the metrics, so that costly ones do not outweigh the run.

        Returns
        -------
        int
            The steps between two rows.
        """
        return 1

    def notice(self) -> str:
        """Tell the user something about the present state.

        Returns
        -------
        str
            A sentence, or nothing.
        """
        return ""

    def known_duration(self) -> float:
        """Say how long a run lasts, if that is known beforehand, as it is of a recording.

        Returns
        -------
        float
            In `time_unit`, or 0 if it is not known.
        """
        return 0.0

    def finished(self) -> str:
        """Say whether the run has come to its natural end.

        Returns
        -------
        str
            A sentence that says why, or nothing.
        """
        return ""

    def stalled(self) -> str:
        """Say whether the run will get nowhere without an edit.

        Returns
        -------
        str
            A sentence that says why, or nothing.
        """
        return ""

    def space_time(self) -> SpaceTime | None:
        """Give the recent past of a model on a line.

        Returns
        -------
        SpaceTime or None
            Copies, with the density as an array (times, cells).
        """
        return None

    def spectrum(self) -> Chart | None:
        """Give the growth rates of small disturbances, from the parameters alone.

        Returns
        -------
        Chart or None
            Rates per `time_unit`, against the mode or the wave number.
        """
        return None

    def probe(self, x: float, y: float) -> Chart | None:
        """Say what a click reveals.

        Parameters
        ----------
        x, y : float
            The clicked point, in `length_unit`.

        Returns
        -------
        Chart or None
        """
        return None

    def sketch(self) -> list[Mark]:
        """Draw a small diagram of the present rules.

        Returns
        -------
        list of Mark
            Within x from 0 to 4 and y from 0 to 1.5, without units.
        """
        return []

    # What a model can use.

    def rng(self, stream: int = 0) -> np.random.Generator:
        """Give random numbers for a start or an addition, which depend on seed and step alone.

        Parameters
        ----------
        stream : int
            Tells apart several uses within a step.

        Returns
        -------
        numpy.random.Generator
        """
        return np.random.default_rng([self.seed, self.steps, stream])

    def remember(self, key: str, compute: Callable[[], Any]) -> Any:
        """Share one costly result among the quantities of a step.

        Parameters
        ----------
        key : str
            Names the result.
        compute : callable
            Takes no arguments. It is called at most once a step.

        Returns
        -------
        object
            What `compute` gave.
        """
        if key not in self._remembered:
            self._remembered[key] = compute()
        return self._remembered[key]

    # What a run calls. Base classes extend these; a model has no need to.

    @classmethod
    def declared(cls) -> tuple[Parameter, ...]:
        """The model's own parameters and those that its base class adds."""
        return cls.parameters

    @classmethod
    def has_spectrum(cls) -> bool:
        return cls.spectrum is not Model.spectrum

    @classmethod
    @cache
    def quantities(cls, role: Role) -> dict[str, Quantity]:
        return published(cls, role)

    @property
    def next_time(self) -> float:
        return round(self.time + self.dt, 11)  # keeps 0.1 + 0.2 at 0.3

    def configure(self, values: Mapping[str, Value], world: World) -> None:
        p = SimpleNamespace(**values)
        self.check(p, world)
        self.p: Any = p
        self.world = world
        self.constants = _record(self.declared(), values)
        self.forget()
        self.prepare()

    def forget(self) -> None:
        self._remembered.clear()

    def begin(self) -> None:
        self.start()

    def advance(self) -> None:
        self.step()

    def absorb(self, before: World, touched: str = "") -> None:
        """Take in a live edit; `touched` is the id of an object that was put in a new place."""
        self.edited(before)

    def steer(self, predator: str, target: tuple[float, ...] | None) -> None:
        raise InputError(f"{self.name} has no predators to steer")

    def arrays(self) -> dict[str, Array]:
        """The whole state, not copied."""
        return self.state

    def restore(self, arrays: Mapping[str, Array]) -> None:
        self.state = {name: np.array(array) for name, array in arrays.items()}

    def assert_finite(self) -> None:
        """Raise `RunError` if the state has blown up. Override it if NaN has a meaning in `state`."""
        for name, array in self.state.items():
            self._require_finite(name, array)

    def _require_finite(self, name: str, array: Array) -> None:
        if array.size and array.dtype.char in "fdFD" and not cmath.isfinite(_total(array.ravel())):
            raise RunError(
                f"{name.replace('_', ' ')} is no longer finite at step {self.steps}; "
                "try a smaller time step or weaker forces"
            )

    def results(self) -> dict[str, Array]:
        """What `final.npz` holds."""
        arrays = {name: np.array(getattr(self, name)()) for name in self.quantities("field")}
        if arrays and self.grid:
            arrays["grid_x"] = self.grid.x
            if self.dimensions > 1:
                arrays["grid_y"] = self.grid.y
        for name in self.quantities("chart"):
            for curve in getattr(self, name)().curves:
                arrays[f"{name}.{curve.label}"] = np.column_stack([curve.x, curve.y])
        return arrays

    def frame(self, request: Request) -> Frame:
        return Frame(
            self.steps,
            self.time,
            self.world,
            self.box(),
            self.dimensions,
            self.torus,
            grid=self.grid,
            fields={name: np.array(getattr(self, name)()) for name in request.fields},
            marks=[
                replace(mark, label=mark.label or self.quantities("overlay")[name].label)
                for name in request.overlays
                for mark in getattr(self, name)()
            ],
            space_time=self.space_time(),
            notice=self.notice(),
        )


def _record(declared: tuple[Parameter, ...], values: Mapping[str, Value]) -> Any:
    """The parameters as one record that a kernel reads by name; a choice becomes its index."""
    numbers = {}
    for parameter in declared:
        value = values[parameter.name]
        if not isinstance(value, str):
            numbers[parameter.name] = value
        elif parameter.choices:
            numbers[parameter.name] = parameter.choices.index(value)
    layout = [(name, "f8" if isinstance(value, float) else "i8") for name, value in numbers.items()]
    return np.array([tuple(numbers.values())], dtype=layout)[0]
