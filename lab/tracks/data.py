"""Tracks in memory, and what a file says about them."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ...models.core.errors import InputError
from ...models.core.frame import Array
from ..files.units import PIXELS, metres_per, unit_named
from ..files.wkt import MAX_COORDINATE

MAX_ROWS = 20_000_000
MAX_FRAMES = 5_000_000


def check_rows(count: int) -> None:
    if count > MAX_ROWS:
        raise InputError(f"it has more than {MAX_ROWS:,} rows, which is the limit")


@dataclass
class Samples:
    """A file's rows as they stand. A position of NaN is a gap. Unit and frame rate are empty if not stated."""

    id: Array
    position: Array
    frame: Array | None = None
    time: Array | None = None  # in seconds
    unit: str = ""
    fps: float = 0.0
    outline: BaseGeometry | None = None
    lines: Array | None = None  # each row's line in a text file
    assumed_unit: str = ""  # what the format is usually in
    notes: list[str] = field(default_factory=list)
    names: dict[int, str] = field(default_factory=dict)  # by id, where the file's own ids are not numbers

    @property
    def is_timed(self) -> bool:
        return bool(self.fps) or self.time is not None

    def extent(self) -> Array:
        known = self.position[np.isfinite(self.position).all(axis=1)]
        return np.ptp(known, axis=0) if len(known) else np.zeros(2)

    def place(self, row: int) -> str:
        return f"row {row + 1}" if self.lines is None else f"line {self.lines[row]}"


@dataclass(frozen=True)
class Tracks:
    """Rows sorted by frame, then id, without gaps. In metres, or else in pixels."""

    id: Array
    frame: Array
    position: Array
    fps: float
    in_metres: bool
    outline: BaseGeometry | None
    notes: tuple[str, ...]
    names: dict[int, str] = field(default_factory=dict)

    @cached_property
    def stride(self) -> int:
        """The step between frame numbers, for files that keep only every few."""
        return int(np.gcd.reduce(np.diff(np.unique(self.frame)))) or 1

    @property
    def steps(self) -> int:
        return int(self.frame[-1] - self.frame[0]) // self.stride

    def outside(self, outline: BaseGeometry | None) -> int:
        return 0 if outline is None else int((~shapely.intersects_xy(outline, *self.position.T)).sum())


def resolved(samples: Samples, unit: str = "", fps: float = 0.0) -> Tracks:
    """Tracks, given what the user adds to what the file says. Neither is ever guessed."""
    if not 0 <= fps <= 1e6:
        raise InputError(f"the frame rate must be above 0 and at most 1000000, not {fps:g}")
    known: Array = np.asarray(np.isfinite(samples.position).all(axis=1))
    if not known.any():
        raise InputError("it holds no positions")
    if (far := known & (np.abs(samples.position) > MAX_COORDINATE).any(axis=1)).any():
        raise InputError(f"{samples.place(int(far.argmax()))}: a coordinate is beyond ±{MAX_COORDINATE:g}")
    if samples.frame is None and (common := _on_one_clock(samples, known, fps or samples.fps)):
        samples, known = common, np.ones(len(common.id), bool)
    notes = list(samples.notes)
    frame, fps = _frames(samples, fps)
    lacks = []
    if not (unit or samples.unit or samples.assumed_unit):
        lacks.append(("its unit of length", "--unit m, cm, mm or px"))
    if not fps:
        lacks.append(("its frame rate", "--fps"))
    if lacks:
        raise InputError(
            f"the file does not state {' or '.join(what for what, _ in lacks)}; give {' and '.join(how for _, how in lacks)}"
        )
    if not (unit or samples.unit):
        notes.append(
            f"Lengths are left in {samples.assumed_unit}. For metres, give the length of one as the unit."
        )
    factor = _factor(unit or samples.unit or samples.assumed_unit)
    if unit and samples.unit not in ("", PIXELS) and factor != _factor(samples.unit):
        raise InputError(f"the file says that it is in {samples.unit}, but the unit given is {unit}")
    if int(frame.max()) - int(frame.min()) > MAX_FRAMES:
        raise InputError(
            f"its frames run from {frame.min()} to {frame.max()}; the limit is {MAX_FRAMES:,} frames"
        )
    rows = np.flatnonzero(known)
    rows = _without_repeats(samples, frame, rows[np.lexsort((samples.id[rows], frame[rows]))])
    if len(rows) > 20 and len(np.unique(samples.id[rows])) == len(rows) and np.ptp(frame) > 0:
        raise InputError("no id occurs twice, so the id column numbers rows and not tracks")
    if gaps := int((~known).sum()):
        notes.append(f"{gaps:,} samples have no position.")
    scale, outline = factor or 1.0, samples.outline
    if outline is not None:
        outline = shapely.transform(outline, lambda points: points * scale)
    return Tracks(
        samples.id[rows].astype(np.int64),
        frame[rows],
        samples.position[rows] * scale,
        fps,
        factor is not None,
        outline,
        tuple(notes),
        samples.names,
    )


def _factor(unit: str) -> float | None:
    return None if unit_named(unit) == PIXELS else metres_per(unit)


def _check_span(time: Array, fps: float) -> None:
    if np.ptp(time) * fps > MAX_FRAMES:
        raise InputError(f"its times span more than {MAX_FRAMES:,} frames, which is the limit")


def _on_one_clock(samples: Samples, known: Array, fps: float) -> Samples | None:
    """Tracks that each keep their own time, as tags do, interpolated to common frames. None if they share it."""
    assert samples.time is not None
    rows = np.flatnonzero(known)[np.lexsort((samples.time[known], samples.id[known]))]
    ids = samples.id[rows]
    time: Array = samples.time[rows] - samples.time[rows].min()
    gaps = np.where(np.diff(ids) == 0, np.diff(time), 0.0)
    if not gaps.any() or (usual := np.median(gaps[gaps > 0])) < 1.6 * np.median(np.diff(np.unique(time))):
        return None
    fps = fps or float(f"{1 / usual:.4g}")
    _check_span(time, fps)
    # Each stretch between two samples holds the frames from its start up to its end; a long one is a gap.
    first = np.ceil(time * fps - 1e-6).astype(np.int64)
    counts = np.where((gaps > 0) & (gaps < 2.5 * usual), np.diff(first), 0)
    check_rows(int(counts.sum()))
    if not counts.any():
        raise InputError(f"no track lasts from one frame to the next at {fps:g} frames a second")
    stretch = np.repeat(np.arange(len(gaps)), counts)
    frame = first[stretch] + np.arange(len(stretch)) - (counts.cumsum() - counts)[stretch]
    share = ((frame / fps - time[stretch]) / gaps[stretch])[:, None]
    position = (1 - share) * samples.position[rows[stretch]] + share * samples.position[rows[stretch + 1]]
    note = f"Each track has its own times, so positions are interpolated to {fps:g} common frames a second."
    return replace(
        samples, id=ids[stretch], position=position, frame=frame, time=None, fps=fps, lines=None,
        notes=[*samples.notes, note],
    )  # fmt: skip


def _frames(samples: Samples, given: float) -> tuple[Array, float]:
    frame, time, stated = samples.frame, samples.time, samples.fps
    if not 0 <= stated <= 1e6:
        raise InputError(f"the frame rate in the file, {stated:g}, makes no sense")
    if time is not None and frame is not None and not stated and np.ptp(time) > 0:
        stated = _plain_rate(float(np.ptp(frame)), float(np.ptp(time)))
    if given and stated and not math.isclose(given, stated, rel_tol=2e-3):
        raise InputError(f"the file's frame rate is {stated:g}, but the one given is {given:g}")
    fps = stated or given
    if frame is not None:
        return frame.astype(np.int64), fps
    assert time is not None
    instants = np.unique(time)
    if len(instants) > 1:
        gaps = np.diff(instants)
        usual = gaps[gaps < 1.6 * gaps.min()].mean()  # rounded times give gaps of two sizes
        rate = _plain_rate(float(np.round(gaps / usual).sum()), float(np.ptp(time)))
        beats = (time - instants[0]) * rate
        off = np.abs(beats - beats.round()) > 0.3
        even = not off.any() and beats.max() <= 20 * len(instants)
        if not (even or fps):
            raise InputError(
                f"{samples.place(int(off.argmax()))}: the times are not evenly spaced; give --fps, and each goes to the nearest frame"
            )
        if even and fps and not math.isclose(fps / rate, round(fps / rate), rel_tol=0.01):
            raise InputError(f"by its times the file's frame rate is {rate:g}, but the one given is {fps:g}")
        fps = fps or rate
    _check_span(time, fps)
    first = (
        round(instants[0] * fps) if abs(instants[0] * fps) <= MAX_FRAMES else 0
    )  # a date is no frame number
    return (np.round((time - instants[0]) * fps) + first).astype(np.int64), fps


def _plain_rate(frames: float, seconds: float) -> float:
    """A whole number, if times rounded to milliseconds cannot tell the difference."""
    rate = frames / seconds
    return (
        float(round(rate))
        if round(rate) and abs(frames / round(rate) - seconds) < min(1e-3, 0.1 / rate)
        else round(rate, 6)
    )


def _without_repeats(samples: Samples, frame: Array, rows: Array) -> Array:
    again = (np.diff(frame[rows]) == 0) & (np.diff(samples.id[rows]) == 0)
    differs = again & np.diff(samples.position[rows], axis=0).any(axis=1)
    if differs.any():
        first, second = rows[differs.argmax() :][:2]
        raise InputError(
            f"{samples.place(second)}: this id has another position in frame {frame[second]}, at {samples.place(first)}"
        )
    return rows[np.r_[True, ~again]]
