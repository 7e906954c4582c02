"""A run's metrics over time."""

import math
from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np

from ...models.bases.model import Model
from ...models.core.errors import InputError, at, unknown
from ...models.core.frame import Array
from ..files.writing import write_csv


def check_plottable(model: type[Model], name: str) -> None:
    metrics = model.quantities("metric")
    with at(model.name):
        if name not in metrics:
            raise unknown("metric", name, metrics)
        if metrics[name].labels:
            raise InputError(f"{name} is a word, not a number, so it cannot be plotted")


class History:
    """Rows of step, time and every metric, NaN where one was not measured.

    With a `limit`, every other row is dropped whenever it is reached, so memory stays flat.
    """

    def __init__(self, model: type[Model], limit: int | None = None, stride: int = 1) -> None:
        self.metrics = model.quantities("metric")
        self.columns = ["step", "time", *self.metrics]
        self._table, self._rows = np.empty((256, len(self.columns))), 0
        self._limit, self._stride = limit, stride

    def __len__(self) -> int:
        return self._rows

    @property
    def table(self) -> Array:
        return self._table[: self._rows]

    def load(self, table: Array) -> None:
        self._table, self._rows = np.vstack([table, self._table]), len(table)

    def wants(self, step: int) -> bool:
        return step % self._stride == 0

    def record(self, step: int, time: float, values: Mapping[str, float]) -> None:
        """Add a row, in place of any at this step or later."""
        self.forget_from(step)
        if self._rows == self._limit:
            self._stride *= 2
            self._rows = (self._rows + 1) // 2
            self._table[: self._rows] = self._table[: self._limit : 2].copy()
        if self._rows == len(self._table):
            self._table = np.vstack([self._table, self._table])
        self._table[self._rows] = [step, time, *(values.get(name, math.nan) for name in self.metrics)]
        self._rows += 1

    def forget_from(self, step: int) -> None:
        if self._rows and self._table[self._rows - 1, 0] >= step:
            self._rows = int(np.searchsorted(self.table[:, 0], step))

    def curve(self, name: str, until: float = math.inf, most: int = 600) -> tuple[Array, Array]:
        """Copies of the times and values where the metric is known, thinned for plotting."""
        values = self.table[:, self.columns.index(name)]
        rows = np.flatnonzero(np.isfinite(values) & (self.table[:, 1] <= until))
        if len(rows) > most:
            rows = np.append(rows[:: 1 + len(rows) // most], rows[-1])
        return self.table[rows, 1], values[rows]

    def rows(self) -> Iterator[list[float | str]]:
        for step, time, *values in map(np.ndarray.tolist, self.table):
            yield [
                int(step),
                time,
                *(self.shown(name, value) for name, value in zip(self.metrics, values, strict=True)),
            ]

    def shown(self, name: str, value: float) -> float | str:
        """A label's word, a whole number without its point, or the number as it is."""
        if not math.isfinite(value):
            return value
        if labels := self.metrics[name].labels:
            return labels[int(value)]
        return int(value) if value == int(value) and abs(value) < 1e15 else value

    def write_csv(self, path: Path) -> None:
        write_csv(path, self.columns, self.rows())
