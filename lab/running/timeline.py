"""A run that can be rewound, edited with undo, and restarted with its edits kept."""

import bisect
import copy
import itertools
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace

from ...models.core.errors import InputError
from ...models.core.parameters import find
from ...models.core.world import WorldObject, free_id
from ..scenario.events import (
    Action,
    Add,
    Change,
    Event,
    Ramp,
    Remove,
    Set,
    Setting,
    Spawn,
    Steer,
    Withdraw,
    describe,
)
from ..scenario.scenario import Scenario, default_values, relabelled
from ..scenario.schema import About
from .history import History
from .run import Checkpoint, Run

MEMORY_CAP = 256 * 2**20  # for checkpoints; the one at the start is always kept
_MOST_CHECKPOINTS = 64
_MOST_ROWS = 20_000


@dataclass(frozen=True)
class _Edit:
    step: int
    action: Action
    inverse: Action
    gesture: object  # edits of one gesture, such as a slider's drag, are undone together


class Timeline:
    def __init__(self, scenario: Scenario, memory_cap: int = MEMORY_CAP, *, complete: bool = False) -> None:
        """A `complete` history has the rows of `swarmscope run`. Otherwise it holds what is cheap or watched."""
        self._complete = complete
        self.revision = 0  # counts changes that a saved file would lack
        self.watched: tuple[str, ...] = ()  # costly metrics to measure in `sample`
        self._memory_cap = memory_cap
        self._done: list[_Edit] = []
        self._undone: list[_Edit] = []
        self._origin, self._label = scenario, (-1, scenario.about)
        self._begin(scenario)

    def _begin(self, scenario: Scenario) -> None:
        self.run = Run(scenario)
        keeping = (None, self.run.model.sample_every()) if self._complete else (_MOST_ROWS, 1)
        self.history = History(scenario.model, *keeping)
        self._cheap = [
            name for name, metric in self.history.metrics.items() if self._complete or not metric.costly
        ]
        self._checkpoints, self._interval = [self.run.checkpoint()], 16
        self._mark_end()

    @property
    def origin(self) -> Scenario:
        """As it was opened."""
        return self._origin

    @property
    def can_undo(self) -> bool:
        return any(edit.step <= self.run.step for edit in self._done)

    @property
    def can_redo(self) -> bool:
        return bool(self._undone)

    @property
    def memory(self) -> int:
        return sum(checkpoint.size for checkpoint in self._checkpoints)

    def advance(self) -> None:
        """One step. If it fails, the run is put back to where it stood."""
        run, step = self.run, self.run.step
        try:
            run.advance()
        except BaseException:  # an interrupt too
            self.return_to(step)
            raise
        if run.step > self.end_step:
            self._mark_end()
            if run.step % self._interval == 0:
                self._keep_checkpoint()

    def return_to(self, step: int) -> None:
        self.run.return_to(self._checkpoint_before(step))
        while self.run.step < step:
            if not self.run.leap(step - self.run.step):
                self.run.advance()

    def sample(self) -> dict[str, float]:
        """Measure the watched metrics too, at the present step."""
        values = self.run.measure([*self._cheap, *self.watched])
        if self.run.step == self.end_step and self.history.wants(self.run.step):
            self.history.record(self.run.step, self.run.time, values)
        return values

    def leap_towards(self, time: float) -> None:
        """Go to the last known moment at or before `time`. Stepping on from there reaches it exactly."""
        run = self.run
        step = int(time / run.model.dt + 1e-6)
        checkpoint = self._checkpoint_before(step)
        if not checkpoint.step <= run.step <= step:
            run.return_to(checkpoint)

    def fork(self) -> "Timeline":
        twin = copy.copy(self)
        twin.run = Run(self.run.scenario, self.run.checkpoint())
        twin.history = copy.deepcopy(self.history)
        twin._checkpoints, twin._done, twin._undone = list(self._checkpoints), [], []
        return twin

    def restarts_with(self, action: Action) -> bool:
        declared = self.run.scenario.model.declared()
        return isinstance(action, Set) and not all(find(declared, name).live for name in action.values)

    def edit(self, action: Action, gesture: object = None) -> Action:
        """Act now. Returns the action as it was logged: a new object gets its id here."""
        run = self.run
        if isinstance(action, Add) and not action.item.id:
            taken = {event.action.item.id for event in run.scenario.events if isinstance(event.action, Add)}
            taken |= {item.id for item in run.scenario.world.objects}
            action = Add(replace(action.item, id=free_id(action.item.kind, taken)))
        setting = run.setting
        if isinstance(action, Remove | Change):
            setting = replace(setting, world=run.frame().world)  # a predator comes back where it was
        inverse = setting.inverse(action)
        self._act(action)
        if inverse:
            if gesture is not None and self._done and self._done[-1].gesture == gesture:
                inverse = self._done.pop().inverse
            self._done.append(_Edit(self.run.step, action, inverse, gesture))
            self._undone.clear()
        return action

    def undo(self) -> None:
        if self.can_undo:
            edit = [edit for edit in self._done if edit.step <= self.run.step][-1]
            self._act(edit.inverse)
            self._undone.append(self._done.pop())

    def redo(self) -> None:
        if self._undone:
            self._act(self._undone[-1].action)
            self._done.append(replace(self._undone.pop(), step=self.run.step))

    def restart(self, *, change: Set | None = None, seed: int | None = None, parameter_set: str = "") -> None:
        """Start again from the present layout and parameters. The scenario's own timed events stay timed."""
        scenario = _with_edits_at_start(self.run.scenario, self.run.step)
        values = dict(change.values) if change else {}
        if parameter_set:
            values = default_values(scenario.model, parameter_set)
            values |= {name: scenario.parameters[name] for name in ("agents",) if name in values}
            scenario = replace(scenario, parameter_set=parameter_set)
        start = replace(scenario, events=()).changed(values, seed=seed)
        self._begin(replace(start, events=still_possible(start.setting, scenario.events)))
        self._done = [replace(edit, step=0) for edit in self._done if not parameter_set]
        self.revision += bool(values)
        self._label = -1, self._label[1]

    def rewrite(self, old: Event, new: Event | None) -> None:
        """Change or delete an event, and go back to the start. If the run would not work, nothing changes."""
        events = list(self.run.scenario.events)
        if (index := next((at for at, event in enumerate(events) if event is old), None)) is None:
            raise InputError("that event is no longer part of the run")
        events[index : index + 1] = [new] if new else []
        events.sort(key=lambda event: event.step)
        self._begin(replace(self.run.scenario, events=tuple(events)).checked())
        self._done, self._undone = [], []
        self.revision += 1
        if not old.improvised:
            self._origin = replace(self._origin, about=relabelled(self._origin.about, ["its events"]))
            self._label = -1, self._origin.about

    def to_save(self) -> Scenario:
        """The scenario. With timed edits, its length is how far it got, so that `run` ends where it did."""
        scenario = replace(self.run.scenario, about=self._about())
        if any(event.improvised and event.step for event in scenario.events):
            last = max(event.step for event in scenario.events if event.by_hand)
            return replace(scenario, steps=max(self.end_step, last), time=None)
        return scenario

    def _about(self) -> About:
        """The label follows the edits, and so comes back when they are undone."""
        if self._label[0] != self.revision and self._origin.about.fidelity == "published":
            self._label = (
                self.revision,
                relabelled(self._origin.about, _edited(self.run.scenario, self._origin)),
            )
        return self._label[1]

    def _act(self, action: Action) -> None:
        """An edit starts a new branch: what was improvised later on the old one is dropped."""
        if isinstance(action, Set) and self.restarts_with(action):
            self._done, done = [edit for edit in self._done if edit.step <= self.run.step], self._done
            try:
                self.restart(change=action)
            except Exception:
                self._done = done
                raise
            return
        run, before = self.run, self.run.setting
        run.edit(action)
        if later := run.pending:
            kept = still_possible(run.setting, (event for event in later if not event.improvised))
            run.scenario = replace(run.scenario, events=run.scenario.events[: -len(later)] + kept)
        self._checkpoints = [checkpoint for checkpoint in self._checkpoints if checkpoint.step <= run.step]
        self._done = [edit for edit in self._done if edit.step <= run.step]
        self.history.forget_from(run.step)
        self.revision += 1
        self._mark_end()
        if run.step == 0 and _decides_start(before) != _decides_start(run.setting):
            with suppress(InputError):  # the next restart will say why
                self.restart()

    def _mark_end(self) -> None:
        run = self.run
        self.end_step, self.end_time = run.step, run.time
        if self.history.wants(run.step):
            self.history.record(run.step, run.time, run.measure(self._cheap))

    def _checkpoint_before(self, step: int) -> Checkpoint:
        return self._checkpoints[
            max(0, bisect.bisect_right(self._checkpoints, step, key=lambda c: c.step) - 1)
        ]

    def _keep_checkpoint(self) -> None:
        self._checkpoints.append(self.run.checkpoint())
        while len(self._checkpoints) > 1 and (
            len(self._checkpoints) > _MOST_CHECKPOINTS or self.memory > self._memory_cap
        ):
            self._interval *= 2
            self._checkpoints = [kept for kept in self._checkpoints if kept.step % self._interval == 0]


def _edited(scenario: Scenario, origin: Scenario) -> list[str]:
    """What improvising has changed. An edit that was taken back within its own step never acted."""
    setting, names = scenario.setting, {}
    edits = [Event(0, Set({})), *(event for event in scenario.events if event.improvised)]
    for _, events in itertools.groupby(edits, lambda event: event.step):
        added = 0
        for action in (event.action for event in events):
            added += isinstance(action, Spawn) - isinstance(action, Withdraw)
            try:
                setting = setting.after(action)
            except InputError:  # it concerns an object that the scenario adds
                names[describe(action)] = True
            if isinstance(action, Steer):
                names[action.id] = True
        names |= dict.fromkeys([*setting.differences(origin.setting), *["added agents"] * bool(added)], True)
    return list(names)


def _decides_start(setting: Setting) -> list[WorldObject]:
    """Start areas and exits decide where people are first put."""
    kinds = [kind.name for kind in setting.model.objects if kind.look in ("area", "exit")]
    return [item for item in setting.world.objects if item.kind in kinds]


def still_possible(setting: Setting, events: Iterable[Event]) -> tuple[Event, ...]:
    kept = []
    for event in events:
        try:
            after = setting.after(event.action)
            setting = setting if after is setting else after.check()
        except InputError:
            continue
        kept.append(event)
    return tuple(kept)


def _with_edits_at_start(scenario: Scenario, now: int) -> Scenario:
    setting, events = scenario.setting, []
    for event in scenario.events:
        action = event.action
        # An edit from a saved file belongs to its layout, also before the replay has got to it.
        undone = event.improvised and event.step > now
        if not event.by_hand or (isinstance(action, Ramp) and not undone):
            events.append(event)
        elif undone or isinstance(action, Steer):
            continue
        elif isinstance(action, Spawn | Withdraw):
            events.append(replace(event, step=0))
        else:
            try:
                setting = setting.after(action).check()
            except InputError:  # it concerns an object that the scenario adds later
                events.append(event)
                continue
            if isinstance(action, Set):  # setting a parameter ended its ramp
                events = [
                    e
                    for e in events
                    if not (e.by_hand and isinstance(e.action, Ramp) and e.action.parameter in action.values)
                ]
    events.sort(key=lambda event: event.step)
    return replace(scenario, parameters=setting.values, world=setting.world, events=tuple(events))
