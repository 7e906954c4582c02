"""Prints one table: real experiments, our default crowd and JuPedSim's default model.

Both models get the same floor and the same start places, and one piece of code measures both.
It takes several minutes, nearly all of them JuPedSim's.
"""

import argparse
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from shapely import Polygon, box

from swarmscope.lab.reference import markdown_table
from swarmscope.lab.running.run import Run
from swarmscope.lab.scenario.file import from_table
from swarmscope.lab.verifying.verify import FIRST_SEED
from swarmscope.models.measures.gauges import steady_flow
from swarmscope.models.numerics import threads

FRAME = 0.2  # seconds between samples
PEER_RADIUS = 0.2  # JuPedSim refuses anyone who starts closer to a wall

Tracks = np.ndarray  # (frames, people, 2), NaN once a person has left


@dataclass(frozen=True)
class Figure:
    label: str
    read: Callable[[Tracks], float]
    real: str
    low: float
    high: float
    fitted: bool

    def cell(self, runs: list[Tracks]) -> str:
        values = np.array([self.read(tracks) for tracks in runs])
        known = values[np.isfinite(values)]
        if not len(known):
            return "clogs, **miss**"
        text = f"{known.mean():.2f}" + ("" if self.low <= known.mean() <= self.high else " **miss**")
        return text + (
            f" ({len(values) - len(known)} of {len(values)} clog)" if len(known) < len(values) else ""
        )


@dataclass(frozen=True)
class Case:
    """Everyone walks towards -y, and leaves in the floor's last metre."""

    floor: Any  # a polygon, which shapely's unions do not promise
    start: Polygon
    people: int
    seconds: float
    figures: tuple[Figure, ...]

    @property
    def goal(self) -> Polygon:
        left, bottom, right, _ = self.floor.bounds
        return self.floor.intersection(box(left, bottom, right, bottom + 1)).envelope

    def blank_tracks(self) -> Tracks:
        return np.full((round(self.seconds / FRAME), self.people, 2), np.nan)


def ours(case: Case, seed: int) -> Tracks:
    start = case.start.intersection(case.floor.buffer(-1.05 * PEER_RADIUS))
    objects = [{"kind": "exit", "shape": case.goal.wkt}, {"kind": "start", "shape": start.wkt}]
    table = {"format": 1, "model": "crowd", "seed": seed, "parameters": {"agents": case.people}}
    run = Run(from_table(table | {"world": {"outline": case.floor.wkt, "objects": objects}}))
    tracks = case.blank_tracks()
    for frame, places in enumerate(tracks):
        run.advance_to(frame * FRAME)
        places[run.model.agents["id"]] = run.model.position
    return tracks


def jupedsim(case: Case, starts: np.ndarray) -> Tracks:
    import jupedsim as jps

    peer = jps.Simulation(model=jps.CollisionFreeSpeedModel(), geometry=case.floor)
    stage = peer.add_exit_stage(case.goal)
    journey = peer.add_journey(jps.JourneyDescription([stage]))
    rows = {}
    for row, (x, y) in enumerate(starts.tolist()):
        person = jps.CollisionFreeSpeedModelAgentParameters(
            position=(x, y), journey_id=journey, stage_id=stage
        )
        rows[peer.add_agent(person)] = row
    tracks = case.blank_tracks()
    for places in tracks:
        for agent in peer.agents():
            places[rows[agent.id]] = agent.position
        peer.iterate(round(FRAME / peer.delta_time()))
    return tracks


def passing_times(tracks: Tracks) -> np.ndarray:
    """When people first cross y = 0, in order."""
    past = tracks[..., 1] < 0
    return FRAME * np.sort(past.argmax(axis=0)[past.any(axis=0)])


def flow(tracks: Tracks) -> float:
    times = passing_times(tracks)
    return steady_flow(times)[0] if len(times) > 0.9 * tracks.shape[1] else math.nan


def in_box(tracks: Tracks, area: Polygon, first: float, last: float) -> tuple[float, float]:
    """Mean density and speed in the area between two times. Speed is taken over 0.4 s."""
    if math.isnan(first):
        return math.nan, math.nan
    frames = np.arange(max(1, round(first / FRAME)), min(round(last / FRAME), len(tracks) - 1))
    inside = shapely.contains_xy(area, tracks[frames, :, 0], tracks[frames, :, 1])
    speed = np.linalg.norm(tracks[frames + 1] - tracks[frames - 1], axis=2) / (2 * FRAME)
    return inside.sum() / len(frames) / area.area, float(np.nanmean(speed[inside]))


def corridor(width: float, density: float, speed: float, fitted: bool) -> Case:
    """A long corridor, filled evenly and read in the middle before the ends are felt there."""
    figure = Figure(
        f"Corridor {width:g} m wide at {density:.2f} /m²: speed, m/s",
        lambda tracks: in_box(tracks, box(0, 10, width, 35), 5, 15)[1],
        f"{speed:.2f} ± 0.15", speed - 0.15, speed + 0.15, fitted,
    )  # fmt: skip
    return Case(box(0, -20, width, 60), box(0, 0, width, 60), round(60 * width * density), 15.4, (figure,))


def within_a_fifth(label: str, read: Callable[[Tracks], float], real: float, fitted: bool) -> Figure:
    return Figure(label, read, f"{real:.2f} ± 20 %", 0.8 * real, 1.2 * real, fitted)


def entrance() -> Case:
    side = [(0.25, -1.1), (0.25, -0.15), (0.4, 0), (2.8, 0), (2.8, 6.7)]
    floor = Polygon(side + [(-x, y) for x, y in reversed(side)]).union(box(-2.8, -4, 2.8, -1.1))

    def before_gate(tracks: Tracks) -> tuple[float, float]:
        return in_box(tracks, box(-0.4, 0.5, 0.4, 1.3), *steady_flow(passing_times(tracks))[1:])

    figures = (
        within_a_fifth("Entrance 0.5 m wide: flow, 1/s", flow, 1.16, True),
        within_a_fifth(
            "Before that entrance: density, 1/m²", lambda tracks: before_gate(tracks)[0], 7.5, False
        ),
        within_a_fifth(
            "Before that entrance: speed, m/s", lambda tracks: before_gate(tracks)[1], 0.13, False
        ),
    )
    return Case(floor, box(-2.8, 0, 2.8, 5), 75, 200, figures)


def fed_corridor(exit_width: float, people: int, real: float) -> Case:
    """The 1.8 x 8 m corridor. The waiting room and the depth of the exit are our guesses."""
    room, door = box(-5, 4, 5, 14), box(-exit_width / 2, -4.2, exit_width / 2, -4)
    floor = shapely.union_all([room, box(-0.9, -4, 0.9, 4), door, box(-2, -7, 2, -4.2)])
    label = f"Corridor 1.8 m wide with a {exit_width:g} m exit: flow, 1/s"
    return Case(floor, room, people, 250, (within_a_fifth(label, flow, real, False),))


def passage(width: float) -> Case:
    room = box(-6, 3, 6, 13)
    floor = shapely.union_all([room, box(-width / 2, 0, width / 2, 3), box(-6, -4, 6, 0)])
    label = f"Passage {width:g} m wide, 3 m long: flow, 1/(m s)"
    figure = Figure(label, lambda tracks: flow(tracks) / width, "1.3 to 1.9 (usual range)", 1.3, 1.9, True)
    return Case(floor, room, round(60 + 60 * width), 200, (figure,))


def cases() -> Iterator[Case]:
    for density, speed in ((0.5, 1.34), (1.14, 1.2), (1.68, 0.96), (3.06, 0.34)):
        yield corridor(1.8, density, speed, fitted=True)
    yield corridor(5, 0.3, 1.43, fitted=False)
    yield entrance()
    yield fed_corridor(1.8, 220, 2.9)
    yield fed_corridor(0.7, 148, 1.69)
    yield from map(passage, (1, 2, 4))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=3, help="runs of each case to average")
    parser.add_argument("--first-seed", type=int, default=FIRST_SEED)
    options = parser.parse_args()
    threads.set_threads(1)
    rows = []
    for case in cases():
        own = [ours(case, options.first_seed + k) for k in range(options.seeds)]
        peer = [jupedsim(case, tracks[0]) for tracks in own]
        rows += [
            [
                item.label,
                item.real,
                item.cell(own),
                item.cell(peer),
                "fitted" if item.fitted else "independent",
            ]
            for item in case.figures
        ]
    print(markdown_table(["Figure", "Experiment", "Swarmscope", "JuPedSim 1.4.2", "Ours is"], rows), end="")


if __name__ == "__main__":
    main()
