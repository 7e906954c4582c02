"""A run that Python steps and edits, on the timeline that the window drives."""

import math
import tempfile
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from types import MappingProxyType
from typing import Any

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ..lab.files.wkt import parse_wkt, to_wkt
from ..lab.output.results import inputs_of
from ..lab.running.timeline import Timeline
from ..lab.scenario.events import Action, Add, Change, Remove, Set, Spawn
from ..lab.scenario.file import to_toml
from ..lab.scenario.scenario import Scenario
from ..lab.scenario.schema import MAX_STEPS
from ..models.core.errors import InputError, InputNote, RunError, unknown
from ..models.core.frame import Array
from ..models.core.parameters import Parameter, Value, filled
from ..models.core.world import WorldObject
from ..render.scenes.request import request_for
from .arguments import choice, file_name, listed, mapping, scenario_of, strict
from .interrupts import interrupts_deferred
from .pictures import Figure, Recording, figure_of, glance, style_of, target_of
from .progress import cell_bar
from .tables import Table, metrics_of

_COUNT = Parameter("count", 10, 1, 10**7)


class Simulation:
    """A run that you step, edit and rewind. Every edit is an event, so `scenario` replays it to the same bits.

    In a notebook it shows as a picture. A wrong argument raises `InputError`, and leaves the run as it was.

    Parameters
    ----------
    scenario : str, Path or class
        A preset's name, a scenario's file or text, a folder of results, or a model's name or class for its defaults.
    parameters : dict, optional
        Changed values, in the model's units. A key is a parameter, or OBJECT.x, .y, .size or .OPTION.
    seed : int, optional
        Replaces the scenario's seed.
    """

    @strict
    def __init__(
        self,
        scenario: str | Path | type,
        *,
        parameters: Mapping[str, Any] | None = None,
        seed: int | None = None,
    ) -> None:
        start = scenario_of(scenario).changed(mapping("parameters", parameters), seed=seed)
        self._timeline = Timeline(start, complete=True)

    # Reading.

    @property
    def steps(self) -> int:
        """int: The steps done so far."""
        return self._timeline.run.step

    @property
    def time(self) -> float:
        """float: The clock, in the model's unit of time."""
        return self._timeline.run.time

    @property
    def finished(self) -> bool:
        """bool: Whether the run has come to a natural end, as when a room is empty."""
        return bool(self._timeline.run.finished())

    @property
    def parameters(self) -> Mapping[str, Value]:
        """mapping: The present value of each parameter. `set` changes them."""
        return MappingProxyType(dict(self._timeline.run.setting.values))

    @property
    def objects(self) -> Mapping[str, BaseGeometry]:
        """mapping: The present shape of each object, by its id."""
        return MappingProxyType({item.id: item.shape for item in self._timeline.run.frame().world.objects})

    @property
    def state(self) -> dict[str, Array]:
        """dict of ndarray: Copies of the present state, as in `Result.final`."""
        return self._timeline.run.model.results()

    @property
    def metrics(self) -> Table:
        """Table: "step", "time" and each metric up to now, as in `Result.metrics`."""
        history, run = self._timeline.history, self._timeline.run
        rows = history.table[history.table[:, 0] <= run.step]
        if not len(rows) or rows[-1, 0] != run.step:
            rows = np.vstack([rows, [run.step, run.time, *run.measure(history.metrics).values()]])
        return metrics_of(history, rows)

    @property
    def scenario(self) -> str:
        """str: The scenario as TOML, with every edit, and as long as the run is now."""
        return to_toml(self._until_now())

    # Moving in time.

    @strict
    def step(self, steps: int | None = None, *, time: float | None = None) -> "Simulation":
        """Go on, also past the scenario's own length, but not past a natural end.

        An interrupt stops it between two steps, so the run can go on from there.

        Parameters
        ----------
        steps : int, optional
            How many steps to do; one by default.
        time : float, optional
            How much model time to add, in place of `steps`.

        Returns
        -------
        Simulation
            This one.

        Raises
        ------
        RunError
            If the run blows up or stalls. It then stands at its last sound step.
        """
        timeline, first = self._timeline, self.steps
        count = self._in_steps(steps, time, 1, 0, MAX_STEPS - first)
        if count and (reason := timeline.run.finished()):
            warnings.warn(f"the run is at its end: {reason}", InputNote, stacklevel=3)
        with cell_bar("Running") as report, interrupts_deferred() as interrupted:
            while self.steps < first + count and not (timeline.run.finished() or interrupted()):
                if cause := timeline.run.stalled():
                    raise RunError(f"the run stalled at step {self.steps}. {cause}")
                timeline.advance()
                report(self.steps - first, count)
        return self

    @strict
    def rewind(self, step: int | None = None, *, time: float | None = None) -> "Simulation":
        """Go back. Stepping on repeats what happened, later edits included, until a new edit starts a new course.

        Parameters
        ----------
        step : int, optional
            The step to go back to; the start by default. A negative number counts back from now.
        time : float, optional
            The model time to go back to, in place of `step`.

        Returns
        -------
        Simulation
            This one.
        """
        target = self._in_steps(step, time, 0, -self.steps, self._timeline.end_step, "step")
        with interrupts_deferred():
            self._timeline.return_to(target if target >= 0 else self.steps + target)
        return self

    def fork(self) -> "Simulation":
        """Make a copy with the same past and the same noise, which goes its own way from here.

        Returns
        -------
        Simulation
        """
        twin = object.__new__(type(self))
        twin._timeline = self._timeline.fork()
        return twin

    __copy__ = fork

    def __deepcopy__(self, _: object) -> "Simulation":
        return self.fork()

    # Editing.

    def set(self, values: Mapping[str, Any] | None = None, /, **parameters: Any) -> None:
        """Change parameters or objects from now on.

        Parameters
        ----------
        values : dict, optional
            For keys that are no Python names: OBJECT.x, .y, .size or .OPTION, as in ``{"exit-1.x": 3}``.
        **parameters
            New values, in the model's units. One that would restart the run can change only at step 0.
        """
        given, run = mapping("values", values) | mapping("parameters", parameters), self._timeline.run
        now = replace(run.scenario, parameters=run.setting.values, world=run.frame().world, events=())
        given = {key: now.adjustable(key).check(value) for key, value in given.items()}
        own = {key: value for key, value in given.items() if "." not in key}
        fixed = [key for key in own if not now.adjustable(key).live]
        if fixed and self.steps:
            raise InputError(
                f"{fixed[0]} cannot change during a run; rewind() first, or give it in parameters={{...}}"
            )
        actions: list[Action] = [Set(own)] if own else []
        if parts := {key: value for key, value in given.items() if "." in key}:
            for old, new in zip(now.world.objects, now.changed(parts).world.objects, strict=True):
                if old != new:
                    actions.append(Change(new.id, None if old.shape == new.shape else new.shape, new.options))
        self._edit(*actions)

    def add(
        self, kind: str, shape: BaseGeometry | str | Sequence[float], *, id: str = "", **options: Any
    ) -> str:
        """Put an object in the world, or add agents.

        Parameters
        ----------
        kind : str
            Such as "obstacle", "predator" or "exit", as the model allows; or "agents".
        shape : shapely geometry, str or (x, y)
            In the model's unit of length. A text is WKT.
        id : str, optional
            A name of your own for the object.
        **options
            The object's options, as in a scenario file. For agents, `count`.

        Returns
        -------
        str
            The object's id; nothing for agents.
        """
        model, options = self._timeline.run.scenario.model, mapping("options", options)
        kinds = (*(item.name for item in model.objects), *["agents"] * bool(model.add_hint))
        if kind not in kinds:
            raise (
                unknown("kind of object", str(kind), kinds)
                if kinds
                else InputError(f"nothing can be added to a run of {model.name}")
            )
        if kind == "agents":
            self._edit(Spawn(_geometry(shape), int(filled((_COUNT,), options, "option")["count"])))
            return ""
        if not isinstance(id, str) or len(id) > 100:
            raise InputError(f"id must be a text of at most 100 letters, not {id!r:.40}")
        (added,) = self._edit(Add(WorldObject(id, kind, place := _geometry(shape), options)))
        assert isinstance(added, Add)
        if self._timeline.run.model.world.misses(place):
            warnings.warn(f"{added.item.id} lies outside the room", InputNote, stacklevel=2)
        return added.item.id

    @strict
    def remove(self, id: str) -> None:
        """Take an object out of the world.

        Parameters
        ----------
        id : str
            As `add` gave it, or as in `objects`.
        """
        self._edit(Remove(str(id)))

    # Pictures.

    @strict
    def figure(
        self, path: str | Path | None = None, *, at: float | Sequence[float] | None = None,
        plot: str | Sequence[str] = (), width: float | str = 170, title: str = "", points: float = 8,
        dpi: int = 300, theme: str = "light",
    ) -> Figure:  # fmt: skip
        """Draw a figure for print. The scenario is replayed for it, so this run stays as it is.

        Parameters
        ----------
        path : str or Path, optional
            A .pdf, .svg or .png file. The caption and the data are written beside it.
        at : float or list of float, optional
            The model times to show; now by default. An empty list leaves only the plots.
        plot : str or list of str
            Metrics to plot against time.
        width : float or str
            In millimetres, or a text such as "3.4in".
        title : str
            Written above the figure.
        points : float
            The size of the type.
        dpi : int
            The resolution of a PNG, and of fields.
        theme : {"light", "dark"}

        Returns
        -------
        Figure
        """
        from ..render.figures.moments import checked_times, takes_of
        from ..render.figures.runs import draw_runs

        scenario, style = self._until_now(), style_of(width, points, dpi, theme, title)
        times, plots = checked_times([self.time] if at is None else listed(at)), list(map(str, listed(plot)))
        if not (times or plots):
            raise InputError("nothing is left to draw; give `at` or `plot`")
        target = target_of(path, inputs_of(scenario))
        with cell_bar("Drawing") as report:
            takes = takes_of([scenario if self.steps else self._timeline.to_save()], times, plots, report)
        return figure_of(partial(draw_runs, takes=takes), style, target)

    @strict
    def record(
        self, path: str | Path | None = None, *, start: float = 0, end: float | None = None,
        frames: int | None = None, fps: float = 30, speed: float = 1, size: tuple[int, int] | str = (960, 540),
        plot: str = "", title: str = "", theme: str | None = None,
    ) -> Recording:  # fmt: skip
        """Film the run. The scenario is replayed for it, so this run stays as it is. It needs no display.

        Parameters
        ----------
        path : str or Path, optional
            A .mp4, .webm or .gif file, or a folder for PNG frames. Without it the movie only plays in the cell.
        start, end : float
            Model times. The end is now by default, or for a run that has not begun, the scenario's own.
        frames : int, optional
            Film exactly so many frames, in place of `end`.
        fps : float
            Frames per second.
        speed : float
            1 is the window's normal speed.
        size : (int, int)
            The width and height in pixels.
        plot : str
            A metric to plot under the picture.
        title : str
            Written above the picture.
        theme : {"dark", "light"}, optional

        Returns
        -------
        Recording
        """
        from ..render.output.film import Shot, film
        from ..render.output.movie import parse_size

        def number(name: str, value: Any, low: float, high: float = 1e12) -> float:
            return float(Parameter(name, 1.0, low, high).check(value))

        shot = Shot(
            parse_size(size if isinstance(size, str) else "x".join(map(str, listed(size)))),
            number("fps", fps, 0.1, 240), number("speed", speed, 0.001, 1000), number("start", start, 0),
            None if end is None else number("end", end, 0),
            None if frames is None else int(Parameter("frames", 1, 1, 10**7).check(frames)), str(plot),
        )  # fmt: skip
        scenario = self._until_now() if self.steps else self._timeline.to_save()
        looks = {
            "caption": str(title),
            "theme": choice("theme", theme or scenario.view.theme, ("dark", "light")),
        }
        scenario = replace(scenario, view=scenario.view.model_copy(update=looks))
        with tempfile.TemporaryDirectory() as folder, cell_bar("Filming") as report:
            file = Path(folder, "movie.mp4") if path is None else file_name("path", path)
            return Recording.of(file, film([scenario], file, shot, report), kept=path is not None)

    def _repr_png_(self) -> bytes:
        run = self._timeline.run
        return glance(run.scenario, run.frame(request_for(run.scenario.view)), run.pace)

    def __repr__(self) -> str:
        return f"<Simulation of {self._timeline.run.scenario.model.name} at step {self.steps:,}, t = {self.time:g}>"

    def _until_now(self) -> Scenario:
        return replace(self._timeline.to_save(), steps=self.steps, time=None)

    def _in_steps(self, steps: Any, time: Any, default: int, low: int, high: int, name: str = "steps") -> int:
        if steps is not None and time is not None:
            raise InputError(f"give {name} or time, not both")
        if time is None:
            return int(Parameter(name, 0, low, high).check(default if steps is None else steps))
        dt = self._timeline.run.model.dt
        return math.ceil(float(Parameter("time", 0.0, 0, (high + 1e-7) * dt).check(time)) / dt - 1e-6)

    def _edit(self, *actions: Action) -> list[Action]:
        """Several are tried on a copy, so that none stays if one is refused."""
        with interrupts_deferred():
            timeline = self._timeline.fork() if actions[1:] else self._timeline
            logged = [timeline.edit(action) for action in actions]
            self._timeline = timeline
        return logged


def _geometry(shape: Any) -> BaseGeometry:
    """Through WKT, so that it is checked as a file's would be, and is the very shape that the scenario holds."""
    if not isinstance(shape, str | BaseGeometry):
        place = listed(shape)
        if not (len(place) in (2, 3) and all(isinstance(x, int | float) for x in place)):
            raise InputError(
                f"a shape is a shapely geometry, a WKT text or a point (x, y), not {shape!r:.40}"
            )
        shape = shapely.Point(place)
    if isinstance(shape, BaseGeometry) and not np.isfinite(shapely.get_coordinates(shape)).all():
        raise InputError("the shape's coordinates must be finite")
    return parse_wkt(shape if isinstance(shape, str) else to_wkt(shape))
