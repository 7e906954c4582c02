"""A scenario that replays a file of tracks, and the summary of that replay."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ...models.core.errors import InputError
from ...models.core.world import World, WorldObject
from ...models.measures.gauges import steady_flow
from ..files.protection import locked
from ..plans.plan import read_plan
from ..running.history import History
from ..running.run import Run
from ..scenario.events import checked_object
from ..scenario.file import save_scenario
from ..scenario.scenario import Scenario, default_scenario
from ..scenario.schema import About
from ..tracks.reading import read_samples, read_tracks
from ..tracks.replay import PixelReplay, Replay
from .folder import METRICS, SCENARIO, SUMMARY, Folder
from .results import claim_for_run, run_to_end
from .summary import write_summary


def replay_scenario(
    path: Path,
    unit: str = "",
    fps: float = 0.0,
    plan: Path | None = None,
    objects: Sequence[WorldObject] = (),
) -> tuple[Scenario, list[str]]:
    """The scenario, and notes on the data. A WKT file of the same name beside it serves as its plan."""
    tracks = read_tracks(path, unit, fps)
    outline, notes, model = tracks.outline, list(tracks.notes), Replay if tracks.in_metres else PixelReplay
    if plan is None and outline is None and tracks.in_metres and path.with_suffix(".wkt").is_file():
        plan = path.with_suffix(".wkt")
        notes.append(f"The floor is taken from {plan.name}.")
    if plan:
        outline = read_plan(plan, "" if tracks.in_metres else "m").floor
    if outside := tracks.outside(outline):
        notes.append(f"{outside:,} samples lie outside the floor; they are measured like the rest.")
    world = World(outline, tuple(checked_object(model, item) for item in objects))
    scenario = replace(
        default_scenario(model),
        world=world,
        files=(plan,) if plan else (),
        about=About(title=path.name, watch=" ".join(notes)),
    )
    # The two fields' customs: pedestrian speeds over ±5 frames, animal headings from frame to frame.
    window = (
        0 if read_samples(path).assumed_unit or not tracks.in_metres else max(1, round(5 / tracks.stride))
    )
    values = {"file": str(path.resolve()), "unit": unit, "fps": float(fps), "speed_window": window}
    return scenario.changed(values, steps=tracks.steps), notes


def analyze(
    scenario: Scenario,
    folder: Path,
    frames: tuple[int, int] | None = None,
    report: Callable[[int, int], None] = lambda *_: None,
) -> dict[str, Any]:
    """Write metrics.csv, summary.json and scenario.toml. Returns the summary's metrics."""
    with locked(folder):
        claim_for_run(Folder(folder), scenario, (SUMMARY, METRICS))
        history, summary = _measure(scenario, frames, report)
        write_summary(folder, summary)  # first, since it vouches for the others
        save_scenario(scenario, folder / SCENARIO)
        history.write_csv(folder / METRICS)
    return summary["metrics"]


def _measure(
    scenario: Scenario, frames: tuple[int, int] | None, report: Callable[[int, int], None]
) -> tuple[History, dict[str, Any]]:
    run = Run(scenario)
    model: Any = run.model
    tracks = model.tracks
    if frames and not (
        frames[0] < frames[1] and frames[0] <= tracks.frame[-1] and frames[1] >= tracks.frame[0]
    ):
        raise InputError(
            f"--frames {frames[0]}:{frames[1]} must be a stretch of the file's {tracks.frame[0]}:{tracks.frame[-1]}"
        )
    history = run_to_end(run, report)
    columns = dict(zip(history.columns, history.table.T, strict=True))
    start, end = (
        (0.0, run.time)
        if frames is None
        else np.clip((np.array(frames) - tracks.frame[0]) / tracks.fps, 0, run.time)
    )

    def during(first: float, last: float, times: Any = columns["time"]) -> Any:
        return (times >= first - 1e-7) & (times <= last + 1e-7)

    def mean(name: str, rows: Any, weight: str = "") -> float:
        values = columns[name][rows]
        known = np.isfinite(values)
        return (
            float(np.average(values[known], weights=columns[weight][rows][known] if weight else None))
            if known.any()
            else math.nan
        )

    metrics: dict[str, Any] = {"individuals": len(np.unique(tracks.id)), "samples": len(tracks.id)}
    metrics["outside_samples"] = tracks.outside(scenario.world.outline)
    for name in (
        "present",
        "polarisation",
        "rotation",
        "radius",
        "nearest_neighbour",
        "groups",
        "mean_speed",
    ):
        metrics[name] = mean(name, during(start, end))
    for line in scenario.world.of_kind("line")[:1]:
        times = model.gauges.crossing_times(line)
        times = times[during(start, end, times)]
        flow, first, last = steady_flow(times)
        metrics |= {
            "crossings": len(times),
            "flow": len(times) / (end - start) if frames and end > start else flow,
        }
        if not frames and math.isfinite(flow):
            start, end = first, last
    if scenario.world.of_kind("area"):
        steady = during(start, end)
        metrics |= {
            "density": mean("area_density", steady),
            "speed": mean("area_speed", steady, "area_density"),
        }
    facts = {"steps": run.step, "time": run.time, "fps": tracks.fps, "first_frame": int(tracks.frame[0])}
    return history, facts | {"unit": model.length_unit, "metrics": metrics}
