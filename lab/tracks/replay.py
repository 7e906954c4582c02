"""Tracked people or animals, played back like a model, so that plots, movies and comparisons serve them too."""

from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from ...models.bases.agents import AgentModel
from ...models.core.frame import Array, Box
from ...models.core.parameters import Parameter
from ...models.core.quantities import agent_value, metric
from ...models.core.world import World
from ...models.measures import averages, gauges
from ...models.measures.gauges import AREA, LINE, Gauges
from ...models.numerics.shapes import lengths
from .motion import motion_of, moves_for_counting
from .samples import Choices
from .tracks import Tracks

_motion = lru_cache(maxsize=2)(motion_of)


def files_named(text: object) -> list[Path]:
    """The parameter `file` has a line for each."""
    return [Path(line) for line in str(text).split("\n")]


def tracks_of(p: Any) -> Tracks:
    from .reading import read_tracks  # its readers are slow to import, and most runs need none

    return read_tracks(files_named(p.file), Choices(p.unit, p.fps, p.columns, p.dates, settled=True))


class Replay(AgentModel):
    """Shows one frame of a file of tracks in each step, in metres and seconds. In a gap, an individual is absent.

    Attributes
    ----------
    tracks : Tracks
        All samples of the file.
    gauges : Gauges
        The measuring lines and areas.

    Notes
    -----
    The traits are those of the present frame: `position` in m and `velocity` in m/s, both (n, d), and
    `timed`, (n,), which is false for a lone sample, whose velocity is unknown.
    """

    name = "tracks"
    title = "Tracked data"
    source = "Your own data"
    parameters = (
        Parameter("speed_window", 5, 0, 100, slider=(0, 25), live=False, unit="frames",
                  help="Velocities are taken over this many frames each way; with 0, from one frame to the next."),
        Parameter("file", "", live=False, help="The file or folder that holds the tracks."),
        Parameter("unit", "", live=False, help="Its unit of length, or that unit in metres; empty for the file's own."),
        Parameter("fps", 0.0, 0, 1e6, slider=(0, 120), live=False, help="Its frame rate; 0 for the file's own."),
        Parameter("columns", "", live=False, help="Which column is what, as id=NAME,time=NAME,x=NAME,y=NAME."),
        Parameter("dates", "", live=False, help="Whether its dates are dmy or mdy, where both could be."),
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
        tracks_of(p)

    def prepare(self) -> None:
        self.tracks = tracks_of(self.p)
        self._motion = _motion(self.tracks, self.p.speed_window)
        self._moves = moves_for_counting(self.tracks, self.world) if self.world.of_kind("line") else None
        self.gauges = Gauges(self)

    def start(self) -> None:
        self.gauges.start()
        self._show(0)

    def step(self) -> None:
        rows = self._show(self.steps + 1)
        if self._moves:
            self.gauges.count_crossings(self._moves[0][rows], self._moves[1][rows])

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

    @property
    def dimensions(self) -> int:
        return self.tracks.dimensions

    @property
    def torus(self) -> Box | None:
        return self.tracks.torus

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


class AnimalReplay(Replay):
    """A replay that is drawn as animals are."""

    name = "animal-tracks"
    glyph = "dart"
    view = {**Replay.view, "colour": "direction", "plots": ["polarisation", "rotation", "mean_speed"]}


class PixelReplay(AnimalReplay):
    """A replay of tracks whose lengths are in pixels."""

    name = "pixel-tracks"
    length_unit = "px"


REPLAYS = {model.name: model for model in (Replay, AnimalReplay, PixelReplay)}
