"""What every model declares and does."""

import cmath
from collections.abc import Callable, Mapping
from functools import cache
from types import SimpleNamespace
from typing import Any, ClassVar

import numpy as np
from shapely.geometry.base import BaseGeometry

from ..core.errors import InputError, RunError
from ..core.frame import Array, Box, Chart, Frame, Grid, Mark, Request, SpaceTime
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

    All that changes during a run lives in `state`, as plain arrays, so a checkpoint is a copy. Any other
    attribute must follow from the parameters and the world alone, and is rebuilt by `prepare`.

    Life of an instance: `check`, `prepare`, `start`, then `step` again and again. A live edit calls
    `check`, `prepare` and `edited`. Restoring a checkpoint calls `prepare` only.
    """

    name: ClassVar[str]
    title: ClassVar[str] = ""
    source: ClassVar[str] = ""
    parameters: ClassVar[tuple[Parameter, ...]] = ()
    parameter_sets: ClassVar[Mapping[str, ParameterSet]] = {}  # the first is the default
    objects: ClassVar[tuple[ObjectKind, ...]] = ()
    default_world: ClassVar[World] = World()
    takes_outline: ClassVar[bool] = False
    length_unit: ClassVar[str] = ""
    time_unit: ClassVar[str] = ""
    default_steps: ClassVar[int] = 1000
    view: ClassVar[Mapping[str, Any]] = {}  # defaults for a scenario's [view]
    glyph: ClassVar[str] = "dart"  # or "disc"
    add_hint: ClassVar[str] = ""  # what the Add tool does; empty if the model has none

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
        """Raise `InputError` if the parameters and the world cannot work together. Must be quick."""

    def prepare(self) -> None:
        """Derive tables from `self.p` and `self.world`. Must neither read nor change `state`."""

    def start(self) -> None:
        """Fill `state` for step 0."""
        raise NotImplementedError

    def step(self) -> None:
        """Advance `state` by `dt`. Raise `RunError` with the cause if that is impossible."""
        raise NotImplementedError

    def edited(self, before: World) -> None:
        """Adapt `state` to a live change of a parameter or of the world, which was `before`."""

    def add_agents(self, area: BaseGeometry, count: int) -> None:
        """Add `count` agents, or a bump of density, in `area`. On a line only its x range counts."""
        raise InputError(f"nothing can be added to a run of {self.name}")

    def withdraw_agents(self, area: BaseGeometry, count: int) -> None:
        """Take back the latest `add_agents`, which had these arguments."""
        raise InputError(f"nothing can be withdrawn from a run of {self.name}")

    @property
    def dt(self) -> float:
        return getattr(self.p, "time_step", 1.0)

    @property
    def dimensions(self) -> int:
        return 2

    @property
    def torus(self) -> Box | None:
        """The periodic box, if opposite edges are joined."""
        return None

    @property
    def grid(self) -> Grid | None:
        """Where the fields live."""
        return None

    def box(self) -> Box:
        """What a fitted camera should show."""
        return self.torus or (self.grid.box if self.grid else (-1.0, -1.0, 1.0, 1.0))

    def sample_every(self) -> int:
        """Steps between two rows of exported metrics, so that costly ones do not outweigh the run."""
        return 1

    def notice(self) -> str:
        """Something the user should know about the present state."""
        return ""

    def known_duration(self) -> float:
        """How long a run lasts, if that is known beforehand, as it is of a recording; else 0."""
        return 0.0

    def finished(self) -> str:
        """Why the run has come to its natural end, if it has."""
        return ""

    def stalled(self) -> str:
        """Why the run will get nowhere without an edit, if so."""
        return ""

    def space_time(self) -> SpaceTime | None:
        """The diagram of a model on a line, as copies."""
        return None

    def spectrum(self) -> Chart | None:
        """Growth rates of small disturbances, from the parameters alone."""
        return None

    def probe(self, x: float, y: float) -> Chart | None:
        """What a click at this point reveals."""
        return None

    def sketch(self) -> list[Mark]:
        """A small diagram of the present rules, within x 0..4 and y 0..1.5."""
        return []

    # What a model can use.

    def rng(self, stream: int = 0) -> np.random.Generator:
        """Random numbers that depend on seed, step and `stream` alone: for starts and additions."""
        return np.random.default_rng([self.seed, self.steps, stream])

    def remember(self, key: str, compute: Callable[[], Any]) -> Any:
        """Share one costly result among the quantities of a step."""
        if key not in self._remembered:
            self._remembered[key] = compute()
        return self._remembered[key]

    # What a run calls.

    @classmethod
    def declared(cls) -> tuple[Parameter, ...]:
        """The model's own parameters and those that its base class adds."""
        return cls.parameters

    @classmethod
    @cache
    def quantities(cls, role: Role) -> dict[str, Quantity]:
        return published(cls, role)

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
            marks=[mark for name in request.overlays for mark in getattr(self, name)()],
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
