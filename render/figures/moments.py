"""Runs scenarios, and keeps what a figure shows of them."""

import itertools
import math
from collections.abc import Callable, Iterable, Sequence
from copy import deepcopy
from dataclasses import dataclass

from ...lab.running.history import History, check_plottable
from ...lab.running.run import Run
from ...lab.scenario.scenario import Scenario
from ...models.core.errors import InputError
from ...models.core.frame import Frame
from ...models.core.parameters import Parameter
from ..scenes.request import request_for
from ..scenes.trails import LONGEST, PIECES, Trails

MOST_MOMENTS = 12
MOST_PLOTS = 6
_MOST_SAMPLES = 2000  # of a curve
_TIME = Parameter("a moment", 0.0, 0, 1e12)

Progress = Callable[[float, float], None]


@dataclass(frozen=True)
class Moment:
    frame: Frame
    trails: Trails


@dataclass(frozen=True)
class Take:
    """One run: its moments, in the order of time, and the history of the metrics in `plots`."""

    scenario: Scenario
    pace: float
    moments: list[Moment]
    plots: tuple[str, ...]
    history: History
    notes: list[str]


def parse_times(text: str) -> tuple[float, ...]:
    """Model times, parted by commas, or by semicolons where they have decimal commas."""
    parts = text.replace(",", ".").split(";") if ";" in text else text.replace(",", " ").split()
    return checked_times(_TIME.parse(part.strip()) for part in parts if part.strip())


def checked_times(given: Iterable[object]) -> tuple[float, ...]:
    times = sorted({float(_TIME.check(time)) for time in given})
    if len(times) > MOST_MOMENTS:
        raise InputError(f"these are {len(times)} moments; a figure holds at most {MOST_MOMENTS}")
    return tuple(times)


def takes_of(
    scenarios: Sequence[Scenario], times: Sequence[float] | None, plots: Sequence[str], progress: Progress
) -> list[Take]:
    """Without `times`, the first scenario chooses a moment. Plots span each scenario's own length at least."""
    plots = tuple(dict.fromkeys(plots))
    if len(plots) > MOST_PLOTS:
        raise InputError(f"these are {len(plots)} plots; a figure holds at most {MOST_PLOTS}")
    for scenario, name in itertools.product(scenarios, plots):
        check_plottable(scenario.model, name)
    takes: list[Take] = []
    for index, scenario in enumerate(scenarios):

        def report(done: float, total: float, index: int = index) -> None:
            progress(round(100 * (index + min(1, done / (total or 1)))), 100 * len(scenarios))

        if times is None:
            takes.append(_telling_take(scenario, plots, report))
            times = [takes[0].moments[0].frame.time]
        else:
            takes.append(_take(Run(scenario), times, plots, report))
    return takes


def _telling_take(scenario: Scenario, plots: tuple[str, ...], report: Progress) -> Take:
    """The poster, or the end. A room is empty at its end, so a third of the way tells more."""
    run = Run(scenario)
    end, whole = run.length * run.model.dt, run.model.known_duration()
    time = min(end, scenario.view.poster or (whole / 2 if whole else end))
    take = _take(run, [time], plots, report)
    frame = take.moments[0].frame
    if take.notes and frame.step and not len(frame.id):
        return _take(Run(scenario), [frame.time / 3], plots, report)
    take.notes.clear()
    return take


def _take(run: Run, times: Sequence[float], plots: tuple[str, ...], report: Progress) -> Take:
    scenario, pace, trails, dt = run.scenario, run.pace, Trails(), run.model.dt
    history, length = History(scenario.model), run.length * dt
    end = max([*times, length if plots else 0.0])
    every = max(run.model.sample_every(), math.ceil(end / dt / _MOST_SAMPLES))
    take = Take(scenario, pace, [], plots, history, [])
    stride = max(1, math.ceil(pace / PIECES / dt - 1e-6))

    def advance_to(time: float, for_moment: bool) -> None:
        while True:
            stopping = not run.due(time) or (not for_moment and bool(run.stalled()))
            if plots and (run.step % every == 0 or stopping):
                history.record(run.step, run.time, run.measure(plots))
            if stopping:
                return
            if (
                for_moment
                and scenario.view.trails
                and run.step % stride == 0
                and run.time > time - pace * LONGEST
            ):
                trails.take(run.frame(), pace)
            run.advance()
            report(run.time, end)

    for time in times:
        advance_to(time + dt / 2, True)  # the nearest step
        frame = run.frame(request_for(scenario.view))
        if run.time < time - dt:
            take.notes.append(f"The run ends at t = {run.time:g}, so that is shown in place of t = {time:g}.")
        take.moments.append(Moment(frame, deepcopy(trails)))
    advance_to(end, False)
    return take
