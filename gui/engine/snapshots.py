"""What the engine hands to the window: copies only, never model state."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from time import perf_counter

import numpy as np

from ...lab.running.run import Run
from ...lab.running.timeline import Timeline
from ...lab.scenario.scenario import Scenario
from ...models.bases.model import Model
from ...models.core.frame import Array, Chart, Curve, Frame, Mark
from ...models.core.parameters import Value
from ...render.scenes.request import request_for
from ...render.visuals.legends import titled
from ...render.visuals.scales import SteadyRange

_READING_SECONDS = 0.1


@dataclass(frozen=True)
class Readings:
    """The slower part of a picture, which comes a few times a second."""

    metrics: dict[str, float]
    curves: dict[str, tuple[Array, Array]]
    spectrum: Chart | None
    probe: Chart | None
    sketch: list[Mark]
    chart: Chart | None = None
    histogram: Chart | None = None


@dataclass(frozen=True)
class RunState:
    scenario: Scenario  # as it would be saved
    frame: Frame
    values: Mapping[str, Value]
    readings: Readings | None
    dt: float
    length: float  # the scenario's own, in model time
    end_time: float  # the furthest that the run has got, or the end of a recording
    open_ended: bool
    revision: int
    can_undo: bool
    can_redo: bool
    origin: Scenario  # as it was opened
    finished: str  # why nothing more can happen


@dataclass(frozen=True)
class Snapshot:
    runs: tuple[RunState, ...]
    generation: int  # changes when other runs take their place
    commands_done: int
    playing: bool
    seeking: bool
    pace: float
    speed: float  # achieved, as a multiple of `pace`
    for_movie: bool

    @property
    def time(self) -> float:
        return max(run.frame.time for run in self.runs)


@dataclass
class Observer:
    """What the user is looking at in one run."""

    agent: int | None = None
    point: tuple[float, float] | None = None
    all_metrics: bool = False
    _next_reading: float = 0.0
    _spectrum: tuple[object, Chart | None] = field(default=(None, None))

    def state_of(self, timeline: Timeline, at_rest: bool) -> RunState:
        run = timeline.run
        values, duration = dict(vars(run.model.p)), run.model.known_duration()
        return RunState(
            timeline.to_save(), run.frame(request_for(run.scenario.view, self.agent)), values,
            self._read(timeline, values) if at_rest or perf_counter() > self._next_reading else None,
            run.model.dt, run.length * run.model.dt, max(timeline.end_time, duration), not duration,
            timeline.revision, timeline.can_undo, timeline.can_redo, timeline.origin, run.finished(),
        )  # fmt: skip

    def _read(self, timeline: Timeline, values: Mapping[str, Value]) -> Readings:
        began, model, plots = perf_counter(), timeline.run.model, timeline.run.scenario.view.plots
        declared = timeline.history.metrics
        timeline.watched = tuple(
            declared if self.all_metrics else (n for name in plots for n in (name, *declared[name].basis))
        )
        if self._spectrum[0] != values:
            self._spectrum = values, model.spectrum()
        metrics = timeline.sample()
        curves = {name: timeline.history.curve(name, until=model.time) for name in plots}
        readings = Readings(
            metrics,
            curves,
            self._spectrum[1],
            model.probe(*self.point) if self.point else None,
            model.sketch(),
            getattr(model, chart)() if (chart := timeline.run.scenario.view.chart) else None,
            histogram_of(timeline.run),
        )
        # However costly the readings are, they take a fifth of the time at most.
        self._next_reading = perf_counter() + max(_READING_SECONDS, min(5.0, 4 * (perf_counter() - began)))
        return readings


def histogram_of(run: Run) -> Chart | None:
    if not (name := run.scenario.view.histogram):
        return None
    quantity, values = run.model.quantities("value")[name], np.asarray(getattr(run.model, name)())
    if values.dtype.kind == "U":
        words, counts = np.unique(values, return_counts=True)
        bars = (
            Curve(str(word), k + np.array([0.6, 0.6, 1.4, 1.4]), np.array([0, count, count, 0]))
            for k, (word, count) in enumerate(zip(words[:6], counts, strict=False))
        )
        return Chart(f"Histogram at t = {run.time:g}", quantity.label, "Agents", tuple(bars))
    values = values.astype(float)
    values, label = (
        values[np.isfinite(values)],
        titled(quantity.label, quantity.unit * run.scenario.has_units),
    )
    if not len(values):
        return None
    low, high = SteadyRange().of(np.array([values.min(), values.max()]))
    low, high = quantity.limits or (low, high)
    bins = int(np.clip(np.sqrt(len(values)), 8, 40))
    counts, edges = np.histogram(values, bins, (min(low, values.min()), max(high, values.max())))
    outline = Curve("", np.repeat(edges, 2), np.concatenate([[0], np.repeat(counts, 2), [0]]))
    return Chart(f"Histogram at t = {run.time:g}", label, "Agents", (outline,))


def exit_tool_needed(model: type[Model], frame: Frame) -> str:
    """The label of the tool that draws an exit, if this world needs one and has none."""
    kinds = [kind for kind in model.objects if kind.look == "exit"]
    return (
        kinds[0].tools[0].label if kinds and not (frame.torus or frame.world.of_kind(kinds[0].name)) else ""
    )
