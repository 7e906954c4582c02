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
from ..tracks import report
from ..tracks.preview import without_flags
from ..tracks.reading import Source, read_tracks
from ..tracks.replay import AnimalReplay, PixelReplay, Replay
from ..tracks.samples import Choices
from ..tracks.tracks import Tracks
from .folder import METRICS, SCENARIO, SUMMARY, Folder
from .results import claim_for_run, measure
from .summary import write_summary

_SLOWEST_SHOWN = 8  # frames a second of watching


def replay_scenario(
    source: Source, choices: Choices, plan: Path | None = None, objects: Sequence[WorldObject] = ()
) -> tuple[Scenario, list[str], list[str]]:
    """The scenario, how the file was understood, and notes. A WKT file of the same name serves as its plan."""
    tracks, paths = read_tracks(source, choices), [source] if isinstance(source, Path) else list(source)
    path, outline, notes = paths[0], tracks.outline, [*report.doubts(tracks), *tracks.notes]
    model = PixelReplay if not tracks.in_metres else Replay if tracks.are_people else AnimalReplay
    if plan and tracks.dimensions == 3:
        raise InputError(
            f"{plan}: a floor is flat, and these tracks are in 3-D; leave it out, or give --columns z=none"
        )
    beside = path.absolute().with_suffix(".wkt")
    if plan is None and outline is None and tracks.in_metres and tracks.dimensions == 2 and beside.is_file():
        plan = beside
        notes.append(f"The floor is taken from {plan.name}.")
    if plan:
        outline = read_plan(plan, "" if tracks.in_metres else "m").floor
    elif tracks.torus and outline is not None and outline.equals(outline.envelope) and model is not Replay:
        outline = None  # our exports give the box round the tracks, which has no walls
    if outside := tracks.outside(outline):
        notes.append(f"{outside:,} samples lie outside the floor; they are measured like the rest.")
    understood, scenario = report.understood(tracks), default_scenario(model)
    scenario = replace(
        scenario,
        world=World(outline, tuple(checked_object(model, item) for item in objects)),
        files=(plan,) if plan else (),
        about=About(title=path.resolve().name, watch=" ".join([*understood, *map(without_flags, notes)])),
        view=scenario.view.model_copy(
            update={
                "pace": 1.0 if tracks.fps >= tracks.stride else _SLOWEST_SHOWN * tracks.stride / tracks.fps
            }
        ),
    )
    values = {
        "file": "\n".join(str(path.resolve()) for path in paths),
        "speed_window": report.speed_window(tracks),
    }
    values |= {
        "unit": choices.unit,
        "fps": float(choices.fps),
        "columns": choices.columns,
        "dates": choices.dates,
    }
    return scenario.changed(values, steps=tracks.steps), understood, notes


def _replayed(run: Run, tracks: Tracks, progress: Callable[[int, int], None]) -> History:
    """Every frame's metrics, but for long stretches in which nobody is tracked."""
    history, steps = History(run.scenario.model), (tracks.frame - tracks.frame[0]) // tracks.stride
    gaps = np.flatnonzero(np.diff(steps) > report.EMPTY_FRAMES)
    resumes = dict(zip(steps[gaps].tolist(), (steps[gaps + 1] - 1).tolist(), strict=True))
    measure(run, history)
    while not run.over():
        if step := resumes.get(run.step):  # a replay's next state depends on its step alone
            run.model.steps, run.model.time = step, round(step * run.model.dt, 11)
        run.advance()
        measure(run, history)
        progress(run.step, run.length)
    return history


def analyze(
    scenario: Scenario,
    folder: Path,
    frames: tuple[int, int] | None = None,
    progress: Callable[[int, int], None] = lambda *_: None,
) -> dict[str, Any]:
    """Write metrics.csv, summary.json and scenario.toml. Returns the summary's metrics."""
    with locked(folder):
        claim_for_run(Folder(folder), scenario, (SUMMARY, METRICS))
        history, summary = _measure(scenario, frames, progress)
        write_summary(folder, summary)  # first, since it vouches for the others
        save_scenario(scenario, folder / SCENARIO)
        history.write_csv(folder / METRICS)
    return summary["metrics"]


def _measure(
    scenario: Scenario, frames: tuple[int, int] | None, progress: Callable[[int, int], None]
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
    history = _replayed(run, tracks, progress)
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

    metrics: dict[str, Any] = {"individuals": tracks.individuals, "samples": len(tracks.id)}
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
    facts: dict[str, Any] = {
        "steps": run.step,
        "time": run.time,
        "fps": tracks.fps,
        "first_frame": int(tracks.frame[0]),
    }
    facts |= {"dimensions": tracks.dimensions, "understood": report.understood(tracks)}
    facts["notes"] = [*report.doubts(tracks), *tracks.notes]
    return history, facts | {"unit": model.length_unit, "metrics": metrics}
