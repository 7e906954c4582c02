"""A quantity on a grid that a user's agents read and write, such as a pheromone or grass."""

import math
from typing import Any

import numpy as np

from ..core.errors import InputError, RunError
from ..core.frame import Array, Box, Grid
from ..core.quantities import Colours, Quantity
from ..numerics.jit import helper, kernel
from ..numerics.walls import Walls, hidden

MOST_CELLS = 2048  # along the longer side
_MOST_WORK = 2e9  # cells times sub-steps, in one call of `spread`


class Field:
    """A quantity that lies on the ground. Declare it in a model's class, as ``scent = Field("Scent")``.

    It is drawn under the agents, exported, and restored by a rewind. Within the model, ``self.scent`` has the
    members below. Its values are amounts per unit of area. All fields of a model share one grid.

    Parameters
    ----------
    label : str
        What the colour bar calls it.
    start : float
        Its value everywhere at the start.
    cells : int
        About how many cells span the longer side.
    box : (left, bottom, right, top), optional
        What it covers, in the model's unit of length. By default the torus, or else the world's outline.
    unit : str
        Shown beside the label.
    limits : (float, float), optional
        The ends of the colour bar. By default they follow the values.
    colours : {"sequential", "heat", "green", "diverging"}
        The colour map.
    """

    def __init__(
        self, label: str, *, start: float = 0.0, cells: int = 100, box: Box | None = None, unit: str = "",
        limits: tuple[float, float] | None = None, colours: Colours = "heat",
    ) -> None:  # fmt: skip
        if not (isinstance(cells, int) and 2 <= cells <= MOST_CELLS):
            raise InputError(f"the field {label} needs from 2 to {MOST_CELLS} cells, not {cells!r}")
        self.start, self.cells, self.box = float(start), cells, box
        self._looks: Any = label, f"The field {label}.", unit, limits, colours
        self._model: Any = None

    def __set_name__(self, owner: type, name: str) -> None:
        self.name, self.quantity = name, Quantity("field", name, *self._looks)

    def __repr__(self) -> str:
        return f"Field({self._looks}, {self.start}, {self.cells}, {self.box})"

    def __get__(self, model: Any, owner: type | None = None) -> "Field":
        bound = object.__new__(Field)
        vars(bound).update(vars(self), _model=model)
        return bound

    def __set__(self, model: Any, values: Any) -> None:
        self.__get__(model).values = values

    def __call__(self) -> Array:
        return self.values

    @property
    def values(self) -> Array:
        """ndarray, shape (ny, nx): The value in each cell. Change it in place, or assign to it."""
        return self._model.state[f"fields.{self.name}"]

    @values.setter
    def values(self, values: Any) -> None:
        self.values[...] = values

    @property
    def points(self) -> Array:
        """ndarray, shape (ny, nx, 2): The centre of each cell, in the model's unit of length."""
        ground = self._ground
        return np.stack(np.meshgrid(*ground.centres()), axis=-1)

    def total(self) -> float:
        """Add up the field over its whole area.

        Returns
        -------
        float
            An amount, as `add` takes it.
        """
        return float(self.values.sum()) * self._ground.area

    def at(self, points: Array | None = None) -> Array:
        """Read the field, smoothly between cells. Outside its box it is 0.

        Parameters
        ----------
        points : ndarray, shape (m, 2), optional
            By default, where the agents are.

        Returns
        -------
        ndarray, shape (m,)
        """
        points = self._places(points)
        found = np.zeros(len(points))
        _exchange(self.values, *self._ground.frame, points, found, False)
        return found

    def slope(self, points: Array | None = None) -> Array:
        """Give the gradient, which points to where there is more.

        Parameters
        ----------
        points : ndarray, shape (m, 2), optional
            By default, where the agents are.

        Returns
        -------
        ndarray, shape (m, 2)
            The change of value per unit of length.
        """
        points, steps = self._places(points), np.diag(self._ground.sides) / 2
        inside = self._ground.clipped
        return np.column_stack(
            [
                (self.at(inside(points + step)) - self.at(inside(points - step))) / (2 * step.max())
                for step in steps
            ]
        )

    def add(self, amount: float | Array, points: Array | None = None) -> None:
        """Put an amount down, shared among the four nearest cells. A negative amount takes away.

        Parameters
        ----------
        amount : float or ndarray, shape (m,)
            What each point adds to `total`.
        points : ndarray, shape (m, 2), optional
            By default, where the agents are.
        """
        points, ground = self._places(points), self._ground
        amounts = np.broadcast_to(amount, len(points)).astype(float) / ground.area
        _exchange(self.values, *ground.frame, points, amounts, True)

    def spread(self, diffusion: float) -> None:
        """Diffuse for one time step. Nothing is lost, and nothing passes a wall or the edge of the box.

        Parameters
        ----------
        diffusion : float
            The diffusion constant, in length squared per unit of time.
        """
        ground = self._ground
        across, up = (diffusion * self._model.dt / side**2 for side in ground.sides)
        if not 0 <= 3 * (across + up) * self.values.size < _MOST_WORK:
            raise RunError(
                f"{self.name} cannot spread with a diffusion of {diffusion:g}; it must be 0 or more, and less for a fine grid"
            )
        if rounds := math.ceil(3 * (across + up)):  # short enough to stay positive, and not to checker
            _diffuse(self.values, ground.gates(self._model.walls), across / rounds, up / rounds, rounds)

    def fade(self, rate: float) -> None:
        """Decay exponentially for one time step.

        Parameters
        ----------
        rate : float
            Per unit of time.
        """
        values = self.values
        values *= math.exp(-rate * self._model.dt)
        values[np.abs(values) < 1e-200] = 0  # subnormal numbers are very slow

    @property
    def _ground(self) -> "Ground":
        return self._model.field_ground

    def _places(self, points: Array | None) -> Array:
        points = np.atleast_2d(self._model.position if points is None else points)
        if points.ndim != 2 or points.shape[1] != 2:
            raise ValueError(f"the points of a field must have the shape (m, 2), not {points.shape}")
        return np.require(points, float, ["C", "W"])


class Ground:
    """The grid that a model's fields share."""

    def __init__(self, fields: list[Field], torus: Box | None, outline: Any) -> None:
        box = next((field.box for field in fields if field.box), torus or (outline and outline.bounds))
        if not box or not (box[2] > box[0] and box[3] > box[1]):
            raise InputError(
                f"the field {fields[0].name} needs box=(left, bottom, right, top), or the model a torus"
            )
        left, bottom, right, top = self.box = tuple(map(float, box))
        size, least = np.array([right - left, top - bottom]), max(field.cells for field in fields)
        # Of the grids that are about that fine, take the one whose cells are most nearly square.
        shapes = np.arange(least, least + least // 4 + 1)[:, None] * size / size.max()
        nx, ny = (
            np.maximum(2, np.round(shapes[np.argmin(np.abs(shapes - np.round(shapes)).sum(axis=1).round(6))]))
            .astype(int)
            .tolist()
        )
        self.shape, self.sides = (ny, nx), size / [nx, ny]
        self.area, self._periodic = float(self.sides.prod()), bool(torus) and tuple(torus or ()) == self.box
        self.frame: tuple[float, float, float, float, bool] = (
            left,
            bottom,
            float(self.sides[0]),
            float(self.sides[1]),
            self._periodic,
        )
        side = float(self.sides[np.argmax(size)])
        self.grid = Grid(left + side / 2, bottom + side / 2, side, nx, ny)
        self._gates: tuple[Walls, Array] | None = None

    def centres(self) -> list[Array]:
        return [
            low + side * (np.arange(count) + 0.5)
            for low, side, count in zip(self.box, self.sides, self.shape[::-1], strict=False)
        ]

    def clipped(self, points: Array) -> Array:
        return points if self._periodic else np.clip(points, self.box[:2], self.box[2:])

    def gates(self, walls: Walls) -> Array:
        """(2, ny, nx): 1 where a cell is open towards its next one along x, and along y."""
        if self._gates is None or self._gates[0] is not walls:
            gates = np.ones((2, *self.shape))
            if not self._periodic:
                gates[0, :, -1] = gates[1, -1] = 0
            if len(walls.segments):
                _shut(gates, walls, *self.frame[:4])
            self._gates = walls, gates
        return self._gates[1]

    def fitted(self, values: Array) -> Array:
        """Values from a grid of another shape, as after the torus was changed."""
        rows, columns = (
            np.arange(new) * old // new for new, old in zip(self.shape, values.shape, strict=True)
        )
        return values if values.shape == self.shape else values[rows][:, columns].copy()


@helper
def _either_side(at: float, count: int, periodic: bool) -> tuple[int, int, float]:
    low = math.floor(at - 0.5)
    share = at - 0.5 - low
    return (
        (low % count, (low + 1) % count, share) if periodic else (max(low, 0), min(low + 1, count - 1), share)
    )


@kernel
def _exchange(
    values: Array, left: float, bottom: float, wide: float, tall: float, periodic: bool, points: Array,
    numbers: Array, adding: bool,
) -> None:  # fmt: skip
    """Add `numbers` to the cells round each point, or read them from there."""
    ny, nx = values.shape
    for k in range(len(points)):
        x, y = (points[k, 0] - left) / wide, (points[k, 1] - bottom) / tall
        if not (abs(x) + abs(y) < 1e15 if periodic else -1e-9 <= x <= nx + 1e-9 and -1e-9 <= y <= ny + 1e-9):
            continue
        i0, i1, u = _either_side(x, nx, periodic)
        j0, j1, v = _either_side(y, ny, periodic)
        for j, i, weight in (
            (j0, i0, (1 - u) * (1 - v)),
            (j0, i1, u * (1 - v)),
            (j1, i0, (1 - u) * v),
            (j1, i1, u * v),
        ):
            if adding:
                values[j, i] += weight * numbers[k]
            else:
                numbers[k] += weight * values[j, i]


@kernel
def _shut(gates: Array, walls: Walls, left: float, bottom: float, wide: float, tall: float) -> None:
    for j in range(gates.shape[1]):
        for i in range(gates.shape[2]):
            x, y = left + (i + 0.500001) * wide, bottom + (j + 0.500002) * tall  # never just on a wall
            gates[0, j, i] *= not hidden(walls, x, y, wide, 0.0)
            gates[1, j, i] *= not hidden(walls, x, y, 0.0, tall)


@kernel
def _diffuse(values: Array, gates: Array, across: float, up: float, rounds: int) -> None:
    ny, nx = values.shape
    old = np.empty_like(values)
    for _ in range(rounds):
        for j in range(ny):
            for i in range(nx):
                old[j, i] = values[j, i]
        for j in range(ny):
            below, above = (j - 1) % ny, (j + 1) % ny
            for i in range(nx):
                west, east, here = i - 1 if i else nx - 1, i + 1 if i + 1 < nx else 0, old[j, i]
                sideways = gates[0, j, i] * (old[j, east] - here) + gates[0, j, west] * (old[j, west] - here)
                upward = gates[1, j, i] * (old[above, i] - here) + gates[1, below, i] * (old[below, i] - here)
                values[j, i] = here + across * sideways + up * upward
