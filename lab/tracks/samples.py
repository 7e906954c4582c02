"""What a file of tracks says, and what the user adds to that."""

from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
from shapely.geometry.base import BaseGeometry

from ...models.core.errors import InputError, unknown
from ...models.core.frame import Array, Box

MAX_ROWS = 20_000_000
MAX_FRAMES = 5_000_000
MAX_MEGABYTES = 1000  # also once unpacked
ROLES = ("id", "time", "frame", "date", "x", "y", "z", "part")
NONE = "none"  # in place of a column: the file has none for this role


def check_rows(count: int) -> None:
    if count > MAX_ROWS:
        raise InputError(f"it has more than {MAX_ROWS:,} rows, which is the limit")


@dataclass(frozen=True)
class Choices:
    """Each is empty where the file is to speak for itself, and otherwise overrules it."""

    unit: str = ""
    fps: float = 0.0
    columns: str = ""  # as `--columns` takes them
    dates: str = ""  # "dmy" or "mdy"
    settled: bool = False  # these come from a stored scenario, whose user has seen how the file reads

    def named(self) -> dict[str, str]:
        """The column, or the body part, of each role that is named."""
        named = {}
        for entry in filter(str.strip, self.columns.split(",")):
            role, equals, name = (part.strip() for part in entry.partition("="))
            if not (equals and name):
                raise InputError(f"--columns {entry.strip()}: write ROLE=NAME, or ROLE=NUMBER counted from 1")
            if role.lower() not in ROLES:
                raise InputError(f"--columns: {unknown('role', role, ROLES)}")
            named[role.lower()] = name
        return named


@dataclass
class Samples:
    """A file's rows as they stand. A position that is not finite is a gap. What is not stated stays empty."""

    format: str
    id: Array
    position: Array  # (rows, 2) or (rows, 3)
    frame: Array | None = None
    time: Array | None = None
    in_seconds: bool = True  # else the times are bare numbers, which may count frames
    unit: str = ""
    assumed_unit: str = ""  # what the format is usually in
    fps: float = 0.0
    kind: Literal["", "people", "animals"] = ""
    z_is: Literal["", "height", "depth"] = ""  # of the body; of the space
    continuous: bool = False  # each track is a path with no frames of its own
    torus: Box | None = None
    outline: BaseGeometry | None = None
    names: dict[int, str] = field(default_factory=dict)  # by id, where the file's own ids are not numbers
    columns: dict[str, str] = field(default_factory=dict)  # where each role was found, in words
    lines: Array | None = None  # each row's line in a text file
    notes: list[str] = field(default_factory=list)
    values: dict[str, Array] = field(default_factory=dict)  # further columns, of our own runs

    def only(self, rows: Array) -> "Samples":
        """The rows in a mask, or those listed, in that order."""
        if rows.dtype == bool and rows.all():
            return self
        rows = np.flatnonzero(rows) if rows.dtype == bool else rows
        columns = {name: getattr(self, name) for name in ("id", "position", "frame", "time", "lines")}
        return replace(
            self,
            values={name: a[rows] for name, a in self.values.items()},
            **{name: a.take(rows, axis=0) for name, a in columns.items() if a is not None and len(a)},
        )

    def place(self, row: int) -> str:
        return f"row {row + 1}" if self.lines is None else f"line {self.lines[row]}"


def from_array(
    format_name: str, points: Array, frames: Array | None = None, labels: list[str] | None = None
) -> Samples:
    """Animals in a video, from positions (frames, animals, 2 or 3)."""
    count, animals, dimensions = points.shape
    check_rows(count * animals)
    frame = np.repeat(np.arange(count) if frames is None else frames, animals)
    samples = Samples(
        format_name, np.tile(np.arange(animals), count), points.reshape(-1, dimensions).astype(float), frame
    )
    samples.kind, samples.assumed_unit, samples.z_is = "animals", "px", "depth"
    if labels and len(set(labels)) == animals:
        if (
            all(label.isascii() and label.isdigit() and len(label) < 16 for label in labels)
            and len(set(map(int, labels))) == animals
        ):
            samples.id = np.tile(np.array(list(map(int, labels))), count)
        else:
            samples.names = dict(enumerate(labels))
    return samples
