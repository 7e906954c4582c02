"""The base of individuals on a line."""

import math
from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np
from shapely.geometry.base import BaseGeometry

from ..bases.agents import AgentModel
from ..core.frame import Array
from ..numerics.cells import wrap

BINS = 200
_TRACKED = 250  # of the first animals, at most
_TRACKED_ADDED = 50


class LineAgents(AgentModel):
    """Individuals that head right or left on a line, or on a ring if the model has a `torus`.

    A subclass writes `start_positions`, `velocities` and a `step` that calls `walk` and changes `way`.

    Notes
    -----
    `agents` holds, for n animals:

    position : (n, 1)
        In the model's unit of length.
    heading : (n, 1)
        +1 for right and -1 for left.
    """

    add_hint: ClassVar[str] = "Click or drag to add animals."
    view: ClassVar[Mapping[str, Any]] = {"tracks": True, "plots": ["pattern", "net_heading"], "pace": 40.0}

    @property
    def dimensions(self) -> int:
        return 1

    @property
    def x(self) -> Array:
        """The positions, as a view (n,)."""
        return self.position[:, 0]

    @property
    def way(self) -> Array:
        """The headings, as a view (n,) that a step changes in place."""
        return self.agents["heading"][:, 0]

    def new_agents(self, position: Array, rng: np.random.Generator) -> dict[str, Array]:
        rightward = rng.random((len(position), 1)) < getattr(self.p, "start_rightward", 0.5)
        return {"heading": np.where(rightward, 1.0, -1.0)}

    def add_agents(self, area: BaseGeometry, count: int) -> None:
        super().add_agents(area, count)
        self.walk(0.0)

    def walk(self, distance: float) -> None:
        """Move every animal this far along its heading, and round the ring if there is one."""
        self.agents["position"] += distance * self.agents["heading"]
        if self.torus:
            wrap(self.position, self.torus)

    def track_row(self) -> Array:
        """Where each animal of an even sample is, or NaN: (at most 300,), of one length for a whole run."""
        stride = max(1, math.ceil(self.p.agents / _TRACKED))
        row = np.full(math.ceil(self.p.agents / stride) + _TRACKED_ADDED, np.nan)
        column, rest = np.divmod(self.agents["id"], stride)
        tracked = (rest == 0) & (column < len(row))
        row[column[tracked]] = self.x[tracked]
        return row

    def histograms(self, left: float, right: float) -> Array:
        """(2, BINS): right-movers and left-movers per unit of length."""
        return binned(self.x, self.way < 0, 2, left, right)


def binned(x: Array, row: Array, rows: int, left: float, right: float) -> Array:
    """(rows, BINS): the points of each row, per unit of length."""
    scale = BINS / (right - left)
    cell = ((x - left) * scale).astype(np.int64).clip(0, BINS - 1)
    return scale * np.bincount(row * BINS + cell, minlength=rows * BINS).reshape(rows, BINS)
