"""One timeline, or two on a common clock."""

import math
from dataclasses import replace
from time import perf_counter

from ..scenario.events import Action
from ..scenario.scenario import Scenario
from .timeline import Timeline


class Session:
    def __init__(self, *scenarios: Scenario) -> None:
        self.timelines = [Timeline(scenario) for scenario in scenarios]

    @property
    def time(self) -> float:
        return max(timeline.run.time for timeline in self.timelines)

    @property
    def pace(self) -> float:
        return self.timelines[0].run.pace

    def finished(self) -> str:
        reasons = [timeline.run.finished() for timeline in self.timelines]
        return reasons[0] if all(reasons) else ""

    def stalled(self) -> str:
        return next(filter(None, (timeline.run.stalled() for timeline in self.timelines)), "")

    def next_time(self) -> float:
        """When the next step of any run ends."""
        runs = [timeline.run for timeline in self.timelines if not timeline.run.finished()]
        return min((run.time + run.model.dt for run in runs), default=math.inf)

    def advance_to(self, time: float, seconds: float = math.inf) -> bool:
        """Step whichever run lags, for about `seconds` at most. Returns whether all got there."""
        deadline = perf_counter() + seconds
        while due := [timeline for timeline in self.timelines if timeline.run.due(time)]:
            min(due, key=lambda timeline: timeline.run.time).advance()
            if perf_counter() > deadline:
                return not any(timeline.run.due(time) for timeline in self.timelines)
        return True

    def leap_towards(self, time: float) -> None:
        for timeline in self.timelines:
            timeline.leap_towards(time)

    def edit(self, slot: int, action: Action, gesture: object = None) -> Action:
        action = self.timelines[slot].edit(action, gesture)
        self.align(slot)
        return action

    def align(self, slot: int) -> None:
        """If that run has just restarted, the other goes back to its start too."""
        if self.timelines[slot].end_step == 0:
            self.leap_towards(0.0)

    def restart(self, seed: int | None = None) -> None:
        for timeline in self.timelines:
            timeline.restart(seed=seed)

    def fork(self) -> None:
        """Put a copy of the first run beside it."""
        self.timelines[1:] = [self.timelines[0].fork()]
        for timeline, caption in zip(self.timelines, "AB", strict=True):
            self.caption(timeline, caption)

    def compare_with(self, scenario: Scenario) -> None:
        self.timelines[1:] = [Timeline(scenario)]
        for timeline, letter in zip(self.timelines, "AB", strict=True):
            self.caption(timeline, f"{letter}: {timeline.run.scenario.about.title}".removesuffix(": "))
        self.leap_towards(0.0)

    def keep_only(self, slot: int) -> None:
        self.timelines = [self.timelines[slot]]
        self.caption(self.timelines[0], "")

    @staticmethod
    def caption(timeline: Timeline, text: str) -> None:
        scenario = timeline.run.scenario
        timeline.run.scenario = replace(scenario, view=scenario.view.model_copy(update={"caption": text}))
