"""Films scenarios offscreen, from start to end or any stretch."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, replace
from pathlib import Path

from ...lab.files.protection import locked, spare_inputs
from ...lab.output.results import inputs_of
from ...lab.running.history import History, check_plottable
from ...lab.running.run import Run
from ...lab.scenario.scenario import Scenario
from ...models.core.errors import InputError
from ...models.core.frame import Array, Curve
from .. import offscreen
from ..scenes.request import request_for
from ..scenes.scene import Scene
from ..scenes.stage import Plot, Stage, scene_for
from ..scenes.trails import LONGEST, PIECES
from .movie import Movie, check_target
from .stills import STILLS, save_still

_MOST_PLOTTED = 10_000


@dataclass(frozen=True)
class Shot:
    """How to film. `start` and `end` are model times; `frames` overrides `end`."""

    size: tuple[int, int] = (1280, 720)
    fps: float = 30.0
    speed: float = 1.0
    start: float = 0.0
    end: float | None = None
    frames: int | None = None
    plot: str = ""


def film(
    scenarios: Sequence[Scenario],
    path: Path,
    shot: Shot,
    progress: Callable[[int, int], None] = lambda *_: None,
) -> int:
    """Write a movie, or for an image's name the last picture. Returns the number of frames."""
    for scenario in scenarios if shot.plot else ():
        check_plottable(scenario.model, shot.plot)
    spare_inputs(path, [file for scenario in scenarios for file in inputs_of(scenario)])
    with nullcontext() if path.suffix else locked(path):
        check_target(path, shot.fps)
        return _shoot([Run(scenario) for scenario in scenarios], path, shot, progress)


def _shoot(runs: list[Run], path: Path, shot: Shot, progress: Callable[[int, int], None]) -> int:
    if path.suffix.lower() in STILLS:
        if shot.end is None and not shot.start:
            shot = replace(shot, end=runs[0].scenario.view.poster)
        *_, last = pictures(runs, shot, progress, still=True)
        save_still(last, path)
        return 1
    with Movie(path, shot.fps) as movie:
        for pixels in pictures(runs, shot, progress):
            movie.add(pixels)
    return movie.frames


def pictures(
    runs: Sequence[Run], shot: Shot, progress: Callable[[int, int], None], still: bool = False
) -> Iterator[Array]:
    pace = runs[0].pace
    interval = shot.speed * pace / shot.fps
    end = runs[0].length * runs[0].model.dt if shot.end is None else shot.end
    if shot.frames is None and end < shot.start:
        raise InputError(f"the film would start at t = {shot.start:g}, after its end at t = {end:g}")
    count = shot.frames or math.ceil((end - shot.start) / interval - 1e-6) + 1
    end = shot.start + (count - 1) * interval if shot.frames else end
    offscreen.make_current()
    stage = Stage()
    scenes = [scene_for(run.scenario, run.frame(), pace, slot) for slot, run in enumerate(runs)]
    histories = [History(runs[0].scenario.model, _MOST_PLOTTED) for _ in runs]

    def look(size: tuple[int, int]) -> Array:
        frames = [run.frame(request_for(run.scenario.view)) for run in runs]
        plot = None
        if shot.plot:
            names = [scene.view.caption if len(runs) > 1 else "" for scene in scenes]
            curves = [
                Curve(name, *past.curve(shot.plot)) for name, past in zip(names, histories, strict=True)
            ]
            label = scenes[0].label(scenes[0].model.quantities("metric")[shot.plot])
            plot = Plot(label, curves, (shot.start, max(end, shot.start + interval)))
        return stage.picture(scenes, frames, size, plot)

    for run, scene in zip(runs, scenes, strict=True):  # the first picture has its trails too
        _run_up(run, scene, shot.start)
    for index in range(count):
        time = min(end, shot.start + index * interval)
        for run, history in zip(runs, histories, strict=True):
            run.advance_to(time)
            if shot.plot and history.wants(index):
                history.record(run.step, run.time, run.measure([shot.plot]))
        last = index == count - 1 or (
            shot.frames is None and shot.end is None and all(run.finished() or run.stalled() for run in runs)
        )
        if last or not still:
            yield look(shot.size)
        elif index == 0:
            look((64, 64))  # the camera fits the first frame
        elif time > end - pace * LONGEST:
            for run, scene in zip(runs, scenes, strict=True):
                if scene.view.trails:
                    scene.remember(run.frame())
        progress(index + 1, count)
        if last:
            return


def _run_up(run: Run, scene: Scene, until: float) -> None:
    for count in range(int(LONGEST * PIECES), 0, -1) if scene.view.trails else ():
        if (time := until - count * scene.pace / PIECES) >= 0:
            run.advance_to(time)
            scene.remember(run.frame())
