"""Tracked people or animals, played back like a model, so that plots, movies and comparisons serve them too.

A velocity is the move from `speed_window` frames before a sample to as many after it, or over as much of
that as the track has. With a window of 0 it is the move to the next frame. An animal is absent during a gap.
"""

from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ...models.bases.agents import AgentModel
from ...models.core.frame import Array, Box
from ...models.core.parameters import Parameter
from ...models.core.quantities import agent_value, metric
from ...models.core.world import World
from ...models.measures import arrangement, averages, gauges
from ...models.measures.gauges import AREA, LINE, Gauges
from ...models.numerics.shapes import lengths
from .data import Tracks
from .reading import read_samples, read_tracks


@dataclass(frozen=True)
class _Motion:
    tracks: Tracks
    velocity: Array  # NaN for a lone sample
    previous: Array  # where each was last seen
    last_samples: Array  # the row at which each track ends
    onward: Array  # a little ahead of each of those
    box: Box
    spacing: float  # the usual distance to the nearest neighbour


@lru_cache(maxsize=2)
def _motion(file: str, unit: str, fps: float, window: int, _version: int) -> _Motion:
    tracks = read_tracks(Path(file), unit, fps)
    order = np.lexsort((tracks.frame, tracks.id))
    ids, frame, position = tracks.id[order], tracks.frame[order] - tracks.frame[0], tracks.position[order]
    # One ascending key, with the tracks so far apart that no window reaches from one into the next.
    reach = max(1, window) * tracks.stride
    starts = np.r_[True, np.diff(ids) != 0]
    key, rows = frame + starts.cumsum() * (frame.max() + 2 * reach + 1), np.arange(len(ids))
    first, last = np.searchsorted(key, key - reach), np.searchsorted(key, key + reach, "right") - 1
    first = first if window else np.where(last > rows, rows, first)
    velocity, previous = np.empty_like(position), np.empty_like(position)
    with np.errstate(invalid="ignore"):
        velocity[order] = (
            (position[last] - position[first]) * tracks.fps / (frame[last] - frame[first])[:, None]
        )
    previous[order] = position[np.where(starts, rows, rows - 1)]
    last_samples = order[np.r_[starts[1:], True]]
    ends = tracks.position[last_samples]
    onward = ends + 3 * (ends - previous[last_samples])
    (left, bottom), (right, top) = position.min(axis=0).tolist(), position.max(axis=0).tolist()
    gaps = arrangement.nearest_distances(tracks.position[tracks.frame == tracks.frame[len(ids) // 2]], None)
    spacing = (
        float(np.median(gaps[gaps > 0])) if (gaps > 0).any() else max(right - left, top - bottom, 1.0) / 20
    )
    return _Motion(
        tracks,
        velocity,
        previous,
        last_samples,
        onward,
        (left - spacing, bottom - spacing, right + spacing, top + spacing),
        spacing,
    )


def _reached(motion: _Motion, floor: BaseGeometry | None) -> Array:
    """Where each sample's move ends, (samples, 2).

    A simulator does not write the step through the door, so a track that ends heading off the floor is
    carried on a little.
    """
    if floor is None:
        return motion.tracks.position
    leaving = ~shapely.intersects_xy(floor, *motion.onward.T)
    reached = motion.tracks.position.copy()
    reached[motion.last_samples[leaving]] = motion.onward[leaving]
    return reached


class Replay(AgentModel):
    """Shows one frame of a file of tracks in each step, in metres and seconds.

    Attributes
    ----------
    tracks : Tracks
        All samples of the file.
    gauges : Gauges
        The measuring lines and areas.

    Notes
    -----
    The traits are those of the present frame: `position` in m and `velocity` in m/s, both (n, 2), and
    `timed`, (n,), which is false for a lone sample, whose velocity is unknown.
    """

    name = "tracks"
    title = "Tracked data"
    source = "Your own data"
    parameters = (
        Parameter("speed_window", 5, 0, 100, slider=(0, 25), live=False, unit="frames",
                  help="Velocities are taken over this many frames each way; with 0, from one frame to the next."),
        Parameter("file", "", live=False, help="The file that holds the tracks."),
        Parameter("unit", "", live=False, help="Its unit of length, or that unit in metres, if it states none."),
        Parameter("fps", 0.0, 0, 1e6, slider=(0, 120), live=False, help="Its frame rate, if it states none."),
    )  # fmt: skip
    objects = (LINE, AREA)
    takes_outline = True
    length_unit, time_unit = "m", "s"
    view = {
        "colour": "speed",
        "trails": True,
        "plots": ["present", "mean_speed", "polarisation"],
        "pace": 1.0,
    }
    glyph = "disc"
    add_hint = ""

    @classmethod
    def check(cls, p: Any, world: World) -> None:
        read_samples(Path(p.file))

    def prepare(self) -> None:
        p = self.p
        self._motion = _motion(p.file, p.unit, p.fps, p.speed_window, Path(p.file).stat().st_mtime_ns)
        self._reached = _reached(self._motion, self.world.outline)
        self.tracks = self._motion.tracks
        self.gauges = Gauges(self)

    def start(self) -> None:
        self.gauges.start()
        self._show(0)

    def step(self) -> None:
        rows = self._show(self.steps + 1)
        self.gauges.count_crossings(self._motion.previous[rows], self._reached[rows])

    def _show(self, step: int) -> slice:
        tracks = self.tracks
        frame = tracks.frame[0] + step * tracks.stride
        rows = slice(*np.searchsorted(tracks.frame, [frame, frame + 1]))
        velocity = self._motion.velocity[rows]
        self.agents = {"id": tracks.id[rows], "position": tracks.position[rows]}
        self.agents |= {"velocity": np.nan_to_num(velocity), "timed": np.isfinite(velocity[:, 0])}
        return rows

    def absorb(self, before: World, touched: str = "") -> None:
        self.gauges.reset(touched)
        super().absorb(before, touched)

    def known_duration(self) -> float:
        return self.tracks.steps * self.dt

    def finished(self) -> str:
        return "The recording has ended." if self.steps >= self.tracks.steps else ""

    @property
    def dt(self) -> float:
        return self.tracks.stride / self.tracks.fps

    def sample_every(self) -> int:
        return 1

    def box(self) -> Box:
        return self._motion.box if self.world.outline is None else self.world.outline.bounds

    def reach(self) -> float:
        return 3 * self._motion.spacing

    def agent_size(self) -> float:
        return min(0.35, 0.7 * self._motion.spacing) if self.glyph == "disc" else 0.6 * self._motion.spacing

    def _moving(self) -> Array:
        return lengths(self.agents["velocity"]) > 0

    @agent_value("Speed")
    def speed(self) -> Array:
        """Distance covered per second; undefined for a lone sample."""
        return np.where(self.agents["timed"], lengths(self.agents["velocity"]), np.nan)

    @metric("Present")
    def present(self) -> float:
        """How many are tracked in this frame."""
        return self.count

    @metric("Polarisation")
    def polarisation(self) -> float:
        """Length of the mean heading of those that move: 1 when all point the same way."""
        return averages.mean_length(self.headings()[self._moving()])

    @metric("Rotation")
    def rotation(self) -> float:
        """Length of the mean of (unit vector from the centre) x (heading), over those that move."""
        return averages.mean_length(self.spins()[self._moving()])

    @metric("Mean speed")
    def mean_speed(self) -> float:
        """Mean distance covered per second."""
        return averages.mean(self.speed()[self.agents["timed"]])

    crossings = gauges.crossings
    flow = gauges.flow
    area_density = gauges.area_density
    area_speed = gauges.area_speed
    readings = gauges.readings


class PixelReplay(Replay):
    """A replay of tracks whose lengths are in pixels."""

    name = "pixel-tracks"
    length_unit = "px"
    glyph = "dart"
    view = {**Replay.view, "colour": "direction", "plots": ["polarisation", "rotation", "mean_speed"]}


REPLAYS = {model.name: model for model in (Replay, PixelReplay)}
