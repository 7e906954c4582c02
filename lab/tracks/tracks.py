"""Tracks in memory: in one unit, on one clock, and ready to be replayed or written."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ...models.core.frame import Array, Box
from ...models.numerics.cells import shortest
from ...models.numerics.jit import kernel
from ...models.numerics.shapes import lengths

_SOME = 200_000  # rows that a usual value is taken from


@dataclass(frozen=True, eq=False)
class Tracks:
    """Rows sorted by frame, then id, without gaps. In metres, or else in pixels."""

    id: Array
    frame: Array
    position: Array  # (rows, 2) or (rows, 3)
    fps: float
    in_metres: bool
    outline: BaseGeometry | None = None
    torus: Box | None = None  # an axis without extent is not periodic
    names: dict[int, str] = field(default_factory=dict)
    kind: str = ""  # "people" or "animals", if the format says so
    origin: tuple[str, ...] = ()  # how the file was understood
    notes: tuple[str, ...] = ()
    values: dict[str, Array] = field(default_factory=dict)  # further columns, of our own runs

    @cached_property
    def stride(self) -> int:
        """The step between frame numbers, for files that keep only every few."""
        jumps = np.diff(self.frame)
        return int(np.gcd.reduce(jumps[jumps > 0])) or 1

    @property
    def steps(self) -> int:
        return int(self.frame[-1] - self.frame[0]) // self.stride

    @property
    def dimensions(self) -> int:
        return self.position.shape[1]

    @cached_property
    def by_track(self) -> Array:
        """The rows in the order of id, then frame."""
        return stable_order(self.id)

    @cached_property
    def individuals(self) -> int:
        return 1 + int(np.count_nonzero(np.diff(self.id[self.by_track])))

    @cached_property
    def usual_speed(self) -> float:
        """The median from one frame to the next; NaN if no track lasts that long."""
        every = 1 + len(self.id) // _SOME
        before, after = self.by_track[:-1:every], self.by_track[1::every]
        joined = (self.id[before] == self.id[after]) & (self.frame[after] - self.frame[before] == self.stride)
        moves = shortest(self.position[after[joined]] - self.position[before[joined]], self.torus)
        return float(np.median(lengths(moves))) * self.fps / self.stride if joined.any() else np.nan

    @cached_property
    def extent(self) -> Array:
        return np.array([np.ptp(axis) for axis in self.position.T])

    @property
    def are_people(self) -> bool:
        """As the format says, or else if they could be: on a floor, with room to walk, at a walker's speed."""
        walking = self.in_metres and self.dimensions == 2 and self.extent.max() >= 2 and self.usual_speed < 4
        return self.kind == "people" or (not self.kind and bool(walking))

    def outside(self, outline: BaseGeometry | None) -> int:
        return 0 if outline is None else int((~shapely.intersects_xy(outline, *self.position.T[:2])).sum())


def linked(ids: Array) -> Array:
    """In track order, which rows are followed by one of the same track."""
    return ids[1:] == ids[:-1]


def stable_order(keys: Array) -> Array:
    """A stable argsort, in linear time for many whole numbers within a narrow range."""
    if (
        keys.dtype == np.int64
        and len(keys) > _SOME
        and (span := int(keys.max()) - (low := int(keys.min()))) < len(keys)
    ):
        order = np.empty(len(keys), np.int64)
        _count_into(np.ascontiguousarray(keys), low, np.zeros(span + 2, np.int64), order)
        return order
    return np.argsort(keys, kind="stable")


@kernel
def _count_into(keys: Array, low: int, places: Array, order: Array) -> None:
    for key in keys:
        places[key - low + 1] += 1
    for k in range(1, len(places)):
        places[k] += places[k - 1]
    for row in range(len(keys)):
        order[places[keys[row] - low]] = row
        places[keys[row] - low] += 1
