"""Tracks as a fit sees them: without jumps, and cut into stretches that a model can start from."""

import hashlib
import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ....models.core.errors import InputError
from ....models.core.frame import Array, Box
from ....models.measures.arrangement import nearest_distances
from ....models.numerics.cells import shortest
from ....models.numerics.shapes import lengths
from ...files.phrases import counted
from ...tracks.tracks import Tracks, linked

_LEAST_FRAMES, _LEAST_STEPS = 20, 200
_STRIDE = 0.35  # s: people sway, so their velocity is taken over about a stride
_FITTED_SHARE = 0.75


@dataclass(frozen=True)
class Clip:
    """Some frames of tracks, real or simulated."""

    position: Array  # (frames, individuals, d), NaN where unseen
    torus: Box | None
    came: int  # how many appeared, and how many went for good
    went: int


@dataclass(frozen=True)
class Stretch:
    """What a simulation may know of some frames: how they begin, and who is lost when."""

    first: int
    frames: int
    who: Array  # (n,): the individuals that are present in the first frame, seen or not
    position: Array  # (n, d), and so the next two
    velocity: Array
    origin: Array  # where each was first seen
    lost: Array  # (frames, n)


class Recording:
    """Frames count from 0, and individuals are numbered from 0. Rows are in the order of individual, then frame."""

    def __init__(self, tracks: Tracks, name: str, people: bool) -> None:
        self.tracks, self.name, self.torus = tracks, name, tracks.torus
        self.frames, self.interval = tracks.steps + 1, tracks.stride / tracks.fps
        self.unit, self.people = "m" if tracks.in_metres else "px", people
        self.lag = (
            max(1, round(_STRIDE / self.interval)) if self.people else 1
        )  # frames that a velocity spans
        order = tracks.by_track
        self.who = np.r_[0, np.cumsum(~linked(tracks.id[order]))]
        self.frame = (tracks.frame[order] - tracks.frame[0]) // tracks.stride
        self.dimensions = 1 if not tracks.extent[1:].any() else tracks.dimensions
        self.position = np.array(tracks.position[order, : self.dimensions], float)
        self._refuse_short()
        self.jumps = self._cut_jumps()
        self._key = self.who * (self.frames + 1) + self.frame
        ends = np.flatnonzero(~linked(self.who))
        self.first_row, self.last_row = np.r_[0, ends + 1], np.r_[ends, len(self.who) - 1]
        self.begins, self.ends = self._spans()

    def _steps(self) -> tuple[Array, Array]:
        """The distance from each row to the next, and whether that is a step between successive frames."""
        joined = linked(self.who) & (np.diff(self.frame) == 1)
        return lengths(shortest(np.diff(self.position, axis=0), self.torus)), joined

    def _refuse_short(self) -> None:
        size, joined = self._steps()
        frames, least = len(np.unique(self.frame)), max(_LEAST_FRAMES, 12 * self.lag)
        if frames < least or joined.sum() < _LEAST_STEPS:
            raise InputError(
                f"the tracks are too short to fit: they have {counted(frames, 'frame')} and "
                f"{counted(joined.sum(), 'step')} from one frame to the next, and a fit needs at least "
                f"{least} frames and {_LEAST_STEPS} steps"
            )
        if not size[joined].any():
            raise InputError("nobody moves in these tracks, so there is nothing to fit")

    def _cut_jumps(self) -> int:
        """A lone step far beyond the usual is a swap of identities. Its end counts as a lost point."""
        size, joined = self._steps()
        middle, self.long_step = map(float, np.quantile(size[joined & (size > 0)], [0.5, 0.9]))
        beside = np.r_[np.inf, np.where(joined, size, np.inf), np.inf]
        calmer = np.minimum(beside[:-2], beside[2:])
        limit = self.long_step + max(0.5 * self.long_step, 5 * (self.long_step - middle))
        jump = joined & (size > limit) & ((size > 1.5 * calmer) | np.isinf(calmer) | (size > 3 * limit))
        keep = np.r_[True, ~jump]
        self.who, self.frame, self.position = self.who[keep], self.frame[keep], self.position[keep]
        return int(jump.sum())

    def _spans(self) -> tuple[Array, Array]:
        """Each individual's first and last frame. One who is missed just at an end of the recording was there."""
        gaps = np.diff(self.frame)[linked(self.who)] - 1
        usual = min(2 * np.quantile(gaps[gaps > 0], 0.9), self.frames / 20) if (gaps > 0).sum() >= 10 else 0
        begins, ends, last = self.frame[self.first_row], self.frame[self.last_row], self.frames - 1
        return np.where(begins <= usual, 0, begins), np.where(ends >= last - usual, last, ends)

    @cached_property
    def digest(self) -> str:
        """Of all that a fit reads, and not of the file's name or format."""
        digest = hashlib.sha256(repr((self.interval, self.unit, self.people, self.torus)).encode())
        for array in (self.who, self.frame, self.position):
            digest.update(np.ascontiguousarray(array).tobytes())
        return digest.hexdigest()[:16]

    @cached_property
    def spacing(self) -> float:
        """The usual distance to the nearest neighbour; for a loner, a few steps."""
        frames = np.unique(np.quantile(self.frame, np.linspace(0.05, 0.95, 10), method="nearest"))
        gaps = np.concatenate([nearest_distances(self.position[self.frame == f], self.torus) for f in frames])
        return float(np.median(gaps[gaps > 0])) if (gaps > 0).any() else 5 * self.long_step

    @cached_property
    def split(self) -> int:
        """The first frame that is kept out of the fit. A quarter of the samples come after it."""
        split = math.ceil(np.quantile(self.frame, _FITTED_SHARE))
        split = max(8 * self.lag, min(split, self.frames - 4 * self.lag))
        return int(self.frame[self.frame >= split].min())

    @property
    def lost_share(self) -> float:
        return 1 - len(self.who) / float((self.ends - self.begins + 1).sum())

    def present(self, frame: int) -> Array:
        return np.flatnonzero((self.begins <= frame) & (frame <= self.ends))

    def clip(self, first: int, frames: int) -> Clip:
        last = first + frames - 1
        who = np.flatnonzero((self.begins <= last) & (self.ends >= first))
        came, went = (self.begins[who] > first).sum(), (self.ends[who] < last).sum()
        return Clip(self._table(who, first, frames), self.torus, int(came), int(went))

    def stretch(self, first: int, frames: int) -> Stretch:
        who = self.present(first)
        in_span = (first + np.arange(frames))[:, None] <= self.ends[who]
        lost = np.isnan(self._table(who, first, frames)[:, :, 0]) & in_span
        before = np.searchsorted(self._key, who * (self.frames + 1) + first, "right") - 1
        before = before.clip(self.first_row[who], self.last_row[who])
        after = np.minimum(before + 1, self.last_row[who])
        way, wait = self._move(before, after)
        share = ((first - self.frame[before]) / np.maximum(wait, 1)).clip(0, 1)
        # After a gap, a tracker may give the name to someone far away. Nobody walked the line between the two.
        share = np.where(lengths(way) <= 1.5 * wait * self.long_step, share, share.round())
        position = self.position[before] + share[:, None] * way
        velocity = self.velocity_at(np.where(share > 0.5, after, before))
        return Stretch(first, frames, who, position, velocity, self.position[self.first_row[who]], lost)

    def velocity_at(self, rows: Array, span: int = 1) -> Array:
        """From the move that led to each row, or else the next one; at best between successive frames."""
        velocity, low, high = np.zeros((len(rows), self.dimensions)), *self._limits(rows)
        for unbroken in (False, True):
            for offset in (1, -1, span, -span):  # the later ones are preferred
                other = (rows + offset).clip(low, high)
                way, wait = self._move(rows, other)
                good = (wait == offset) if unbroken else (lengths(way) <= 1.5 * abs(wait) * self.long_step)
                good &= wait != 0
                velocity[good] = way[good] / (wait[good, None] * self.interval)
        return velocity

    def _limits(self, rows: Array) -> tuple[Array, Array]:
        return self.first_row[self.who[rows]], self.last_row[self.who[rows]]

    def _move(self, start: Array, end: Array) -> tuple[Array, Array]:
        way = shortest(self.position[end] - self.position[start], self.torus)
        return way, self.frame[end] - self.frame[start]

    def _table(self, who: Array, first: int, frames: int) -> Array:
        column = np.full(len(self.begins), -1)
        column[who] = np.arange(len(who))
        rows = np.flatnonzero((self.frame >= first) & (self.frame < first + frames))
        rows = rows[column[self.who[rows]] >= 0]
        table = np.full((frames, len(who), self.dimensions), np.nan)
        table[self.frame[rows] - first, column[self.who[rows]]] = self.position[rows]
        return table
