"""The recent past of a run, as a ring buffer inside its state."""

import numpy as np

from ..bases.model import Model
from ..core.frame import Array

ROWS = 300


class History:
    """A row every `every` steps, from step 0 on. Only the newest `rows` are kept."""

    def __init__(self, model: Model, name: str, every: int, rows: int = ROWS) -> None:
        self._model, self._name, self._rows = model, name, rows
        self.every = every

    def begin(self, row: Array) -> None:
        self._model.state[self._name] = np.zeros((self._rows, *row.shape), np.float32)
        self._model.state[self._name][0] = row

    @property
    def due(self) -> bool:
        """Whether the step under way ends on a row."""
        return (self._model.steps + 1) % self.every == 0

    def record(self, row: Array) -> None:
        self._model.state[self._name][(self._model.steps + 1) // self.every % self._rows] = row

    def steps(self) -> Array:
        """The step of each kept row, oldest first."""
        end = self._model.steps // self.every + 1
        return self.every * np.arange(max(0, end - self._rows), end)

    def rows(self) -> Array:
        """A copy of the kept rows, oldest first."""
        return self._model.state[self._name][self.steps() // self.every % self._rows]

    @property
    def span(self) -> float:
        """The time that a full buffer covers."""
        return self._rows * self.every * self._model.dt


def steps_per_unit(dt: float) -> int:
    return max(1, round(1 / dt))
