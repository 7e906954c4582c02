"""A run: a model driven by a scenario's events."""

import bisect
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from ...models.core.errors import ImpossibleEvent, InputError, RunError, at
from ...models.core.frame import Array, Frame, Request
from ...models.core.parameters import Value
from ...models.core.world import World
from ...models.registry import is_built_in
from ..scenario.events import Action, Add, Change, Event, Ramp, Set, Setting, Spawn, Steer, Withdraw, describe
from ..scenario.scenario import Scenario

_MANY = 50
_LONGEST_LEAP = 100
Ramps = Mapping[str, tuple[int, int, float, float]]  # first step, length, from, to


@dataclass(frozen=True)
class Checkpoint:
    """A run at one moment. With its scenario, it continues to the same bits."""

    step: int
    time: float
    events_done: int
    values: Mapping[str, Value]
    world: World
    ramps: Ramps
    arrays: Mapping[str, Array]

    @property
    def size(self) -> int:
        return sum(array.nbytes + 200 for array in self.arrays.values()) + 2000


class Run:
    """Steps a scenario. Live edits join `scenario` as events, so it always replays this very run."""

    def __init__(self, scenario: Scenario, checkpoint: Checkpoint | None = None) -> None:
        self.scenario = scenario
        self._ramps: Ramps = {}
        self._events_done = 0
        self.model = scenario.model(scenario.parameters, scenario.world, scenario.seed)
        if checkpoint:
            self.restore(checkpoint)
        else:
            self.model.begin()
        self._take_due_events()

    @property
    def step(self) -> int:
        return self.model.steps

    @property
    def time(self) -> float:
        return self.model.time

    @property
    def setting(self) -> Setting:
        return Setting(self.scenario.model, vars(self.model.p), self.model.world)

    @property
    def length(self) -> int:
        """The scenario's own length in steps."""
        if self.scenario.time is not None:
            return math.ceil(self.scenario.time / self.model.dt - 1e-6)
        return self.scenario.steps or 0

    @property
    def pace(self) -> float:
        """Model time per second of watching, at normal speed."""
        return self.scenario.view.pace or 60 * self.model.dt

    @property
    def pending(self) -> tuple[Event, ...]:
        return self.scenario.events[self._events_done :]

    def finished(self) -> str:
        """Why nothing more can happen, if so."""
        reason = self.model.finished()
        return "" if reason and any(isinstance(event.action, Spawn) for event in self.pending) else reason

    def stalled(self) -> str:
        """Why the run is stuck, unless an event is still to come."""
        return "" if self._ramps or self._events_done < len(self.scenario.events) else self.model.stalled()

    def over(self) -> bool:
        return self.step >= self.length or bool(self.finished())

    def advance(self) -> None:
        """One step. Raises `RunError` if the model cannot go on."""
        self.model.advance()
        self._count(1)

    def advance_by(self, steps: int) -> None:
        """So many steps, unless the run finishes first. The model may do several at once while no event is due."""
        end = self.step + steps
        while self.step < end and not self.finished():
            if not self.leap(end - self.step):
                self.advance()

    def leap(self, most: int) -> bool:
        """Up to so many steps at once, if the model can. It is quick either way, so that an interrupt gets through."""
        events, done = self.scenario.events, self._events_done
        count = min(most, _LONGEST_LEAP, events[done].step - self.step if done < len(events) else most)
        ours = is_built_in(type(self.model))  # a user's model may have a `leap` that means something else
        if leapt := count > 1 and ours and not self._ramps and self.model.leap(count):
            self._count(count)
        return leapt

    def _count(self, steps: int) -> None:
        model = self.model
        model.steps += steps
        for _ in range(steps):
            model.time = model.next_time
        model.forget()
        model.assert_finite()
        try:
            if self._ramps:
                self._follow_ramps()
            if self._events_done < len(self.scenario.events):
                self._take_due_events()
        except InputError as error:
            raise ImpossibleEvent(str(error)) from None

    def due(self, time: float) -> bool:
        """Whether another step fits before the clock shows `time`."""
        return self.time + self.model.dt * (1 - 1e-6) <= time and not self.finished()

    def advance_to(self, time: float) -> None:
        while self.due(time):
            if not self.leap(int(min(_LONGEST_LEAP, (time - self.time) / self.model.dt))):
                self.advance()

    def edit(self, action: Action) -> None:
        """Act now and log it. If it is refused, nothing has changed."""
        before = None if isinstance(action, Steer) else self.checkpoint()
        try:
            self._act(action)
        except BaseException as error:
            if before:
                self.restore(before)
            if isinstance(error, InputError | RunError):
                raise InputError(str(error)) from None
            raise
        events = list(self.scenario.events)
        events.insert(self._events_done, Event(self.step, action, by_hand=True, improvised=True))
        self._events_done += 1
        self.scenario = replace(self.scenario, events=tuple(events))

    def frame(self, request: Request | None = None) -> Frame:
        return self.model.frame(request or Request())

    def measure(self, names: Iterable[str]) -> dict[str, float]:
        return {name: float(getattr(self.model, name)()) for name in names}

    def checkpoint(self) -> Checkpoint:
        arrays = {name: array.copy() for name, array in self.model.arrays().items()}
        values, world = dict(vars(self.model.p)), self.model.world
        return Checkpoint(self.step, self.time, self._events_done, values, world, self._ramps, arrays)

    def restore(self, checkpoint: Checkpoint) -> None:
        model = self.model
        model.steps, model.time = checkpoint.step, checkpoint.time
        model.configure(checkpoint.values, checkpoint.world)
        model.restore(checkpoint.arrays)
        self._ramps, self._events_done = checkpoint.ramps, checkpoint.events_done

    def return_to(self, checkpoint: Checkpoint) -> None:
        """Restore, then take the edits that were made at that step after the checkpoint."""
        self.restore(checkpoint)
        self._take_due_events()

    def _take_due_events(self) -> None:
        events = self.scenario.events
        due = bisect.bisect_right(events, self.step, lo=self._events_done, key=lambda event: event.step)
        actions = [event.action for event in events[self._events_done : due]]
        before = None if all(isinstance(action, Steer) for action in actions) else self.checkpoint()
        while self._events_done < due:
            action = events[self._events_done].action
            try:
                if not (count := self._add_obstacles(due)):
                    self._act(action)
                self._events_done += count or 1
            except InputError as error:
                if before:  # the results so far are taken from a sound state
                    self.restore(before)
                raise InputError(f"cannot {describe(action)} at step {self.step}: {error}") from None

    def _add_obstacles(self, due: int) -> int:
        """A script may put down thousands at one step, and the model takes those in at once. Returns how many."""
        model, items = self.model, []
        for event in map(self.scenario.events.__getitem__, range(self._events_done, due)):
            if event.by_hand or not (isinstance(event.action, Add) and event.action.item.kind == "obstacle"):
                break
            items.append(event.action.item)
        if len(items) < _MANY:
            return 0
        before = model.world
        model.configure(vars(model.p), replace(before, objects=(*before.objects, *items)))
        model.absorb(before)
        model.forget()
        return len(items)

    def _act(self, action: Action) -> None:
        model, before = self.model, self.setting
        after = before.after(action)
        match action:
            case Steer(name, to):
                model.steer(name, to)
            case Spawn(shape, count):
                model.add_agents(shape, count)
            case Withdraw(shape, count):
                model.withdraw_agents(shape, count)
            case Ramp(name, to, steps):
                after.check()
                self._ramps = {**self._ramps, name: (self.step, steps, float(before.values[name]), to)}
            case _:
                touched = ""
                if isinstance(action, Set):
                    self._ramps = {
                        name: ramp for name, ramp in self._ramps.items() if name not in action.values
                    }
                elif isinstance(action, Add):
                    touched = action.item.id
                elif isinstance(action, Change) and action.shape is not None:
                    touched = action.id
                model.configure(after.values, after.world)
                model.absorb(before.world, touched)
        model.forget()

    def _follow_ramps(self) -> None:
        values = dict(vars(self.model.p))
        for name, (first, steps, start, end) in self._ramps.items():
            share = (self.step - first) / steps
            values[name] = end if share >= 1 else start + share * (end - start)
        self._ramps = {name: ramp for name, ramp in self._ramps.items() if self.step < ramp[0] + ramp[1]}
        with at(f"a ramp cannot go on at step {self.step}"):
            self.model.configure(values, self.model.world)
        self.model.absorb(self.model.world)
        self.model.forget()
