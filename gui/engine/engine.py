"""The thread that owns the runs. The window sends it commands and gets snapshots back."""

import logging
import math
import threading
from collections import deque
from collections.abc import Callable
from dataclasses import replace
from time import perf_counter
from typing import Any, assert_never

from PySide6.QtCore import QThread, QTimer, Signal

from ...lab.plugins import blame, explain
from ...lab.running.session import Session
from ...lab.scenario.events import Action, Add
from ...models.core.errors import InputError, RunError
from ...models.numerics.compiling import compiling
from .commands import (
    Command,
    CompareWith,
    Edit,
    Fork,
    Inspect,
    KeepOnly,
    Load,
    MeasureAll,
    MovieClock,
    Play,
    Redo,
    Restart,
    Rewrite,
    Seek,
    SetMovie,
    SetSpeed,
    SetView,
    Step,
    Undo,
    UseParameterSet,
    outdates,
)
from .snapshots import Observer, Snapshot, exit_tool_needed

_FRAME_SECONDS = 1 / 60
_FASTEST_RECORDING = 16.0
_MOST_IN_A_TURN = 4


Answer = Callable[[Any], object]


class Engine(QThread):
    """The public methods are for the GUI thread. None of them waits for a run, except `stop`."""

    published = Signal(object)
    failed = Signal(str)
    said = Signal(str)
    _post = Signal(object, object)  # what to call in the GUI thread, and with what

    def __init__(self) -> None:
        super().__init__()
        self.setStackSize(16 * 2**20)  # numba's compiler recurses deeply
        self.commands_sent = 0
        self.busy_since: float | None = None
        self._commands: deque[tuple[Command, Answer | None]] = deque()
        self._wake = threading.Condition()
        self._alive, self._window_ready = True, True
        # Qt can go on delivering queued signals for as long as they come, and a recording would then lock out the
        # mouse. So after a few, the rest wait here for a timer, which takes its turn with the other events.
        self._inbox: deque[tuple[Answer, Any]] = deque()
        self._delivered, self._turn = 0, QTimer(self, singleShot=True, interval=0)
        self._turn.timeout.connect(self._take_turn)
        self._post.connect(self._receive)
        # The rest belongs to the thread.
        self._session: Session | None = None
        self._observers = [Observer(), Observer()]
        self._generation = self._commands_done = 0
        self._playing, self._speed, self._changed = False, 1.0, False
        self._clock, self._ticked, self._last_published = 0.0, 0.0, 0.0
        self._seeking: float | None = None
        self._movie: MovieClock | None = None
        self._stall_told = False
        self._progress: deque[tuple[float, float]] = deque(maxlen=20)

    @property
    def compiling(self) -> str:
        return compiling.status()

    def send(self, command: Command, then: Answer | None = None) -> None:
        """Queue a command. If it succeeds, `then` gets its result, back in the GUI thread."""
        with self._wake:
            if self._commands and outdates(command, self._commands[-1][0]):
                self._commands.pop()
            else:
                self.commands_sent += 1
            self._commands.append((command, then))
            self._wake.notify()

    def ready_for_more(self) -> None:
        with self._wake:
            self._window_ready = True
            self._wake.notify()

    def stop(self) -> None:
        with self._wake:
            self._alive = False
            self._wake.notify()
        self.wait()

    def _receive(self, then: Answer, result: Any) -> None:
        self._inbox.append((then, result))
        self._deliver()

    def _take_turn(self) -> None:
        self._delivered = 0
        self._deliver()

    def _deliver(self) -> None:
        while self._alive and self._inbox and self._delivered < _MOST_IN_A_TURN:
            self._delivered += 1
            if not self._turn.isActive():
                self._turn.start()
            then, result = self._inbox.popleft()
            then(result)

    # In the thread.

    def run(self) -> None:
        while self._alive:
            self.busy_since = perf_counter()
            self._obey()
            idle = self._guarded(self._advance, 0.0)
            idle = min(idle, self._guarded(self._publish_if_due, math.inf))
            self.busy_since = None
            with self._wake:
                owed = self._changed and self._window_ready and idle == math.inf
                if idle > 0 and self._alive and not self._commands and not owed:
                    self._wake.wait(min(idle, 1.0))

    def _guarded(self, work: Callable[[], float], otherwise: float) -> float:
        try:
            return work()
        except Exception as error:
            self._playing, self._seeking = False, None
            self._changed = work != self._publish_if_due
            self._report(error, "Paused: ")
            return otherwise

    def _report(self, error: Exception, prefix: str = "") -> None:
        if not (isinstance(error, InputError | RunError) or blame(error)):
            logging.getLogger(__name__).error("unexpected error", exc_info=error)
        self._post.emit(self.failed.emit, prefix + explain(error))

    def _obey(self) -> None:
        for _ in range(len(self._commands)):
            with self._wake:
                command, then = self._commands.popleft()
            before = self._session and self._session.time, self._playing
            try:
                result = self._carry_out(command)
                if then:
                    self._post.emit(then, result)
            except Exception as error:
                self._report(error)
            self._commands_done += 1
            # Its effect goes out at once, and overtakes a snapshot that the window has not drawn yet.
            self._changed, self._last_published, self._window_ready = self._session is not None, 0.0, True
            if self._session and before != (self._session.time, self._playing):
                self._set_clock(self._session)

    def _carry_out(self, command: Command) -> Action | None:
        session = self._session
        match command:
            case Load(scenarios):
                session = Session(scenarios[0])
                for other in scenarios[1:]:
                    session.compare_with(other)
                self._take_up(session)
                self._playing = not exit_tool_needed(scenarios[0].model, session.timelines[0].run.frame())
            case SetSpeed(speed):
                self._speed = speed
            case SetMovie(clock):
                self._movie = clock
            case Inspect(slot, agent, point):
                self._observers[slot].agent, self._observers[slot].point = agent, point
            case MeasureAll(wanted):
                for observer in self._observers:
                    observer.all_metrics = wanted
            case _ if session is None:
                pass
            case Fork():
                session.fork()
                self._take_up(session)
            case CompareWith(scenario):
                session.compare_with(scenario)
                self._take_up(session)
            case KeepOnly(slot):
                session.keep_only(min(slot, len(session.timelines) - 1))
                self._take_up(session)
            case Edit() | Undo() | Redo() | UseParameterSet() | SetView():
                return self._change(session, command) if command.slot < len(session.timelines) else None
            case Rewrite(slot, old, new):
                time = session.time
                session.timelines[slot].rewrite(old, new)
                session.align(slot)
                self._playing, self._seeking = False, time
            case Play(playing):
                if playing and session.finished():
                    session.restart()
                self._playing = playing
            case Step():
                self._playing = False
                if reason := session.finished():
                    self._post.emit(self.said.emit, reason)
                else:
                    session.advance_to(session.next_time())
            case Seek(time, then_play):
                self._playing, self._seeking = then_play, time
                session.leap_towards(time)
            case Restart(seed):
                self._playing |= bool(session.finished())
                session.restart(seed)
                self._seeking = None
            case _:
                assert_never(command)
        return None

    def _change(
        self, session: Session, command: Edit | Undo | Redo | UseParameterSet | SetView
    ) -> Action | None:
        timeline = session.timelines[command.slot]
        match command:
            case Edit(slot, model, action, gesture):
                if timeline.run.scenario.model is not model:
                    return None
                if self._seeking is not None:
                    session.advance_to(self._seeking)
                    self._seeking = None
                action = session.edit(slot, action, gesture)
                shape = action.item.shape if isinstance(action, Add) else getattr(action, "shape", None)
                if shape is not None and timeline.run.model.world.misses(shape):
                    self._post.emit(
                        self.failed.emit, "That lies wholly outside the room. Undo takes it back."
                    )
                return action
            case SetView(_, view, generation):
                if generation == self._generation:
                    timeline.run.scenario = replace(timeline.run.scenario, view=view)
                return None
            case Undo():
                timeline.undo()
            case Redo():
                timeline.redo()
            case UseParameterSet(_, name):
                timeline.restart(parameter_set=name)
        session.align(command.slot)
        return None

    def _take_up(self, session: Session) -> None:
        """Other runs have taken the place of those on screen."""
        self._session = session
        self._generation += 1
        self._observers, self._seeking, self._stall_told = [Observer(), Observer()], None, False
        self._set_clock(session)

    def _set_clock(self, session: Session) -> None:
        self._clock, self._ticked = session.time, perf_counter()
        self._progress.clear()

    def _advance(self) -> float:
        """Do a frame's worth of stepping. Returns how long there is nothing more to do."""
        session = self._session
        if session is None:
            return math.inf
        if self._seeking is not None:
            self._changed = True
            if session.advance_to(self._seeking, 0.1):
                self._seeking = None
                self._set_clock(session)
            return 0.0
        if not self._playing:
            return math.inf
        before = session.time
        idle = self._film(session, self._movie) if self._movie else self._keep_pace(session)
        self._changed |= session.time != before
        stall = session.stalled()
        if reason := session.finished():
            self._playing, self._changed = False, True
            self._post.emit(self.said.emit, f"{reason} Play starts again.")
        elif stall and not self._stall_told:
            self._playing, self._changed = False, True
            self._post.emit(self.failed.emit, f"Paused: {stall}")
        self._stall_told = bool(stall)
        return idle

    def _keep_pace(self, session: Session) -> float:
        now, rate = perf_counter(), self._speed * session.pace
        self._clock, self._ticked = self._clock + max(now - self._ticked, 1e-9) * rate, now
        if not session.advance_to(self._clock, _FRAME_SECONDS) or rate == math.inf:
            self._clock = session.time  # too slow to keep up: owe nothing
            return 0.0
        return max(0.002, (session.next_time() - self._clock) / rate - (perf_counter() - now))

    def _film(self, session: Session, movie: MovieClock) -> float:
        if not session.advance_to(self._clock, _FRAME_SECONDS):
            return 0.0
        early = movie.last_sent + 1 / movie.fps - perf_counter()
        if early > 0 or not movie.slots.acquire(blocking=False):
            return max(early, 0.003)
        movie.last_sent = max(movie.last_sent + 1 / movie.fps, perf_counter() - 1 / movie.fps)
        self._publish(session, for_movie=True)
        self._clock += min(self._speed, _FASTEST_RECORDING) * session.pace / movie.fps
        self._ticked = perf_counter()
        return 0.0

    def _publish_if_due(self) -> float:
        if not (self._changed and self._window_ready and self._session):
            return math.inf
        early = (
            self._last_published + (0.2 if self._movie and self._playing else _FRAME_SECONDS) - perf_counter()
        )
        if early > 0:
            return early
        self._publish(self._session)
        return math.inf

    def _publish(self, session: Session, for_movie: bool = False) -> None:
        at_rest = not self._playing and self._seeking is None
        runs = tuple(
            observer.state_of(line, at_rest)
            for observer, line in zip(self._observers, session.timelines, strict=False)
        )
        self._changed, self._window_ready, self._last_published = False, False, perf_counter()
        self._progress.append((self._last_published, session.time))
        (first_seen, first), (last_seen, last) = self._progress[0], self._progress[-1]
        speed = (
            (last - first) / (last_seen - first_seen) / session.pace if len(self._progress) > 5 else math.nan
        )
        details = self._playing, self._seeking is not None, session.pace, speed, for_movie
        self._post.emit(self.published.emit, Snapshot(runs, self._generation, self._commands_done, *details))
