"""All that the window can ask of the engine. A `slot` is 0 for the first run and 1 for the one beside it."""

import math
import threading
from dataclasses import dataclass

from ...lab.scenario.events import Action, Event
from ...lab.scenario.scenario import Scenario
from ...lab.scenario.schema import View
from ...models.bases.model import Model

# Which runs there are.


@dataclass(frozen=True)
class Load:
    """Replace all runs. Two scenarios are compared."""

    scenarios: tuple[Scenario, ...]


@dataclass(frozen=True)
class Fork:
    pass


@dataclass(frozen=True)
class CompareWith:
    scenario: Scenario


@dataclass(frozen=True)
class KeepOnly:
    slot: int


# Changes to one run.


@dataclass(frozen=True)
class Edit:
    """Answers with the action as it was logged, or with `None` if another model has taken the slot."""

    slot: int
    model: type[Model]  # the one on screen
    action: Action
    gesture: object = None  # edits of one gesture, such as a slider's drag, are undone together


@dataclass(frozen=True)
class Rewrite:
    """Replace an event, or with `None` delete it. The run is played again up to where it stood."""

    slot: int
    old: Event
    new: Event | None


@dataclass(frozen=True)
class Undo:
    slot: int


@dataclass(frozen=True)
class Redo:
    slot: int


@dataclass(frozen=True)
class UseParameterSet:
    slot: int
    name: str


# The clock.


@dataclass(frozen=True)
class Play:
    playing: bool


@dataclass(frozen=True)
class Step:
    pass


@dataclass(frozen=True)
class Seek:
    time: float
    then_play: bool = False


@dataclass(frozen=True)
class Restart:
    seed: int | None = None


@dataclass(frozen=True)
class SetSpeed:
    speed: float


@dataclass
class MovieClock:
    """The run waits for a free slot before it goes on to the next frame, so none is dropped."""

    fps: float
    slots: threading.Semaphore
    last_sent: float = -math.inf


@dataclass(frozen=True)
class SetMovie:
    clock: MovieClock | None


# What snapshots hold.


@dataclass(frozen=True)
class SetView:
    slot: int
    view: View
    generation: int  # of the runs that it was meant for


@dataclass(frozen=True)
class Inspect:
    slot: int
    agent: int | None = None
    point: tuple[float, float] | None = None


@dataclass(frozen=True)
class MeasureAll:
    """Measure every metric, and not only the plotted ones."""

    wanted: bool


Command = (
    Load | Fork | CompareWith | KeepOnly
    | Edit | Rewrite | Undo | Redo | UseParameterSet
    | Play | Step | Seek | Restart | SetSpeed | SetMovie
    | SetView | Inspect | MeasureAll
)  # fmt: skip


def outdates(new: Command, waiting: Command) -> bool:
    """Whether `new` makes a command that is still waiting pointless, as each move of a drag does."""
    if isinstance(new, Edit) and isinstance(waiting, Edit):
        return new.gesture is not None and new.gesture == waiting.gesture
    return isinstance(new, Load | Seek) and type(new) is type(waiting)
