"""Laboratory crowds as simulations: their floors, their figures, and which of those the defaults are fitted to.

The figures were measured with PedPy 1.5.1 from runs in Forschungszentrum Jülich's Pedestrian Dynamics Data Archive.
Those of single file are RiMEA's percentiles. One piece of code measures every simulator's tracks.
"""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import shapely
from shapely import Polygon, box

from swarmscope.lab.running.run import Run
from swarmscope.lab.scenario.file import from_table

FRAME = 0.25  # seconds between samples
WALL_GAP = 0.21  # JuPedSim refuses anyone who starts closer to a wall

Tracks = np.ndarray  # (frames, people, 2), NaN while a person is not there
Role = Literal["fitted", "assumed", "predicted"]  # the assumed are fitted too, but are no measurements


@dataclass(frozen=True)
class Figure:
    label: str
    unit: str
    read: Callable[[Tracks], float]
    real: float
    role: Role
    band: tuple[float, float] | None = None  # the 10 % and 90 % of people, where that is known

    @property
    def tolerance(self) -> float:
        """The error that counts as one unit in the fit."""
        return (self.band[1] - self.real) / 2 if self.band else 0.05 * self.real


@dataclass(frozen=True)
class Case:
    """People walk towards -y and leave in the floor's last metre. A `counterflow` has entrances at both ends."""

    floor: Any  # a polygon, which shapely's unions do not promise
    start: Polygon | None
    people: int
    seconds: float
    figures: tuple[Figure, ...]
    counterflow: float = 0.0  # people per second, both ways together

    @property
    def goals(self) -> dict[str, Polygon]:
        left, bottom, right, top = self.floor.bounds
        ends = {"south": box(left, bottom, right, bottom + 1), "north": box(left, top - 1, right, top)}
        return {
            name: self.floor.intersection(ends[name]).envelope
            for name in list(ends)[: 1 + bool(self.counterflow)]
        }

    def blank_tracks(self) -> Tracks:
        return np.full((round(self.seconds / FRAME), self.people, 2), np.nan)

    def simulate(self, seed: int, parameters: Mapping[str, float] | None = None) -> Tracks:
        inner = self.floor.buffer(-WALL_GAP)
        objects: list[dict[str, Any]] = [
            {"kind": "exit", "id": name, "shape": goal.wkt} for name, goal in self.goals.items()
        ]
        if self.start:
            objects.append({"kind": "start", "shape": self.start.intersection(inner).wkt})
        for here, there in (("south", "north"), ("north", "south")) if self.counterflow else ():
            feed = {"rate": self.counterflow / 2, "agents": self.people // 2, "exit": there}
            objects.append({"kind": "entrance", "shape": self.goals[here].intersection(inner).wkt} | feed)
        values = {"agents": self.people if self.start else 0, **(parameters or {})}
        world = {"outline": self.floor.wkt, "objects": objects}
        run = Run(
            from_table({"format": 1, "model": "crowd", "seed": seed, "parameters": values, "world": world})
        )
        tracks = self.blank_tracks()
        for frame, places in enumerate(tracks):
            run.advance_to(frame * FRAME)
            places[run.model.agents["id"]] = run.model.position
        return tracks


def steady_part(tracks: Tracks, first: float = 0.1) -> tuple[float, float, float]:
    """When the share `first` and 90 % of all have crossed y = 0, and the flow between. NaN if they clog."""
    past = (tracks[1:, :, 1] < 0) != (tracks[:-1, :, 1] < 0)
    past &= np.isfinite(tracks[1:, :, 1] + tracks[:-1, :, 1])
    times = FRAME * np.sort(past.argmax(axis=0)[past.any(axis=0)])
    low, high = int(first * tracks.shape[1]), int(0.9 * tracks.shape[1])
    if len(times) <= high:
        return math.nan, math.nan, math.nan
    return times[low], times[high], (high - low) / (times[high] - times[low])


def in_box(tracks: Tracks, area: Polygon, first: float, last: float) -> tuple[float, float]:
    """Mean density and speed in the area between two times. Speed is taken over two frames."""
    if math.isnan(first):
        return math.nan, math.nan
    frames = np.arange(max(1, round(first / FRAME)), min(round(last / FRAME), len(tracks) - 1))
    inside = shapely.contains_xy(area, tracks[frames, :, 0], tracks[frames, :, 1])
    speed = np.linalg.norm(tracks[frames + 1] - tracks[frames - 1], axis=2) / (2 * FRAME)
    return inside.sum() / len(frames) / area.area, float(np.nanmean(speed[inside]))


def flow(label: str, real: float, role: Role, first: float = 0.1) -> Figure:
    return Figure(f"{label}: flow", "1/s", lambda tracks: steady_part(tracks, first)[2], real, role)


def state(
    label: str, area: Polygon, density: float, speed: float, first: float = 0.1
) -> tuple[Figure, Figure]:
    def read(tracks: Tracks) -> tuple[float, float]:
        return in_box(tracks, area, *steady_part(tracks, first)[:2])

    return (
        Figure(f"{label}: density", "1/m²", lambda tracks: read(tracks)[0], density, "predicted"),
        Figure(f"{label}: speed", "m/s", lambda tracks: read(tracks)[1], speed, "predicted"),
    )


def corridor(label: str, width: float, per_metre: float, speed: float, role: Role, band: Any = None) -> Case:
    """A long corridor, filled evenly and read in the middle before the ends are felt there."""
    figure = Figure(
        f"{label}: speed",
        "m/s",
        lambda tracks: in_box(tracks, box(0, 15, width, 45), 8, 16)[1],
        speed,
        role,
        band,
    )
    return Case(box(0, -25, width, 70), box(0, 0, width, 70), round(70 * per_metre), 16.5, (figure,))


def gate() -> Case:
    side = [(0.25, -1.1), (0.25, -0.15), (0.4, 0), (2.8, 0), (2.8, 6.7)]
    floor = Polygon(side + [(-x, y) for x, y in reversed(side)]).union(box(-2.8, -4, 2.8, -1.1))
    queue = state("Queue at that gate", box(-0.4, 0.5, 0.4, 1.3), 7.5, 0.13)
    return Case(floor, box(-2.8, 0, 2.8, 5), 75, 150, (flow("Gate 0.5 m", 1.16, "fitted"), *queue))


def fed_corridor(exit_width: float, people: int, *figures: Figure) -> Case:
    """The 1.8 x 8 m corridor. The waiting room and the depth of the exit are our guesses."""
    room, door = box(-5, 4, 5, 14), box(-exit_width / 2, -4.2, exit_width / 2, -4)
    floor = shapely.union_all([room, box(-0.9, -4, 0.9, 4), door, box(-2, -7, 2, -4.2)])
    return Case(floor, room, people, 200, figures)


def door(width: float) -> Case:
    """No run has adults at a wider door. We assume that it passes as many for each metre as the fitted gate."""
    room = box(-6, 0.5, 6, 8.5)
    floor = shapely.union_all([room, box(-width / 2, 0, width / 2, 0.5), box(-6, -4, 6, 0)])
    return Case(
        floor, room, round(60 + 60 * width), 150, (flow(f"Door {width:g} m", 2.3 * width, "assumed"),)
    )


def cases() -> Iterator[Case]:
    yield gate()
    yield fed_corridor(1.8, 220, flow("Corridor 1.8 m", 2.9, "fitted"))
    queue = state("Queue in that corridor", box(-0.9, -2, 0.9, 0), 3.06, 0.34, 0.3)
    yield fed_corridor(0.7, 148, flow("Corridor 1.8 m with a 0.7 m exit", 1.69, "predicted", 0.3), *queue)
    yield from map(door, (0.8, 1.2, 2, 3))
    both = state("That counterflow", box(0, -1, 4.1, 1), 0.99, 1.04)
    yield Case(
        box(0, -7, 4.1, 7), None, 480, 150, (flow("Counterflow 4.1 m", 4.07, "predicted"), *both), 4.07
    )
    yield corridor("Corridor 5 m at 0.30 /m²", 5, 5 * 0.3, 1.43, "predicted")
    speeds: tuple[tuple[float, float, Role], ...] = (
        (0.5, 1.34, "predicted"),
        (1.14, 1.2, "fitted"),
        (1.68, 0.96, "fitted"),
    )
    for density, speed, role in speeds:
        yield corridor(f"Corridor 1.8 m at {density:.2f} /m²", 1.8, 1.8 * density, speed, role)
    single_file = (
        (0.9, 0.45, 0.75, 1.1),
        (1.1, 0.32, 0.52, 0.84),
        (1.5, 0.11, 0.27, 0.49),
        (1.9, 0.05, 0.16, 0.31),
        (2.5, 0.02, 0.1, 0.22),
    )
    for per_metre, low, median, high in single_file:
        yield corridor(f"Single file at {per_metre} /m", 0.8, per_metre, median, "fitted", (low, high))
